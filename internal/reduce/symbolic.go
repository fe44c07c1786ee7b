package reduce

import (
	"context"
	"fmt"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/scalar"
	"ibp/internal/reduce/identity"
	"ibp/internal/sampling/multivariate"
	"ibp/internal/sampling/plan"
)

// sampled reports whether the family has symbols that must be sampled beside d.
func (v *view) sampled() bool { return v.symbols != nil && len(v.symbols.Names) > 0 }

// symbolicSums reconstructs the reductions of single integrals in all variables.
func (v *view) symbolicSums(ctx context.Context, targets []identity.Target, o Options) ([][]Term, error) {
	if o.Method == Series {
		return nil, fmt.Errorf(`method="series" needs numbers for the symbols of %s; use "rules" or "laporta", or substitute values`, v.family.Name)
	}
	layout, oracle, err := v.storedOracle(ctx, targets, o)
	if err != nil {
		return nil, err
	}
	return v.fractions(ctx, layout, len(targets), multivariate.Problem{Oracle: oracle, Frame: v.frame.Frame, Weight: func(i int) int {
		at := layout.Entries[i]
		return v.frame.weight(targets[at.Target][0].Indices, layout.Masters[at.Master])
	}})
}

// symbolicPlan records the whole way to the basis of the options, so that a
// sample of a few coefficients takes only their part of it.
func (v *view) symbolicPlan(ctx context.Context, targets []identity.Target, o Options) (*plan.Plan, error) {
	if err := v.prepare(ctx); err != nil {
		return nil, err
	}
	p, err := v.learn(ctx, slices.Concat(targets, integrals(o.Basis)), o.Method)
	if err == nil {
		p, err = v.minimalPlan(ctx, p)
	}
	if err == nil && o.Basis != nil {
		p, err = v.rebasedPlan(ctx, p, len(targets), o.Basis, 0)
	}
	return p, err
}

func (v *view) fractions(ctx context.Context, layout plan.Layout, targets int, problem multivariate.Problem) ([][]Term, error) {
	problem.Count, problem.Seed = len(layout.Entries), modular.Mix(v.learner.Field.P)
	fractions, err := multivariate.Fractions(ctx, problem)
	coefficients := make([]scalar.Scalar, len(fractions))
	for i, f := range fractions {
		if f != nil {
			coefficients[i] = scalar.FromPacked(f)
		}
	}
	return sumsOf(layout, targets, coefficients), err
}
