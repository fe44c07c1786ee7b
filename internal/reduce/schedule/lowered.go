package schedule

import (
	"context"
	"math"
	"slices"

	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/bylaporta"
	"ibp/internal/reduce/identity"
	"ibp/internal/sampling/plan"
)

// Lowering takes a pass for each target. Below highPowers, the rules are faster.
const (
	highPowers = 9
	fewTargets = 32
)

// The rules spend about this much, in nominal nanoseconds, in the time that lowering
// takes for a sector's syzygies and for each of its integrals.
const (
	loweringASector    = 2_000_000
	loweringAnIntegral = 10_000
)

// loweringCost estimates that of a few vacuum integrals with high numerator powers and no dots.
// It returns 0 for any other targets.
func (a attempt) loweringCost(targets []identity.Target) int64 {
	if len(targets) > fewTargets || len(a.problem.Family.Externals) > 0 || a.problem.Cut != 0 || a.problem.Family.HasFormulas() {
		return 0
	}
	if a.problem.Family.DroppedSectors != nil {
		return 0 // a syzygy would reach through such a sector to its subsectors, where the rules stop
	}
	var reach identity.Reach
	lines := 0
	for _, t := range slices.Concat(targets...) {
		reach.Cover(identity.Powers(t.Indices))
		lines = max(lines, sector.Of(t.Indices).Count())
	}
	if len(reach) != 1 || reach[0] < highPowers {
		return 0
	}
	cost := float64(headStart)
	for own := min(lines, len(a.problem.Family.Lines)); own > 0; own-- {
		for _, class := range a.problem.Sectors.Level(own) {
			integrals := identity.Reach{max(0, reach[0]-lines+own)}.Count(own, a.problem.Family.Size())
			cost += float64(len(class.Members)) * (loweringASector + loweringAnIntegral*integrals)
		}
	}
	return int64(min(cost, math.MaxInt64/2))
}

// learnLowered lowers the numerators of the targets first, and then reduces what is left.
func (a attempt) learnLowered(ctx context.Context, targets []identity.Target) (*plan.Plan, error) {
	upper, err := bylaporta.Lower(ctx, a.problem.Family, a.problem.Sectors, targets)
	if err != nil {
		return nil, err
	}
	a.problem.Divisible = false
	lower, err := a.learn(ctx, identity.Integrals(upper.Masters), Fastest)
	if err != nil {
		return nil, err
	}
	return plan.Chain(ctx, upper, lower)
}
