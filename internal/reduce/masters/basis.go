package masters

import (
	"context"
	"maps"
	"slices"

	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/compose"
	"ibp/internal/reduce/frame"
	"ibp/internal/reduce/lattice"
	"ibp/internal/reduce/linear"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/workdir"
)

// The search for hidden relations follows the targets. The series at a root of
// sector T solves all relations, whatever the indices on the soft lines whose
// lambda does not vanish. So a relation can make a master of T redundant only if it
// comes from a sector that adds to T nothing but lines with a vanishing lambda.
// Searching those, for every master that turns up, gives the same basis as
// searching the whole family.

// A Basis is the default masters of a family on one cut, as far as they are known. It is not safe for concurrent use.
type Basis struct {
	Sectors *Sectors
	search
}

// A search records how far the hidden relations of a cut are known.
type search struct {
	complete bool
	examined map[*sector.Class]bool // those whose masters are known to be redundant or not
	searched []sector.Set           // the representatives whose hidden relations are known
	related  [][]int                // the masters in those relations
	// redundant rewrites the sector masters that those relations remove.
	redundant linear.Rules

	// These shorten the search, and are made when first needed.
	uncut     *Basis // with the sectors off the cut too
	symmetric *Basis // with symmetries and no cut
}

// New returns a basis of which nothing is known yet. The family must be regular.
func New(fr *frame.Frame, o Options, folder *workdir.Folder) (*Basis, error) {
	s := Sectors{Frame: fr, Folder: folder, cut: sector.SetOf(o.Cut), symmetries: !o.NoSymmetries, undotted: o.Undotted}
	table, err := sector.NewTable(fr.Point, s.cut, s.symmetries)
	if err != nil {
		return nil, err
	}
	s.Table = table
	return newBasis(s), nil
}

func newBasis(s Sectors) *Basis {
	s.restart()
	return &Basis{Sectors: &s}
}

// Progress is how far the search for hidden relations has gone.
type Progress struct {
	Complete bool
	Searched []sector.Set // unless it is complete
	OffCut   bool         // the sectors off the cut were taken in
}

// Progress returns that of the basis.
func (b *Basis) Progress() Progress { return Progress{b.complete, b.searched, b.Sectors.whole} }

// IsRedundant reports whether a hidden relation that is known removes a master.
func (b *Basis) IsRedundant(master []int) bool { return b.redundant.Removes(master) }

// Minimal takes a source from the masters of each sector to the default basis, without those off the cut.
// It applies the hidden relations that are known: see Examine.
func (b *Basis) Minimal(ctx context.Context, s *plan.Source) (*plan.Source, error) {
	return b.Projected(ctx, s, b.Sectors.IsOnCut)
}

// Projected is Minimal with only some of the default masters.
func (b *Basis) Projected(ctx context.Context, s *plan.Source, keeps func(master []int) bool) (*plan.Source, error) {
	if !slices.ContainsFunc(s.Masters, func(m []int) bool { return b.IsRedundant(m) || !keeps(m) }) {
		return s, nil
	}
	return compose.Map(ctx, s, func(step *plan.Step, master []int) (images []compose.Image) {
		for _, t := range b.redundant.Apply(linear.Single(master)) {
			if keeps(t.Master) {
				factor := step.Scalar(t.Coefficient, b.Sectors.Frame.Sampled)
				images = append(images, compose.Image{Master: t.Master, Factor: factor})
			}
		}
		return images
	})
}

// All returns the classes on the cut, and the default basis in each.
func (b *Basis) All(ctx context.Context) (classes []*sector.Class, masters [][][]int, err error) {
	err = b.Sectors.UntilLucky(func() (err error) {
		if err := b.searchAll(ctx); err != nil {
			return err
		}
		classes = slices.DeleteFunc(b.Sectors.classes(), func(c *sector.Class) bool { return !c.OnCut })
		masters, err = b.Sectors.StoredMasters(ctx, classes)
		return err
	})
	for i := range masters {
		masters[i] = slices.DeleteFunc(slices.Clone(masters[i]), b.IsRedundant)
	}
	return classes, masters, err
}

// Near returns the default masters to which some sectors reduce, and those that hidden relations link to them,
// in the order of All. It may return more, but spares the rest of a large family.
func (b *Basis) Near(ctx context.Context, sectors []sector.Set) ([][]int, error) {
	if table := b.Sectors.Table; b.complete || table.CoverTops(sectors) || !table.UnderTops(sectors) {
		_, bySector, err := b.All(ctx)
		return slices.Concat(bySector...), err
	}
	for {
		searched := len(b.searched)
		classes, bySector, err := b.examineBelow(ctx, unite(sectors, sectorsOf(b.related)))
		if err != nil {
			return nil, err
		}
		if len(b.searched) > searched {
			continue
		}
		var masters [][]int
		for _, class := range b.Sectors.classes() {
			if i := slices.Index(classes, class); i >= 0 {
				masters = append(masters, bySector[i]...)
			}
		}
		return slices.DeleteFunc(masters, b.IsRedundant), nil
	}
}

// Reached returns the classes on the cut that may have masters in the reductions of some targets,
// once it is known which of those are redundant.
func (b *Basis) Reached(ctx context.Context, targets []lattice.Target) ([]*sector.Class, error) {
	if err := b.Prepare(ctx, targets); err != nil {
		return nil, err
	}
	for {
		sectors := lattice.SectorsOf(targets)
		for _, key := range slices.Sorted(maps.Keys(b.redundant)) { // a hidden relation may lead to any sector
			for _, t := range b.redundant[key] {
				sectors = append(sectors, sector.Of(t.Master))
			}
		}
		_, classes, err := b.Sectors.Below(ctx, sectors)
		classes = slices.DeleteFunc(classes, func(c *sector.Class) bool { return !c.OnCut })
		if err != nil || b.isSettled() || !slices.ContainsFunc(classes, func(c *sector.Class) bool { return !b.examined[c] }) {
			return classes, err
		}
		if err := b.examineClasses(ctx, classes); err != nil {
			return nil, err
		}
	}
}

// isSettled reports whether Prepare has left no master to examine.
func (b *Basis) isSettled() bool { return b.complete || b.Sectors.onlyOnCut() }

// searchAll sorts all sectors and finds all hidden relations, once.
func (b *Basis) searchAll(ctx context.Context) error {
	for !b.complete {
		if err := b.Sectors.Table.Prepare(ctx, len(b.Sectors.Frame.Point.Lines)); err != nil {
			return err
		}
		sectors, err := b.Sectors.irregularAmong(ctx, b.Sectors.classes())
		if err != nil {
			return err
		}
		redundant, _, err := b.Sectors.solveHidden(ctx, sectors)
		if err != nil {
			return err
		}
		if len(redundant) > 0 && b.Sectors.onlyOnCut() {
			// Such a relation may bring masters from any sector onto the cut.
			b.Sectors.widen(b.Sectors.Table.Whole())
			continue
		}
		b.search = search{complete: true, redundant: redundant}
	}
	return nil
}

// Prepare readies the sectors that some targets can reach. Unless the search is
// settled then, the masters that they lead to must still be examined.
func (b *Basis) Prepare(ctx context.Context, targets []lattice.Target) error {
	sectors := lattice.SectorsOf(targets)
	if b.Sectors.Table.CoverTops(sectors) || b.Sectors.onlyOnCut() && !b.areSmallBesideCut(sectors) {
		return b.searchAll(ctx)
	}
	if b.Sectors.onlyOnCut() && !b.complete {
		if err := b.lookOffCut(ctx, sectors); err != nil {
			return err
		}
	}
	return b.Sectors.Table.PrepareBelow(ctx, sectors)
}

// Examine finds out which of some masters are redundant.
func (b *Basis) Examine(ctx context.Context, masters [][]int) error {
	if !b.Sectors.symmetries && !b.isSettled() {
		if done, err := b.examineBySymmetry(ctx, masters); done || err != nil {
			return err
		}
	}
	return b.examineClasses(ctx, b.Sectors.classesOf(masters))
}

// examineClasses does so for all masters of some classes, and for all that relations link to them.
func (b *Basis) examineClasses(ctx context.Context, classes []*sector.Class) error {
	if b.isSettled() {
		return nil
	}
	next := b.search
	next.examined = map[*sector.Class]bool{}
	maps.Copy(next.examined, b.examined)
	for {
		var fresh []*sector.Class
		for _, class := range classes {
			if !next.examined[class] {
				next.examined[class] = true
				fresh = append(fresh, class)
			}
		}
		relating, err := b.Sectors.sectorsRelating(ctx, fresh)
		if err != nil {
			return err
		}
		sectors := unite(next.searched, relating)
		if len(sectors) == len(next.searched) {
			b.search = next
			return nil
		}
		next.searched = sectors
		next.redundant, next.related, err = b.Sectors.solveHidden(ctx, sectors)
		if err != nil {
			return err
		}
		classes = b.Sectors.classesOf(next.related)
	}
}

func unite(a, b []sector.Set) []sector.Set {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

// examineBelow returns the classes below some sectors and their masters, once it is known which of those are redundant.
func (b *Basis) examineBelow(ctx context.Context, sectors []sector.Set) (classes []*sector.Class, masters [][][]int, err error) {
	err = b.Sectors.UntilLucky(func() (err error) {
		_, classes, err = b.Sectors.Below(ctx, sectors)
		if err != nil {
			return err
		}
		masters, err = b.Sectors.Masters(ctx, classes)
		if err != nil {
			return err
		}
		return b.Examine(ctx, slices.Concat(masters...))
	})
	return classes, masters, err
}
