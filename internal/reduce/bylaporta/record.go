package bylaporta

import (
	"context"

	"ibp/internal/reduce/lattice"
	"ibp/internal/reduce/plan"
	"ibp/internal/tape"
)

// A recorded pivot repeats a pivot's elimination on the tape.
type recorded struct {
	equation equation
	inverse  tape.Slot // -1 over the entry that it is solved for
	rest     []slotAt  // its other entries, by column
	used     []slotAt  // the multiples of earlier pivots in it, by their numbers
}

type slotAt struct {
	at   uint32
	slot tape.Slot
}

// replay records the part of an elimination that the targets need.
type replay struct {
	*echelon
	recorded []recorded
	numbers  map[uint32]uint32 // of the recorded pivots, by column
	products [][]tape.Slot     // what adds up to each entry of the current row
}

func (s *echelon) record(ctx context.Context, parts []part) error {
	needed := make([]bool, len(s.order))
	for _, target := range byTarget(parts) {
		_, used := s.reduce(s.targetRow(target))
		for _, column := range used {
			needed[column] = true
		}
	}
	for i := len(s.pivots) - 1; i >= 0; i-- {
		for _, column := range s.pivots[i].used {
			needed[column] = needed[column] || needed[s.pivots[i].column]
		}
	}
	r := &replay{echelon: s, numbers: map[uint32]uint32{}, products: make([][]tape.Slot, len(s.order))}
	for _, p := range s.pivots {
		if err := s.poll(ctx); err != nil {
			return err
		}
		if needed[p.column] {
			r.recordPivot(p)
		}
	}
	first := len(s.layout.Masters)
	s.layout.Masters = append(s.layout.Masters, s.masters...)
	for _, target := range byTarget(parts) {
		if err := s.poll(ctx); err != nil {
			return err
		}
		for _, p := range target {
			r.add(s.columns[p.point], p.weight, tape.One)
		}
		rest, used := r.reduce()
		for _, master := range rest {
			s.layout.Entries = append(s.layout.Entries, plan.Entry{Target: target[0].target, Master: first + int(master.at)})
			s.values = append(s.values, master.slot)
		}
		r.passDown(target[0].target, used)
	}
	return nil
}

func (r *replay) add(at uint32, a, b tape.Slot) {
	r.work += workPerRecordedProduct
	r.queue.push(at)
	r.products[at] = append(r.products[at], a, b)
}

func (r *replay) take(at uint32, scale tape.Slot) tape.Slot {
	sum := r.tape.Dot(scale, r.products[at]...)
	r.products[at] = r.products[at][:0]
	return sum
}

func (r *replay) recordPivot(p *pivot) {
	r.terms(p.equation, func(c *lattice.Coefficient, point lattice.Point) {
		if point.Sector() == r.sector {
			id, _ := r.points.Intern(point)
			r.add(r.columns[id], r.recorder.Slot(c), tape.One)
		}
	})
	rest, used := r.reduce()
	r.numbers[p.column] = uint32(len(r.recorded))
	r.recorded = append(r.recorded, recorded{p.equation, r.tape.NegativeInverse(rest[0].slot), rest[1:], used})
}

// reduce is echelon.reduce on the tape.
func (r *replay) reduce() (rest, used []slotAt) {
	for column := range r.queue.drain {
		number, solved := r.numbers[column]
		scale := tape.One
		if solved {
			scale = r.recorded[number].inverse
		}
		value := r.take(column, scale)
		switch {
		case r.vanishes(value):
		case solved:
			used = append(used, slotAt{number, value})
			for _, e := range r.recorded[number].rest {
				r.add(e.at, value, e.slot)
			}
		default:
			rest = append(rest, slotAt{column, value})
		}
	}
	return rest, used
}

// passDown turns the multiples of pivots in a target into weights of the
// original equations, and demands their terms outside the sector.
func (r *replay) passDown(target int, used []slotAt) {
	for _, u := range used {
		r.add(u.at, u.slot, tape.One)
	}
	for number := range r.queue.drain {
		weight, p := r.take(number, tape.One), r.recorded[number]
		if r.vanishes(weight) {
			continue
		}
		for _, u := range p.used {
			r.add(u.at, weight, u.slot)
		}
		r.terms(p.equation, func(c *lattice.Coefficient, point lattice.Point) {
			if s := point.Sector(); s != r.sector && r.sectors.Class(s) != nil {
				r.demand(target, point, weight, r.recorder.Slot(c))
			}
		})
	}
}
