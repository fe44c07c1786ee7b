package elimination

import (
	"context"
	"math/big"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/sparse"
	"ibp/internal/sampling/tape"
)

// record returns a plan in d and in the symbols that are not given.
//
// It solves the equations twice. At the confirming prime they keep all their columns, which shows that the
// targets reduce, and to what. The tape is then recorded without the columns that have cancelled, and must agree.
func (k *kept) record(ctx context.Context, given []*big.Rat) (*plan.Plan, error) {
	field := modular.AnyField{P: k.family.Confirming.P}
	point, err := pointAt(k.family, field, k.family.Confirming.Point(1), given)
	if err != nil {
		return nil, err
	}
	want, pivots, err := k.confirm(ctx, field, point)
	if err != nil {
		return nil, err
	}
	program, entries, err := k.square(pivots).record(ctx, k, given)
	if err != nil {
		return nil, err
	}
	values, regular, err := program.At(ctx, field, point)
	if err != nil {
		return nil, err
	}
	var got uint64
	for i, at := range entries {
		got = field.Add(got, field.Mul(values[i], field.Mul(k.targetWeight(at.Target), k.masterWeight(at.Master))))
	}
	if !regular || got != want {
		return nil, plan.ErrUnlucky
	}
	return &plan.Plan{Layout: k.layout(entries), Program: program}, nil
}

func (k *kept) targetWeight(i int) uint64 { return k.family.Confirming.Point(1<<32 + uint64(i)) }
func (k *kept) masterWeight(i int) uint64 { return k.family.Confirming.Point(2<<32 + uint64(i)) }

// confirm returns a random sum of the targets at a point, with a random value for each master.
// It also returns the column that each equation is solved for, and takes those that have none out of the stages.
func (k *kept) confirm(ctx context.Context, field modular.AnyField, point []uint64) (value uint64, pivots []uint32, _ error) {
	values, err := k.values(ctx, field, point)
	if err != nil {
		return 0, nil, err
	}
	// All masters share column 0.
	rows := slices.Clone(k.rows)
	for i, row := range k.rows {
		if !slices.ContainsFunc(row, func(a sparse.Addend) bool { return int(a.Column) < len(k.masters) }) {
			continue
		}
		rows[i] = slices.Clone(row)
		for j, a := range row {
			if int(a.Column) < len(k.masters) {
				rows[i][j] = sparse.Addend{Coefficient: uint32(len(values)), Multiple: a.Multiple}
				values = append(values, field.Mul(values[a.Coefficient], k.masterWeight(int(a.Column))))
			}
		}
	}
	e := newEchelon(field, values, k.columns, min(len(k.masters), 1))
	if err := eliminate(ctx, "confirming the equations", e, rows, k.stages); err != nil {
		return 0, nil, err
	}
	pivots = slices.Repeat([]uint32{noPlace}, k.equations())
	for row, column := range e.Pivots {
		pivots[row] = column
	}
	for _, groups := range k.stages {
		for i, group := range groups {
			groups[i] = slices.DeleteFunc(group, func(row uint32) bool { return pivots[row] == noPlace })
		}
	}
	if e.Ambiguous { // by a hidden relation among the masters, which the tape will not hold
		return k.confirm(ctx, field, point)
	}
	var sum []sparse.Cell
	for i, row := range rows[k.equations():] {
		for _, a := range row[:len(row)-1] {
			sum = append(sum, sparse.Cell{Column: a.Column, Value: field.Mul(values[a.Coefficient], k.targetWeight(i))})
		}
	}
	for _, c := range e.Reduce(sum) {
		if int(c.Column) >= e.Parameters {
			return 0, nil, errUndetermined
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
func (k *kept) square(pivots []uint32) square {
	if mastersPerTarget*k.targets < len(k.masters) {
		return k.transposed(pivots)
	}
	solved := make([]bool, k.columns)
	for _, column := range pivots {
		if column != noPlace {
			solved[column] = true
		}
	}
	firstTarget := uint32(k.columns - k.targets)
	for i, row := range k.rows {
		k.rows[i] = slices.DeleteFunc(row, func(a sparse.Addend) bool {
			return !solved[a.Column] && int(a.Column) >= len(k.masters) && a.Column < firstTarget
		})
	}
	return square{rows: k.rows, columns: k.columns, known: len(k.masters), wanted: k.targets}
}

// transposed returns the system for the weights of the equations in each target. Its unknowns are the equations, from the
// last to the first. Each column of an integral gives a row, in the order of its pivot, so the elimination does the same products.
func (k *kept) transposed(pivots []uint32) square {
	places := slices.Repeat([]uint32{noPlace}, k.columns)
	for row, column := range pivots {
		if column != noPlace {
			places[column] = uint32(row)
		}
	}
	for master := range k.masters {
		places[master] = uint32(k.equations() + master)
	}
	rows := make([]sparse.Row, k.equations()+len(k.masters))
	for i, row := range k.rows {
		column := len(k.rows) - 1 - i
		if i >= k.equations() {
			column = i - k.equations()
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
	for master := range k.masters {
		own := sparse.Addend{Column: uint32(len(k.rows) + master), Multiple: -1}
		rows[k.equations()+master] = append(rows[k.equations()+master], own)
	}
	return square{rows: rows, columns: len(k.rows) + len(k.masters), known: k.targets, wanted: len(k.masters), transposed: true}
}

// record solves the system on a tape, at the family's own prime.
func (s square) record(ctx context.Context, k *kept, given []*big.Rat) (_ *tape.Program, entries []plan.Entry, _ error) {
	b := k.family.NewBuilder(learningD(k.family))
	inputs := []tape.Slot{tape.D}
	for i := range k.coefficients.Symbols {
		inputs = append(inputs, tape.Symbol(i))
	}
	for i, value := range given {
		if value != nil {
			inputs[1+i] = b.Dot(tape.One, b.Constant(new(big.Int).Neg(value.Num())), b.NegativeInverse(b.Constant(value.Denom())))
		}
	}
	slots, err := b.Call(k.coefficients, inputs)
	if err != nil {
		return nil, nil, err
	}
	values := make([]uint64, len(slots))
	for i, slot := range slots {
		values[i] = b.Value(slot)
	}
	e := newEchelon(modular.AnyField{P: k.family.Field.P}, values, s.columns, s.known)
	e.KeepsWeights = true
	if err := eliminate(ctx, "solving the equations", e, s.rows, k.stages); err != nil {
		return nil, nil, err
	}
	solved, err := e.Record(ctx, b, s.rows, slots, lastRows(s.rows, s.wanted))
	if err != nil {
		return nil, nil, err
	}
	var outputs []tape.Slot
	for i, terms := range solved {
		for _, t := range terms {
			at := plan.Entry{Target: i, Master: int(t.Column)}
			if at.Master >= s.known {
				return nil, nil, plan.ErrUnlucky
			}
			if s.transposed {
				at = plan.Entry{Target: at.Master, Master: at.Target}
			}
			entries = append(entries, at)
			outputs = append(outputs, t.Value)
		}
	}
	program, err := b.Finish(ctx, outputs)
	return program, entries, err
}
