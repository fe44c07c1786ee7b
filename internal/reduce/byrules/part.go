package byrules

import (
	"context"
	"iter"
	"math/big"
	"slices"

	"ibp/internal/grow"
	"ibp/internal/modular"
	"ibp/internal/reduce/lattice"
	"ibp/internal/reduce/plan"
	"ibp/internal/sparse"
	"ibp/internal/tape"
)

// A part is the square system of one block that some targets need. Its unknowns
// are the targets, if it is the top part, and then points and masters of the block.
type part struct {
	block   *block
	targets []plan.Target

	places       []uint32 // as in entry.unknown
	pointNumbers []uint32 // the unknown of each point, counted from 1
	masters      map[uint32]uint32
	entries      int

	above, below []*border
	outcome      *border // to its masters and to all that it dropped
	renaming     tape.Renaming
}

// A border lists the unknowns of two parts that are equal, and carries their
// values from the part that is solved first to the other.
type border struct {
	to           *block // nil for a part's outcome
	upper, lower []uint32
	values       [][]tape.Slot // by pass; nil if all are zero
	renaming     *tape.Renaming
}

// unknown numbers a point or a master, which gather then follows.
func (p *part) unknown(place uint32) uint32 {
	var number uint32
	if place >= firstMaster {
		number = p.masters[place]
	} else {
		number = p.pointNumbers[place]
	}
	if number == 0 {
		p.places = append(grow.Doubling(p.places, 1), place)
		if number = uint32(len(p.targets) + len(p.places)); place >= firstMaster {
			p.masters[place] = number
		} else {
			p.pointNumbers[place] = number
		}
	}
	return number - 1
}

// gather numbers all that the borders above lead to, and makes those below. It
// finds points in the lower side of a border, and leaves unknowns there.
func (p *part) gather(ctx context.Context) error {
	b := p.block
	p.pointNumbers, p.masters, p.outcome = make([]uint32, len(b.nodes)), map[uint32]uint32{}, &border{}
	for _, target := range p.targets {
		for _, point := range b.targetPoints(target) {
			p.unknown(point)
		}
	}
	for _, border := range p.above {
		for i, point := range border.lower {
			border.lower[i] = p.unknown(point)
		}
	}
	byBlock := map[uint32]*border{}
	for i := 0; i < len(p.places); i++ {
		if i%4096 == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		place, unknown := p.places[i], uint32(len(p.targets)+i)
		p.entries++
		if place >= firstMaster || b.nodes[place].kind == open {
			p.outcome.upper = append(p.outcome.upper, unknown)
		} else if n := b.nodes[place]; n.kind == linked {
			if byBlock[n.start] == nil {
				byBlock[n.start] = &border{to: b.engine.blocks[n.start]}
				p.below = append(p.below, byBlock[n.start])
			}
			to := byBlock[n.start]
			to.upper, to.lower = append(grow.Doubling(to.upper, 1), unknown), append(grow.Doubling(to.lower, 1), n.end)
		} else {
			for _, e := range b.equation(place) {
				p.unknown(e.unknown)
			}
			p.entries += len(b.equation(place))
		}
	}
	return nil
}

// matrix records the coefficients. The row of an unknown on a border below says
// that it equals the row's constant.
func (p *part) matrix(t *tape.Builder) *sparse.Matrix {
	b, minusOne := p.block, t.Constant(big.NewInt(-1))
	m := sparse.NewMatrix(len(p.targets)+len(p.places), p.entries)
	add := func(unknown uint32, value tape.Slot) {
		m.Entries = append(m.Entries, sparse.Entry{Column: unknown, Value: value})
	}
	for i, target := range p.targets {
		for term, point := range b.targetPoints(target) {
			add(p.unknown(point), term.Weight(t))
		}
		add(uint32(i), minusOne)
		m.EndRow()
	}
	slots := make([]tape.Slot, b.coefficients.Len())
	for _, place := range p.places {
		switch {
		case place >= firstMaster || b.nodes[place].kind == linked:
			add(p.unknown(place), minusOne)
		case b.nodes[place].kind == open:
			// Dropped integrals differ in weight, so that they cannot hide each other.
			weight := modular.Mix(uint64(b.number)<<32|uint64(place))>>44 + 1
			add(p.unknown(place), t.Constant(new(big.Int).SetUint64(weight)))
		default:
			for _, e := range b.equation(place) {
				if slots[e.coefficient] == tape.Zero {
					slots[e.coefficient] = b.coefficients.At(e.coefficient).Record(t)
				}
				add(p.unknown(e.unknown), slots[e.coefficient])
			}
		}
		m.EndRow()
	}
	return m
}

// solve carries the values of each pass across the part: from the borders below
// to those above, or by the transposed system the other way.
func (p *part) solve(ctx context.Context, t *tape.Builder, passes int, downwards bool) error {
	m := p.matrix(t)
	from, to := append(p.below, p.outcome), p.above
	entering, leaving := func(b *border) []uint32 { return b.upper }, func(b *border) []uint32 { return b.lower }
	if downwards {
		m, from, to, entering, leaving = m.Transposed(), to, from, leaving, entering
	}
	var wanted []uint32
	for _, border := range to {
		wanted, border.values, border.renaming = append(wanted, leaving(border)...), make([][]tape.Slot, passes), &p.renaming
	}
	solver := sparse.NewSolver(t, m, wanted)
	var constants []sparse.Entry
	for pass := range passes {
		constants = constants[:0]
		for _, border := range from {
			constants = grow.Doubling(constants, len(border.values[pass]))
			for i, value := range border.values[pass] {
				if value != tape.Zero {
					constants = append(constants, sparse.Entry{Column: entering(border)[i], Value: border.renaming.Apply(value)})
				}
			}
			border.values[pass] = nil
		}
		if len(constants) == 0 {
			continue
		}
		x, err := solver.Solve(ctx, constants)
		if err != nil {
			return err
		}
		for _, border := range to {
			if slices.ContainsFunc(leaving(border), func(unknown uint32) bool { return x[unknown] != tape.Zero }) {
				border.values[pass] = make([]tape.Slot, len(leaving(border)))
				for i, unknown := range leaving(border) {
					border.values[pass][i] = x[unknown]
				}
			}
		}
	}
	p.pointNumbers = nil
	return nil
}

// targetPoints yields the terms of a target that do not vanish, and their points.
func (b *block) targetPoints(target plan.Target) iter.Seq2[plan.Term, uint32] {
	return func(yield func(plan.Term, uint32) bool) {
		for _, t := range target {
			if p := lattice.NewPoint(t.Indices); b.route(p.Sector()) != nil && !yield(t, b.intern(p, false)) {
				return
			}
		}
	}
}
