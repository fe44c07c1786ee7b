package sector

import "slices"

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
