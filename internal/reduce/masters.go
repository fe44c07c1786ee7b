package reduce

import (
	"context"
	"slices"

	"ibp/internal/baikov/roots"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/identity"
	"ibp/internal/support/job"
)

// Masters returns the basis that Reduce uses, from the top sector down. For a
// basis of the user's, see Preference.Masters.
func (r *Reducer) Masters(ctx context.Context, o Options) ([][]int, error) {
	if r.singular {
		return r.splitMasters(ctx, o)
	}
	cf, err := r.onCut(o)
	if err != nil {
		return nil, err
	}
	if o.Factorised {
		masters, _, err := r.factorisedMasters(ctx, cf)
		return masters, err
	}
	_, bySector, err := cf.masters(ctx)
	return slices.Concat(bySector...), err
}

// MastersNear returns those of the default masters to which some sectors reduce, and those that hidden
// relations tie to them, in the order of Masters. It may return more, but spares the rest of a large family.
func (r *Reducer) MastersNear(ctx context.Context, sectors []sector.Set, method Method) ([][]int, error) {
	o := Options{Method: method}
	if r.singular {
		return r.Masters(ctx, o)
	}
	cf, err := r.onCut(o)
	if err != nil {
		return nil, err
	}
	if cf.complete || cf.sectors.CoverTops(sectors) || !cf.sectors.UnderTops(sectors) {
		return r.Masters(ctx, o)
	}
	for {
		searched := len(cf.searched)
		classes, bySector, err := cf.examineBelow(ctx, unite(sectors, sectorsOf(identity.Integrals(cf.related))))
		if err != nil {
			return nil, err
		}
		if len(cf.searched) > searched {
			continue
		}
		var masters [][]int
		for _, class := range cf.classes() {
			if i := slices.Index(classes, class); i >= 0 {
				masters = append(masters, bySector[i]...)
			}
		}
		return slices.DeleteFunc(masters, cf.isSurplus), nil
	}
}

// masters returns the classes on the cut, and the default basis in each.
func (cf *cutFamily) masters(ctx context.Context) (classes []*sector.Class, masters [][][]int, err error) {
	err = cf.untilLucky(func() (err error) {
		if err := cf.prepare(ctx); err != nil {
			return err
		}
		classes = slices.DeleteFunc(cf.classes(), func(c *sector.Class) bool { return !c.OnCut })
		masters, err = cf.storedMasters(ctx, classes)
		return err
	})
	for i := range masters {
		masters[i] = slices.DeleteFunc(slices.Clone(masters[i]), cf.isSurplus)
	}
	return classes, masters, err
}

// Sector describes a class of equal sectors that do not vanish.
type Sector struct {
	Members []sector.Set // the representative first
	// Roots counts the roots of (4.4) with multiplicity, if Dimension, that of their set, is not positive.
	Roots, Dimension int
	Masters          [][]int
}

// Sectors returns the table of sectors, from the top down.
func (r *Reducer) Sectors(ctx context.Context, o Options) ([]Sector, error) {
	if r.singular {
		return r.splitSectors(ctx, o)
	}
	cf, err := r.onCut(o)
	if err != nil {
		return nil, err
	}
	classes, masters, err := cf.masters(ctx)
	if err != nil {
		return nil, err
	}
	table := make([]Sector, len(classes))
	return table, job.Each(ctx, len(classes), func(i int) (err error) {
		job.Report(ctx, "counting roots", i, len(classes))
		table[i] = Sector{Members: classes[i].Members, Masters: masters[i]}
		table[i].Roots, table[i].Dimension, err = roots.Count(ctx, r.family, classes[i].Representative().Lines())
		return err
	})
}
