package groebner

import (
	"cmp"
	"slices"

	"ibp/internal/algebra/modular"
)

// monomial is a number in its ring's table, so equal monomials are equal numbers.
type monomial int32

// one is the first entry of every table.
const one monomial = 0

// poly has its monomials in decreasing order, and no zero coefficient. The monomials are
// numbers, so that they serve as columns, and the multiples of a polynomial share its coefficients.
type poly struct {
	monomials    []monomial
	coefficients []uint64
}

func (p poly) lead() monomial { return p.monomials[0] }

// ring is the polynomials modulo a prime in the graded reverse lexicographic order.
type ring struct {
	field    modular.Field
	unknowns int

	exponents []uint16 // a row for each monomial
	summaries []summary
	slots     []monomial // open addressing by hash; holds monomial+1, or 0
	weights   []uint64
	scratch   []uint16
}

type summary struct {
	hash   uint64 // linear in the exponents
	mask   uint64 // the unknowns that occur, modulo 64
	degree int
}

func newRing(field modular.Field, unknowns int) *ring {
	r := &ring{field: field, unknowns: unknowns, slots: make([]monomial, 1<<10), scratch: make([]uint16, unknowns)}
	for v := range unknowns {
		r.weights = append(r.weights, modular.Mix(uint64(v)))
	}
	r.intern(0)
	return r
}

func (r *ring) powers(m monomial) []uint16 {
	return r.exponents[int(m)*r.unknowns:][:r.unknowns]
}

func (r *ring) degree(m monomial) int { return r.summaries[m].degree }

// intern returns the monomial in scratch, whose hash is given.
func (r *ring) intern(hash uint64) monomial {
	slot := r.firstSlot(hash)
	for ; r.slots[slot] != 0; slot = (slot + 1) & (len(r.slots) - 1) {
		if m := r.slots[slot] - 1; r.summaries[m].hash == hash && slices.Equal(r.powers(m), r.scratch) {
			return m
		}
	}
	s := summary{hash: hash}
	for v, e := range r.scratch {
		if e > 0 {
			s.degree += int(e)
			s.mask |= 1 << (v % 64)
		}
	}
	r.summaries, r.exponents = append(r.summaries, s), append(r.exponents, r.scratch...)
	r.slots[slot] = monomial(len(r.summaries))
	if 2*len(r.summaries) > len(r.slots) {
		r.rehash()
	}
	return monomial(len(r.summaries) - 1)
}

func (r *ring) firstSlot(hash uint64) int { return int(hash>>33) & (len(r.slots) - 1) }

func (r *ring) rehash() {
	r.slots = make([]monomial, 4*len(r.slots))
	for m, s := range r.summaries {
		slot := r.firstSlot(s.hash)
		for r.slots[slot] != 0 {
			slot = (slot + 1) & (len(r.slots) - 1)
		}
		r.slots[slot] = monomial(m + 1)
	}
}

func (r *ring) internScratch() monomial {
	var hash uint64
	for v, e := range r.scratch {
		hash += uint64(e) * r.weights[v]
	}
	return r.intern(hash)
}

func (r *ring) fromPowers(powers []int) (monomial, error) {
	clear(r.scratch)
	degree := 0
	for v, e := range powers {
		degree += min(e, maxDegree+1)
		if degree > maxDegree {
			return one, errDegree
		}
		r.scratch[v] = uint16(e)
	}
	return r.internScratch(), nil
}

func (r *ring) unknown(v int) monomial {
	clear(r.scratch)
	r.scratch[v] = 1
	return r.internScratch()
}

func (r *ring) mul(a, b monomial) monomial {
	x, y := r.powers(a), r.powers(b)
	for v := range r.scratch {
		r.scratch[v] = x[v] + y[v]
	}
	return r.intern(r.summaries[a].hash + r.summaries[b].hash)
}

func (r *ring) quotient(a, b monomial) monomial {
	x, y := r.powers(a), r.powers(b)
	for v := range r.scratch {
		r.scratch[v] = x[v] - y[v]
	}
	return r.intern(r.summaries[a].hash - r.summaries[b].hash)
}

func (r *ring) lcm(a, b monomial) monomial {
	x, y := r.powers(a), r.powers(b)
	for v := range r.scratch {
		r.scratch[v] = max(x[v], y[v])
	}
	return r.internScratch()
}

// divides reports whether a divides b.
func (r *ring) divides(a, b monomial) bool {
	if r.summaries[a].mask&^r.summaries[b].mask != 0 {
		return false
	}
	y := r.powers(b)
	for v, e := range r.powers(a) {
		if e > y[v] {
			return false
		}
	}
	return true
}

// descending sorts the largest monomial first.
func (r *ring) descending(a, b monomial) int {
	if order := cmp.Compare(r.degree(b), r.degree(a)); order != 0 {
		return order
	}
	x, y := r.powers(a), r.powers(b)
	for v := len(x) - 1; v >= 0; v-- {
		if x[v] != y[v] {
			return cmp.Compare(x[v], y[v])
		}
	}
	return 0
}

func (r *ring) collect(sum map[monomial]uint64) poly {
	var p poly
	for m, c := range sum {
		if c != 0 {
			p.monomials = append(p.monomials, m)
		}
	}
	slices.SortFunc(p.monomials, r.descending)
	for _, m := range p.monomials {
		p.coefficients = append(p.coefficients, sum[m])
	}
	return p
}

// shift returns m p, which shares its coefficients with p.
func (r *ring) shift(m monomial, p poly) poly {
	if m == one {
		return p
	}
	shifted := poly{make([]monomial, len(p.monomials)), p.coefficients}
	for i, n := range p.monomials {
		shifted.monomials[i] = r.mul(m, n)
	}
	return shifted
}
