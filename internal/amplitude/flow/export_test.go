package flow

import (
	"context"
	"math/big"
	"slices"
)

// NewContrary returns an evaluator that gives the auxiliary mass to the worst line each time, takes masters with numerators,
// and prefers the second order of a region to the first. So it meets other equations and boundaries than New's does.
func NewContrary() *Evaluator {
	e := New()
	e.planner.undottedLoops = 1
	e.planner.expansions[0], e.planner.expansions[1] = 1, 0
	e.planner.heavyLines = func(ctx context.Context, g graph) ([][]int, error) {
		lines, err := heavyLines(ctx, g)
		slices.Reverse(lines)
		return lines, err
	}
	return e
}

// NewSecondBest returns an evaluator that passes over the best line each time, and those that a symmetry makes of it.
func NewSecondBest() *Evaluator {
	e := New()
	e.planner.heavyLines = func(ctx context.Context, g graph) ([][]int, error) {
		lines, err := heavyLines(ctx, g)
		if err != nil {
			return nil, err
		}
		return append(lines[1:], lines[0]), nil
	}
	return e
}

// NewUncounted returns an evaluator that bounds a pole by the number of lines alone.
func NewUncounted() *Evaluator {
	e := New()
	e.planner.start = func(_ context.Context, in integral, _ []numerator, _ *big.Rat) start { return exactly(-len(in.lines)) }
	return e
}

// Proved returns the power of eps below which a sum is proved to have no term.
func (e *Evaluator) Proved(ctx context.Context, sum []Term, d *big.Rat) int {
	targets, _ := e.planner.targets(ctx, [][]Term{sum}, false)
	return e.planner.startOf(context.Background(), targets[0], d).proved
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
