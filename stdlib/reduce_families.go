package stdlib

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"ibp/internal/algebra/scalar"
	"ibp/internal/reduce"
	"ibp/internal/reduce/lattice"
	"ibp/internal/reduce/linear"
	"ibp/internal/reduce/multifamily"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

// familiesArgument is the place of families= among the parameters.
const familiesArgument = 5

// familiesOption returns the families that are to share their masters, if the call names any.
func familiesOption(c *interp.Call, o reduce.Options) ([]*interp.Family, error) {
	if len(c.Args) <= familiesArgument || c.Args[familiesArgument] == nil {
		return nil, nil
	}
	families, err := asFamilies(c.Args[familiesArgument])
	if err == nil && (o.Cut != nil || o.NoSymmetries || o.Factorised) {
		err = errors.New(`families= does not go with cut=, symmetries=false or basis="factorised", which are about one family; a family's own cut lines are fine`)
	}
	return families, c.Blame(familiesArgument, err)
}

// asFamilies takes one family or a list of them.
func asFamilies(v interp.Value) (families []*interp.Family, _ error) {
	for leaf := range interp.Leaves(v) {
		f, isFamily := leaf.(*interp.Family)
		if !isFamily {
			return nil, fmt.Errorf("expected a family or a list of families, found the %s %.60s", leaf.Type(), leaf)
		}
		families = append(families, f)
	}
	return lists.Distinct(families), nil
}

// A sharedBasis is the masters of several families. Those that families= does not list take masters, and lend none.
type sharedBasis struct {
	multifamily.Problem
	families []*interp.Family
	entries  []basisEntry
}

func newSharedBasis(c *interp.Call, listed []*interp.Family, entries []basisEntry, method reduce.Method) (*sharedBasis, error) {
	b := &sharedBasis{Problem: multifamily.Problem{Method: method, Folder: c.WorkFolder()}, entries: entries}
	for _, f := range listed {
		place := b.place(f)
		b.Families[place].Private = false
	}
	for _, entry := range entries {
		integral, isBare := entry.sum.Integral()
		preferred := multifamily.Preferred{IsNamed: !isBare || integral.Key() != entry.name.Key()}
		for _, t := range entry.sum.Terms() {
			f, err := c.FamilyWithOffsets(t.Function)
			if err != nil {
				return nil, err
			}
			preferred.Sum = append(preferred.Sum, multifamily.Term[scalar.Scalar]{Integral: multifamily.Integral{Family: b.place(f), Indices: f.Symbolic.Split(t.Indices)}, Coefficient: t.Coefficient})
		}
		b.Preferred = append(b.Preferred, preferred)
	}
	return b, nil
}

func (b *sharedBasis) place(f *interp.Family) int {
	if !slices.Contains(b.families, f) {
		b.families = append(b.families, f)
		b.Families = append(b.Families, multifamily.Family{Symbolic: f.Symbolic, Private: true, Reducer: func() (*reduce.Reducer, error) { return reducerOf(f, b.Folder) }})
	}
	return slices.Index(b.families, f)
}

func (b *sharedBasis) setTargets(f *interp.Family, targets []lattice.Target) {
	place := b.place(f)
	b.Families[place].Targets = targets
}

// mastersIn lists those of some results: the preferred ones in their order, and then the others from the top down.
func (b *sharedBasis) mastersIn(r *multifamily.Reduction, results [][]multifamily.Sum) (masters []multifamily.Integral, note string) {
	for _, t := range lists.DistinctBy(slices.Concat(slices.Concat(results...)...), multifamily.Term[scalar.Scalar].Key) {
		masters = append(masters, t.Integral)
	}
	slices.SortFunc(masters, r.Compare)
	var added []string
	for _, master := range masters {
		if _, isPreferred := r.Entry(master); !isPreferred {
			added = append(added, b.name(master).String())
		}
	}
	slices.Reverse(masters[len(masters)-len(added):])
	if b.entries != nil {
		note = addedNote(added)
	}
	return masters, note
}

func (b *sharedBasis) name(master multifamily.Integral) expr.Integral {
	if master.Family == multifamily.Named {
		return b.entries[master.Indices[0]].name
	}
	return b.families[master.Family].Integral(master.Indices)
}

// prepareTogether makes one solver for all families, in shared masters.
func (r *reduction) prepareTogether(c *interp.Call, sharing []*interp.Family) error {
	b, err := newSharedBasis(c, sharing, r.basis, r.options.Method)
	if err != nil {
		return err
	}
	for _, f := range r.families {
		b.setTargets(f, r.targets[f])
	}
	shared, err := multifamily.New(c.Context, b.Problem)
	if err != nil {
		return err
	}
	evaluate := func(ctx context.Context, _ linear.Point) ([][]multifamily.Sum, error) { return shared.Exact(ctx) }
	if r.points != nil {
		e, err := shared.Evaluator(c.Context)
		if err != nil {
			return err
		}
		evaluate = e.At
	}
	r.solvers = append(r.solvers, func(ctx context.Context, at linear.Point, results familyResults) (note string, _ error) {
		byFamily, err := evaluate(ctx, at)
		if err != nil {
			return "", err
		}
		for place, sums := range byFamily {
			results[b.families[place]] = b.named(sums)
		}
		_, note = b.mastersIn(shared, byFamily)
		return note, nil
	})
	return nil
}

func (b *sharedBasis) named(sums []multifamily.Sum) [][]expr.Term {
	terms := make([][]expr.Term, len(sums))
	for i, sum := range sums {
		for _, t := range sum {
			name := b.name(t.Integral)
			terms[i] = append(terms[i], expr.Term{Coefficient: t.Coefficient, Function: name.Function, Indices: name.Indices})
		}
	}
	return terms
}

// sharedMasters lists those to which a family's integrals reduce.
func sharedMasters(c *interp.Call, f *interp.Family, listed []*interp.Family, entries []basisEntry, method reduce.Method) (interp.Value, error) {
	b, err := newSharedBasis(c, listed, entries, method)
	if err != nil {
		return nil, err
	}
	reducer, err := reducerOf(f, c.WorkFolder())
	if err != nil {
		return nil, c.Blame(0, err)
	}
	own, err := reducer.Masters(c.Context, reduce.Options{Method: method})
	if err != nil {
		return nil, err
	}
	b.setTargets(f, lattice.Integrals(own))
	r, err := multifamily.New(c.Context, b.Problem)
	if err != nil {
		return nil, err
	}
	results, err := r.Exact(c.Context)
	masters, note := b.mastersIn(r, results)
	if note != "" {
		c.Output().Note(note)
	}
	return interp.ListOf(masters, func(m multifamily.Integral) interp.Value { return interp.Expr{Expr: b.name(m).Expr()} }), err
}
