package sharing

import (
	"context"
	"slices"

	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/identity"
)

// A block is the default masters of one sector.
type block struct {
	masters [][]int
	least   sector.Set // of the family's sectors that equal this one; for a shared block, that of its masters

	// If an earlier family shares the block, match leads to that home. Without images it says nothing of numerators.
	home   int
	match  *sector.Match
	images []family.Linear[scalar.Scalar]
}

// sortMasters groups a family's default masters, and finds where each group belongs.
func (r *Reduction) sortMasters(ctx context.Context, place int, masters [][]int, h *homes) (blocks []*block, err error) {
	bySector := map[sector.Set]*block{}
	for _, master := range masters {
		s := sector.Of(master)
		if bySector[s] == nil {
			bySector[s] = &block{least: s}
			blocks = append(blocks, bySector[s])
		}
		bySector[s].masters = append(bySector[s].masters, master)
	}
	for _, b := range blocks {
		if b.home, b.match, err = h.earliest(ctx, place, b.least); err != nil {
			return nil, err
		}
		switch isCorner := len(b.masters) == 1 && slices.Equal(b.masters[0], b.least.Corner(len(b.masters[0]))); {
		case b.match != nil && !isCorner:
			b.images = b.match.Images(r.Families[place].Symbolic, r.Families[b.home].Symbolic)
		case b.match == nil && r.Ordering != Own:
			if b.least, err = h.leastOwn(ctx, place, b.least); err != nil {
				return nil, err
			}
		}
	}
	return blocks, nil
}

// tie equates a master of a shared block to integrals of its home. The rare one that has numerators and no images stays apart.
func (r *Reduction) tie(place int, master []int, b *block) {
	if _, numerators := identity.Powers(master); numerators > 0 && b.images == nil {
		return
	}
	corner, sign := b.match.Apply(master)
	image := Sum{{Integral{b.home, corner}, scalar.Int(int64(sign))}}
	for a, n := range master {
		for range -n {
			image = times(image, b.images[a])
		}
	}
	r.relate(append(image, Term[scalar.Scalar]{Integral{place, master}, scalar.Int(-1)}))
}

// times multiplies the integrands of a sum by a sum of denominators.
func times(sum Sum, factor family.Linear[scalar.Scalar]) (product Sum) {
	places := map[Key]int{}
	add := func(i Integral, c scalar.Scalar) {
		if k, met := places[i.Key()]; met {
			product[k].Coefficient = product[k].Coefficient.Add(c)
		} else if !c.IsZero() {
			places[i.Key()], product = len(product), append(product, Term[scalar.Scalar]{i, c})
		}
	}
	for _, t := range sum {
		add(t.Integral, t.Coefficient.Mul(factor.Constant))
		for a, c := range factor.Coefficients {
			lowered := slices.Clone(t.Indices)
			lowered[a]--
			add(Integral{t.Family, lowered}, t.Coefficient.Mul(c))
		}
	}
	return product
}
