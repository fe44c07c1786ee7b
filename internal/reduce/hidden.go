package reduce

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/modular"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/identity"
	"ibp/internal/sampling/multivariate"
	"ibp/internal/sampling/plan"
	"ibp/internal/support/job"
)

// The methods find the masters of each sector on its own cut. Where the roots of
// a sector are not isolated, some sums of its relations vanish on the cut and
// yet relate masters of its subsectors. These hidden (or "magic") relations make
// some of those masters surplus.

// hiddenSeedPowers is the degree of the seeds at which they are looked for.
const hiddenSeedPowers = 2

type integralKey string

func keyOf(indices []int) integralKey { return integralKey(fmt.Sprint(indices)) }

func (cf *cutFamily) isSurplus(master []int) bool {
	_, surplus := cf.surplus[keyOf(master)]
	return surplus
}

// findSurplus returns each master that the hidden relations of some sectors remove,
// in terms of the others, and all masters in those relations.
func (cf *cutFamily) findSurplus(ctx context.Context, sectors []sector.Set) (surplus rewriting, related [][]int, err error) {
	if len(sectors) == 0 {
		return nil, nil, nil
	}
	// A random sum of all the relations is a random hidden one, so a few span them all.
	var sums []identity.Target
	var removed, kept [][]int
	for len(sums) < len(removed)+2 {
		for range len(sums) + 3 {
			sum, err := cf.randomRelation(ctx, sectors, uint64(len(sums)))
			if err != nil {
				return nil, nil, err
			}
			sums = append(sums, sum)
		}
		if removed, kept, err = cf.separate(ctx, sums); err != nil {
			return nil, nil, err
		}
	}
	if len(removed) == 0 {
		return nil, nil, nil
	}
	values, err := cf.express(ctx, removed, kept, sums[:len(removed)+2])
	surplus = rewriting{}
	for i, value := range values {
		surplus[keyOf(removed[i])] = value
	}
	return surplus, slices.Concat(removed, kept), err
}

// express writes some masters in the others, given sums that vanish. With symbols,
// the result is in the sampled variables.
func (cf *cutFamily) express(ctx context.Context, removed, kept [][]int, zeros []identity.Target) ([][]Term, error) {
	p, err := cf.learn(ctx, slices.Concat(identity.Integrals(removed), identity.Integrals(kept), zeros), Options{})
	if err != nil {
		return nil, err
	}
	if cf.sampled() {
		if p, err = cf.rebasedPlan(ctx, p, len(removed), kept, len(zeros)); err != nil {
			return nil, err
		}
		frame := multivariate.Frame{Sampled: cf.frame.Sampled}
		return cf.fractions(ctx, p.Layout, len(removed), multivariate.Problem{Oracle: plan.NewOracle(p).Answer, Frame: frame})
	}
	s, err := cf.changeBasis(ctx, planSource(ctx, p), len(removed), kept, len(zeros))
	if err != nil {
		return nil, err
	}
	return s.reconstruct(ctx, len(removed), cf.seed(identity.Integrals(removed), kept))
}

// randomRelation adds up the relations at the low seeds of some sectors, with random weights.
func (cf *cutFamily) randomRelation(ctx context.Context, sectors []sector.Set, seed uint64) (identity.Target, error) {
	size, relations := cf.family.Size(), cf.learner.Identities
	points, random := identity.NewTable(size), seed<<32
	var sums []identity.Coefficient
	for i, s := range sectors {
		job.Report(ctx, "summing relations", i, len(sectors))
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		for powers := range hiddenSeedPowers + 1 {
			for indices := range identity.Spread(s.Corner(size), identity.AllLines(size).Lines(), powers) {
				for _, relation := range relations {
					random++
					weight := identity.Small(int(modular.Mix(random) >> 34))
					relation.At(identity.NewPoint(indices), indices, func(c *identity.Coefficient, p identity.Point) {
						id, fresh := points.Intern(p)
						if fresh {
							sums = append(sums, identity.Coefficient{})
						}
						for power := range c {
							sums[id][power] = sums[id][power].AddProduct(weight, c[power])
						}
					})
				}
			}
		}
	}
	target := make(identity.Target, len(sums))
	for id := range sums {
		target[id] = identity.Term{Indices: points.Point(uint32(id)).Unpack(make([]int, size)), Formula: &sums[id]}
	}
	return target, nil
}

// separate splits the masters in some vanishing sums into those that the sums
// remove, which are the most complicated ones, and the rest. Two primes must agree on that.
func (cf *cutFamily) separate(ctx context.Context, sums []identity.Target) (removed, kept [][]int, err error) {
	s, err := cf.localSource(ctx, sums)
	if err != nil {
		return nil, nil, err
	}
	masters := slices.SortedFunc(slices.Values(s.Masters), func(a, b []int) int { return compareMasters(b, a) })
	column := map[integralKey]int{}
	for j, master := range masters {
		column[keyOf(master)] = j
	}
	var pivots [2][]int
	occurs, prime := make([]bool, len(masters)), cf.learner.Prime+1
	for i := range pivots {
		batch, sample, lane, err := s.probeFrom(ctx, prime)
		if err != nil {
			return nil, nil, err
		}
		matrix := linalg.Zeros(batch.Field(), len(sums), len(masters))
		for k, at := range s.Entries {
			j, value := column[keyOf(s.Masters[at.Master])], sample.Values[k][lane]
			matrix[at.Target][j], occurs[j] = value, occurs[j] || value != 0
		}
		_, pivots[i] = linalg.Echelon(batch.Field(), matrix)
		prime = batch.Prime + 1
	}
	if !slices.Equal(pivots[0], pivots[1]) {
		return nil, nil, plan.ErrUnlucky
	}
	for j, master := range masters {
		if slices.Contains(pivots[0], j) {
			removed = append(removed, master)
		} else if occurs[j] {
			kept = append(kept, master)
		}
	}
	return removed, kept, nil
}

// compareMasters puts the preferred master first.
func compareMasters(a, b []int) int {
	dotsA, numeratorsA := identity.Powers(a)
	dotsB, numeratorsB := identity.Powers(b)
	return cmp.Or(sector.Of(a).Count()-sector.Of(b).Count(), numeratorsA-numeratorsB, dotsA-dotsB,
		cmp.Compare(sector.Of(a), sector.Of(b)), slices.Compare(b, a))
}

// localSource reduces to the masters of each sector, with nothing stored.
func (cf *cutFamily) localSource(ctx context.Context, targets []identity.Target) (*source, error) {
	p, err := cf.learn(ctx, targets, Options{})
	if err != nil {
		return nil, err
	}
	return planSource(ctx, p), nil
}
