package algebraic

import (
	"cmp"

	"ibp/internal/algebra/upoly"
	"ibp/internal/support/lists"
)

// Equal reports whether x and y are the same number.
func (x Number) Equal(y Number) bool {
	if x.irrational == nil || y.irrational == nil {
		return x.irrational == y.irrational && x.Compare(y) == 0
	}
	if a, b, ok := asSurds(x, y.Neg()); ok {
		return len(a.add(b)) == 0
	}
	if _, a, b, ok := inOneField(x, y); ok {
		return a.Equal(b)
	}
	return x.enclose(firstScale).sub(y.enclose(firstScale)).mayBeZero() &&
		x.MinPoly().Equal(y.MinPoly()) && x.canonical().index == y.canonical().index
}

// IsReal reports whether x is a real number.
func (x Number) IsReal() bool {
	if a, ok := x.surds(); ok {
		return len(a) == 0 || a[len(a)-1].radicand.Sign() > 0
	}
	return x.irrational.generator.isReal() || x.canonical().isReal()
}

func (r root) isReal() bool { return r.conjugate().index == r.index }

func (r root) conjugate() root {
	_, mirror := r.of.enclose(firstScale)
	return root{r.of, mirror[r.index]}
}

// Compare orders numbers by their real parts, then by their imaginary parts.
// It returns 0 exactly for equal numbers.
func (x Number) Compare(y Number) int {
	if a, ok := x.Rat(); ok {
		if b, ok := y.Rat(); ok {
			return a.Cmp(b)
		}
	}
	if a, b, ok := asSurds(x, y.Neg()); ok {
		return a.add(b).order()
	}
	if x.Equal(y) {
		return 0
	}
	for scale := uint(firstScale); ; scale *= 2 {
		gap := x.enclose(scale).sub(y.enclose(scale))
		if !gap.mayBeZero() && (gap.sign(gap.re) != 0 || realPartsTie(x, y, gap.accuracy())) {
			return gap.order()
		}
	}
}

// order compares a ball that avoids 0 with it, taking an unsure real part as 0.
func (a ball) order() int { return cmp.Or(a.sign(a.re), a.sign(a.im)) }

// order compares the sum with 0.
func (a surds) order() int {
	realPart := lists.Filter(a, func(s surd) bool { return s.radicand.Sign() > 0 })
	if len(realPart) > 0 {
		a = realPart
	}
	for scale := uint(firstScale); len(a) > 0; scale *= 2 {
		if value := a.enclose(scale); !value.mayBeZero() {
			return value.order()
		}
	}
	return 0
}

// realPartsTie reports whether real parts that agree to so many bits are equal.
func realPartsTie(x, y Number, accuracy int) bool {
	if x.irrational != nil && y.irrational != nil && x.canonical().conjugate().equal(y.canonical()) {
		return true
	}
	return accuracy >= tieAccuracy(x.MinPoly(), y.MinPoly())
}

// tieAccuracy is Liouville's bound for the gap between the real parts of a root
// of p and one of q. Scaled by twice their top coefficients the gap is an
// algebraic integer, so its norm is at least 1 unless it is 0. At high degrees
// the bound is out of reach, and the order (never equality) settles for less.
func tieAccuracy(p, q upoly.Poly) int {
	pairs := func(p upoly.Poly) int64 { return int64(len(p) * p.Degree() / 2) }
	bits := int64(height(p) + height(q) + 4)
	return int(min(pairs(p)*pairs(q)*bits, 1<<12+4*bits))
}

// height returns the length of the largest coefficient of a primitive polynomial.
func height(p upoly.Poly) int {
	bits := 0
	for _, c := range p {
		bits = max(bits, c.Num().BitLen())
	}
	return bits
}
