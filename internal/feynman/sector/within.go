package sector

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
