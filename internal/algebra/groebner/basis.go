package groebner

import (
	"context"
	"slices"
)

// basis is a Groebner basis, once no pair and no input is left.
type basis struct {
	*ring
	polys   []poly // monic
	minimal []int  // those whose leading monomial no other divides
	pairs   []pair
	inputs  []poly
}

// pair stands for the S-polynomial of two polynomials of the basis.
type pair struct {
	first, second int
	lcm           monomial
}

// groebnerBasis is F4, lowest degree first. Whenever linear relations turn up
// it starts afresh with them, which eliminates unknowns before they cost more.
// Equations like (4.4) lose almost all of theirs that way.
func (r *ring) groebnerBasis(ctx context.Context, generators []poly) (*basis, error) {
	b := &basis{ring: r, inputs: slices.Clone(generators)}
	for len(b.pairs)+len(b.inputs) > 0 {
		degree := b.lowestDegree()
		if degree > maxDegree {
			return nil, errDegree
		}
		found, err := b.step(ctx, degree)
		if err != nil {
			return nil, err
		}
		if len(found) == 0 {
			continue
		}
		switch last := found[len(found)-1]; {
		case last.lead() == one:
			return &basis{ring: r, polys: []poly{last}, minimal: []int{0}}, nil
		case r.degree(last.lead()) == 1 && degree > 1:
			known := slices.DeleteFunc(append(b.polys, found...), func(p poly) bool { return r.degree(p.lead()) >= degree })
			b = &basis{ring: r, inputs: append(known, generators...)}
		default:
			for _, p := range found {
				if ctx.Err() != nil {
					return nil, context.Cause(ctx)
				}
				b.insert(p)
			}
		}
	}
	return b, nil
}

func (b *basis) lowestDegree() int {
	degree := maxDegree + 1
	for _, p := range b.pairs {
		degree = min(degree, b.degree(p.lcm))
	}
	for _, p := range b.inputs {
		degree = min(degree, b.degree(p.lead()))
	}
	return degree
}

// step reduces the pairs and inputs of one degree together. It returns what is
// new, the largest leading monomial first.
func (b *basis) step(ctx context.Context, degree int) ([]poly, error) {
	type multiple struct {
		of   int
		lead monomial
	}
	var rows, pivots []poly
	taken, led := map[multiple]bool{}, map[monomial]bool{}
	b.pairs = slices.DeleteFunc(b.pairs, func(p pair) bool {
		if b.degree(p.lcm) > degree {
			return false
		}
		for _, i := range []int{p.first, p.second} {
			if taken[multiple{i, p.lcm}] || ctx.Err() != nil {
				continue
			}
			row := b.multiple(i, p.lcm)
			if led[p.lcm] {
				rows = append(rows, row)
			} else {
				pivots = append(pivots, row)
			}
			taken[multiple{i, p.lcm}], led[p.lcm] = true, true
		}
		return true
	})
	b.inputs = slices.DeleteFunc(b.inputs, func(p poly) bool {
		due := b.degree(p.lead()) == degree
		if due {
			rows = append(rows, p)
		}
		return due
	})
	m, err := b.newMatrix(ctx, pivots, rows)
	if err != nil {
		return nil, err
	}
	return m.echelon(ctx)
}

// multiple returns the multiple of polynomial i with the given leading monomial.
func (b *basis) multiple(i int, lead monomial) poly {
	return b.shift(b.quotient(lead, b.polys[i].lead()), b.polys[i])
}

// reducer returns the shortest polynomial whose leading monomial divides m, or -1.
func (b *basis) reducer(m monomial) int {
	best := -1
	for _, i := range b.minimal {
		p := &b.polys[i]
		if b.divides(p.lead(), m) && (best < 0 || len(p.monomials) < len(b.polys[best].monomials)) {
			best = i
		}
	}
	return best
}

// insert adds a polynomial whose leading monomial none in the basis divides,
// and keeps the pairs that Gebauer and Moeller's criteria leave.
func (b *basis) insert(p poly) {
	lead, index := p.lead(), len(b.polys)
	b.pairs = slices.DeleteFunc(b.pairs, func(old pair) bool {
		return b.divides(lead, old.lcm) &&
			b.lcm(lead, b.polys[old.first].lead()) != old.lcm && b.lcm(lead, b.polys[old.second].lead()) != old.lcm
	})
	candidates := make([]pair, len(b.minimal))
	for k, i := range b.minimal {
		candidates[k] = pair{i, index, b.lcm(lead, b.polys[i].lead())}
	}
	slices.SortStableFunc(candidates, func(x, y pair) int { return b.degree(x.lcm) - b.degree(y.lcm) })
	var kept []monomial
	for _, c := range candidates {
		// A coprime pair reduces to zero, and its lcm divides no other.
		if b.degree(c.lcm) < b.degree(lead)+b.degree(b.polys[c.first].lead()) &&
			!slices.ContainsFunc(kept, func(m monomial) bool { return b.divides(m, c.lcm) }) {
			kept, b.pairs = append(kept, c.lcm), append(b.pairs, c)
		}
	}
	b.minimal = slices.DeleteFunc(b.minimal, func(i int) bool { return b.divides(lead, b.polys[i].lead()) })
	b.polys, b.minimal = append(b.polys, p), append(b.minimal, index)
}

// standardMonomials returns the monomials that no leading monomial divides,
// with 1 first: a basis of the quotient ring. It stops once it has too many.
func (b *basis) standardMonomials(most int) []monomial {
	if b.reducer(one) >= 0 {
		return nil
	}
	standard, met := []monomial{one}, map[monomial]bool{}
	for i := 0; i < len(standard) && len(standard) <= most; i++ {
		for v := range b.unknowns {
			if m := b.mul(standard[i], b.unknown(v)); !met[m] && b.reducer(m) < 0 {
				standard, met[m] = append(standard, m), true
			}
		}
	}
	return standard
}

// dimension is the largest number of unknowns that hold no leading monomial
// among them. The others are a least set that meets every leading monomial.
func (b *basis) dimension(ctx context.Context) (int, error) {
	var supports [][]int
	for _, i := range b.minimal {
		var support []int
		for v, e := range b.powers(b.polys[i].lead()) {
			if e > 0 {
				support = append(support, v)
			}
		}
		supports = append(supports, support)
	}
	slices.SortStableFunc(supports, func(x, y []int) int { return len(x) - len(y) })
	least := b.unknowns
	chosen, barred := make([]bool, b.unknowns), make([]bool, b.unknowns)
	var search func(supports [][]int, size int)
	search = func(supports [][]int, size int) {
		for len(supports) > 0 && slices.ContainsFunc(supports[0], func(v int) bool { return chosen[v] }) {
			supports = supports[1:]
		}
		if len(supports) == 0 {
			least = size
			return
		}
		open := slices.DeleteFunc(slices.Clone(supports[0]), func(v int) bool { return barred[v] })
		for _, v := range open {
			if size+1 < least && ctx.Err() == nil {
				chosen[v] = true
				search(supports[1:], size+1)
				chosen[v], barred[v] = false, true
			}
		}
		for _, v := range open {
			barred[v] = false
		}
	}
	search(supports, 0)
	return b.unknowns - least, context.Cause(ctx)
}
