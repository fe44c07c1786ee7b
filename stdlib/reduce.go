package stdlib

import (
	"context"
	"fmt"
	"slices"

	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/reduce"
	"ibp/internal/reduce/lattice"
	"ibp/internal/reduce/linear"
	"ibp/internal/sampling/workdir"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

// A reduction is one call of reduce. It gathers the targets of all expressions
// first, so that those of a family share their work.
type reduction struct {
	reduceChoices
	families []*interp.Family
	targets  map[*interp.Family][]lattice.Target
	pieces   [][]piece // of each expression
	solvers  []solver
}

// A solver adds the targets of some families at a point to the results, and may have a note on them.
// With a prime it is safe for concurrent use.
type solver func(ctx context.Context, at linear.Point, results familyResults) (note string, _ error)

// familyResults are the terms of each target.
type familyResults map[*interp.Family][][]expr.Term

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
	var results [][]expr.Expr
	_, err = c.MapTogether(x, func(xs []expr.Expr) (_ []expr.Expr, err error) {
		for _, x := range xs {
			if err := checkReducible(c, x); err != nil {
				return nil, c.Blame(0, err)
			}
		}
		results, err = reduceAtPoints(c, xs, chosen)
		return xs, err
	})
	if err != nil {
		return nil, err
	}
	return chosen.eachResult(results, func(_ int, reduced []expr.Expr) (interp.Value, error) {
		return c.MapTogether(x, func([]expr.Expr) ([]expr.Expr, error) { return reduced, nil })
	})
}

// checkReducible takes a series only from taylor, since a reduction could spoil the order of any other.
func checkReducible(c *interp.Call, x expr.Expr) error {
	dependsOnSmall := func(function *expr.Function) bool {
		f, err := interp.FamilyOf(function)
		return err == nil && slices.Contains(family.Symbols(f.Symbolic), string(x.Small()))
	}
	if _, isSeries := x.Order(); isSeries && (!symbolsOfTaylor(c)[x.Small()] || slices.ContainsFunc(x.Functions(), dependsOnSmall)) {
		return fmt.Errorf("the integrals hidden in O(...) cannot be reduced: reduce first, and truncate afterwards")
	}
	return x.CheckCombination()
}

// reduceAll reduces combinations of integrals, which are the call's first argument, at general values.
func reduceAll(c *interp.Call, xs []expr.Expr, chosen reduceChoices) ([]expr.Expr, error) {
	results, err := reduceAtPoints(c, xs, chosen)
	if err != nil {
		return nil, err
	}
	return results[0], nil
}

// reduceDirectly is reduceAtPoints for exact combinations, each integral in its own family.
func reduceDirectly(c *interp.Call, xs []expr.Expr, chosen reduceChoices) ([][]expr.Expr, error) {
	if slices.ContainsFunc(xs, needsRegulator) {
		return reduceRegulated(c, xs, chosen)
	}
	return reduceAsGiven(c, xs, chosen)
}

func reduceAsGiven(c *interp.Call, xs []expr.Expr, chosen reduceChoices) (_ [][]expr.Expr, err error) {
	r := &reduction{reduceChoices: chosen, targets: map[*interp.Family][]lattice.Target{}, pieces: make([][]piece, len(xs))}
	for i, x := range xs {
		if r.pieces[i], err = r.split(c, x); err != nil {
			return nil, c.Blame(0, err)
		}
	}
	if sharing := r.sharingFamilies(); sharing != nil {
		err = r.prepareTogether(c, sharing)
	} else {
		err = r.prepareApart(c)
	}
	if err != nil {
		return nil, err
	}
	outcomes, err := r.atPoints(c)
	if err != nil {
		return nil, err
	}
	var results [][]expr.Expr
	noted := map[string]bool{"": true}
	for i, o := range outcomes {
		if r.points != nil && slices.ContainsFunc(r.families, func(f *interp.Family) bool { return f.Function.HasOffsets() }) {
			if o, err = o.withIndicesAt(c.Context, r.points[i]); err == nil {
				err = r.checkAtIntegers(c, xs, o.reduced, r.points[i])
			}
			if err != nil {
				return nil, c.Blame(atArgument, err)
			}
		}
		results = append(results, o.reduced)
		for _, note := range o.notes {
			if !noted[note] {
				noted[note] = true
				c.Output().Note(note)
			}
		}
	}
	return results, nil
}

// An outcome is the reduced combinations at one point.
type outcome struct {
	reduced []expr.Expr
	notes   []string
}

// at adds up the pieces at a point.
func (r *reduction) at(ctx context.Context, at linear.Point) (o outcome, _ error) {
	results := familyResults{}
	for _, solve := range r.solvers {
		note, err := solve(ctx, at, results)
		if err != nil {
			return o, err
		}
		o.notes = append(o.notes, note)
	}
	o.reduced = make([]expr.Expr, len(r.pieces))
	return o, job.Each(ctx, len(r.pieces), func(i int) (err error) {
		var terms []expr.Term
		for _, p := range r.pieces[i] {
			factor, err := at.Value(ctx, p.factor)
			if err != nil {
				return err
			}
			for _, t := range results[p.family][p.target] {
				terms = append(terms, expr.Term{Coefficient: t.Coefficient.Mul(factor), Function: t.Function, Indices: t.Indices})
			}
		}
		o.reduced[i], err = expr.Combine(ctx, terms)
		return err
	})
}

// prepareApart makes a solver for each family.
func (r *reduction) prepareApart(c *interp.Call) error {
	for _, f := range r.families {
		chosen, err := basisOf(c, f, r.basis, r.options)
		if err != nil {
			return err
		}
		solve, err := chosen.solver(c.Context, r.targets[f], r.points)
		if err != nil {
			return err
		}
		r.solvers = append(r.solvers, solve)
	}
	return nil
}

// split lets the reducer of each family choose the targets for its terms.
func (r *reduction) split(c *interp.Call, x expr.Expr) (pieces []piece, _ error) {
	for _, terms := range expr.ByFunction(x.Terms()) {
		f, err := c.FamilyWithOffsets(terms[0].Function)
		if err != nil {
			return nil, err
		}
		reducer, err := reducerOf(f, c.WorkFolder())
		if err != nil {
			return nil, err
		}
		multiples, err := reducer.Split(c.Context, reducerTerms(f, terms))
		if err != nil {
			return nil, err
		}
		if r.targets[f] == nil {
			r.families = append(r.families, f)
		}
		for _, m := range multiples {
			pieces = append(pieces, piece{m.Factor, f, len(r.targets[f])})
			r.targets[f] = append(r.targets[f], m.Target)
		}
	}
	return pieces, nil
}

// reducerTerms converts the terms on a family's function to the indices that its reducer has.
func reducerTerms(f *interp.Family, terms []expr.Term) []reduce.Term {
	return lists.Map(terms, func(t expr.Term) reduce.Term {
		return reduce.Term{Master: f.Symbolic.Split(t.Indices), Coefficient: t.Coefficient}
	})
}

// reduceChoices are the options of reduce and its kin.
type reduceChoices struct {
	options  reduce.Options
	basis    []basisEntry     // nil unless it is a list
	siblings []*interp.Family // those that share their masters
	points   []point          // nil for general values
	isList   bool             // at= is a list of points, and so the result a list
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
	if chosen.siblings, err = familiesOption(c, chosen.options); err != nil {
		return chosen, err
	}
	if len(c.Args) > primeArgument { // masters and sectors have no at=
		chosen.points, chosen.isList, err = pointsOption(c, atArgument, primeArgument)
	}
	return chosen, err
}

// basisArgument is the place of basis= among the parameters.
const basisArgument = 3

// reducerOf returns the reducer in which a family keeps what it has learned.
func reducerOf(f *interp.Family, folder *workdir.Folder) (*reduce.Reducer, error) {
	return interp.Learned(f, func() (*reduce.Reducer, error) {
		r, err := newReducer(f)
		if err != nil {
			return nil, err
		}
		r.Folder = folder
		return r, nil
	})
}

func newReducer(f *interp.Family) (*reduce.Reducer, error) {
	if general := family.WithImaginaryUnit(f.Symbolic); general != nil {
		return reduce.NewWithSymbols(general)
	}
	if family.Symbols(f.Symbolic) != nil {
		return reduce.NewWithSymbols(f.Symbolic)
	}
	numeric, err := f.Numeric()
	if err != nil {
		return nil, err
	}
	return reduce.New(numeric), nil
}
