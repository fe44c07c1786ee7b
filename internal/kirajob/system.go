package kirajob

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"ibp/internal/algebra/scalar"
	"ibp/internal/equations"
	"ibp/internal/feynman/sector"
	"ibp/internal/format/kirafile"
	"ibp/internal/format/table"
	"ibp/internal/reduce/multifamily"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
)

// A system is some equations as text knows them, and the ranking of their unknowns.
type system struct {
	kirafile.System
	// task has the values, the ordering, and with IsClosed those of the configuration's families that have been needed.
	*task
	settings settings
	basis    []equations.Unknown // the preferred masters
}

// newSystem returns one without equations. It may take its families from the configuration.
func (r *Run) newSystem(ctx context.Context, s *step, usesConfig bool) (*system, error) {
	own := settings{Ordering: cmp.Or(s.settings.Ordering, 1), Values: s.settings.Values, Permutes: true}
	t, err := r.newTask(ctx, own, -1)
	if err != nil {
		return nil, err
	}
	y := &system{task: t, settings: own}
	y.Set = func(c scalar.Scalar) (_ scalar.Scalar, err error) {
		if c, err = t.set(c); err != nil || t.dimension == nil {
			return c, err
		}
		return c.Substitute(ctx, scalar.NameD, *t.dimension)
	}
	if usesConfig {
		y.IsClosed = true
		y.System.Families = r.declared()
	}
	return y, nil
}

// prefer reads the preferred masters, and adds an equation for each that is a combination.
func (y *system) prefer(ctx context.Context, path string) error {
	if path == "" {
		return nil
	}
	entries, err := y.ReadList(ctx, path, "")
	if err != nil {
		return err
	}
	var combinations []equations.Unknown
	for _, e := range entries {
		if e.IsBare {
			y.basis = append(y.basis, e.Terms[0].Unknown)
			continue
		}
		equation, err := y.equated(fmt.Sprintf("%s[%d]", kirafile.Combination, len(combinations)+1), e.Terms)
		if err != nil {
			return fmt.Errorf("%s: among weights, a preferred master cannot be a combination", path)
		}
		y.Add(equation)
		combinations = append(combinations, equation[0].Unknown)
	}
	y.basis = append(y.basis, combinations...)
	return nil
}

// equated returns the sum that vanishes if a named unknown equals a given one. That unknown comes first.
func (y *system) equated(name string, sum []equations.Term) ([]equations.Term, error) {
	u, err := y.Number(name)
	if err != nil {
		return nil, err
	}
	minusOne, err := y.Coefficient(scalar.Int(-1))
	return append([]equations.Term{{Unknown: u, Coefficient: minusOne}}, sum...), err
}

// configured returns the place in the configuration of the family of an unknown, if it has one.
func (y *system) configured(u equations.Unknown) (int, bool) {
	place := y.FamilyOf(u)
	return place, y.IsClosed && place < len(y.Names)
}

// loadFamilies works out those of the configuration that the unknowns have.
func (y *system) loadFamilies(ctx context.Context) error {
	last := -1
	for u := range equations.Unknown(y.Len()) {
		if place, ok := y.configured(u); ok {
			last = max(last, place)
		}
	}
	return y.addFamilies(ctx, y.settings, last)
}

// vanishing lists the integrals in the trivial sectors of the loaded families.
func (y *system) vanishing() (zeros []equations.Unknown, _ error) {
	tests := make([]func(sector.Set) bool, len(y.task.Families))
	for u := range equations.Unknown(y.Len()) {
		place, ok := y.configured(u)
		if !ok {
			continue
		}
		if tests[place] == nil {
			var err error
			if tests[place], err = y.trivialSectors(place); err != nil {
				return nil, err
			}
		}
		if tests[place](y.Sector(u)) {
			zeros = append(zeros, u)
		}
	}
	return zeros, nil
}

// ranking returns that of a family of the system.
func (y *system) ranking(place int) multifamily.Ranking {
	if y.IsClosed && place < len(y.task.Families) {
		return y.Ordering.Ranking(y.task.Families[place])
	}
	return multifamily.Ranking{Ordering: y.Ordering, Tops: []sector.Set{^sector.Set(0)}}
}

// A rank has what a comparison of two unknowns needs, since sorting millions makes many.
type rank struct {
	family  int // combinations come before all families, and form factors after them
	grade   multifamily.Grade
	indices []int32 // permuted
}

// comparison returns the order of the unknowns so far, but for the preferred ones. The families must be loaded.
func (y *system) comparison(ctx context.Context) (func(a, b equations.Unknown) int, error) {
	families := y.System.Families
	if len(families) > 0 && families[0].Name == kirafile.WeightFamily {
		return func(a, b equations.Unknown) int {
			return cmp.Or(len(y.Name(a))-len(y.Name(b)), cmp.Compare(y.Name(a), y.Name(b)))
		}, nil
	}
	rankings, largest := make([]multifamily.Ranking, len(families)), 0
	for place, f := range families {
		rankings[place] = y.ranking(place)
		largest = max(largest, f.Size)
	}
	if err := job.Reserve(ctx, int64(y.Len())*int64(64+4*largest)); err != nil {
		return nil, err
	}
	ranks, room := make([]rank, y.Len()), make([]int32, 0, y.Len()*largest)
	var indices []int
	for u := range equations.Unknown(y.Len()) {
		place, start := y.FamilyOf(u), len(room)
		indices = y.Indices(indices[:0], u)
		for _, n := range rankings[place].Permuted(indices) {
			room = append(room, int32(n))
		}
		ranks[u] = rank{place, rankings[place].Grade(indices), room[start:]}
		switch families[place].Name {
		case kirafile.Combination:
			ranks[u].family = -1
		case kirafile.FormFactor:
			ranks[u].family = len(families)
		}
	}
	return func(a, b equations.Unknown) int {
		x, z := &ranks[a], &ranks[b]
		if order := cmp.Or(x.family-z.family, x.grade.Compare(z.grade)); order != 0 {
			return order
		}
		return multifamily.ComparePlaces(x.indices, z.indices)
	}, nil
}

// problem asks for some targets.
func (y *system) problem(ctx context.Context, targets []equations.Unknown) (p equations.Problem, err error) {
	p = equations.Problem{Targets: targets, Basis: y.basis, Folder: y.work}
	if err := y.loadFamilies(ctx); err != nil {
		return p, err
	}
	if p.Zero, err = y.vanishing(); err != nil {
		return p, err
	}
	p.Compare, err = y.comparison(ctx)
	return p, err
}

// allVariables lists those of the coefficients: first as the configuration has them, then as the files do.
func (y *system) allVariables() []string {
	occurring := y.Equations.Variables()
	names := lists.Distinct(slices.Concat(y.variables, y.Symbols, occurring))
	return lists.Filter(names, func(name string) bool { return slices.Contains(occurring, name) })
}

func (y *system) listed(unknowns []equations.Unknown) []listed {
	return lists.Map(unknowns, func(u equations.Unknown) listed { return listed{y.Name(u), y.Sector(u)} })
}

// spellInFull writes a rational function as Fermat would.
func spellInFull(speller *kirafile.Speller, c scalar.Scalar) (string, error) {
	if n, isInteger := c.Int(); isInteger {
		return fmt.Sprint(n), nil
	}
	above, below := table.NewSpeller(0).Sides(c)
	text, err := speller.Append(nil, above, below)
	return string(text), err
}
