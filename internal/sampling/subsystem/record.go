package subsystem

import (
	"context"
	"errors"
	"math"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/sparse"
	"ibp/internal/sampling/tape"
	"ibp/internal/support/lists"
)

const (
	noPlace = math.MaxUint32

	// mastersPerTarget is their ratio from which the transposed system has the shorter tape.
	// BenchmarkFrontier in package bench shows its effect.
	mastersPerTarget = 40

	// Other pivots are given up at so many times the products of the confirmation, in which all masters share a column.
	reorderingAllowance = 4
)

// A Point has values of d and of the symbols, modulo a prime.
type Point struct {
	Field  modular.Field
	Values []uint64
}

func (at Point) targetWeight(i int) uint64 { return at.Field.Point(1<<32 + uint64(i)) }
func (at Point) masterWeight(i int) uint64 { return at.Field.Point(2<<32 + uint64(i)) }

// Record returns a program whose outputs are the entries, and uses up the system and the builder. The inputs are
// the builder's slots for d and the symbols, which may be constants. The confirming point must give those the same values.
//
// It solves the equations twice. At the confirming point they keep all their columns, which shows that the
// targets reduce, and to what. The tape is then recorded without the columns that have cancelled, and must agree.
func (s *System) Record(ctx context.Context, b *tape.Builder, inputs []tape.Slot, confirming Point) (*tape.Program, []plan.Entry, error) {
	want, pivots, err := s.confirm(ctx, confirming)
	if err != nil {
		return nil, nil, err
	}
	program, entries, err := s.square(pivots).record(ctx, s, b, inputs)
	if err != nil {
		return nil, nil, err
	}
	field := confirming.Field
	values, regular, err := program.At(ctx, modular.AnyField{P: field.P}, confirming.Values)
	if err != nil {
		return nil, nil, err
	}
	if !regular {
		return nil, nil, plan.ErrUnlucky
	}
	var got uint64
	for i, at := range entries {
		weight := field.Mul(confirming.targetWeight(at.Target), confirming.masterWeight(at.Master))
		got = field.Add(got, field.Mul(values[i], weight))
	}
	if got != want {
		return nil, nil, plan.ErrUnlucky
	}
	return program, entries, nil
}

// confirm returns a random sum of the targets at a point, with a random value for each master.
// It also returns the column that each equation is solved for, and takes those that have none out of the stages.
func (s *System) confirm(ctx context.Context, at Point) (value uint64, pivots []uint32, _ error) {
	field := modular.AnyField{P: at.Field.P}
	values, err := s.values(ctx, field, at.Values)
	if err != nil {
		return 0, nil, err
	}
	// All masters share column 0.
	rows := slices.Clone(s.rows)
	for i, row := range s.rows {
		if !slices.ContainsFunc(row, func(a sparse.Addend) bool { return int(a.Column) < len(s.Masters) }) {
			continue
		}
		rows[i] = slices.Clone(row)
		for j, a := range row {
			if int(a.Column) < len(s.Masters) {
				rows[i][j] = sparse.Addend{Coefficient: uint32(len(values)), Multiple: a.Multiple}
				values = append(values, field.Mul(values[a.Coefficient], at.masterWeight(int(a.Column))))
			}
		}
	}
	e := newEchelon(field, values, s.columns, min(len(s.Masters), 1))
	if err := Eliminate(ctx, "confirming the equations", e, rows, s.stages); err != nil {
		return 0, nil, err
	}
	if s.Independent && e.Rank() < s.equations() {
		return 0, nil, ErrUndetermined
	}
	s.products = e.Products
	pivots = slices.Repeat([]uint32{noPlace}, s.equations())
	for row, column := range e.Pivots {
		pivots[row] = column
	}
	for _, groups := range s.stages {
		for i, group := range groups {
			groups[i] = slices.DeleteFunc(group, func(row uint32) bool { return pivots[row] == noPlace })
		}
	}
	if e.Ambiguous { // by a relation among the masters, which the tape will not hold
		return s.confirm(ctx, at)
	}
	var sum []sparse.Cell
	for i, row := range rows[s.equations():] {
		for _, a := range row[:len(row)-1] {
			sum = append(sum, sparse.Cell{Column: a.Column, Value: field.Mul(values[a.Coefficient], at.targetWeight(i))})
		}
	}
	for _, c := range e.Reduce(sum) {
		if int(c.Column) >= e.Parameters {
			return 0, nil, ErrUndetermined
		}
		value = c.Value
	}
	return value, pivots, nil
}

// A square system has as many equations as unknowns. Its columns are the known ones, the unknowns, and the wanted ones.
// After the equations, a row defines each wanted column.
type square struct {
	rows          []sparse.Row
	columns       int
	known, wanted int
	transposed    bool // the targets are known, and the masters wanted
}

// square drops from the rows the columns without a pivot, whose weights cancel in each target.
func (s *System) square(pivots []uint32) square {
	if mastersPerTarget*s.targets < len(s.Masters) {
		return s.transposed(pivots)
	}
	solved := make([]bool, s.columns)
	for _, column := range pivots {
		if column != noPlace {
			solved[column] = true
		}
	}
	firstTarget := uint32(s.columns - s.targets)
	for i, row := range s.rows {
		s.rows[i] = slices.DeleteFunc(row, func(a sparse.Addend) bool {
			return !solved[a.Column] && int(a.Column) >= len(s.Masters) && a.Column < firstTarget
		})
	}
	return square{rows: s.rows, columns: s.columns, known: len(s.Masters), wanted: s.targets}
}

// transposed returns the system for the weights of the equations in each target. Its unknowns are the equations, from the
// last to the first. Each column of an unknown gives a row, in the order of its pivot, so the elimination does the same products.
func (s *System) transposed(pivots []uint32) square {
	places := slices.Repeat([]uint32{noPlace}, s.columns)
	for row, column := range pivots {
		if column != noPlace {
			places[column] = uint32(row)
		}
	}
	for master := range s.Masters {
		places[master] = uint32(s.equations() + master)
	}
	rows := make([]sparse.Row, s.equations()+len(s.Masters))
	for i, row := range s.rows {
		column := len(s.rows) - 1 - i
		if i >= s.equations() {
			column = i - s.equations()
		} else if pivots[i] == noPlace {
			continue
		}
		for _, a := range row {
			if place := places[a.Column]; place != noPlace {
				a.Column = uint32(column)
				rows[place] = append(rows[place], a)
			}
		}
	}
	for master := range s.Masters {
		own := sparse.Addend{Column: uint32(len(s.rows) + master), Multiple: -1}
		rows[s.equations()+master] = append(rows[s.equations()+master], own)
	}
	return square{rows: rows, columns: len(s.rows) + len(s.Masters), known: s.targets, wanted: len(s.Masters), transposed: true}
}

// eliminate solves the equations at the builder's point. With symbols, the tape runs so often that better pivots pay.
func (q square) eliminate(ctx context.Context, s *System, field modular.Field, values []uint64, withSymbols bool) (*sparse.Echelon, error) {
	if withSymbols {
		if e, err := q.eliminateReordered(ctx, s, field, values); !errors.Is(err, sparse.ErrManyProducts) {
			return e, err
		}
	}
	e := newEchelon(modular.AnyField{P: field.P}, values, q.columns, q.known)
	e.KeepsWeights = true
	return e, Eliminate(ctx, "solving the equations", e, q.rows, s.stages)
}

func (q square) eliminateReordered(ctx context.Context, s *System, field modular.Field, values []uint64) (*sparse.Echelon, error) {
	equations := make([]sparse.Row, len(q.rows))
	for _, groups := range s.stages {
		for _, row := range slices.Concat(groups...) {
			equations[row] = q.rows[row]
		}
	}
	rows, pivots, err := sparse.Reorder(ctx, field, equations, values, q.columns, q.known, reorderingAllowance*s.products)
	if err != nil {
		return nil, err
	}
	// Each row finds its pivot as its highest column, if the earlier pivots rank higher.
	slices.Reverse(pivots)
	order := append(lists.UpTo(uint32(q.known)), pivots...)
	for column := q.columns - q.wanted; column < q.columns; column++ {
		order = append(order, uint32(column))
	}
	e := sparse.NewEchelon(modular.AnyField{P: field.P})
	e.Parameters = q.known
	e.KeepsWeights = true
	e.Arrange(values, q.columns, order)
	return e, e.AddInOrder(ctx, q.rows, rows)
}

// record solves the system on a tape.
func (q square) record(ctx context.Context, s *System, b *tape.Builder, inputs []tape.Slot) (_ *tape.Program, entries []plan.Entry, _ error) {
	slots, err := b.Call(s.coefficients, inputs)
	if err != nil {
		return nil, nil, err
	}
	values := lists.Map(slots, b.Value)
	e, err := q.eliminate(ctx, s, b.Field(), values, slices.ContainsFunc(inputs[1:], b.IsSymbol))
	if err != nil {
		return nil, nil, err
	}
	solved, err := e.Record(ctx, b, q.rows, slots, lastRows(q.rows, q.wanted))
	if err != nil {
		return nil, nil, err
	}
	var outputs []tape.Slot
	for i, terms := range solved {
		for _, t := range terms {
			at := plan.Entry{Target: i, Master: int(t.Column)}
			if at.Master >= q.known {
				return nil, nil, plan.ErrUnlucky
			}
			if q.transposed {
				at = plan.Entry{Target: at.Master, Master: at.Target}
			}
			entries = append(entries, at)
			outputs = append(outputs, t.Value)
		}
	}
	program, err := b.Finish(ctx, outputs)
	return program, entries, err
}
