package flow

import (
	"context"
	"slices"
)

// NewContrary returns an evaluator that gives the auxiliary mass to the worst line each time, and prefers
// the second order of a region to the first. So it meets other equations and boundaries than New's does.
func NewContrary() *Evaluator {
	e := New()
	e.planner.expansions[0], e.planner.expansions[1] = 1, 0
	e.planner.heavyLines = func(ctx context.Context, g graph) ([]int, error) {
		lines, err := heavyLines(ctx, g)
		slices.Reverse(lines)
		return lines, err
	}
	return e
}

// Remembered counts the values of masters that the samples hold, each weighted by its precision.
func (e *Evaluator) Remembered() (count uint) {
	for _, s := range e.samples {
		for _, q := range e.planner.masters {
			if _, known := s.values[q]; known {
				count += s.bits
			}
		}
	}
	return count
}
