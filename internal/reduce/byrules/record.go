package byrules

import (
	"context"
	"errors"
	"math/big"

	"ibp/internal/reduce/lattice"
	"ibp/internal/reduce/plan"
	"ibp/internal/sector"
	"ibp/internal/sparse"
	"ibp/internal/tape"
)

// A place names an unknown of the system: a point or a master of a block.
type place struct {
	block   *block
	unknown uint32
}

// assembly gathers the equations that some targets need into one matrix. Its
// first unknowns are the targets, and the next stands for all that was dropped.
type assembly struct {
	engine   *Engine
	recorder lattice.Recorder
	matrix   sparse.Matrix
	minusOne tape.Slot

	first   uint32 // the unknown of places[0]
	places  []place
	numbers [][]uint32    // the unknown of each point of each block; 0 for none
	slots   [][]tape.Slot // of each block's coefficients
	masters map[place]uint32
	inputs  []uint32 // the unknown of all that was dropped, then those of the masters
	dropped int64
	basis   [][]int
}

func record(ctx context.Context, e *Engine, entrance *block, targets []plan.Target) (*plan.Plan, error) {
	b := tape.NewBuilder(e.field, e.d)
	a := &assembly{
		engine: e, recorder: lattice.Recorder{Builder: b}, minusOne: b.Constant(big.NewInt(-1)),
		first: uint32(len(targets)) + 1, inputs: []uint32{uint32(len(targets))}, masters: map[place]uint32{},
		numbers: make([][]uint32, len(e.blocks)), slots: make([][]tape.Slot, len(e.blocks)),
	}
	outputs := make([]uint32, len(targets))
	for i, target := range targets {
		for _, t := range target {
			if entrance.route(sector.Of(t.Indices)) != nil {
				a.add(t.Weight(b), place{entrance, entrance.intern(lattice.NewPoint(t.Indices), false)})
			}
		}
		outputs[i] = uint32(i)
		a.endDefinition(outputs[i])
	}
	a.endDefinition(a.inputs[0])
	for i := 0; i < len(a.places); i++ {
		if i%4096 == 0 && ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		a.addRow(a.first+uint32(i), a.places[i])
	}
	result := &plan.Plan{Layout: plan.Layout{Masters: a.basis}}
	a.places, a.numbers = nil, nil
	x, err := sparse.Response(ctx, b, &a.matrix, outputs, a.inputs)
	if errors.Is(err, sparse.ErrSingular) {
		return nil, plan.ErrUnlucky
	} else if err != nil {
		return nil, err
	}
	var values, checks []tape.Slot
	for target, row := range x {
		if row[0] != tape.Zero {
			checks = append(checks, row[0])
		}
		for master, slot := range row[1:] {
			if slot != tape.Zero {
				result.Entries, values = append(result.Entries, plan.Entry{Target: target, Master: master}), append(values, slot)
			}
		}
	}
	result.Program = b.Finish(append(values, checks...))
	return result, nil
}

// endDefinition ends a row that says: the unknown is the sum of the entries before.
func (a *assembly) endDefinition(unknown uint32) {
	a.matrix.Entries = append(a.matrix.Entries, sparse.Entry{Column: unknown, Value: a.minusOne})
	a.matrix.EndRow()
}

func (a *assembly) addRow(unknown uint32, at place) {
	b := at.block
	switch {
	case at.unknown >= firstMaster:
		a.endDefinition(unknown)
	case b.nodes[at.unknown].kind == open:
		// Dropped integrals differ in weight, so that they cannot hide each other.
		a.dropped++
		weight := a.recorder.Builder.Constant(big.NewInt(a.dropped))
		a.matrix.Entries = append(a.matrix.Entries, sparse.Entry{Column: a.inputs[0], Value: weight})
		a.endDefinition(unknown)
	default:
		slots := a.slots[b.number]
		for _, e := range b.equation(at.unknown) {
			if slots[e.coefficient] == tape.Zero {
				slots[e.coefficient] = a.recorder.Slot(b.coefficients.At(e.coefficient))
			}
			a.add(slots[e.coefficient], place{b, e.unknown})
		}
		a.matrix.EndRow()
	}
}

// add appends a term to the current row, and queues its unknown if that is new.
func (a *assembly) add(value tape.Slot, at place) {
	next := a.first + uint32(len(a.places))
	var unknown uint32
	if at.unknown >= firstMaster {
		if a.masters[at] == 0 {
			a.masters[at], a.inputs = next, append(a.inputs, next)
			a.basis = append(a.basis, at.block.residual.masters[at.unknown-firstMaster])
		}
		unknown = a.masters[at]
	} else {
		if n := at.block.nodes[at.unknown]; n.kind == linked {
			at = place{a.engine.blocks[n.start], n.end}
		}
		b := at.block
		if a.numbers[b.number] == nil {
			a.numbers[b.number], a.slots[b.number] = make([]uint32, len(b.nodes)), make([]tape.Slot, b.coefficients.Len())
		}
		if a.numbers[b.number][at.unknown] == 0 {
			a.numbers[b.number][at.unknown] = next
		}
		unknown = a.numbers[b.number][at.unknown]
	}
	if unknown == next {
		a.places = append(a.places, at)
	}
	a.matrix.Entries = append(a.matrix.Entries, sparse.Entry{Column: unknown, Value: value})
}
