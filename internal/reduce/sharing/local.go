package sharing

import (
	"context"
	"slices"

	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce"
	"ibp/internal/reduce/identity"
)

// A local is the reduction of one family by itself.
type local struct {
	targets   []identity.Target // the family's own, and then the integrals of the relations
	places    map[Key]int       // of the latter
	preferred [][]int
	reducer   *reduce.Reducer
	options   reduce.Options
}

func (r *Reduction) local(place int) *local {
	if r.locals[place] == nil {
		r.locals[place] = &local{targets: slices.Clip(r.Families[place].Targets), places: map[Key]int{}, options: reduce.Options{Method: r.Method}}
	}
	return r.locals[place]
}

// relate adds a sum that vanishes, and has its integrals reduced.
func (r *Reduction) relate(sum Sum) {
	r.relations = append(r.relations, sum)
	for _, t := range sum {
		if t.Family == Named {
			continue
		}
		l := r.local(t.Family)
		if _, listed := l.places[t.Key()]; !listed {
			l.places[t.Key()], l.targets = len(l.targets), append(l.targets, identity.Integral(t.Indices))
		}
	}
}

// admitPreferred takes the preferred masters that can matter: those of the families that have targets,
// and those in sectors that such a family has too. One list often serves hundreds of families.
func (r *Reduction) admitPreferred(ctx context.Context, h *homes) error {
	for entry, p := range r.Preferred {
		matters, err := r.touchesTargets(ctx, h, p.Sum)
		if err != nil {
			return err
		}
		if !matters {
			continue
		}
		if p.IsNamed {
			r.relate(append(Sum{{Integral{Named, []int{entry}}, scalar.Int(-1)}}, p.Sum...))
		} else {
			l := r.local(p.Sum[0].Family)
			l.preferred = append(l.preferred, p.Sum[0].Indices)
		}
	}
	return nil
}

func (r *Reduction) touchesTargets(ctx context.Context, h *homes, sum Sum) (bool, error) {
	if len(sum) == 0 || slices.ContainsFunc(sum, func(t Term[scalar.Scalar]) bool { return len(r.Families[t.Family].Targets) > 0 }) {
		return len(sum) > 0, nil
	}
	largest := slices.MaxFunc(sum, func(a, b Term[scalar.Scalar]) int { return sector.Of(a.Indices).Count() - sector.Of(b.Indices).Count() })
	for place, f := range r.Families {
		if len(f.Targets) == 0 {
			continue
		}
		if m, err := h.match(ctx, largest.Family, sector.Of(largest.Indices), place); m != nil || err != nil {
			return m != nil, err
		}
	}
	return false, nil
}

// prepare ties a family's masters to those of earlier families, and chooses its basis.
func (r *Reduction) prepare(ctx context.Context, place int, h *homes) error {
	l, f := r.locals[place], r.Families[place]
	tops := slices.Concat(f.Seeded, l.sectors())
	for {
		if err := l.start(f, tops); err != nil {
			return err
		}
		if place == 0 && r.Ordering == Own {
			return l.choose(ctx, f.Symbolic, r.Ordering, nil)
		}
		masters, err := l.reducer.Masters(ctx, l.options)
		if err != nil {
			return err
		}
		blocks, ties, err := r.sortMasters(ctx, place, masters, h)
		if err != nil {
			return err
		}
		// The least of some equal sectors may have lines that nothing else needs.
		count, lines := len(tops), union(tops)
		for _, b := range blocks {
			if !lines.Contains(b.least) {
				tops = append(tops, b.least)
			}
		}
		if len(tops) == count || f.Reducer != nil {
			for _, tie := range ties {
				r.relate(tie)
			}
			err := l.choose(ctx, f.Symbolic, r.Ordering, blocks)
			if !slices.ContainsFunc(l.options.Basis, func(chosen []int) bool { return !holds(masters, chosen) }) {
				l.options.Basis = nil // which saves the change of basis
			}
			return err
		}
	}
}

func (l *local) sectors() (sectors []sector.Set) {
	for _, indices := range l.preferred {
		sectors = append(sectors, sector.Of(indices))
	}
	for _, target := range l.targets {
		for _, t := range target {
			sectors = append(sectors, sector.Of(t.Indices))
		}
	}
	slices.Sort(sectors)
	return slices.Compact(sectors)
}

func union(sectors []sector.Set) (lines sector.Set) {
	for _, s := range sectors {
		lines |= s
	}
	return lines
}

func (l *local) start(f Family, tops []sector.Set) (err error) {
	if f.Reducer != nil {
		l.reducer, err = f.Reducer()
	} else {
		l.reducer, err = Narrowed(f.Symbolic, tops)
	}
	return err
}

// Narrowed returns a reducer for the given sectors of a family and those below them, whatever its lines.
func Narrowed(f *family.Of[scalar.Scalar], tops []sector.Set) (*reduce.Reducer, error) {
	definition, cut := f.Definition, sector.SetOf(f.Cut)
	definition.Lines, definition.TopSectors = (union(tops) | cut).Lines(), [][]int{f.Cut}
	for _, top := range tops {
		definition.TopSectors = append(definition.TopSectors, top.Lines())
	}
	narrow, err := family.New(f.Field, definition)
	if err != nil {
		return nil, err
	}
	return reduce.NewWithSymbols(narrow)
}

// A block is the default masters of one sector.
type block struct {
	masters [][]int
	least   sector.Set // of the family's sectors that equal this one
	shared  bool       // an earlier family has the masters
}

// sortMasters groups a family's default masters, and equates those of shared sectors to integrals of earlier families.
func (r *Reduction) sortMasters(ctx context.Context, place int, masters [][]int, h *homes) (blocks []*block, ties []Sum, err error) {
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
		home, match, err := h.earliest(ctx, place, b.least)
		if b.shared = match != nil; err == nil && !b.shared && r.Ordering != Own {
			b.least, err = h.leastOwn(ctx, place, b.least)
		}
		if err != nil {
			return nil, nil, err
		}
		for _, master := range b.masters {
			// A match says nothing of numerators, so the rare master that has some stays apart.
			if _, numerators := identity.Powers(master); b.shared && numerators == 0 {
				image, sign := match.Apply(master)
				ties = append(ties, Sum{{Integral{place, master}, scalar.Int(-1)}, {Integral{home, image}, scalar.Int(int64(sign))}})
			}
		}
	}
	return blocks, ties, nil
}
