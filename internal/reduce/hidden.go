package reduce

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/modular"
	"ibp/internal/baikov/roots"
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

// findSurplus returns each surplus master in terms of the others.
func (cf *cutFamily) findSurplus(ctx context.Context) (map[integralKey][]Term, error) {
	surplus := map[integralKey][]Term{}
	sectors, err := cf.irregularSectors(ctx)
	if err != nil || len(sectors) == 0 {
		return surplus, err
	}
	// A random sum of all the relations is a random hidden one, so a few span them all.
	var sums []identity.Target
	var removed, kept [][]int
	for len(sums) < len(removed)+2 {
		for range len(sums) + 3 {
			sums = append(sums, cf.randomRelation(sectors, uint64(len(sums))))
		}
		if removed, kept, err = cf.separate(ctx, sums); err != nil {
			return nil, err
		}
	}
	if len(removed) == 0 {
		return surplus, nil
	}
	sums = sums[:len(removed)+2]
	values, err := cf.express(ctx, removed, kept, sums)
	for i, value := range values {
		surplus[keyOf(removed[i])] = value
	}
	return surplus, err
}

// express writes some masters in the others, given sums that vanish. With symbols,
// the result is in the sampled variables.
func (cf *cutFamily) express(ctx context.Context, removed, kept [][]int, zeros []identity.Target) ([][]Term, error) {
	p, err := cf.learn(ctx, slices.Concat(integrals(removed), integrals(kept), zeros), Fastest)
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
	return s.reconstruct(ctx, len(removed), cf.seed(integrals(removed), kept))
}

// irregularSectors lists the representatives whose roots are not isolated.
func (cf *cutFamily) irregularSectors(ctx context.Context) ([]sector.Set, error) {
	classes := slices.DeleteFunc(cf.classes(), func(c *sector.Class) bool {
		s := c.Representative()
		return !slices.ContainsFunc(s.Lines(), func(a int) bool { return cf.sectors.Class(s&^(1<<a)) != nil })
	})
	sectors := make([]sector.Set, len(classes))
	err := job.Each(ctx, len(classes), func(i int) error {
		job.Report(ctx, "counting roots", i, len(classes))
		_, dimension, err := roots.Count(ctx, cf.family, classes[i].Representative().Lines())
		if dimension > 0 {
			sectors[i] = classes[i].Representative()
		}
		return err
	})
	return slices.DeleteFunc(sectors, func(s sector.Set) bool { return s == 0 }), err
}

// randomRelation adds up the relations at the low seeds of some sectors, with random weights.
func (cf *cutFamily) randomRelation(sectors []sector.Set, seed uint64) identity.Target {
	size, relations := cf.family.Size(), cf.learner.Identities
	points, random := identity.NewTable(size), seed<<32
	var sums []identity.Coefficient
	for _, s := range sectors {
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
	return target
}

// separate splits the masters in some vanishing sums into those that the sums
// remove, which are the most complicated ones, and the rest.
func (cf *cutFamily) separate(ctx context.Context, sums []identity.Target) (removed, kept [][]int, err error) {
	s, err := cf.localSource(ctx, sums)
	if err != nil {
		return nil, nil, err
	}
	batch, sample, lane, err := s.probeFrom(ctx, modular.IndexFor(cf.seed(nil, nil)))
	if err != nil {
		return nil, nil, err
	}
	masters := slices.SortedFunc(slices.Values(s.Masters), func(a, b []int) int { return compareMasters(b, a) })
	column := map[integralKey]int{}
	for j, master := range masters {
		column[keyOf(master)] = j
	}
	field := batch.Field()
	matrix := linalg.Zeros(field, len(sums), len(masters))
	for i, at := range s.Entries {
		matrix[at.Target][column[keyOf(s.Masters[at.Master])]] = sample.Values[i][lane]
	}
	_, pivots := linalg.Echelon(field, matrix)
	for j, master := range masters {
		if slices.Contains(pivots, j) {
			removed = append(removed, master)
		} else {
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
	p, err := cf.learn(ctx, targets, Fastest)
	if err != nil {
		return nil, err
	}
	return planSource(ctx, p), nil
}
