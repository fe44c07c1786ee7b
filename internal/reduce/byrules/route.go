package byrules

import (
	"slices"
	"sync"

	"ibp/internal/feynman/sector"
)

// maxPermutations bounds the symmetries that are tried on an integral.
const maxPermutations = 96

// A route brings the integrals of a sector to where they are reduced. Those
// without numerators go straight to the representative, and there to the least
// of their equals, so that equal integrals are reduced once.
type route struct {
	sector sector.Set
	// symmetry leads to the representative, and is nil for that.
	symmetry func() *sector.Symmetry
	// Each permutation lists, for the lines of the representative, where their indices come from.
	permutations func() [][]int
	target       *route
	lines        []int
}

// route is safe for concurrent use. It returns nil for a sector that vanishes.
func (e *Engine) route(s sector.Set) *route {
	class := e.sectors.Class(s)
	if class == nil {
		return nil
	}
	if known, ok := e.routes.Load(s); ok {
		return known.(*route)
	}
	r := &route{sector: s, lines: s.Lines()}
	if s == class.Representative() {
		r.target, r.permutations = r, sync.OnceValue(func() [][]int { return permutations(e.sectors.Automorphisms(class)) })
	} else {
		r.target, r.symmetry = e.route(class.Representative()), sync.OnceValue(func() *sector.Symmetry { return e.sectors.ToRepresentative(s) })
	}
	known, _ := e.routes.LoadOrStore(s, r)
	return known.(*route)
}

// permutations returns some of the group that the symmetries generate.
func permutations(symmetries []*sector.Symmetry) [][]int {
	var group [][]int
	for _, s := range symmetries {
		if !slices.Contains(s.Sign, -1) {
			group = append(group, s.Place)
		}
	}
	generators := len(group)
	for i := 0; i < len(group); i++ {
		for _, g := range group[:generators] {
			product := make([]int, len(g))
			for _, a := range symmetries[0].From.Lines() {
				product[a] = g[group[i][a]]
			}
			if len(group) < maxPermutations && !slices.ContainsFunc(group, func(p []int) bool { return slices.Equal(p, product) }) {
				group = append(group, product)
			}
		}
	}
	return group
}

// shorten returns an equal integral and its sector. It may overwrite indices.
func (r *route) shorten(indices []int) (sector.Set, []int) {
	if slices.Min(indices) < 0 {
		return r.sector, indices
	}
	var buffer [sector.MaxLines]int
	old := buffer[:len(indices)]
	if r.symmetry != nil {
		s := r.symmetry()
		if slices.Contains(s.Sign, -1) {
			return r.sector, indices
		}
		copy(old, indices)
		clear(indices)
		for _, a := range r.lines {
			indices[s.Place[a]] = old[a]
		}
	}
	lines, group := r.target.lines, r.target.permutations()
	for lowered := true; lowered; {
		lowered = false
		for _, p := range group {
			// Fewer dots on early lines are lower in the order of the rules.
			k := slices.IndexFunc(lines, func(a int) bool { return indices[p[a]] != indices[a] })
			if k >= 0 && indices[p[lines[k]]] < indices[lines[k]] {
				copy(old, indices)
				for _, a := range lines {
					indices[a] = old[p[a]]
				}
				lowered = true
			}
		}
	}
	return r.target.sector, indices
}
