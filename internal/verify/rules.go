package verify

import (
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"math/big"
	"slices"

	"ibp/internal/expr"
	"ibp/internal/family"
	"ibp/internal/linalg"
	"ibp/internal/modular"
	"ibp/internal/reconstruct"
	"ibp/internal/scalar"
)

// maxTrials is plenty: a random point is singular once in about 2^40 / degree.
const maxTrials = 4

// Rules returns a verdict on the difference of the two sides of each rule, at
// random values of d and of every symbol. fn is the family's integral.
func Rules(ctx context.Context, f *family.Of[scalar.Scalar], fn *expr.Function, rules []expr.Rule) (verdicts []Verdict, err error) {
	if err := f.CheckKinematics(); err != nil {
		return nil, err
	}
	for number := range maxTrials {
		t := trial{number: number, function: fn, symbols: scalar.FamilySymbols(f)}
		if verdicts, err = t.run(ctx, f, rules); !errors.Is(err, reconstruct.ErrSingular) {
			break
		}
	}
	return verdicts, err
}

// trial is one choice of the prime and of all values.
type trial struct {
	number   int
	function *expr.Function
	symbols  []string // the family's own
}

// value returns a symbol's value, which depends on nothing but its name and the
// trial. It has 40 bits, since the family holds it as an exact number.
func (t trial) value(symbol string) uint64 {
	hash := fnv.New64a()
	hash.Write([]byte(symbol))
	return 1 + modular.Mix(hash.Sum64()+uint64(t.number))>>24
}

func (t trial) run(ctx context.Context, f *family.Of[scalar.Scalar], rules []expr.Rule) ([]Verdict, error) {
	numeric, err := family.Convert(f, linalg.Rationals{}, t.entry)
	if err != nil {
		return nil, err
	}
	sums := make([][]Term, len(rules))
	obstacles, doubts := make([]error, len(rules)), make([]error, len(rules))
	for i, rule := range rules {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		var foreign string
		if sums[i], foreign, obstacles[i] = t.evaluate(rule); errors.Is(obstacles[i], reconstruct.ErrSingular) {
			return nil, obstacles[i]
		}
		if foreign != "" {
			doubts[i] = fmt.Errorf("the symbol %s is not one of the family's, and the rule does not hold for all its values; "+
				"substitute for it, as in eps -> (4 - d)/2, or if Kira has restored it, remove symbol_to_replace_by_one from the family", foreign)
		}
	}
	verdicts, err := Sums(ctx, numeric, t.number, sums)
	for i := range verdicts {
		if obstacles[i] != nil {
			verdicts[i] = Verdict{Undecided: obstacles[i]}
		} else if verdicts[i] == (Verdict{}) {
			verdicts[i].Undecided = doubts[i]
		}
	}
	return verdicts, err
}

// entry returns a mass or an invariant at the trial's values.
func (t trial) entry(s scalar.Scalar) (_ *big.Rat, err error) {
	for _, symbol := range s.Symbols() {
		if s, err = s.Substitute(symbol, scalar.Int(int64(t.value(symbol)))); err != nil {
			return nil, err
		}
	}
	r, ok := s.Rat()
	if !ok {
		return nil, errors.New("a table can be verified only if the family's masses and invariants are rational functions of its symbols")
	}
	return r, nil
}

// evaluate returns the left side less the right one, and a symbol in them that the family lacks.
func (t trial) evaluate(rule expr.Rule) (sum []Term, foreign string, err error) {
	field, d := Point(t.number)
	point := func(name string) uint64 {
		if name == scalar.NameD {
			return d
		}
		if !slices.Contains(t.symbols, name) {
			foreign = name
		}
		return t.value(name)
	}
	for side, x := range []expr.Expr{rule.Left, rule.Right} {
		if _, isSeries := x.Order(); isSeries || x.Len() > 0 && x.Kind() != expr.KindCombination {
			return nil, "", errors.New("only an exact relation between integrals can be checked")
		}
		for _, term := range x.Terms() {
			c, ok := term.Coefficient.Modulo(field, point)
			switch {
			case term.Function != t.function:
				return nil, "", fmt.Errorf("the rule holds integrals of %s, which is not this family", term.Function.Name())
			case !ok && term.Coefficient.IsRational():
				return nil, "", reconstruct.ErrSingular
			case !ok:
				return nil, "", errors.New("only coefficients that are rational functions of d and of symbols can be checked")
			case side == 1:
				c = field.Neg(c)
			}
			sum = append(sum, Term{term.Indices, c})
		}
	}
	return sum, foreign, nil
}
