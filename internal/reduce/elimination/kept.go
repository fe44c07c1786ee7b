package elimination

import (
	"context"
	"errors"
	"math/big"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/reduce/identity"
	"ibp/internal/reduce/linear"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/sparse"
	"ibp/internal/sampling/tape"
)

// kept is the few equations that some targets need, with columns of their own: the masters, then the other integrals
// in their order, and then the targets. After the equations, each target has a row that sets it equal to its terms.
type kept struct {
	family  *identity.Family
	targets int
	masters [][]int
	columns int
	rows    []sparse.Row
	stages  []stage // of the equations

	// coefficients computes those of the rows from d and the symbols. The first is 1.
	coefficients *tape.Program
}

// keep takes the rows that have a weight in the random sum of some targets. They may have to be independent.
func (s *system) keep(ctx context.Context, targets []identity.Target, sum []sparse.Cell, independent bool) (_ *kept, err error) {
	k := &kept{family: s.family, targets: len(targets), stages: s.stages(ctx, s.echelon.Behind(sum, independent))}
	for _, groups := range k.stages {
		for _, group := range groups {
			for i, row := range group {
				group[i] = uint32(len(k.rows))
				k.rows = append(k.rows, s.rows[row])
			}
		}
	}

	recorder := s.newRecorder()
	slots := []tape.Slot{tape.One}
	for id := range s.coefficients.Len() {
		slots = append(slots, recorder.Slot(s.coefficients.At(uint32(id))))
	}
	for _, target := range targets {
		var row sparse.Row
		for _, t := range target {
			if column, found := s.integrals.Find(identity.NewPoint(t.Indices)); found { // else it vanishes
				row = append(row, sparse.Addend{Column: column, Coefficient: uint32(len(slots) - 1), Multiple: 1})
				slots = append(slots, t.Weight(recorder))
			}
		}
		k.rows = append(k.rows, row)
	}
	k.renumber(s)
	k.coefficients, err = recorder.Builder.Finish(ctx, slots)
	return k, err
}

// renumber copies the rows, and gives them their own columns and coefficients.
func (k *kept) renumber(s *system) {
	numbers := make([]uint32, len(s.places)) // counted from 1
	terms := k.targets
	for _, row := range k.rows {
		terms += len(row)
		for _, a := range row {
			numbers[a.Column] = 1
		}
	}
	masters := s.masterColumns()
	for i, column := range slices.Concat(masters, s.order) {
		if numbers[column] == 0 {
			continue
		}
		k.columns++
		numbers[column] = uint32(k.columns)
		if i < len(masters) {
			k.masters = append(k.masters, s.indices(column))
		}
	}
	addends := make([]sparse.Addend, 0, terms)
	for i, row := range k.rows {
		start := len(addends)
		for _, a := range row {
			addends = append(addends, sparse.Addend{Column: numbers[a.Column] - 1, Coefficient: a.Coefficient + 1, Multiple: a.Multiple})
		}
		if i >= k.equations() {
			addends = append(addends, sparse.Addend{Column: uint32(k.columns), Multiple: -1})
			k.columns++
		}
		k.rows[i] = addends[start:len(addends):len(addends)]
	}
}

func (k *kept) equations() int { return len(k.rows) - k.targets }

// errUndetermined says that the kept equations do not fix the targets at some point.
var errUndetermined = errors.New("the equations do not fix the targets at this point")

// pointAt returns d and the symbols in a field. Those that are not given are random.
func pointAt(f *identity.Family, field modular.AnyField, d uint64, given []*big.Rat) ([]uint64, error) {
	point := append([]uint64{d}, f.SymbolsModulo(field)...)
	for i, value := range given {
		if value == nil {
			continue
		}
		residue, regular := field.FromRat(value)
		if !regular {
			return nil, errUndetermined
		}
		point[1+i] = residue
	}
	return point, nil
}

// values returns those of the coefficients at a point.
func (k *kept) values(ctx context.Context, field modular.AnyField, point []uint64) ([]uint64, error) {
	values, regular, err := k.coefficients.At(ctx, field, point)
	if err == nil && !regular {
		err = errUndetermined
	}
	return values, err
}

// newEchelon ranks the columns by their numbers, and solves for none of the first.
func newEchelon(field modular.AnyField, values []uint64, columns, parameters int) *sparse.Echelon {
	order := make([]uint32, columns)
	for column := range order {
		order[column] = uint32(column)
	}
	e := sparse.NewEchelon(field)
	e.Parameters = parameters
	e.Arrange(values, columns, order)
	return e
}

// lastRows numbers so many rows at the end.
func lastRows(rows []sparse.Row, count int) (group sparse.Group) {
	for row := len(rows) - count; row < len(rows); row++ {
		group = append(group, uint32(row))
	}
	return group
}

// layout lists only the masters that some entries have, and numbers them so.
func (k *kept) layout(entries []plan.Entry) plan.Layout {
	l := plan.Layout{Entries: slices.Clone(entries)}
	places := map[int]int{}
	for i, at := range entries {
		l.Entries[i].Master = linear.Place(places, &l.Masters, at.Master, k.masters[at.Master])
	}
	return l
}
