package sparse

import (
	"context"
	"slices"

	"ibp/internal/support/job"
)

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
		solving[step.lead] = job.Index(len(e.steps))
		e.steps = append(job.Grow(e.steps, 1), step)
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
		number := e.solving[place]
		if number == none {
			continue
		}
		leadsOn := false
		for _, term := range e.steps[number].rest {
			if e.solving[term.of] != none {
				due.Push(term.of)
				leadsOn = true
			}
		}
		if leadsOn {
			stale = append(stale, number)
		}
	}
	w := e.workers.take(e)
	defer e.workers.put(w)
	for _, number := range slices.Backward(stale) {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		e.solving[e.steps[number].lead] = none
		w.reduceAgain(number)
	}
	return nil
}
