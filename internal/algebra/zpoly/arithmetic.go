package zpoly

import (
	"math/big"
	"slices"

	"ibp/internal/support/job"
)

// Combine returns a p + b q, for a and b that are not zero.
func Combine(a *big.Int, p Poly, b *big.Int, q Poly) Poly {
	var weights Poly
	weights.push(nil, a)
	weights.push(nil, b)
	result := withRoomFor(p, q, max(p.Len(), q.Len()))
	var sum accumulator
	for i, j := 0, 0; i < p.Len() || j < q.Len(); {
		order := 1
		if i == p.Len() {
			order = -1
		} else if j < q.Len() {
			order = slices.Compare(p.key(i), q.key(j))
		}
		var k key
		if order >= 0 {
			sum.add(&weights, 0, &p, i)
			k, i = p.key(i), i+1
		}
		if order <= 0 {
			sum.add(&weights, 1, &q, j)
			k, j = q.key(j), j+1
		}
		sum.emit(&result, k)
	}
	return result
}

// withRoomFor returns room for some terms, with coefficients a little longer than those of p or q.
func withRoomFor(p, q Poly, terms int) Poly {
	result := withRoom(p.variables, terms)
	// The coefficients that In gives share their limbs, which then say nothing of their own size.
	const mostLimbs = 8
	if limbs := len(p.limbs) + len(q.limbs); limbs > 0 && terms > 0 {
		result.limbs = make([]big.Word, 0, terms*min(1+limbs/(p.Len()+q.Len()), mostLimbs))
	}
	return result
}

// Add returns p + q.
func (p Poly) Add(q Poly) Poly { return Combine(big.NewInt(1), p, big.NewInt(1), q) }

// Scale returns c p, for c that is not zero.
func (p Poly) Scale(c *big.Int) Poly { return Combine(c, p, c, Poly{}) }

// IsOne reports whether p is 1.
func (p Poly) IsOne() bool { return p.Len() == 1 && p.values[0] == 1 && p.IsConstant() }

// Mul returns p q. If it is stopped, it returns an operand.
func (p Poly) Mul(w *job.Watch, q Poly) Poly {
	if p.Len() > q.Len() {
		p, q = q, p
	}
	switch {
	case p.Len() == 0 || q.IsOne():
		return p
	case p.IsOne():
		return q
	}
	checkDegrees(p, q)
	room := q.Len() + q.Len()/2*min(p.Len()-1, 2)
	if all := p.Len() * q.Len(); p.variables > 1 && p.Len() <= 4 && all <= 256 {
		room = all // few terms of such a product fall together
	}
	product := withRoomFor(p, q, room)
	m := newMerger(&p, &q)
	var sum accumulator
	k := make(key, m.stride)
	m.insert(0)
	for len(m.heap) > 0 {
		copy(k, m.key(m.heap[0].row))
		for m.isAt(k) {
			row := m.advance(&sum)
			// A row cannot be due before the one above it has started.
			if m.column[row] == 1 && row+1 < p.Len() {
				m.insert(row + 1)
			}
		}
		sum.emit(&product, k)
		if sum.isStopped(w) {
			return q
		}
	}
	return product
}

// checkDegrees refuses a product whose exponents would not fit their fields.
func checkDegrees(p, q Poly) {
	var all uint64
	for _, keys := range [][]uint64{p.keys, q.keys} {
		for _, word := range keys {
			all |= word
		}
	}
	if all&0x8000_8000_8000_8000 == 0 {
		return
	}
	degrees := q.Degrees()
	for v, degree := range p.Degrees() {
		if degree+degrees[v] > maxExponent {
			panic(errDegree)
		}
	}
}

// Quo returns p/q if that is a polynomial over the integers. The divisor is not zero. If it is stopped, it reports false.
func (p Poly) Quo(w *job.Watch, q Poly) (Poly, bool) {
	if p.Len() == 0 || q.IsOne() {
		return p, true
	}
	room := p.Degrees() // for the exponents of the quotient
	for v, degree := range q.Degrees() {
		room[v] -= degree
	}
	quotient, minusOne := Poly{variables: p.variables}, Constant(0, big.NewInt(-1))
	m := newMerger(&q, &quotient)
	var waiting []int // the rows that have caught up with the quotient
	for row := 1; row < q.Len(); row++ {
		waiting = append(waiting, row)
	}
	var sum accumulator // minus the next term of the remainder
	var leadView, view integer
	var c, remainder big.Int
	lead, k := q.coefficient(0, &leadView), make(key, m.stride)
	for i := 0; i < p.Len() || len(m.heap) > 0; {
		if i < p.Len() && (len(m.heap) == 0 || slices.Compare(p.key(i), m.key(m.heap[0].row)) >= 0) {
			copy(k, p.key(i))
			sum.add(&p, i, &minusOne, 0)
			i++
		} else {
			copy(k, m.key(m.heap[0].row))
		}
		for m.isAt(k) {
			row := m.advance(&sum)
			if m.column[row] == quotient.Len() {
				waiting = append(waiting, row)
			}
		}
		if sum.isStopped(w) {
			return Poly{}, false
		}
		n, long := sum.take()
		if n == 0 && (long == nil || long.Sign() == 0) {
			continue
		}
		for v := range room {
			e := k.exponent(v) - q.key(0).exponent(v)
			if e < 0 || e > room[v] {
				return Poly{}, false
			}
			k.set(v, e)
		}
		if divisor := q.values[0]; long == nil && divisor < short {
			if n%divisor != 0 {
				return Poly{}, false
			}
			quotient.pushShort(k, -n/divisor)
		} else {
			if long == nil {
				long = view.setInt64(n)
			}
			c.QuoRem(long, lead, &remainder)
			if remainder.Sign() != 0 {
				return Poly{}, false
			}
			quotient.push(k, c.Neg(&c))
		}
		for _, row := range waiting {
			m.insert(row)
		}
		waiting = waiting[:0]
	}
	return quotient, true
}

// Primitive splits p, which is not zero, into an integer and a polynomial with coprime
// coefficients, the first of them positive.
func (p Poly) Primitive() (content *big.Int, primitive Poly) {
	var view integer
	content = new(big.Int)
	for i := 0; i < p.Len() && content.BitLen() != 1; i++ {
		if c := p.values[i]; c < short && content.IsInt64() && content.Sign() != 0 && c%content.Int64() == 0 {
			continue
		}
		c := p.coefficient(i, &view)
		content.GCD(nil, nil, content, c)
	}
	if p.coefficient(0, &view).Sign() < 0 {
		content.Neg(content)
	}
	if content.BitLen() == 1 && content.Sign() > 0 {
		return content, p
	}
	if content.BitLen() == 1 {
		return content, p.Scale(content)
	}
	primitive, _ = p.Quo(nil, Constant(p.variables, content))
	return content, primitive
}

// Derivative differentiates p by a variable.
func (p Poly) Derivative(variable int) Poly {
	b := NewBuilder(p.variables, p.Len())
	var c big.Int
	var lowered []int
	for exponents, coefficient := range p.Terms() {
		if e := exponents[variable]; e > 0 {
			lowered = append(lowered[:0], exponents...)
			lowered[variable]--
			b.Add(lowered, c.Mul(c.SetInt64(int64(e)), coefficient))
		}
	}
	return b.Poly()
}
