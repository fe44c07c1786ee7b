package byrules

import (
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/modular"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/identity"
)

// A loop is a direction in the space of loop momenta, and the lines that it runs through.
type loop struct {
	direction []uint64
	formulas  []identity.Int // the direction, if the family has formulas
	lines     sector.Set
}

func (r *residues) newLoop(direction []uint64, formulas []identity.Int) loop {
	l := loop{direction: direction, formulas: formulas}
	for _, m := range r.momenta {
		if linalg.Dot(r.field, direction, m.components) != 0 {
			l.lines |= 1 << m.Line
		}
	}
	return l
}

// spareLoops is how many short loops are kept beyond a basis. A planar graph
// has one more face than loops, and every face may give a short rule.
const spareLoops = 2

// exchangesPerLoop sets the length of the walk in shortLoops.
const exchangesPerLoop = 12

// shortLoops returns short loops of a sector that span all directions. It walks
// through bases of loops as through the spanning trees of a graph: each step
// gives one line to one loop alone.
func (r *residues) shortLoops(s sector.Set) []loop {
	f := r.field
	var basis, loops []loop
	seen := map[sector.Set]bool{}
	meet := func(direction []uint64, formulas []identity.Int) loop {
		l := r.newLoop(direction, formulas)
		if !seen[l.lines] {
			seen[l.lines], loops = true, append(loops, l)
		}
		return l
	}
	for i, direction := range linalg.Identity(f, r.loops) {
		unit := make([]identity.Int, r.loops)
		unit[i] = identity.Small(1)
		basis = append(basis, meet(direction, unit))
	}
	for step := range exchangesPerLoop * r.loops {
		owner, first := basis[step%r.loops], int(modular.Mix(uint64(step))%uint64(len(r.momenta)))
		candidates := slices.Concat(r.momenta[first:], r.momenta[:first])
		k := slices.IndexFunc(candidates, func(m momentum) bool {
			return s.Has(m.Line) && linalg.Dot(f, owner.direction, m.components) != 0
		})
		if k < 0 {
			continue
		}
		share := func(l loop) uint64 { return linalg.Dot(f, l.direction, candidates[k].components) }
		for i, other := range basis {
			if i != step%r.loops && share(other) != 0 {
				direction := linalg.Scale(f, share(owner), other.direction)
				f.AddMultiple(direction, f.Neg(share(other)), owner.direction)
				basis[i] = meet(direction, r.avoiding(candidates[k], owner, other))
			}
		}
	}
	length := func(l loop) int { return 4*(l.lines&s).Count() + (l.lines &^ s).Count() }
	// Two loops may run through the same lines, and then only the basis has both.
	loops = append(loops, basis...)
	slices.SortStableFunc(loops[:len(loops)-len(basis)], func(a, b loop) int { return length(a) - length(b) })
	return spanning(f, loops, min(r.loops+spareLoops, len(seen)), func(l loop) []uint64 { return l.direction })
}

// spanning keeps the first items, and of the rest those that add to the span.
func spanning[T any](f modular.Field, items []T, first int, vector func(T) []uint64) []T {
	span := linalg.Span[uint64]{Field: f}
	var kept []T
	for i, item := range items {
		if span.Add(vector(item)) || i < first {
			kept = append(kept, item)
		}
	}
	return kept
}
