package sparse

import (
	"context"
	"slices"
)

// A pivot is stale if it holds columns that later rows were solved for. Each row that takes it must then take those
// pivots too, and theirs. So a pivot that is much used is shortened: it gets a new step, with them put in.
// That halves the products of large systems, and with them their tapes.
const usesToShorten = 16

// muchUsed counts the uses of a wave, and returns the places of the stale pivots that are worth
// shortening, lowest first. A pivot is looked at whenever its count doubles.
func (e *Echelon) muchUsed(wave []run) (places []uint32) {
	e.uses = append(e.uses, make([]uint32, len(e.steps)-len(e.uses))...)
	for _, r := range wave {
		for _, number := range r.used {
			e.uses[number]++
			if uses := e.uses[number]; uses < usesToShorten || uses&(uses-1) != 0 {
				continue
			}
			if step := &e.steps[number]; e.solving[step.lead] == number && e.isStale(step) {
				places = append(places, step.lead)
			}
		}
	}
	slices.Sort(places)
	return slices.Compact(places)
}

func (e *Echelon) isStale(step *solvedRow) bool {
	return slices.ContainsFunc(step.rest, func(term weight) bool { return e.solving[term.of] != none })
}

// shorten gives new steps to the pivots of some places. Those come lowest first, so that each meets only short ones.
// Threads that shared this work would take each other's long ones, and do a third more.
func (e *Echelon) shorten(ctx context.Context, places []uint32) error {
	w := e.workers.take(e)
	defer e.workers.put(w)
	for _, place := range places {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		number := e.solving[place]
		e.solving[place] = none
		w.reduceAgain(number)
	}
	return nil
}

// Solve ends an elimination with rows that each define a new, highest column. It returns the values
// of those columns, in the ones that have no pivot.
func (e *Echelon) Solve(ctx context.Context, rows []Row, definitions Group) ([][]Cell, error) {
	places := e.define(rows, definitions)
	if err := e.substituteBack(ctx, places); err != nil {
		return nil, err
	}
	values := make([][]Cell, len(places))
	for i, place := range places {
		values[i] = e.cells(e.steps[e.solving[place]].rest)
	}
	return values, nil
}

// define solves each of some rows for its highest column, as the row stands.
func (e *Echelon) define(rows []Row, group Group) (places []uint32) {
	w := e.workers.take(e)
	defer e.workers.put(w)
	solving := e.solving
	e.solving = w.own // which is empty
	for _, row := range group {
		w.load(rows[row])
		w.reduce()
		step := w.solve(row, false)
		number := e.newSteps(1)
		e.steps[number] = step
		solving[step.lead] = number
		places = append(places, step.lead)
	}
	e.solving = solving
	return places
}

// substituteBack gives some places, and all that their pivots lead to, pivots that lead to no other.
func (e *Echelon) substituteBack(ctx context.Context, places []uint32) error {
	due := NewQueue(len(e.order))
	for _, place := range places {
		due.Push(place)
	}
	var stale []uint32
	for place := range due.Drain {
		step := &e.steps[e.solving[place]]
		if !e.isStale(step) {
			continue
		}
		stale = append(stale, place)
		for _, term := range step.rest {
			if e.solving[term.of] != none {
				due.Push(term.of)
			}
		}
	}
	slices.Reverse(stale)
	return e.shorten(ctx, stale)
}
