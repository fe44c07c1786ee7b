package sector

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"maps"
	"slices"

	"ibp/internal/support/job"
)

// maxSectors bounds the sectors with one number of lines that are listed.
const maxSectors = 1 << 21

// chunkSize sectors are looked at between two reports of progress.
const chunkSize = 256

// precedence orders the members of a class, the representative first.
func (t *Table) precedence(a, b Set) int { return cmp.Or(t.tier(a)-t.tier(b), cmp.Compare(a, b)) }

const (
	outsideTop = 1 << iota
	offCut
	tiers
)

func (t *Table) tier(s Set) (tier int) {
	if !s.Contains(t.cut) {
		tier += offCut
	}
	if !t.underTop(s) {
		tier += outsideTop
	}
	return tier
}

// list sorts the sectors under the top ones that have one number of lines.
func (t *Table) list(ctx context.Context, lines int) error {
	var sets []Set
	for _, top := range t.topSectors() {
		if lines < t.fewest {
			break
		}
		for s := range top.between(t.fixed, lines) {
			if len(sets) == maxSectors {
				return fmt.Errorf("family %s has more than %d sectors with %d lines; cut more lines, with symmetries=false", t.family.Name, maxSectors, lines)
			}
			sets = append(sets, s)
		}
	}
	slices.SortFunc(sets, t.precedence)
	sets = slices.Compact(sets)
	if err := t.sort(ctx, slices.Clone(sets), t.tops == nil); err != nil {
		return err
	}
	level, met := &t.levels[lines], map[*Class]bool{}
	for _, s := range sets {
		class := t.classes[s]
		if class == nil {
			continue
		}
		if !met[class] {
			met[class], level.listed = true, append(level.listed, class)
		}
		if s != class.representative {
			class.Members = append(class.Members, s)
		}
	}
	if t.tops == nil {
		level.complete, level.bySignature = true, nil
	}
	return nil
}

// sort finds the classes of some sectors with one number of lines, and of all
// below them. It overwrites the list. If that is the whole level, no other sector
// can be a representative. After an error the level is as it was.
func (t *Table) sort(ctx context.Context, sets []Set, wholeLevel bool) error {
	sets = slices.DeleteFunc(sets, t.isSorted)
	if len(sets) == 0 {
		return nil
	}
	slices.SortFunc(sets, t.precedence)
	g := &grouping{Table: t, level: &t.levels[sets[0].Count()], found: map[Set]*Class{}, fresh: map[uint64][]*Class{}}
	if err := g.group(ctx, slices.Compact(sets)); err != nil {
		return err
	}
	if !wholeLevel {
		if err := g.findRepresentatives(ctx, sets[0].Count()); err != nil {
			return err
		}
	}
	if err := g.sortSubsectors(ctx); err != nil {
		return err
	}
	return g.commit(ctx, wholeLevel)
}

func (t *Table) isSorted(s Set) bool {
	_, sorted := t.classes[s]
	return sorted || t.levels[s.Count()].complete || !t.admits(s)
}

// A grouping is some sectors of one level on their way into the table.
type grouping struct {
	*Table
	level   *level
	found   map[Set]*Class // of the sectors whose U does not vanish
	zero    []Set          // the others
	created []*Class
	fresh   map[uint64][]*Class // those created, by signature
}

// shapes returns nil for a sector whose U vanishes, and for all if symmetries are off.
func (t *Table) shapes(ctx context.Context, sets []Set, otherwise func(i int)) ([]*shape, error) {
	shapes := make([]*shape, len(sets))
	return shapes, job.Each(ctx, len(sets), func(i int) error {
		if t.symmetries {
			shapes[i] = t.panel.first.shape(sets[i], t.kinds)
		}
		if shapes[i] == nil {
			otherwise(i)
		}
		return nil
	})
}

// classOf returns the one among some classes that has a sector's shape, or nil.
func (t *Table) classOf(sh *shape, bySignature map[uint64][]*Class) *Class {
	if sh != nil {
		for _, class := range bySignature[sh.signature] {
			if t.panel.match(sh, class.shape, nil) != nil {
				return class
			}
		}
	}
	return nil
}

// group puts each sector into a class. It takes them in the order of precedence.
func (g *grouping) group(ctx context.Context, sets []Set) error {
	done := 0
	for chunk := range slices.Chunk(sets, chunkSize) {
		job.Report(ctx, fmt.Sprintf("sorting sectors of %d lines", chunk[0].Count()), done, len(sets))
		done += len(chunk)
		zero := make([]bool, len(chunk))
		shapes, err := g.shapes(ctx, chunk, func(i int) { zero[i] = g.panel.scaleless(chunk[i]) })
		if err != nil {
			return err
		}
		for i, s := range chunk {
			if zero[i] {
				g.zero = append(g.zero, s)
				continue
			}
			sh := shapes[i]
			class := g.classOf(sh, g.level.bySignature)
			if class == nil {
				class = g.classOf(sh, g.fresh)
			}
			if class == nil {
				class = &Class{representative: s, shape: sh}
				g.created = append(g.created, class)
				if sh != nil {
					g.fresh[sh.signature] = append(g.fresh[sh.signature], class)
				}
			}
			g.found[s] = class
		}
	}
	return nil
}

// findRepresentatives looks among the level's other sectors for members that
// precede those that the new classes have.
func (g *grouping) findRepresentatives(ctx context.Context, lines int) error {
	// A class without a scale vanishes, so any member will do.
	open := slices.DeleteFunc(slices.Clone(g.created), func(c *Class) bool { return c.shape == nil || g.panel.scaleless(c.representative) })
	if len(open) == 0 {
		return nil
	}
	next, stop := iter.Pull(g.inOrder(lines))
	defer stop()
	for done := 0; len(open) > 0; {
		job.Report(ctx, fmt.Sprintf("comparing sectors of %d lines", lines), done, 0)
		// The classes were created in the order of precedence, and each one's member is still to come.
		last := open[len(open)-1].representative
		var chunk []Set
		var reached Set
		for range chunkSize {
			reached, _ = next()
			if reached == last {
				break
			}
			done++
			if g.found[reached] == nil && !g.isSorted(reached) {
				chunk = append(chunk, reached)
			}
		}
		shapes, err := g.shapes(ctx, chunk, func(int) {})
		if err = cmp.Or(err, context.Cause(ctx)); err != nil {
			return err
		}
		for i, s := range chunk {
			if class := g.classOf(shapes[i], g.fresh); class != nil && g.precedence(s, class.representative) < 0 {
				class.representative, class.shape, g.found[s] = s, shapes[i], class
			}
		}
		open = slices.DeleteFunc(open, func(c *Class) bool { return g.precedence(c.representative, reached) <= 0 })
	}
	return nil
}

// inOrder yields the sectors with a number of lines in the order of precedence.
func (t *Table) inOrder(lines int) iter.Seq[Set] {
	return func(yield func(Set) bool) {
		for tier := range tiers {
			if tier&outsideTop != 0 && t.tops == nil {
				continue
			}
			held := t.cut
			if tier&offCut != 0 {
				held = t.fixed
			}
			for s := range t.lines.between(held, lines) {
				if t.tier(s) == tier && !yield(s) {
					return
				}
			}
		}
	}
}

// sortSubsectors sorts the sectors with one line less.
func (g *grouping) sortSubsectors(ctx context.Context) error {
	below := map[Set]bool{}
	for s := range g.found {
		if s.Count() <= g.fewest || g.levels[s.Count()-1].complete {
			return nil
		}
		for _, a := range s.Lines() {
			below[s&^(1<<a)] = true
		}
	}
	return g.sort(ctx, slices.Collect(maps.Keys(below)), false)
}

// commit enters the sectors, once those below them are sorted.
func (g *grouping) commit(ctx context.Context, wholeLevel bool) error {
	matters := make([]bool, len(g.created))
	err := job.Each(ctx, len(g.created), func(i int) error {
		class := g.created[i]
		class.Members, class.OnCut = []Set{class.representative}, class.representative.Contains(g.cut)
		matters[i] = g.matters(class)
		return nil
	})
	if err != nil {
		return err
	}
	for i, class := range g.created {
		if matters[i] {
			g.classes[class.representative] = class
		}
	}
	for s, class := range g.found {
		class = g.classes[class.representative]
		if class != nil || !wholeLevel {
			g.classes[s] = class
		}
	}
	if wholeLevel {
		return nil
	}
	for _, s := range g.zero {
		g.classes[s] = nil
	}
	if g.level.bySignature == nil {
		g.level.bySignature = map[uint64][]*Class{}
	}
	for signature, classes := range g.fresh {
		g.level.bySignature[signature] = append(g.level.bySignature[signature], classes...)
	}
	return nil
}

// matters reports whether the class or one below it is on the cut and not zero.
func (t *Table) matters(c *Class) bool {
	s := c.representative
	if slices.ContainsFunc(s.Lines(), func(a int) bool { return t.classes[s&^(1<<a)] != nil }) {
		return true
	}
	return (c.OnCut || t.whole) && (c.shape == nil || !t.panel.scaleless(s))
}
