package stdlib

import (
	"fmt"

	"ibp/internal/algebra/scalar"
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
	chosen, err := reduceOptions(c, &x)
	if err != nil {
		return nil, err
	}
	return c.MapTogether(x, func(xs []expr.Expr) ([]expr.Expr, error) {
		for _, x := range xs {
			if err := checkReducible(x); err != nil {
				return nil, c.Blame(0, err)
			}
		}
		return reduceAll(c, xs, chosen)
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

// reduceAll reduces combinations of integrals, which are the call's first argument.
func reduceAll(c *interp.Call, xs []expr.Expr, chosen reduceChoices) (_ []expr.Expr, err error) {
	r := reduction{targets: map[*interp.Family][]identity.Target{}, results: map[*interp.Family][][]expr.Term{}}
	pieces := make([][]piece, len(xs))
	for i, x := range xs {
		if pieces[i], err = r.split(c, x); err != nil {
			return nil, c.Blame(0, err)
		}
	}
	if chosen.siblings != nil {
		err = r.solveTogether(c, chosen.siblings, chosen.basis, chosen.options.Method)
	} else {
		err = r.solveApart(c, chosen.basis, chosen.options)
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

// split lets the reducer of each family choose the targets for its terms.
func (r *reduction) split(c *interp.Call, x expr.Expr) (pieces []piece, _ error) {
	for terms := x.Terms(); len(terms) > 0; {
		f, err := c.FamilyOf(terms[0].Function)
		if err != nil {
			return nil, err
		}
		reducer, err := reducerOf(f)
		if err != nil {
			return nil, err
		}
		var sum []reduce.Term
		for ; len(terms) > 0 && terms[0].Function == f.Function; terms = terms[1:] {
			sum = append(sum, reduce.Term{Master: terms[0].Indices, Coefficient: terms[0].Coefficient})
		}
		multiples, err := reducer.Split(c.Context, sum)
		if err != nil {
			return nil, err
		}
		if r.targets[f] == nil {
			r.families = append(r.families, f)
		}
		for _, m := range multiples {
			pieces, r.targets[f] = append(pieces, piece{m.Factor, f, len(r.targets[f])}), append(r.targets[f], m.Target)
		}
	}
	return pieces, nil
}

// reduceChoices are the options of reduce and its kin.
type reduceChoices struct {
	options  reduce.Options
	basis    []basisEntry     // nil unless it is a list
	siblings []*interp.Family // those that share their masters
}

// reduceOptions unpacks a first argument and the options after it.
func reduceOptions[T interp.Value](c *interp.Call, first *T) (chosen reduceChoices, err error) {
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
		return chosen, err
	}
	factorised := targets[basisArgument] == &name
	if factorised && name != "factorised" && name != "factorized" {
		return chosen, c.Blame(basisArgument, fmt.Errorf(`there is no basis %q: give a list of integrals, or "factorised"`, name))
	}
	if given != nil {
		if chosen.basis, err = basisEntries(c, given); err != nil {
			return chosen, err
		}
	}
	chosen.options = reduce.Options{Factorised: factorised, Cut: cut, NoSymmetries: !symmetries, Method: reduce.Method(method)}
	chosen.siblings, err = familiesOption(c, chosen.options)
	return chosen, err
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
