package sector

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"sync"

	"ibp/internal/algebra/modular"
	"ibp/internal/feynman/family"
)

// Class is a set of equal sectors that do not vanish.
type Class struct {
	// Members starts with the representative. The others are listed once Prepare
	// has reached the class, and only as far as they lie under a top sector.
	Members []Set
	// OnCut says that a member holds the cut, so the class's masters are kept.
	OnCut bool

	representative Set
	shape          *shape // of the representative
}

// Representative returns the member that the others are mapped onto. Those that
// hold the table's cut come first, then those under a top sector, then the lowest.
// So it does not depend on which sectors were asked for.
func (c *Class) Representative() Set { return c.representative }

// Stage ranks a member so that equations lead to lower stages only: to fewer lines, or to the representative.
func (c *Class) Stage(member Set) int {
	if member == c.representative {
		return 2 * member.Count()
	}
	return 2*member.Count() + 1
}

// Table sorts the sectors within a family's lines when first asked. It is safe
// for concurrent use.
type Table struct {
	family     *family.Family
	cut        Set
	symmetries bool
	whole      bool   // sectors matter even if nothing in them is on the cut
	split      *Table // the table whose classes this one takes apart, if any
	panel      *panel
	signs      []int    // of i0, so -1 for a denominator written m^2 - k^2
	kinds      []uint64 // a symmetry exchanges only lines of one kind

	lines          Set
	fixed          Set // a sector without all these lines does not matter
	fewest         int // nor does one with fewer lines
	tops           []Set
	zeros, dropped []Set // declared to be zero, with and without their subsectors
	pinches        Pinches

	lock     sync.RWMutex
	levels   [MaxLines + 1]level // by number of lines
	prepared int                 // the levels below it are listed
	// classes has the sectors that are sorted, with nil for those that do not
	// matter. A complete level need not have those.
	classes map[Set]*Class
}

// A level is what is known of the sectors with one number of lines.
type level struct {
	listed      []*Class
	complete    bool
	bySignature map[uint64][]*Class // every class that was met, until the level is complete
}

// NewTable returns the sectors that matter on a cut, which may be empty.
// Without symmetries every sector is a class of its own.
func NewTable(f *family.Family, cut Set, symmetries bool) (*Table, error) {
	if f.Size() > MaxLines {
		return nil, fmt.Errorf("family %s has %d denominators, and reduction takes at most %d", f.Name, f.Size(), MaxLines)
	}
	return newTable(f, cut|SetOf(f.Required()), symmetries, false), nil
}

// Whole returns a table for the same cut in which every sector matters that does not vanish.
func (t *Table) Whole() *Table { return newTable(t.family, t.cut, t.symmetries, true) }

func newTable(f *family.Family, cut Set, symmetries, whole bool) *Table {
	t := &Table{
		family: f, cut: cut, symmetries: symmetries, whole: whole, lines: SetOf(f.Lines), fixed: SetOf(f.Required()),
		tops: setsOf(f.TopSectors), zeros: setsOf(f.ZeroSectors), dropped: setsOf(f.DroppedSectors), classes: map[Set]*Class{},
	}
	t.signs, t.kinds = signsAndKinds(f)
	t.panel = newPanel(f, t.signs)
	if !symmetries && !whole {
		t.fixed = cut
	}
	t.lines |= t.fixed
	t.pinches = FindPinches(f, t.lines)
	t.fewest = max(t.panel.fewestLines(f.Lines), t.fixed.Count())
	if !whole {
		t.fewest = max(t.fewest, cut.Count())
	}
	return t
}

func signsAndKinds(f *family.Family) (signs []int, kinds []uint64) {
	for a := range f.Denominators {
		sign, kind := f.Prescription(a, (*big.Rat).Sign), uint64(0)
		if _, ok := f.Propagator(a); ok {
			kind = 1
		}
		if slices.Contains(f.Cut, a) {
			kind += 2
		}
		if o, isCopy := f.OffsetOn(a); isCopy { // no power of -1 makes up for another sign here
			kind = modular.Seed(fmt.Append(nil, kind, sign, o.Constant, o.PerD))
		}
		signs, kinds = append(signs, sign), append(kinds, modular.Mix(kind))
	}
	return signs, kinds
}

func setsOf(sectors [][]int) (sets []Set) {
	for _, lines := range sectors {
		sets = append(sets, SetOf(lines))
	}
	return sets
}

// Prepare sorts and lists the sectors under the top ones, up to the given number of lines.
func (t *Table) Prepare(ctx context.Context, lines int) error {
	t.lock.Lock()
	defer t.lock.Unlock()
	for ; t.prepared <= min(lines, MaxLines); t.prepared++ {
		if err := t.list(ctx, t.prepared); err != nil {
			return err
		}
	}
	return nil
}

// PrepareBelow sorts only the sectors that a reduction of the given ones can
// reach: their subsectors, those of their representatives, and so on.
func (t *Table) PrepareBelow(ctx context.Context, sectors []Set) error {
	t.lock.Lock()
	defer t.lock.Unlock()
	for _, sets := range byCount(sectors) {
		if err := t.sort(ctx, sets, false); err != nil {
			return err
		}
	}
	return nil
}

func byCount(sectors []Set) (levels [MaxLines + 1][]Set) {
	for _, s := range sectors {
		levels[s.Count()] = append(levels[s.Count()], s)
	}
	return levels
}

// Level returns the classes with a prepared number of lines that matter, and
// have a member under a top sector.
func (t *Table) Level(lines int) []*Class {
	t.lock.RLock()
	defer t.lock.RUnlock()
	return t.levels[lines].listed
}

// Class returns the class of a sector, or nil if its integrals vanish, are pinched, or do not
// matter on the cut. A sector that was not prepared is sorted now, with no way to
// interrupt that.
func (t *Table) Class(s Set) *Class {
	if t.split != nil && t.split.Class(s) != nil {
		return t.alone(s)
	}
	t.lock.RLock()
	class, sorted := t.classes[s]
	sorted = sorted || t.levels[s.Count()].complete || !t.admits(s)
	t.lock.RUnlock()
	if sorted {
		return class
	}
	if err := t.PrepareBelow(context.Background(), []Set{s}); err != nil {
		panic(err) // only a cancelled context or a failed worker gives one
	}
	return t.Class(s)
}

// admits reports whether a sector may matter, judging by its lines alone.
func (t *Table) admits(s Set) bool {
	return t.lines.Contains(s) && s.Contains(t.fixed) && s.Count() >= t.fewest && !slices.Contains(t.dropped, s) && !s.under(t.zeros) &&
		!t.pinches.Holds(s)
}

// Pinches returns the sectors that have no class although they do not vanish.
func (t *Table) Pinches() Pinches { return t.pinches }

func (t *Table) underTop(s Set) bool { return t.tops == nil || s.under(t.tops) }

// ToRepresentative returns a symmetry from a member of a class to its representative.
func (t *Table) ToRepresentative(s Set) *Symmetry {
	from, to := t.panel.first.shape(s, t.kinds), t.Class(s).shape
	return t.symmetry(from, to, t.panel.match(from, to, nil))
}

// Automorphisms returns generators of the symmetries within a class's representative.
func (t *Table) Automorphisms(c *Class) []*Symmetry {
	if c.shape == nil {
		return nil
	}
	var symmetries []*Symmetry
	for _, image := range t.panel.generators(c.shape) {
		symmetries = append(symmetries, t.symmetry(c.shape, c.shape, image))
	}
	return symmetries
}

// WithoutSymmetries returns a table of the same sectors, each in a class of its
// own and on the cut. It lists those that are prepared.
func (t *Table) WithoutSymmetries() *Table {
	t.lock.RLock()
	defer t.lock.RUnlock()
	plain := &Table{family: t.family, split: t, pinches: t.pinches, prepared: MaxLines + 1, classes: map[Set]*Class{}}
	for lines := range t.prepared {
		for _, class := range t.levels[lines].listed {
			for _, s := range class.Members {
				plain.levels[lines].listed = append(plain.levels[lines].listed, plain.alone(s))
			}
		}
	}
	return plain
}

// alone returns the class that holds nothing but a sector.
func (t *Table) alone(s Set) *Class {
	t.lock.Lock()
	defer t.lock.Unlock()
	if t.classes[s] == nil {
		t.classes[s] = &Class{Members: []Set{s}, OnCut: true, representative: s}
	}
	return t.classes[s]
}

// topSectors returns the declared ones, or else that of all lines.
func (t *Table) topSectors() []Set {
	if t.tops == nil {
		return []Set{t.lines}
	}
	return t.tops
}

// CoverTops reports whether each top sector lies under one of some sectors.
func (t *Table) CoverTops(sectors []Set) bool {
	return !slices.ContainsFunc(t.topSectors(), func(top Set) bool { return !top.under(sectors) })
}

// UnderTops reports whether each of some sectors lies under a top sector.
func (t *Table) UnderTops(sectors []Set) bool {
	return !slices.ContainsFunc(sectors, func(s Set) bool { return !s.under(t.topSectors()) })
}

// Additions returns the lines that can join a sector under a top sector.
func (t *Table) Additions(s Set) (lines Set) {
	for _, top := range t.topSectors() {
		if top.Contains(s) {
			lines |= top &^ s
		}
	}
	return lines
}

// Above lists the sectors under the top ones that add one or more of some lines to s.
func (t *Table) Above(s, lines Set) (sectors []Set) {
	for added := lines; added != 0; added = (added - 1) & lines {
		if t.underTop(s | added) {
			sectors = append(sectors, s|added)
		}
	}
	return sectors
}

// Within returns a table in which nothing matters but the representative of a class: the
// family on that sector's own cut, with the symmetries inside the sector.
func (t *Table) Within(c *Class) *Table {
	s := c.representative
	return &Table{
		family: t.family, symmetries: t.symmetries, panel: t.panel, signs: t.signs, kinds: t.kinds,
		cut: s, lines: s, fixed: s, fewest: s.Count(),
		classes: map[Set]*Class{s: {Members: []Set{s}, OnCut: true, representative: s, shape: c.shape}},
	}
}

// Only returns a table in which nothing matters but some prepared sectors, with their classes as they are here.
// Like a cut, it drops whole subsectors: no sector that is left out may lead to one of those.
func (t *Table) Only(sectors []Set) *Table {
	only := &Table{family: t.family, symmetries: t.symmetries, panel: t.panel, signs: t.signs, kinds: t.kinds, classes: map[Set]*Class{}}
	for _, s := range sectors {
		only.classes[s] = t.Class(s)
	}
	for lines := range only.levels {
		only.levels[lines].complete = true
	}
	return only
}
