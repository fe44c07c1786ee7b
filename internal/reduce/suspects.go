package reduce

import (
	"context"
	"maps"
	"slices"

	"ibp/internal/baikov/roots"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/identity"
	"ibp/internal/support/job"
)

// The search for hidden relations follows the targets. The series at a root of
// sector T solves all relations, whatever the indices on the soft lines whose
// lambda does not vanish. So a relation can make a master of T surplus only if it
// comes from a sector that adds to T nothing but lines with a vanishing lambda.
// Searching those, for every master that turns up, gives the same basis as
// searching the whole family.

// A search records how far the hidden relations of a cut are known.
type search struct {
	complete bool
	examined map[*sector.Class]bool // those whose masters are known to be surplus or not
	searched []sector.Set           // the representatives whose hidden relations are known
	// surplus rewrites the sector masters that those relations remove.
	surplus map[integralKey][]Term
}

// prepare sorts all sectors and finds all hidden relations, once.
func (cf *cutFamily) prepare(ctx context.Context) error {
	for !cf.complete {
		if err := cf.sectors.Prepare(ctx, len(cf.family.Lines)); err != nil {
			return err
		}
		sectors, err := cf.irregularAmong(ctx, cf.classes())
		if err != nil {
			return err
		}
		surplus, _, err := cf.findSurplus(ctx, sectors)
		if err != nil {
			return err
		}
		if len(surplus) > 0 && cf.cut != 0 && !cf.whole {
			// Such a relation may bring masters from any sector onto the cut.
			cf.sectors, cf.whole = cf.sectors.Whole(), true
			cf.startLearning()
			continue
		}
		cf.search = search{complete: true, surplus: surplus}
	}
	return nil
}

// prepareFor readies the sectors that some targets can reach. Unless the search is
// complete then, the masters that they lead to must still be examined.
func (cf *cutFamily) prepareFor(ctx context.Context, targets []identity.Target) error {
	sectors := sectorsOf(targets)
	if cf.cut != 0 || cf.sectors.CoverTops(sectors) {
		return cf.prepare(ctx)
	}
	return cf.sectors.PrepareBelow(ctx, sectors)
}

// examine finds out which of some masters are surplus.
func (cf *cutFamily) examine(ctx context.Context, masters [][]int) error {
	if cf.complete {
		return nil
	}
	next := search{examined: map[*sector.Class]bool{}, searched: cf.searched, surplus: cf.surplus}
	maps.Copy(next.examined, cf.examined)
	for {
		var fresh []*sector.Class
		for _, master := range masters {
			if class := cf.sectors.Class(sector.Of(master)); !next.examined[class] {
				next.examined[class], fresh = true, append(fresh, class)
			}
		}
		suspects, err := cf.suspects(ctx, fresh)
		if err != nil {
			return err
		}
		sectors := slices.Compact(slices.Sorted(slices.Values(slices.Concat(next.searched, suspects))))
		if len(sectors) == len(next.searched) {
			cf.search = next
			return nil
		}
		next.searched = sectors
		if next.surplus, masters, err = cf.findSurplus(ctx, sectors); err != nil {
			return err
		}
	}
}

// suspects lists the representatives whose hidden relations may remove a master of some classes.
func (cf *cutFamily) suspects(ctx context.Context, classes []*sector.Class) ([]sector.Set, error) {
	var members []sector.Set
	for _, class := range classes {
		if err := cf.sectors.Prepare(ctx, class.Representative().Count()); err != nil {
			return nil, err
		}
		members = append(members, class.Members...)
	}
	above := make([][]sector.Set, len(members))
	err := job.Each(ctx, len(members), func(i int) error {
		job.Report(ctx, "looking above the masters", i, len(members))
		lines, err := roots.MayVanish(ctx, cf.family, members[i].Lines(), cf.sectors.Additions(members[i]).Lines())
		above[i] = cf.sectors.Above(members[i], sector.SetOf(lines))
		return err
	})
	if err != nil {
		return nil, err
	}
	sectors := slices.Concat(above...)
	if err := cf.sectors.PrepareBelow(ctx, sectors); err != nil {
		return nil, err
	}
	var candidates []*sector.Class
	listed := map[*sector.Class]bool{nil: true}
	for _, s := range sectors {
		if class := cf.sectors.Class(s); !listed[class] {
			listed[class], candidates = true, append(candidates, class)
		}
	}
	return cf.irregularAmong(ctx, candidates)
}

// irregularAmong lists the representatives that have a subsector, and whose roots are not isolated.
func (cf *cutFamily) irregularAmong(ctx context.Context, classes []*sector.Class) ([]sector.Set, error) {
	sectors := make([]sector.Set, len(classes))
	err := job.Each(ctx, len(classes), func(i int) error {
		job.Report(ctx, "counting roots", i, len(classes))
		s := classes[i].Representative()
		if !slices.ContainsFunc(s.Lines(), func(a int) bool { return cf.sectors.Class(s&^(1<<a)) != nil }) {
			return nil
		}
		_, dimension, err := roots.Count(ctx, cf.family, s.Lines())
		if dimension > 0 {
			sectors[i] = s
		}
		return err
	})
	return slices.DeleteFunc(sectors, func(s sector.Set) bool { return s == 0 }), err
}
