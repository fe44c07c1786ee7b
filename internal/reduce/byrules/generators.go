package byrules

import (
	"math/big"
	"slices"

	"ibp/internal/family"
	"ibp/internal/linalg"
	"ibp/internal/modular"
	"ibp/internal/reduce/lattice"
	"ibp/internal/sector"
)

// A generator is a combination of the relations R[i][k] with few terms: the
// divergence along one short loop of the sector, of one line's momentum.
type generator struct {
	weights []uint64 // of the family's relations
	trace   uint64
	terms   []family.Term[uint64]
}

// A momentum is one of those that a denominator is built from.
type momentum struct {
	line       int
	components []uint64
}

// residues is a family modulo one prime.
type residues struct {
	field     modular.Field
	loops     int
	size      int
	momenta   []momentum
	relations []lattice.Relation
}

func newResidues(f *family.Family, relations []lattice.Relation, field modular.Field) *residues {
	r := &residues{field: field, loops: len(f.Loops), size: f.Size(), relations: relations}
	for a, d := range f.Denominators {
		vectors := d.Form
		if p, ok := f.Propagator(a); ok {
			vectors = [][]*big.Rat{p.Momentum}
		}
		for _, v := range vectors {
			scaled, _ := lattice.Integers(v)
			if slices.ContainsFunc(scaled, func(c lattice.Int) bool { return !c.IsZero() }) {
				components := linalg.Map([][]lattice.Int{scaled}, func(c lattice.Int) uint64 { return c.Modulo(field) })
				r.momenta = append(r.momenta, momentum{a, components[0]})
			}
		}
	}
	return r
}

// A loop is a direction in the space of loop momenta, and the lines that it runs through.
type loop struct {
	direction []uint64
	lines     sector.Set
}

func (r *residues) newLoop(direction []uint64) loop {
	l := loop{direction: direction}
	for _, m := range r.momenta {
		if linalg.Dot(r.field, direction, m.components) != 0 {
			l.lines |= 1 << m.line
		}
	}
	return l
}

// spareLoops is how many short loops are kept beyond a basis. A planar graph
// has one more face than loops, and every face may give a short rule.
const spareLoops = 2

// shortLoops returns short loops of a sector that span all directions. It joins
// loops that share a line until nothing shorter appears.
func (r *residues) shortLoops(s sector.Set) []loop {
	f := r.field
	length := func(l loop) int { return 4*(l.lines&s).Count() + (l.lines &^ s).Count() }
	var loops []loop
	seen := map[sector.Set]bool{}
	for _, direction := range linalg.Identity(f, r.loops) {
		loops = append(loops, r.newLoop(direction))
		seen[loops[len(loops)-1].lines] = true
	}
	for grown := true; grown; {
		grown = false
		for i, first := range loops {
			for _, second := range loops[:i] {
				for _, m := range r.momenta {
					if !(first.lines & second.lines & s).Has(m.line) {
						continue
					}
					direction := linalg.Scale(f, linalg.Dot(f, second.direction, m.components), first.direction)
					f.AddMultiple(direction, f.Neg(linalg.Dot(f, first.direction, m.components)), second.direction)
					if joined := r.newLoop(direction); joined.lines != 0 && !seen[joined.lines] {
						seen[joined.lines], grown, loops = true, true, append(loops, joined)
					}
				}
			}
		}
		slices.SortStableFunc(loops, func(a, b loop) int { return length(a) - length(b) })
		loops = spanning(f, loops, r.loops+spareLoops, func(l loop) []uint64 { return l.direction })
	}
	return loops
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

// generators returns sparse combinations that span the relations, sparsest first.
func (r *residues) generators(s sector.Set) []generator {
	var all []generator
	for _, l := range r.shortLoops(s) {
		for _, m := range r.momenta {
			var weights []uint64
			for _, c := range l.direction {
				weights = append(weights, linalg.Scale(r.field, c, m.components)...)
			}
			all = append(all, r.combine(weights))
		}
	}
	// A term that raises a numerator vanishes more often than one that raises a line.
	length := func(g generator) (n int) {
		for _, t := range g.terms {
			n += 1 + int(s>>t.Raise&1)
		}
		return n
	}
	slices.SortStableFunc(all, func(a, b generator) int { return length(a) - length(b) })
	return spanning(r.field, all, 3*len(r.relations)/2, func(g generator) []uint64 { return g.weights })
}

func (r *residues) combine(weights []uint64) generator {
	f, g := r.field, generator{weights: weights}
	sums := make([]uint64, (r.size+1)*r.size)
	for i, w := range weights {
		if w == 0 {
			continue
		}
		g.trace = f.Add(g.trace, f.Mul(w, r.relations[i].Trace.Modulo(f)))
		for _, t := range r.relations[i].Terms {
			sum := &sums[(t.Lower+1)*r.size+t.Raise]
			*sum = f.Add(*sum, f.Mul(w, t.Coefficient.Modulo(f)))
		}
	}
	for at, c := range sums {
		if c != 0 {
			g.terms = append(g.terms, family.Term[uint64]{Coefficient: c, Lower: at/r.size - 1, Raise: at % r.size})
		}
	}
	return g
}
