package stdlib

import (
	"fmt"
	"math/big"
	"slices"

	"ibp/internal/algebra/scalar"
	"ibp/internal/algebra/upoly"
	"ibp/internal/feynman/family"
	"ibp/internal/reduce"
	"ibp/internal/reduce/identity"
	"ibp/internal/support/job"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

// A reduction is one call of reduce. It gathers the targets of all expressions
// first, so that those of a family share their work.
type reduction struct {
	families []*interp.Family
	targets  map[*interp.Family][]identity.Target
	results  map[*interp.Family][][]expr.Term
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
	siblings, err := familiesOption(c, options)
	if err != nil {
		return nil, err
	}
	var xs []expr.Expr
	_, err = interp.MapExprs(c.Context, x, func(x expr.Expr) (expr.Expr, error) {
		xs = append(xs, x)
		return x, checkReducible(x)
	})
	if err != nil {
		return nil, c.Blame(0, err)
	}
	if xs, err = reduceAll(c, xs, options, basis, siblings...); err != nil {
		return nil, err
	}
	return interp.MapExprs(c.Context, x, func(expr.Expr) (reduced expr.Expr, _ error) {
		reduced, xs = xs[0], xs[1:]
		return reduced, nil
	})
}

func checkReducible(x expr.Expr) error {
	if _, isSeries := x.Order(); isSeries {
		return fmt.Errorf("the integrals hidden in O(...) cannot be reduced: reduce first, and truncate afterwards")
	}
	if !x.IsZero() && x.Kind() != expr.KindCombination {
		return fmt.Errorf("expected a combination of integrals, found the %s %.60s", x.Kind(), x)
	}
	return nil
}

// reduceAll reduces combinations of integrals, which are the call's first argument. The siblings share their masters.
func reduceAll(c *interp.Call, xs []expr.Expr, options reduce.Options, basis []basisEntry, siblings ...*interp.Family) (_ []expr.Expr, err error) {
	r := reduction{targets: map[*interp.Family][]identity.Target{}, results: map[*interp.Family][][]expr.Term{}}
	pieces := make([][]piece, len(xs))
	for i, x := range xs {
		if pieces[i], err = r.split(c, x); err != nil {
			return nil, c.Blame(0, err)
		}
	}
	if siblings != nil {
		err = r.solveTogether(c, siblings, basis, options.Method)
	} else {
		err = r.solveApart(c, basis, options)
	}
	if err != nil {
		return nil, err
	}
	reduced := make([]expr.Expr, len(xs))
	return reduced, job.Each(c.Context, len(xs), func(i int) (err error) {
		var terms []expr.Term
		for _, p := range pieces[i] {
			for _, t := range r.results[p.family][p.target] {
				terms = append(terms, expr.Term{Coefficient: t.Coefficient.Mul(p.factor), Function: t.Function, Indices: t.Indices})
			}
		}
		reduced[i], err = expr.Combine(terms)
		return err
	})
}

func (r *reduction) solveApart(c *interp.Call, basis []basisEntry, options reduce.Options) error {
	for _, f := range r.families {
		chosen, err := basisOf(c, f, basis, options)
		if err != nil {
			return err
		}
		if r.results[f], err = chosen.reduce(c, r.targets[f]); err != nil {
			return err
		}
	}
	return nil
}

// split makes one target of all terms of a family whose coefficients are
// rational in d, so that only their sum has to be reconstructed.
func (r *reduction) split(c *interp.Call, x expr.Expr) ([]piece, error) {
	var pieces []piece
	sums := map[*interp.Family]int{}
	start := func(f *interp.Family, factor scalar.Scalar, target identity.Target) int {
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
		reducer, err := reducerOf(f)
		if err != nil {
			return nil, err
		}
		if x.Len() == 1 || !reducer.TakesSums() || !term.Coefficient.IsRational() || len(term.Coefficient.Symbols()) > 0 {
			start(f, term.Coefficient, identity.Integral(term.Indices))
			continue
		}
		num, den, _ := term.Coefficient.Fraction()
		if _, started := sums[f]; !started {
			sums[f] = start(f, scalar.Int(1), nil)
		}
		r.targets[f][sums[f]] = append(r.targets[f][sums[f]], weighted(term.Indices, num, den))
	}
	return pieces, nil
}

func weighted(indices []int, num, den upoly.Poly) identity.Term {
	scaled, _ := identity.Integers(slices.Concat(num, den))
	integers := make([]*big.Int, len(scaled))
	for i, c := range scaled {
		integers[i] = c.Big()
	}
	return identity.Term{Indices: indices, Num: integers[:len(num)], Den: integers[len(num):]}
}

// reduceOptions unpacks a first argument and the options after it. The basis
// is nil unless it is a list.
func reduceOptions[T interp.Value](c *interp.Call, first *T) (o reduce.Options, basis []basisEntry, err error) {
	var given interp.Value
	var cut interp.Lines
	var method string
	symmetries := true
	targets := []any{first, &cut, &symmetries, &given, &method}
	var name string
	if len(c.Args) > basisArgument {
		if _, isName := c.Args[basisArgument].(interp.String); isName {
			targets[basisArgument] = &name
		}
	}
	if err = c.Unpack(targets[:min(len(c.Args), len(targets))]...); err != nil {
		return o, nil, err
	}
	factorised := targets[basisArgument] == &name
	if factorised && name != "factorised" && name != "factorized" {
		return o, nil, c.Blame(basisArgument, fmt.Errorf(`there is no basis %q: give a list of integrals, or "factorised"`, name))
	}
	if given != nil {
		basis, err = basisEntries(c, given)
	}
	return reduce.Options{Factorised: factorised, Cut: cut, NoSymmetries: !symmetries, Method: reduce.Method(method)}, basis, err
}

// basisArgument is the place of basis= among the parameters.
const basisArgument = 3

// reducerOf returns the reducer in which a family keeps what it has learned.
func reducerOf(f *interp.Family) (*reduce.Reducer, error) {
	return interp.Learned(f, func() (*reduce.Reducer, error) {
		if family.Symbols(f.Symbolic) != nil {
			return reduce.NewWithSymbols(f.Symbolic)
		}
		numeric, err := f.Numeric()
		if err != nil {
			return nil, err
		}
		return reduce.New(numeric), nil
	})
}
