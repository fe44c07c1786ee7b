package reduce

import (
	"context"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/modular"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/bylaporta"
	"ibp/internal/reduce/identity"
	"ibp/internal/reduce/swap"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/reconstruct"
	"ibp/internal/sampling/tape"
)

// candidates are the integrals of one sector up to some powers, reduced on its own cut.
type candidates struct {
	*cutFamily
	list     [][]int // by their burden
	masters  []int   // the places of the default ones
	maxRoot  int
	layout   plan.Layout
	replayer *plan.Replayer
}

// reduceCandidates takes all masters of a sector, the surplus ones too.
func (cf *cutFamily) reduceCandidates(ctx context.Context, class *sector.Class, masters [][]int, most int) (*candidates, error) {
	s := class.Representative()
	c := &candidates{cutFamily: cf, maxRoot: 2*(s.Count()+most) + 4} // poles in d lie within twice the sum of the indices
	for powers := range most + 1 {
		for numerators := range powers + 1 {
			for indices := range withPowers(s, cf.family.Size(), powers-numerators, numerators) {
				c.list = append(c.list, slices.Clone(indices))
			}
		}
	}
	slices.SortStableFunc(c.list, func(a, b []int) int { return slices.Compare(cf.burden(a), cf.burden(b)) })
	for _, master := range masters {
		if !cf.isSurplus(master) {
			c.masters = append(c.masters, indexOf(c.list, master))
		}
	}
	basis := func(_ context.Context, classes []*sector.Class) ([][][]int, error) {
		return slices.Repeat([][][]int{masters}, len(classes)), nil
	}
	p, err := bylaporta.Plan(ctx, cf.learner, cf.sectors.Within(class), basis, identity.Integrals(c.list))
	if err != nil {
		return nil, err
	}
	c.layout, c.replayer = p.Layout, plan.NewReplayer(p)
	return c, nil
}

// burden ranks candidates by their powers, their numerators, and their dots on massless
// lines. Such a dot is singular in more places, and makes the coefficients longer.
func (cf *cutFamily) burden(indices []int) []int {
	dots, numerators := identity.Powers(indices)
	massless := 0
	for a, n := range indices {
		if p, ok := cf.family.Propagator(a); ok && p.MassSquared.Sign() == 0 {
			massless += max(n-1, 0)
		}
	}
	return []int{dots + numerators, numerators, massless}
}

// lighten swaps each master for the first candidate of a lesser burden that can take its place.
func (c *candidates) lighten(t *swap.Tableau) (swaps []swap.Swap) {
	for column := range t.Masters {
		own := c.burden(c.list[t.Masters[column]])
		for row := 0; slices.Compare(c.burden(c.list[row]), own) < 0; row++ {
			if s := (swap.Swap{Row: row, Column: column}); t.Apply(s) {
				swaps = append(swaps, s)
				break
			}
		}
	}
	return swaps
}

func indexOf(list [][]int, integral []int) int {
	return slices.IndexFunc(list, func(other []int) bool { return slices.Equal(other, integral) })
}

// choose searches at one prime and point, and judges the outcome at others.
func (c *candidates) choose(ctx context.Context) (b sectorBasis, clean bool, err error) {
	prime := c.learner.Prime + 1
	t, err := c.tableau(ctx, prime, 0, nil)
	if err != nil {
		return b, false, err
	}
	swaps := c.lighten(t)
	searched, _ := t.Search(ctx)
	swaps = append(swaps, searched...)
	if t, err = c.tableau(ctx, prime+1, 1, swaps); err != nil {
		return b, false, err
	}
	for _, row := range slices.Sorted(slices.Values(t.Masters)) {
		b.masters = append(b.masters, c.list[row])
	}
	b.swapped, clean = len(swaps) > 0, t.IsClean()
	if clean || !c.sampled() {
		return b, clean, nil
	}
	// A factor in d alone is the same at another point.
	other, err := c.tableau(ctx, prime+1, 2, swaps)
	if err != nil {
		return b, false, err
	}
	b.mixed = !slices.Equal(t.Denominator(), other.Denominator())
	return b, false, nil
}

// tableau returns the candidates as functions of d at a numbered prime and point, after some swaps.
func (c *candidates) tableau(ctx context.Context, prime, point int, swaps []swap.Swap) (*swap.Tableau, error) {
	field, names := modular.Prime(prime), []string(nil)
	if c.sampled() {
		names = c.symbols.Names
	}
	inputs := make([]tape.Vector, 1+len(names)) // d comes first
	for i := range names {
		inputs[1+i] = tape.Broadcast(reconstruct.Batch{Prime: prime, Number: point}.Symbol(i)[0])
	}
	width := len(c.masters)
	functions, err := reconstruct.Modulo(ctx, prime, len(c.list)*width, func(d tape.Vector) (reconstruct.Sample, error) {
		inputs[0] = d
		sample, err := c.replayer.Sample(ctx, field, inputs...)
		if err != nil {
			return sample, err
		}
		return c.arranged(field, sample, func(name string, lane int) uint64 { return inputs[1+slices.Index(names, name)][lane] }), nil
	})
	if err != nil {
		return nil, err
	}
	t := &swap.Tableau{
		Field: field, Rows: slices.Collect(slices.Chunk(functions, width)), Masters: slices.Clone(c.masters),
		MaxSlope: int64(2*len(c.family.Loops) + 2), MaxRoot: int64(c.maxRoot),
	}
	for _, s := range swaps {
		if !t.Apply(s) {
			return nil, plan.ErrUnlucky
		}
	}
	return t, nil
}

// arranged lays a sample out row by row, with each surplus master in the sector's other masters.
func (c *candidates) arranged(field modular.Field, sample reconstruct.Sample, value func(name string, lane int) uint64) reconstruct.Sample {
	width := len(c.masters)
	result := reconstruct.Sample{Values: make([]tape.Vector, len(c.list)*width), Unlucky: sample.Unlucky}
	for lane := range tape.Lanes {
		shares := linalg.Zeros(field, len(c.layout.Masters), width)
		for m, master := range c.layout.Masters {
			terms, isSurplus := c.surplus[keyOf(master)]
			if !isSurplus {
				terms = Entries([][]int{master})[0]
			}
			for _, t := range terms {
				column := slices.IndexFunc(c.masters, func(row int) bool { return slices.Equal(c.list[row], t.Master) })
				if column < 0 {
					continue
				}
				share, regular := t.Coefficient.Modulo(field, func(name string) uint64 { return value(name, lane) })
				shares[m][column] = share
				if !regular {
					result.Unlucky |= 1 << lane
				}
			}
		}
		for i, at := range c.layout.Entries {
			for column, share := range shares[at.Master] {
				to := &result.Values[at.Target*width+column][lane]
				*to = field.Add(*to, field.Mul(share, sample.Values[i][lane]))
			}
		}
	}
	return result
}
