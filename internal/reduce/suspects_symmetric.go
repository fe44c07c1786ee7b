package reduce

import (
	"context"
	"maps"
	"slices"

	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/identity"
)

// Without symmetries, hidden relations do much of their work: across a light-like leg they make
// tadpoles equal. Each master then leads the search to further ones, and so to hundreds of sectors.
//
// But a corner that is a master with symmetries is one without them. For a symmetry turns lesser
// masters into lesser ones, and so would turn a relation that removes the corner into another. A sum
// of such corners is final, however few relations it took to get there.

// examineBySymmetry tries to write some masters in such corners, and reports whether it could.
func (cf *cutFamily) examineBySymmetry(ctx context.Context, masters [][]int) (bool, error) {
	if cf.family.ZeroSectors != nil || cf.family.DroppedSectors != nil { // a decree need not be symmetric
		return false, nil
	}
	open := slices.DeleteFunc(slices.Clone(masters), func(m []int) bool { return cf.examined[cf.sectors.Class(sector.Of(m))] || cf.isSurplus(m) })
	if slices.ContainsFunc(open, func(m []int) bool { return !isCorner(m) }) {
		return false, nil
	}
	values := Entries(open)
	for {
		doubtful, err := cf.doubtfulIn(ctx, values)
		if err != nil {
			return false, err
		}
		if len(doubtful) == 0 {
			cf.keepSurplus(open, values)
			return true, nil
		}
		nearest, err := cf.nearestSuspects(ctx, doubtful)
		if err != nil {
			return false, err
		}
		surplus, _, err := cf.findSurplus(ctx, nearest)
		if err != nil {
			return false, err
		}
		if !slices.ContainsFunc(doubtful, func(m []int) bool { _, removed := surplus[keyOf(m)]; return removed }) {
			return false, nil
		}
		for i, sum := range values {
			values[i] = surplus.apply(sum)
		}
	}
}

func isCorner(indices []int) bool {
	return slices.Equal(indices, sector.Of(indices).Corner(len(indices)))
}

// doubtfulIn lists the masters in some sums, but for the corners that are masters with symmetries too.
func (cf *cutFamily) doubtfulIn(ctx context.Context, sums []Entry) (masters [][]int, _ error) {
	for _, t := range slices.Concat(sums...) {
		masters = append(masters, t.Master)
	}
	if cf.symmetric == nil {
		sectors, err := sector.NewTable(cf.family, 0, true)
		if err != nil {
			return nil, err
		}
		cf.symmetric = cf.sibling(cutKey{}, sectors)
	}
	_, bySector, err := cf.symmetric.examineBelow(ctx, sectorsOf(identity.Integrals(masters)))
	if err != nil {
		return nil, err
	}
	symmetric := slices.Concat(bySector...)
	return slices.DeleteFunc(masters, func(m []int) bool {
		return isCorner(m) && indexOf(symmetric, m) >= 0 && !cf.symmetric.isSurplus(m)
	}), nil
}

// nearestSuspects lists the suspects that add one line to the sector of one of some masters.
func (cf *cutFamily) nearestSuspects(ctx context.Context, masters [][]int) ([]sector.Set, error) {
	suspects, err := cf.suspects(ctx, cf.classesOf(masters))
	sectors := sectorsOf(identity.Integrals(masters))
	return slices.DeleteFunc(suspects, func(above sector.Set) bool {
		return !slices.ContainsFunc(sectors, func(s sector.Set) bool { return above.Contains(s) && above.Count() == s.Count()+1 })
	}), err
}

// keepSurplus notes those of some masters as surplus whose final values are not themselves.
func (cf *cutFamily) keepSurplus(masters [][]int, values []Entry) {
	known := rewriting{}
	maps.Copy(known, cf.surplus)
	for i, master := range masters {
		if same, _ := values[i].Integral(); !slices.Equal(same, master) {
			known[keyOf(master)] = values[i]
		}
	}
	cf.surplus = known
}
