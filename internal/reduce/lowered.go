package reduce

import (
	"context"
	"math"
	"slices"

	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/bylaporta"
	"ibp/internal/reduce/identity"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/tape"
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
func (cf *cutFamily) loweringCost(targets []identity.Target) int64 {
	if len(targets) > fewTargets || len(cf.family.Externals) > 0 || cf.cut != 0 || cf.learner.HasFormulas() {
		return 0
	}
	if cf.family.DroppedSectors != nil {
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
	for _, class := range cf.classes() {
		if own := class.Representative().Count(); own <= lines {
			integrals := identity.Reach{max(0, reach[0]-lines+own)}.Count(own, cf.family.Size())
			cost += float64(len(class.Members)) * (loweringASector + loweringAnIntegral*integrals)
		}
	}
	return int64(min(cost, math.MaxInt64/2))
}

// learnLowered lowers the numerators of the targets first, and then reduces what is left.
func (cf *cutFamily) learnLowered(ctx context.Context, targets []identity.Target) (*plan.Plan, error) {
	upper, err := bylaporta.Lower(ctx, cf.learner, cf.sectors, targets)
	if err != nil {
		return nil, err
	}
	lower, err := cf.learn(ctx, integrals(upper.Masters), Options{})
	if err != nil {
		return nil, err
	}
	return cf.chained(ctx, upper, lower)
}

// chained joins two plans, of which the lower has the masters of the upper as its targets.
func (cf *cutFamily) chained(ctx context.Context, upper, lower *plan.Plan) (*plan.Plan, error) {
	e, err := cf.extend(ctx, upper)
	if err != nil {
		return nil, err
	}
	values, err := e.Include(ctx, lower.Program)
	if err != nil {
		return nil, err
	}
	e.checks = append(e.checks, values[len(lower.Entries):]...)
	byTarget := make([][]int, len(upper.Masters))
	for k, at := range lower.Entries {
		byTarget[at.Target] = append(byTarget[at.Target], k)
	}
	layout, places := plan.Layout{Masters: lower.Masters}, map[plan.Entry]int{}
	var products [][]tape.Slot
	for i, above := range upper.Entries {
		for _, k := range byTarget[above.Master] {
			at := plan.Entry{Target: above.Target, Master: lower.Entries[k].Master}
			n := place(places, &layout.Entries, at, at)
			if n == len(products) {
				products = append(products, nil)
			}
			products[n] = append(products[n], e.entries[i], values[k])
		}
	}
	return e.finish(ctx, layout, products)
}
