package reduce

import (
	"context"
	"slices"

	"ibp/internal/feynman/sector"
)

// A reduction on a cut leaves out the sectors off it, unless a hidden relation brings their masters
// onto it. One can search all sectors on the cut for such a relation, or follow the targets in the
// whole family. The results are the same, so the side with fewer sectors is taken.

// areSmallBesideCut reports whether each of some sectors has far fewer subsectors than there are sectors on the cut.
func (cf *cutFamily) areSmallBesideCut(sectors []sector.Set) bool {
	const margin = 2 // lines, since a sector's masters cost more than the count of its roots
	mostLines := func(sets []sector.Set) (most int) {
		for _, s := range sets {
			most = max(most, s.Count())
		}
		return most
	}
	return mostLines(sectors)+margin <= mostLines(sector.Tops(cf.family))-cf.cut.Count()
}

// lookOffCut takes in the sectors off the cut if a hidden relation changes what some sectors have on it.
func (cf *cutFamily) lookOffCut(ctx context.Context, sectors []sector.Set) error {
	if cf.uncut == nil {
		cf.uncut = cf.sibling(cf.cutKey, cf.sectors.Whole())
		cf.uncut.whole = true
	}
	uncut := cf.uncut
	_, masters, err := uncut.examineBelow(ctx, sectors)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(slices.Concat(masters...), uncut.isSurplusOnCut) {
		cf.sectors, cf.whole, cf.search = uncut.sectors, true, uncut.search
		cf.startLearning()
	}
	return nil
}

// isSurplusOnCut reports whether a master is removed by a relation that has a term on the cut.
func (cf *cutFamily) isSurplusOnCut(master []int) bool {
	terms, surplus := cf.surplus[keyOf(master)]
	return surplus && (cf.isOnCut(master) || slices.ContainsFunc(terms, func(t Term) bool { return cf.isOnCut(t.Master) }))
}
