package reduce

import (
	"context"
	"slices"

	"ibp/internal/baikov/roots"
	"ibp/internal/feynman/sector"
)

func (r *Reducer) splitTies(ctx context.Context, o Options) (*ties, error) {
	s, err := r.splitFor(o)
	if err != nil {
		return nil, err
	}
	return s.ties(ctx, o)
}

// splitMasters is Masters for a singular family.
func (r *Reducer) splitMasters(ctx context.Context, o Options) ([][]int, error) {
	t, err := r.splitTies(ctx, o)
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(slices.Clone(t.masters), func(master []int) bool { return !t.isOnCut(master, o) }), nil
}

// splitSectors is Sectors for a singular family. It lists those that partial fractions leave.
func (r *Reducer) splitSectors(ctx context.Context, o Options) (table []Sector, _ error) {
	t, err := r.splitTies(ctx, o)
	if err != nil {
		return nil, err
	}
	s := r.split
	for _, class := range t.classes {
		row := Sector{Members: slices.DeleteFunc(slices.Clone(class.Members), func(m sector.Set) bool { return !s.fractions.IsNormal(m) })}
		row.Masters = slices.DeleteFunc(slices.Clone(t.masters), func(m []int) bool { return t.table.Class(sector.Of(m)) != class })
		corner := class.Representative().Corner(s.whole.Size())
		if len(row.Members) == 0 || !t.isOnCut(corner, o) || len(row.Masters) == 0 && !slices.ContainsFunc(row.Members, s.isUnderTop) {
			continue
		}
		subfamily := s.fractions.Subfamily(row.Members[0])
		lines := sector.Of(inSubfamily(row.Members[0].Corner(s.whole.Size()), subfamily)).Lines()
		if row.Roots, row.Dimension, err = roots.Count(ctx, s.subfamilies[subfamily].family, lines); err != nil {
			return nil, err
		}
		table = append(table, row)
	}
	return table, nil
}

// splitMixed is MixedSectors for a singular family.
func (r *Reducer) splitMixed(ctx context.Context, o Options) (mixed []sector.Set, _ error) {
	if _, err := r.splitTies(ctx, o); err != nil {
		return nil, err
	}
	for subfamily, reducer := range r.split.subfamilies {
		own, err := reducer.MixedSectors(ctx, Options{NoSymmetries: o.NoSymmetries})
		if err != nil {
			return nil, err
		}
		for _, s := range own {
			mixed = append(mixed, sector.Of(r.split.inWhole(s.Corner(subfamily.Count()), subfamily)))
		}
	}
	slices.Sort(mixed)
	return slices.Compact(mixed), nil
}

func (s *split) isUnderTop(lines sector.Set) bool {
	return slices.ContainsFunc(sector.Tops(s.whole), func(top sector.Set) bool { return top.Contains(lines) })
}
