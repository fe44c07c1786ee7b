package stdlib

import (
	"fmt"
	"math/big"
	"slices"

	"ibp/internal/expr"
	"ibp/internal/reduce"
	"ibp/internal/reduce/lattice"
	"ibp/internal/reduce/plan"
	"ibp/internal/scalar"
	"ibp/internal/upoly"
	"ibp/interp"
)

// A reduction is one call of reduce. It gathers the targets of all expressions
// first, so that those of a family share their work.
type reduction struct {
	families []*interp.Family
	targets  map[*interp.Family][]plan.Target
	results  map[*interp.Family][][]reduce.Term
}

// A piece is a factor times a target. The factor holds what the reducer cannot:
// symbols, alpha and irrational numbers.
type piece struct {
	factor scalar.Scalar
	family *interp.Family
	target int
}

func reduceIntegrals(c *interp.Call) (interp.Value, error) {
	var x interp.Value
	options, basis, err := reduceOptions(c, &x)
	if err != nil {
		return nil, err
	}
	r := reduction{targets: map[*interp.Family][]plan.Target{}, results: map[*interp.Family][][]reduce.Term{}}
	var pieces [][]piece
	_, err = interp.MapExprs(c.Context, x, func(x expr.Expr) (expr.Expr, error) {
		split, err := r.split(c, x)
		pieces = append(pieces, split)
		return x, err
	})
	if err != nil {
		return nil, c.Blame(0, err)
	}
	for _, f := range r.families {
		if options.Basis, err = basisOf(c, f, basis); err != nil {
			return nil, err
		}
		reducer, err := reducerOf(f)
		if err != nil {
			return nil, c.Blame(0, err)
		}
		if r.results[f], err = reducer.Reduce(c.Context, r.targets[f], options); err != nil {
			return nil, err
		}
	}
	return interp.MapExprs(c.Context, x, func(expr.Expr) (expr.Expr, error) {
		var terms []expr.Term
		for _, p := range pieces[0] {
			for _, t := range r.results[p.family][p.target] {
				coefficient := scalar.FromFraction(t.Coefficient.Num, t.Coefficient.Den).Mul(p.factor)
				terms = append(terms, expr.Term{Coefficient: coefficient, Function: p.family.Function, Indices: t.Master})
			}
		}
		pieces = pieces[1:]
		return expr.Combine(terms)
	})
}

// split makes one target of all terms of a family whose coefficients are
// rational in d, so that only their sum has to be reconstructed.
func (r *reduction) split(c *interp.Call, x expr.Expr) ([]piece, error) {
	if _, isSeries := x.Order(); isSeries {
		return nil, fmt.Errorf("the integrals hidden in O(...) cannot be reduced: reduce first, and truncate afterwards")
	}
	if !x.IsZero() && x.Kind() != expr.KindCombination {
		return nil, fmt.Errorf("expected a combination of integrals, found the %s %.60s", x.Kind(), x)
	}
	var pieces []piece
	sums := map[*interp.Family]int{}
	start := func(f *interp.Family, factor scalar.Scalar, target plan.Target) int {
		if r.targets[f] == nil {
			r.families = append(r.families, f)
		}
		pieces, r.targets[f] = append(pieces, piece{factor, f, len(r.targets[f])}), append(r.targets[f], target)
		return len(r.targets[f]) - 1
	}
	for _, term := range x.Terms() {
		f, err := c.FamilyOf(term.Function)
		if err != nil {
			return nil, err
		}
		num, den, rational := term.Coefficient.Fraction()
		if !rational || x.Len() == 1 {
			start(f, term.Coefficient, plan.Integral(term.Indices))
			continue
		}
		if _, started := sums[f]; !started {
			sums[f] = start(f, scalar.Int(1), nil)
		}
		r.targets[f][sums[f]] = append(r.targets[f][sums[f]], weighted(term.Indices, num, den))
	}
	return pieces, nil
}

func weighted(indices []int, num, den upoly.Poly) plan.Term {
	scaled, _ := lattice.Integers(slices.Concat(num, den))
	integers := make([]*big.Int, len(scaled))
	for i, c := range scaled {
		integers[i] = c.Big()
	}
	return plan.Term{Indices: indices, Num: integers[:len(num)], Den: integers[len(num):]}
}

// reduceOptions unpacks a first argument and the options after it. The basis
// stays a list of expressions until the family is known.
func reduceOptions[T interp.Value](c *interp.Call, first *T) (o reduce.Options, basis []expr.Expr, err error) {
	var cut interp.Lines
	var method string
	symmetries := true
	targets := []any{first, &cut, &symmetries, &basis, &method}
	err = c.Unpack(targets[:len(c.Args)]...)
	return reduce.Options{Cut: cut, NoSymmetries: !symmetries, Method: reduce.Method(method)}, basis, err
}

// basisArgument is the place of basis= among the parameters.
const basisArgument = 3

// basisOf returns the family's integrals in a basis, and nil for the default basis.
func basisOf(c *interp.Call, f *interp.Family, basis []expr.Expr) ([][]int, error) {
	if c.Args[basisArgument] == nil {
		return nil, nil
	}
	own := [][]int{}
	for _, x := range basis {
		integral, ok := x.Integral()
		if !ok {
			return nil, c.Blame(basisArgument, fmt.Errorf("a basis holds single integrals, not the %s %.60s", x.Kind(), x))
		}
		if integral.Function == f.Function {
			own = append(own, integral.Indices)
		}
	}
	if len(own) == 0 && len(basis) > 0 {
		return nil, c.Blame(basisArgument, fmt.Errorf("the basis holds no integral of %s", f.Name()))
	}
	return own, nil
}

// reducerOf returns the reducer in which a family keeps what it has learned.
func reducerOf(f *interp.Family) (*reduce.Reducer, error) {
	return interp.Learned(f, func() (*reduce.Reducer, error) {
		numeric, err := f.Numeric()
		if err != nil {
			return nil, err
		}
		return reduce.New(numeric), nil
	})
}
