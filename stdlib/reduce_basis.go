package stdlib

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"strings"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce"
	"ibp/internal/reduce/factorised"
	"ibp/internal/reduce/lattice"
	"ibp/internal/reduce/linear"
	"ibp/internal/reduce/preferred"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

// A basisEntry is an entry of basis=[...]: a sum of one family's integrals, and its name as a master.
type basisEntry struct {
	name expr.Integral
	sum  expr.Expr
}

// unnamedCombination is Kira's name for the combinations among its preferred masters.
const unnamedCombination = "BASISLC"

// basisEntries reads a list of integrals, combinations and rules name -> combination.
func basisEntries(c *interp.Call, list interp.Value) ([]basisEntry, error) {
	entries, named, unnamed := []basisEntry{}, map[expr.Key]bool{}, 0
	for leaf := range interp.Leaves(list) {
		entry, err := asBasisEntry(c, leaf)
		if err != nil {
			return nil, c.Blame(basisArgument, err)
		}
		if _, isRule := leaf.(interp.Rule); entry.name.Function == nil && !entry.sum.IsZero() {
			unnamed++
			entry.name = expr.Integral{Function: c.BoundFunction(unnamedCombination), Indices: []int{unnamed}}
			if entry.name.Function == nil {
				entry.name.Function = expr.NewFunction(unnamedCombination, 1)
				c.DeclareFunctions(entry.name.Function)
			}
			if c.BoundFunction(unnamedCombination) == nil || entry.name.Function.Arity() != 1 {
				return nil, c.Blame(basisArgument, fmt.Errorf("give the combination %.60s a name, as in g(1) -> x", entry.sum))
			}
		} else if !isRule {
			entries = append(entries, entry)
			continue
		}
		if named[entry.name.Key()] {
			return nil, c.Blame(basisArgument, fmt.Errorf("%s names two entries of the basis", entry.name))
		}
		entries, named[entry.name.Key()] = append(entries, entry), true
	}
	if unnamed > 0 {
		c.Output().Note(fmt.Sprintf("%s(n) stands for the n-th combination in the basis that has no name; g(1) -> ... gives one", unnamedCombination))
	}
	return entries, nil
}

// asBasisEntry leaves the name empty for zero, and for a combination that has none.
func asBasisEntry(c *interp.Call, v interp.Value) (entry basisEntry, err error) {
	if rule, isRule := v.(interp.Rule); isRule {
		name, ok := rule.Left.Integral()
		if !ok {
			return entry, fmt.Errorf("a master's name is a function at fixed indices, such as g(1), not the %s %.60s", rule.Left.Kind(), rule.Left)
		}
		if _, err := interp.FamilyOf(name.Function.Base()); err == nil {
			return entry, fmt.Errorf("%s is an integral, so it cannot name another master; declare a name with: functions g", name)
		}
		entry = basisEntry{name, rule.Right}
	} else {
		if entry.sum, err = interp.AsExpr(v); err != nil {
			return entry, err
		}
		if integral, ok := entry.sum.Integral(); ok {
			entry.name = integral
		}
	}
	if _, isSeries := entry.sum.Order(); isSeries {
		return entry, errors.New("an entry of a basis cannot be a series")
	}
	if err := checkReducible(c, entry.sum); err != nil {
		return entry, err
	}
	terms := entry.sum.Terms()
	for _, t := range terms {
		if _, err := c.FamilyWithOffsets(t.Function); err != nil {
			return entry, err
		}
		if t.Function != terms[0].Function && t.Function.Base() == terms[0].Function.Base() {
			return entry, fmt.Errorf("the integrals in an entry of a basis must have the same offsets, but those of %.60s do not", entry.sum)
		}
		if t.Function != terms[0].Function {
			return entry, fmt.Errorf("an entry of a basis belongs to one family, but %.60s holds %s and %s", entry.sum, terms[0].Function.Name(), t.Function.Name())
		}
	}
	return entry, nil
}

// A chosenBasis is the masters of one family that a call asks for.
type chosenBasis struct {
	family  *interp.Family
	reducer *reduce.Reducer
	options reduce.Options
	// preference is nil unless basis= is a list. Then entries are those of the family.
	preference *preferred.Basis
	entries    []basisEntry
}

// basisOf takes a family's entries from a list, which is nil for the default basis.
func basisOf(c *interp.Call, f *interp.Family, list []basisEntry, options reduce.Options) (*chosenBasis, error) {
	reducer, err := reducerOf(f, c.WorkFolder())
	if err != nil {
		return nil, c.Blame(0, err)
	}
	options = optionsFor(f, options)
	b := &chosenBasis{family: f, reducer: reducer, options: options}
	if list == nil {
		return b, nil
	}
	var sums []preferred.Entry
	for _, entry := range list {
		if terms := entry.sum.Terms(); len(terms) == 0 || terms[0].Function == f.Function {
			b.entries = append(b.entries, entry)
			sums = append(sums, reducerTerms(f, terms))
		}
	}
	if b.preference, err = preferred.New(c.Context, reducer, sums, options); err != nil {
		return nil, err
	}
	b.noteDropped(c, "zero", b.preference.Zero)
	b.noteDropped(c, "following from earlier entries", b.preference.Redundant)
	return b, nil
}

func (b *chosenBasis) noteDropped(c *interp.Call, reason string, places []int) {
	names := make([]string, len(places))
	for k, i := range places {
		names[k] = "0"
		if b.entries[i].name.Function != nil {
			names[k] = b.entries[i].name.String()
		}
	}
	if len(names) > 0 {
		c.Output().Note(fmt.Sprintf("dropped from the basis, as %s: %s", reason, someOf(names)))
	}
}

func (b *chosenBasis) addedNote(elements []preferred.Element) string {
	added := lists.Filter(elements, func(e preferred.Element) bool { return e.Entry == preferred.Added })
	integrals := lists.DistinctBy(lists.Map(added, b.name), expr.Integral.Key)
	return addedNote(lists.SortedSet(lists.Map(integrals, expr.Integral.String)))
}

// addedNote is empty for no names.
func addedNote(names []string) string {
	if len(names) == 0 {
		return ""
	}
	return "added to the basis: " + someOf(names)
}

// someOf joins as many names as a note has room for.
func someOf(names []string) string {
	const room = 8
	if len(names) > room {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:room-1], ", "), len(names)-room+1)
	}
	return strings.Join(names, ", ")
}

func (b *chosenBasis) name(e preferred.Element) expr.Integral {
	if e.Entry == preferred.Added {
		return b.family.Integral(e.Master)
	}
	return b.entries[e.Entry].name
}

// solver returns that of some targets. It learns a plan for the points, if there are any.
func (b *chosenBasis) solver(ctx context.Context, targets []lattice.Target, points []point) (solver, error) {
	isComplex := family.CheckRational(b.family.Symbolic) != nil
	if isComplex && len(points) > 0 && points[0].Prime != 0 {
		return nil, fmt.Errorf("family %s has sqrt(-1), which has no residue: write a symbol for it", b.family.Name())
	}
	reducer, options := b.reducer, b.options
	if b.preference != nil {
		reducer, options = b.preference.Through()
	}
	evaluate := func(ctx context.Context, _ linear.Point) ([][]reduce.Term, error) {
		return reducer.Reduce(ctx, targets, options)
	}
	if points != nil {
		var only linear.Point
		if len(points) == 1 {
			only = points[0].Point
		}
		e, err := reducer.EvaluatorFor(ctx, targets, options, only)
		if err != nil {
			return nil, err
		}
		evaluate = e.At
	}
	return func(ctx context.Context, at linear.Point, results familyResults) (note string, _ error) {
		sums, err := evaluate(ctx, at)
		if err == nil {
			results[b.family], note, err = b.named(ctx, sums, at)
		}
		if err == nil && isComplex {
			err = b.restoreImaginaryUnit(ctx, results[b.family])
		}
		return note, err
	}, nil
}

// restoreImaginaryUnit undoes family.WithImaginaryUnit.
func (b *chosenBasis) restoreImaginaryUnit(ctx context.Context, sums [][]expr.Term) error {
	i := scalar.FromNumber(algebraic.Gaussian(new(big.Rat), big.NewRat(1, 1)))
	return job.Each(ctx, len(sums), func(k int) (err error) {
		for j, t := range sums[k] {
			sums[k][j].Coefficient, err = t.Coefficient.Substitute(ctx, family.ImaginaryUnit, i)
			if errors.Is(err, scalar.ErrDivisionByZero) {
				return fmt.Errorf("family %s cannot be reduced: its complex numbers lie on a threshold; write them through symbols that keep it there", b.family.Name())
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// named writes the reducer's results in the user's masters.
func (b *chosenBasis) named(ctx context.Context, sums [][]reduce.Term, at linear.Point) (_ [][]expr.Term, note string, _ error) {
	terms := make([][]expr.Term, len(sums))
	if b.preference == nil {
		for i, sum := range sums {
			for _, t := range sum {
				terms[i] = append(terms[i], expr.Term{Coefficient: t.Coefficient, Function: b.family.Function, Indices: b.family.Symbolic.Join(t.Master)})
			}
		}
		return terms, b.mixedFactorNote(sums), nil
	}
	shares, err := b.preference.Rewrite(ctx, sums, at)
	var added []preferred.Element
	for i, sum := range shares {
		for _, share := range sum {
			name := b.name(share.Element)
			terms[i] = append(terms[i], expr.Term{Coefficient: share.Coefficient, Function: name.Function, Indices: name.Indices})
			if share.Entry == preferred.Added {
				added = append(added, share.Element)
			}
		}
	}
	return terms, b.addedNote(added), err
}

// masters lists the whole basis.
func (b *chosenBasis) masters(c *interp.Call) (interp.Value, error) {
	if b.preference == nil {
		masters, err := b.reducer.Masters(c.Context, b.options)
		if err == nil && b.options.Factorised {
			err = b.noteMixedSectors(c)
		}
		if err != nil {
			return nil, err
		}
		return integralList(c.Context, b.family, masters)
	}
	elements, err := b.preference.Masters(c.Context)
	if err != nil {
		return nil, err
	}
	if note := b.addedNote(elements); note != "" {
		c.Output().Note(note)
	}
	return interp.ListOf(elements, func(e preferred.Element) interp.Value { return interp.Expr{Expr: b.name(e).Expr()} }), nil
}

// mixedFactorNote says so if a result in the factorised basis breaks its promise.
func (b *chosenBasis) mixedFactorNote(sums [][]reduce.Term) string {
	if !b.options.Factorised {
		return ""
	}
	t, factor, found := factorised.MixedFactor(sums)
	if !found {
		return ""
	}
	return fmt.Sprintf("no factorised basis was found: the result is exact, but a coefficient of %s has a denominator "+
		"that mixes d with the symbols, %.80s", lattice.Name(b.family.Name(), t.Master), factor)
}

func (b *chosenBasis) noteMixedSectors(c *interp.Call) error {
	sectors, err := b.reducer.MixedSectors(c.Context, b.options)
	names := lists.Map(sectors, sector.Set.String)
	if len(names) > 0 {
		c.Output().Note("no factorised basis was found, so denominators may mix d with the symbols, in the sectors " + someOf(names))
	}
	return err
}
