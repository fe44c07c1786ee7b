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
func (cf *cutFamily) sampled() bool { return cf.symbols != nil && len(cf.symbols.Names) > 0 }

// symbolicSums reconstructs the reductions in all variables.
func (cf *cutFamily) symbolicSums(ctx context.Context, targets []identity.Target, o Options) ([][]Term, error) {
	if o.Method == Series {
		return nil, fmt.Errorf(`method="series" needs numbers for the symbols of %s; use "rules" or "laporta", or substitute values`, cf.family.Name)
	}
	layout, oracle, err := cf.storedOracle(ctx, targets, o)
	if err != nil {
		return nil, err
	}
	return cf.fractions(ctx, layout, len(targets), multivariate.Problem{Oracle: oracle, Frame: cf.frame.Frame, Weight: func(i int) int {
		at := layout.Entries[i]
		return cf.frame.scaling.Weight(targets[at.Target][0].Indices, layout.Masters[at.Master])
	}})
}

// symbolicPlan records the whole way to the basis of the options, so that a
// sample of a few coefficients takes only their part of it.
func (cf *cutFamily) symbolicPlan(ctx context.Context, targets []identity.Target, o Options) (*plan.Plan, error) {
	all := slices.Concat(targets, identity.Integrals(o.Basis))
	if err := cf.prepareFor(ctx, all); err != nil {
		return nil, err
	}
	p, err := cf.learn(ctx, all, o)
	if err == nil {
		p, err = cf.minimalPlan(ctx, p)
	}
	if err == nil && o.Basis != nil {
		p, err = cf.rebasedPlan(ctx, p, len(targets), o.Basis, 0)
	}
	return p, err
}

func (cf *cutFamily) fractions(ctx context.Context, layout plan.Layout, targets int, problem multivariate.Problem) ([][]Term, error) {
	problem.Count, problem.Seed = len(layout.Entries), modular.Mix(cf.learner.Field.P)
	fractions, err := multivariate.Fractions(ctx, problem)
	coefficients := make([]scalar.Scalar, len(fractions))
	for i, f := range fractions {
		if f != nil {
			coefficients[i] = scalar.FromPacked(f)
		}
	}
	return sumsOf(layout, targets, coefficients), err
}
