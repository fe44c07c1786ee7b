package bylaporta

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/identity"
	"ibp/internal/support/job"
)

// A jointEchelon eliminates a jointSystem from the bottom up, a sector to a turn, at
// the reduction's point. The seeds are the lowest columns. The others are higher in
// whatever sector they lie, since only sums without them can reduce a seed.
//
// A seed is known once it reduces to the masters. To choose equations it is enough
// to know that, so later turns leave it out. That keeps the rows short.
type jointEchelon struct {
	*jointSystem
	values  []uint64 // of the coefficients
	columns []uint32 // by point
	order   []uint32 // its inverse
	seeded  uint32   // the number of columns that are seeds
	states  []columnState
	pivots  []jointPivot
	turns   []turn
	sums    []uint64
	queue   queue
	rest    []cell // scratch, as is the next
	used    []uint32
	work    int
}

type columnState struct {
	known uint32 // the first turn that leaves it out; turns count from 1
	pivot uint32
}

const never = math.MaxUint32

// A jointPivot gives a column in lower ones, but for those that were known in its turn.
type jointPivot struct {
	row, column, turn uint32
	open              uint32 // how many of the first cells were not known after that turn
	scale             uint64
	rest              []cell
}

type turn struct {
	pivots uint32   // the number so far
	known  []uint32 // the columns that it has made so
}

func newJointEchelon(j *jointSystem) *jointEchelon {
	n := j.points.Len()
	e := &jointEchelon{
		jointSystem: j, columns: make([]uint32, n), states: slices.Repeat([]columnState{{never, never}}, n),
		turns: []turn{{}}, sums: make([]uint64, n), queue: newQueue(n),
	}
	for id := range uint32(j.coefficients.Len()) {
		e.values = append(e.values, j.coefficients.At(id).Modulo(j.field, j.d))
	}
	var beyond []uint32
	powers, indices := make([][2]uint8, n), make([]int, j.family.Size())
	for _, s := range j.upwards {
		for _, id := range s.points {
			dots, numerators := identity.Powers(j.points.Point(id).Unpack(indices))
			powers[id] = [2]uint8{uint8(dots), uint8(numerators)}
		}
		slices.SortFunc(s.points, func(a, b uint32) int {
			if powers[a] != powers[b] {
				return slices.Compare(powers[a][:], powers[b][:])
			}
			return slices.Compare(j.points.Point(a), j.points.Point(b))
		})
		for _, id := range s.points {
			if j.seeds.holds(int(powers[id][0]), int(powers[id][1])) {
				e.order = append(e.order, id)
			} else {
				beyond = append(beyond, id)
			}
		}
	}
	e.seeded, e.order = uint32(len(e.order)), append(e.order, beyond...)
	for column, id := range e.order {
		e.columns[id] = uint32(column)
	}
	for _, column := range e.columns[:len(j.masters)] {
		e.states[column].known = 0
	}
	return e
}

func (e *jointEchelon) poll(ctx context.Context) error {
	job.Spend(ctx, e.work)
	e.work = 0
	return context.Cause(ctx)
}

func (e *jointEchelon) solve(ctx context.Context) error {
	var open []uint32 // the seeds so far that are not known
	for done, s := range e.upwards {
		job.Report(ctx, fmt.Sprintf("eliminating in sectors of up to %d lines", s.lines.Count()), done, len(e.upwards))
		now, first := uint32(len(e.turns)), len(e.pivots)
		for _, row := range e.simplestFirst(s, now) {
			if err := e.poll(ctx); err != nil {
				return err
			}
			e.add(row, now)
		}
		for _, id := range s.points {
			if column := e.columns[id]; column < e.seeded && e.states[column].known == never {
				open = append(open, column)
			}
		}
		open = e.endTurn(open, e.pivots[first:])
	}
	return nil
}

func (e *jointEchelon) simplestFirst(s *jointSector, now uint32) []uint32 {
	type waiting struct{ highest, length, row uint32 }
	list := make([]waiting, s.last-s.first)
	for i := range list {
		w := &list[i]
		w.row = uint32(s.first + i)
		for _, term := range e.row(s.first + i) {
			if column := e.columns[term.point]; e.states[column].known > now {
				w.highest, w.length = max(w.highest, column), w.length+1
			}
		}
	}
	slices.SortFunc(list, func(a, b waiting) int {
		return cmp.Or(cmp.Compare(a.highest, b.highest), cmp.Compare(a.length, b.length), cmp.Compare(a.row, b.row))
	})
	rows := make([]uint32, len(list))
	for i, w := range list {
		rows[i] = w.row
	}
	return rows
}

func (e *jointEchelon) add(row, now uint32) {
	e.load(row)
	e.reduce(now, never)
	if len(e.rest) == 0 {
		return
	}
	p := jointPivot{row: row, column: e.rest[0].column, turn: now, scale: e.field.Neg(e.field.Inv(e.rest[0].value)), rest: slices.Clone(e.rest[1:])}
	for k := range p.rest {
		p.rest[k].value = e.field.Mul(p.scale, p.rest[k].value)
	}
	e.states[e.rest[0].column].pivot, e.pivots = job.Index(len(e.pivots)), append(job.Grow(e.pivots, 1), p)
}

// load starts a sum with a row.
func (e *jointEchelon) load(row uint32) {
	for _, term := range e.row(int(row)) {
		e.push(e.columns[term.point], e.values[term.coefficient])
	}
}

func (e *jointEchelon) push(column uint32, value uint64) {
	e.queue.push(column)
	e.sums[column] = e.field.Add(e.sums[column], value)
}

// reduce rewrites the sum as a turn would, with some of the first pivots. It leaves
// what remains in rest, highest first, and the pivots that it took in used.
func (e *jointEchelon) reduce(now, pivots uint32) {
	e.rest, e.used = e.rest[:0], e.used[:0]
	for column := range e.queue.drain {
		value, state := e.sums[column], e.states[column]
		e.sums[column] = 0
		if value == 0 || state.known <= now {
			continue
		}
		if state.pivot >= pivots {
			e.rest = append(e.rest, cell{column, value})
			continue
		}
		p := &e.pivots[state.pivot]
		cells := p.rest
		if p.turn < now {
			cells = cells[:p.open]
		}
		for _, c := range cells {
			e.push(c.column, e.field.Mul(value, c.value))
		}
		e.used, e.work = append(e.used, state.pivot), e.work+workPerProduct*(len(cells)+1)
	}
}

// endTurn finds those of the open seeds, in rising order, that are known now, and returns the others.
func (e *jointEchelon) endTurn(open []uint32, found []jointPivot) []uint32 {
	isOpen := func(c cell) bool { return e.states[c.column].known == never }
	ended := turn{pivots: uint32(len(e.pivots))}
	open = slices.DeleteFunc(open, func(column uint32) bool {
		state := &e.states[column]
		if state.pivot != never && !slices.ContainsFunc(e.pivots[state.pivot].rest, isOpen) {
			state.known, ended.known = uint32(len(e.turns))+1, append(ended.known, column)
		}
		return state.known != never
	})
	for i := range found {
		p := &found[i]
		for k, c := range p.rest {
			if isOpen(c) {
				p.rest[k], p.rest[p.open] = p.rest[p.open], c
				p.open++
			}
		}
	}
	e.turns = append(e.turns, ended)
	return open
}

// firstUnreduced returns an integral that keeps one of the targets from the masters, or nil.
func (e *jointEchelon) firstUnreduced(targets []identity.Target) []int {
	for _, target := range targets {
		var missing []int
		for _, t := range target {
			id, found := e.points.Find(identity.NewPoint(t.Indices))
			weight, _ := t.WeightAt(e.field, e.d)
			if found {
				e.push(e.columns[id], weight)
			} else if e.sectors.Class(sector.Of(t.Indices)) != nil {
				missing = t.Indices
			}
		}
		e.reduce(uint32(len(e.turns)), never)
		if len(e.rest) > 0 {
			missing = e.points.Point(e.order[e.rest[0].column]).Unpack(make([]int, e.family.Size()))
		}
		if missing != nil {
			return missing
		}
	}
	return nil
}
