package modular

import "slices"

// Poly is a polynomial in one variable, lowest power first, with no zero on top.
// Operations return new polynomials and leave their operands alone.
// It is the only one with a word for each coefficient, as samples and images need.
type Poly []uint64

// Degree returns the highest power, and -1 for zero.
func (a Poly) Degree() int { return len(a) - 1 }

// Trim drops the zeros on top.
func (a Poly) Trim() Poly {
	for len(a) > 0 && a[len(a)-1] == 0 {
		a = a[:len(a)-1]
	}
	return a
}

// Eval returns a(x).
func (f Field) Eval(a Poly, x uint64) uint64 {
	var value uint64
	for i := len(a) - 1; i >= 0; i-- {
		value = f.Add(f.Mul(value, x), a[i])
	}
	return value
}

// AddMultiple adds c b to the start of a, in place.
func (f Field) AddMultiple(a []uint64, c uint64, b []uint64) {
	a = a[:len(b)]
	for i, v := range b {
		a[i] = f.Add(a[i], f.Mul(c, v))
	}
}

// PolyScale returns c a.
func (f Field) PolyScale(a Poly, c uint64) Poly {
	scaled := make(Poly, len(a))
	f.AddMultiple(scaled, c, a)
	return scaled.Trim()
}

// PolyAdd returns a + b.
func (f Field) PolyAdd(a, b Poly) Poly { return f.combine(a, 1, b) }

// PolySub returns a - b.
func (f Field) PolySub(a, b Poly) Poly { return f.combine(a, f.P-1, b) }

func (f Field) combine(a Poly, c uint64, b Poly) Poly {
	sum := make(Poly, max(len(a), len(b)))
	copy(sum, a)
	f.AddMultiple(sum, c, b)
	return sum.Trim()
}

// PolyMul returns a b.
func (f Field) PolyMul(a, b Poly) Poly {
	if len(a) == 0 || len(b) == 0 {
		return nil
	}
	product := make(Poly, len(a)+len(b)-1)
	for i, c := range a {
		f.AddMultiple(product[i:], c, b)
	}
	return product
}

// PolyDiv returns the quotient and the remainder of a by b, which is not zero.
func (f Field) PolyDiv(a, b Poly) (quotient, remainder Poly) {
	remainder = slices.Clone(a)
	if len(a) < len(b) {
		return nil, remainder
	}
	quotient = make(Poly, len(a)-len(b)+1)
	inverse := f.Inv(b[len(b)-1])
	for i := len(quotient) - 1; i >= 0; i-- {
		quotient[i] = f.Mul(remainder[i+len(b)-1], inverse)
		f.AddMultiple(remainder[i:], f.Neg(quotient[i]), b)
	}
	return quotient, remainder.Trim()
}

// Monic returns a over its top coefficient.
func (f Field) Monic(a Poly) Poly {
	if len(a) == 0 {
		return nil
	}
	return f.PolyScale(a, f.Inv(a[len(a)-1]))
}

// PolyGCD returns the monic greatest common divisor.
func (f Field) PolyGCD(a, b Poly) Poly {
	a, b = slices.Clone(a), slices.Clone(b)
	for len(b) > 1 {
		a, b = b, f.reduce(a, b)
	}
	if len(b) == 1 {
		return Poly{1}
	}
	return f.Monic(a)
}

// Divides reports whether b, which is not zero, divides a.
func (f Field) Divides(b, a Poly) bool { return len(f.reduce(slices.Clone(a), b)) == 0 }

// reduce returns a multiple of a modulo b, in the place of a.
func (f Field) reduce(a, b Poly) Poly {
	const inversion = 48 // takes as long as so many products
	for len(a) >= len(b) && len(a)*(len(a)-len(b)+1) <= inversion {
		top := a[len(a)-1]
		for i := range a {
			a[i] = f.Mul(a[i], b[len(b)-1])
		}
		f.AddMultiple(a[len(a)-len(b):], f.Neg(top), b)
		a = a.Trim()
	}
	if len(a) < len(b) {
		return a
	}
	inverse := f.Neg(f.Inv(b[len(b)-1]))
	for len(a) >= len(b) {
		f.AddMultiple(a[len(a)-len(b):], f.Mul(a[len(a)-1], inverse), b)
		a = a.Trim()
	}
	return a
}

// SmallRoot is the zero of A x - B, with coprime A > 0 and B.
type SmallRoot struct {
	A, B    int64
	Residue uint64
	Power   int // how often it is a root
}

// SmallRoots returns each zero B/A of p once, for A up to maxSlope and B/A up to maxRoot in size.
func (f Field) SmallRoots(p Poly, maxSlope, maxRoot int64) (roots []SmallRoot) {
	for a := int64(1); a <= maxSlope && len(p) > 1; a++ {
		inverse := f.Inv(uint64(a))
		for b := -a * maxRoot; b <= a*maxRoot && len(p) > 1; b++ {
			// A root that is not in lowest terms has been divided out by now.
			if root := f.Mul(f.FromInt(b), inverse); f.Eval(p, root) == 0 {
				found := SmallRoot{A: a, B: b, Residue: root}
				for len(p) > 1 && f.Eval(p, root) == 0 {
					p, _ = f.PolyDiv(p, Poly{f.Neg(root), 1})
					found.Power++
				}
				roots = append(roots, found)
			}
		}
	}
	return roots
}
