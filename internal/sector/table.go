package sector

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"ibp/internal/family"
	"ibp/internal/job"
	"ibp/internal/modular"
)

// maxSectors bounds the sectors with one number of lines.
const maxSectors = 1 << 21

// Class is a set of equal sectors that do not vanish.
type Class struct {
	// Members starts with the representative: the lowest sector that holds the
	// table's cut, or else the lowest.
	Members []Set
	// OnCut says that a member holds the cut, so the class's masters are kept.
	OnCut bool

	shape *shape
}

// Representative returns the member that the others are mapped onto.
func (c *Class) Representative() Set { return c.Members[0] }

// Table sorts the sectors within a family's lines, one number of lines at a
// time, when first asked. It is safe for concurrent use.
type Table struct {
	family     *family.Family
	cut        Set
	symmetries bool
	whole      bool // sectors matter even if nothing in them is on the cut
	parametric parametric
	signs      []int    // -1 for a denominator written m^2 - k^2
	kinds      []uint64 // a symmetry exchanges only lines of one kind

	lock    sync.RWMutex
	levels  [][]*Class // by number of lines, from the cut's on
	classes map[Set]*Class
}

// NewTable returns the sectors that matter on a cut, which may be empty.
// Without symmetries every sector is a class of its own.
func NewTable(f *family.Family, cut Set, symmetries bool) (*Table, error) {
	if f.Size() > MaxLines {
		return nil, fmt.Errorf("family %s has %d denominators, and reduction takes at most %d", f.Name, f.Size(), MaxLines)
	}
	t := &Table{family: f, cut: cut | SetOf(f.Cut), symmetries: symmetries, classes: map[Set]*Class{}}
	for a := range f.Denominators {
		sign, kind := 1, uint64(0)
		if p, ok := f.Propagator(a); ok {
			sign, kind = p.Scale.Sign(), 1
		}
		if slices.Contains(f.Cut, a) {
			kind += 2
		}
		t.signs, t.kinds = append(t.signs, sign), append(t.kinds, modular.Mix(kind))
	}
	t.parametric = newParametric(f, t.signs)
	t.levels = make([][]*Class, t.cut.Count())
	return t, nil
}

// Whole returns a table for the same cut in which every sector matters that does not vanish.
func (t *Table) Whole() *Table {
	return &Table{
		family: t.family, cut: t.cut, symmetries: t.symmetries, whole: true,
		parametric: t.parametric, signs: t.signs, kinds: t.kinds, classes: map[Set]*Class{},
	}
}

// Prepare sorts the sectors with up to the given number of lines.
func (t *Table) Prepare(ctx context.Context, lines int) error {
	t.lock.Lock()
	defer t.lock.Unlock()
	for len(t.levels) <= lines {
		level, err := t.sort(ctx, len(t.levels))
		if err != nil {
			return err
		}
		t.levels = append(t.levels, level)
		for _, class := range level {
			for _, s := range class.Members {
				t.classes[s] = class
			}
		}
	}
	return nil
}

// Level returns the classes with a prepared number of lines that matter.
func (t *Table) Level(lines int) []*Class {
	t.lock.RLock()
	defer t.lock.RUnlock()
	return t.levels[lines]
}

// Class returns the class of a prepared sector, or nil if its integrals vanish
// or do not matter on the cut.
func (t *Table) Class(s Set) *Class {
	t.lock.RLock()
	defer t.lock.RUnlock()
	return t.classes[s]
}

// sort groups the sectors with one number of lines. Fewer lines are sorted already.
func (t *Table) sort(ctx context.Context, lines int) ([]*Class, error) {
	fixed := SetOf(t.family.Cut)
	if !t.symmetries && !t.whole {
		fixed = t.cut
	}
	var sets []Set
	fewest := t.parametric.fewestLines(t.family.Lines)
	for s := range (SetOf(t.family.Lines) &^ fixed).subsets(lines - fixed.Count()) {
		if len(sets) == maxSectors {
			return nil, fmt.Errorf("family %s has more than %d sectors with %d lines; cut more lines, with symmetries=false", t.family.Name, maxSectors, lines)
		}
		if s |= fixed; s.Count() == lines && lines >= fewest && !t.decreedZero(s) {
			sets = append(sets, s)
		}
	}
	slices.SortStableFunc(sets, func(a, b Set) int { return min(1, (t.cut&^a).Count()) - min(1, (t.cut&^b).Count()) })

	var classes []*Class
	bySignature := map[uint64][]*Class{}
	for chunk := range slices.Chunk(sets, 256) {
		job.Report(ctx, fmt.Sprintf("sorting sectors of %d lines", lines), len(classes), 0)
		shapes, zero := make([]*shape, len(chunk)), make([]bool, len(chunk))
		err := job.Each(ctx, len(chunk), func(i int) error {
			if t.symmetries {
				shapes[i] = t.parametric.shape(chunk[i], t.kinds)
			}
			if shapes[i] == nil {
				zero[i] = t.parametric.scaleless(chunk[i])
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		for i, s := range chunk {
			if zero[i] {
				continue
			}
			sh := shapes[i]
			if sh != nil {
				like := bySignature[sh.signature]
				if k := slices.IndexFunc(like, func(c *Class) bool { return t.parametric.match(sh, c.shape, nil) != nil }); k >= 0 {
					like[k].Members = append(like[k].Members, s)
					continue
				}
			}
			class := &Class{Members: []Set{s}, OnCut: s.Contains(t.cut), shape: sh}
			classes = append(classes, class)
			if sh != nil {
				bySignature[sh.signature] = append(bySignature[sh.signature], class)
			}
		}
	}
	return slices.DeleteFunc(classes, func(c *Class) bool { return !t.matters(c) }), nil
}

func (t *Table) decreedZero(s Set) bool {
	return slices.ContainsFunc(t.family.ZeroSectors, func(zero []int) bool { return SetOf(zero).Contains(s) })
}

// matters reports whether the class or one below it is on the cut and not zero.
func (t *Table) matters(c *Class) bool {
	s := c.Representative()
	if slices.ContainsFunc(s.Lines(), func(a int) bool { return t.classes[s&^(1<<a)] != nil }) {
		return true
	}
	return (c.OnCut || t.whole) && (c.shape == nil || !t.parametric.scaleless(s))
}

// ToRepresentative returns a symmetry from a member of a class to its representative.
func (t *Table) ToRepresentative(s Set) *Symmetry {
	from, to := t.parametric.shape(s, t.kinds), t.Class(s).shape
	return t.symmetry(from, to, t.parametric.match(from, to, nil))
}

// Automorphisms returns generators of the symmetries within a class's representative.
func (t *Table) Automorphisms(c *Class) []*Symmetry {
	if c.shape == nil {
		return nil
	}
	var symmetries []*Symmetry
	for _, image := range t.parametric.generators(c.shape) {
		symmetries = append(symmetries, t.symmetry(c.shape, c.shape, image))
	}
	return symmetries
}

// WithoutSymmetries returns a table of the prepared sectors, each in a class of
// its own and on the cut.
func (t *Table) WithoutSymmetries() *Table {
	t.lock.RLock()
	defer t.lock.RUnlock()
	plain := &Table{family: t.family, levels: make([][]*Class, len(t.levels)), classes: map[Set]*Class{}}
	for lines, level := range t.levels {
		for _, class := range level {
			for _, s := range class.Members {
				plain.classes[s] = &Class{Members: []Set{s}, OnCut: true}
				plain.levels[lines] = append(plain.levels[lines], plain.classes[s])
			}
		}
	}
	return plain
}
