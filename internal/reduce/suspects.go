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
	related  [][]int                // the masters in those relations
	// surplus rewrites the sector masters that those relations remove.
	surplus rewriting

	// These shorten the search, and are made when first needed.
	uncut     *cutFamily // with the sectors off the cut too
	symmetric *cutFamily // with symmetries and no cut
}

// sibling returns the same family with other sectors, about which nothing is known.
func (cf *cutFamily) sibling(key cutKey, sectors *sector.Table) *cutFamily {
	other := &cutFamily{cutKey: key, family: cf.family, symbols: cf.symbols, frame: cf.frame, sectors: sectors, learner: cf.learner, prime: cf.prime}
	other.startLearning()
	return other
}

// onlyOnCut reports whether the sectors off the cut are left out.
func (cf *cutFamily) onlyOnCut() bool { return cf.cut != 0 && !cf.whole }

// isSettled reports whether prepareFor has left no master to examine.
func (cf *cutFamily) isSettled() bool { return cf.complete || cf.onlyOnCut() }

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
		if len(surplus) > 0 && cf.onlyOnCut() {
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
// settled then, the masters that they lead to must still be examined.
func (cf *cutFamily) prepareFor(ctx context.Context, targets []identity.Target) error {
	sectors := sectorsOf(targets)
	if cf.sectors.CoverTops(sectors) || cf.onlyOnCut() && !cf.areSmallBesideCut(sectors) {
		return cf.prepare(ctx)
	}
	if cf.onlyOnCut() && !cf.complete {
		if err := cf.lookOffCut(ctx, sectors); err != nil {
			return err
		}
	}
	return cf.sectors.PrepareBelow(ctx, sectors)
}

// examine finds out which of some masters are surplus.
func (cf *cutFamily) examine(ctx context.Context, masters [][]int) error {
	if cf.noSymmetries && !cf.isSettled() {
		if done, err := cf.examineBySymmetry(ctx, masters); done || err != nil {
			return err
		}
	}
	return cf.examineClasses(ctx, cf.classesOf(masters))
}

// examineClasses does so for all masters of some classes, and for all that relations tie to them.
func (cf *cutFamily) examineClasses(ctx context.Context, classes []*sector.Class) error {
	if cf.isSettled() {
		return nil
	}
	next := cf.search
	next.examined = map[*sector.Class]bool{}
	maps.Copy(next.examined, cf.examined)
	for {
		var fresh []*sector.Class
		for _, class := range classes {
			if !next.examined[class] {
				next.examined[class], fresh = true, append(fresh, class)
			}
		}
		suspects, err := cf.suspects(ctx, fresh)
		if err != nil {
			return err
		}
		sectors := unite(next.searched, suspects)
		if len(sectors) == len(next.searched) {
			cf.search = next
			return nil
		}
		next.searched = sectors
		next.surplus, next.related, err = cf.findSurplus(ctx, sectors)
		if err != nil {
			return err
		}
		classes = cf.classesOf(next.related)
	}
}

// classesOf lists the distinct classes of some masters.
func (cf *cutFamily) classesOf(masters [][]int) (classes []*sector.Class) {
	for _, s := range sectorsOf(identity.Integrals(masters)) {
		classes = append(classes, cf.sectors.Class(s))
	}
	return classes
}

func unite(a, b []sector.Set) []sector.Set {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

// classesBelow lists the classes that the methods may pass on their way down from some sectors.
func (cf *cutFamily) classesBelow(ctx context.Context, sectors []sector.Set) (classes []*sector.Class, _ error) {
	below, err := cf.sectorsBelow(ctx, sectors)
	for _, s := range below {
		if class := cf.sectors.Class(s); s == class.Representative() {
			classes = append(classes, class)
		}
	}
	return classes, err
}

// sectorsBelow lists the sectors that some sectors and their images reach.
func (cf *cutFamily) sectorsBelow(ctx context.Context, tops []sector.Set) ([]sector.Set, error) {
	if err := cf.sectors.PrepareBelow(ctx, tops); err != nil {
		return nil, err
	}
	var sectors []sector.Set
	seen := map[sector.Set]bool{}
	visit := func(s sector.Set) {
		if !seen[s] && cf.sectors.Class(s) != nil {
			seen[s], sectors = true, append(sectors, s)
		}
	}
	for _, s := range tops {
		visit(s)
	}
	for i := 0; i < len(sectors) && ctx.Err() == nil; i++ {
		visit(cf.sectors.Class(sectors[i]).Representative())
		for _, a := range sectors[i].Lines() {
			visit(sectors[i] &^ (1 << a))
		}
	}
	return sectors, context.Cause(ctx)
}

// examineBelow returns the classes below some sectors and their masters, once it is known which of those are surplus.
func (cf *cutFamily) examineBelow(ctx context.Context, sectors []sector.Set) (classes []*sector.Class, masters [][][]int, err error) {
	err = cf.untilLucky(func() (err error) {
		classes, err = cf.classesBelow(ctx, sectors)
		if err != nil {
			return err
		}
		masters, err = cf.engine.Masters(ctx, classes)
		if err != nil {
			return err
		}
		return cf.examine(ctx, slices.Concat(masters...))
	})
	return classes, masters, err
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
