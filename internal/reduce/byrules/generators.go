package byrules

import (
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/modular"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/identity"
)

// A generator is a combination of the relations R[i][k] with few terms: the
// divergence along one short loop of the sector, of one line's momentum.
type generator struct {
	weights             []uint64       // of the family's relations
	direction, momentum []identity.Int // whose products are the weights, if the family has formulas
	trace               uint64
	terms               []family.Term[uint64]
}

// A momentum is one of those that a denominator is built from.
type momentum struct {
	identity.Momentum
	components []uint64
}

// residues is a family modulo one prime.
type residues struct {
	family    *identity.Family
	field     modular.Field
	loops     int
	size      int
	momenta   []momentum
	relations []identity.Relation
}

func newResidues(f *identity.Family, field modular.Field) *residues {
	r := &residues{family: f, field: field, loops: len(f.Loops), size: f.Size(), relations: f.Identities}
	for _, m := range f.LineMomenta() {
		components := linalg.Map([][]identity.Int{m.Components}, func(c identity.Int) uint64 { return c.Modulo(field) })
		r.momenta = append(r.momenta, momentum{m, components[0]})
	}
	return r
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
			g := r.combine(weights)
			g.direction, g.momentum = l.formulas, m.Components
			all = append(all, g)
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
