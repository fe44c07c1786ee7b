// Package algebraic is exact arithmetic with algebraic numbers, real or complex.
//
// A number is rational, or a sum of square roots, or a polynomial in one root
// of an irreducible polynomial. Arithmetic within one of these forms is cheap.
// Other numbers meet through their minimal polynomials, which takes a
// factorisation. Floating point only ever picks among exact candidates, with
// proved error bounds.
//
// Read number.go, and then the forms: surds.go, roots.go and mixed.go. A root is
// known by its place among its conjugates, which isolate.go encloses in discs
// (ball.go, aberth.go) only when an order or digits are asked for.
package algebraic

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"sync/atomic"

	"ibp/internal/algebra/upoly"
	"ibp/internal/support/limit"
)

// Number is an immutable algebraic number. The zero value is 0.
type Number struct {
	rational   *big.Rat // nil for zero and for an irrational number
	irrational *irrational
}

// irrational is its surds if it has any, and else poly at the generator.
type irrational struct {
	surds     surds
	generator root
	poly      upoly.Poly // of lower degree than the generator

	// Both are computed when first needed.
	conjugates func() *conjugates
	canonical  atomic.Pointer[root]
}

var one = big.NewInt(1)

// FromRat returns x, which the caller must not change afterwards.
func FromRat(x *big.Rat) Number {
	if x.Sign() == 0 {
		return Number{}
	}
	return Number{rational: x}
}

// FromInteger returns n.
func FromInteger(n *big.Int) Number { return FromRat(new(big.Rat).SetInt(n)) }

// FromInt returns n.
func FromInt(n int64) Number { return FromRat(new(big.Rat).SetInt64(n)) }

// Rat returns x if it is rational. The caller must not change the result.
func (x Number) Rat() (*big.Rat, bool) {
	switch {
	case x.irrational != nil:
		return nil, false
	case x.rational == nil:
		return new(big.Rat), true
	}
	return x.rational, true
}

// Integer returns x if it is an integer. The caller must not change the result.
func (x Number) Integer() (*big.Int, bool) {
	if r, ok := x.Rat(); ok && r.IsInt() {
		return r.Num(), true
	}
	return nil, false
}

// IsZero reports whether x is 0.
func (x Number) IsZero() bool { return x.rational == nil && x.irrational == nil }

// IsCostly reports whether a single operation on x may take seconds. None of them looks at a
// context, and MaxDegree bounds them all, so whoever has a context gives such work to job.Await.
func (x Number) IsCostly() bool {
	const cheap = 4
	v := x.irrational
	return v != nil && (len(v.surds) > cheap || v.surds == nil && v.generator.of.poly.Degree() > cheap)
}

// Bits returns the length of the longest integer in x.
func (x Number) Bits() int {
	length := func(r *big.Rat) int {
		if r.IsInt() { // whose Denom would allocate
			return max(r.Num().BitLen(), 1)
		}
		return max(r.Num().BitLen(), r.Denom().BitLen())
	}
	rational, parts := x.Parts()
	bits := length(rational)
	for _, part := range parts {
		for _, c := range part.Poly {
			bits = max(bits, length(c))
		}
	}
	return bits
}

// Pow returns x^n. A negative n needs an x that is not zero.
func (x Number) Pow(n int) Number {
	switch {
	case n < 0:
		return x.Inv().Pow(-n)
	case n == 0:
		return FromInt(1)
	case n == 1:
		return x
	}
	half := x.Pow(n / 2)
	if 2*half.Bits() > limit.NumberBits {
		panic(ErrLongNumber)
	}
	return half.Mul(half).Mul(x.Pow(n % 2))
}

// ErrLongNumber refuses a result that would pass limit.NumberBits.
var ErrLongNumber = limit.Error(fmt.Sprintf("the result is too large: a number may have about %d digits", limit.NumberBits*3/10/10_000*10_000))

// IsOne reports whether x is 1.
func (x Number) IsOne() bool {
	return x.rational != nil && x.rational.IsInt() && x.rational.Num().Cmp(one) == 0
}

// Add returns x + y.
func (x Number) Add(y Number) Number {
	switch {
	case x.IsZero():
		return y
	case y.IsZero():
		return x
	case x.rational != nil && y.rational != nil:
		return FromRat(new(big.Rat).Add(x.rational, y.rational))
	}
	if a, b, ok := asSurds(x, y); ok {
		return a.add(b).number()
	}
	if generator, a, b, ok := inOneField(x, y); ok {
		return generator.eval(a.Add(b))
	}
	return mixedSum(x, y)
}

// Sub returns x - y.
func (x Number) Sub(y Number) Number { return x.Add(y.Neg()) }

// Neg returns -x.
func (x Number) Neg() Number {
	if x.rational != nil {
		return Number{rational: new(big.Rat).Neg(x.rational)}
	}
	return x.Mul(FromInt(-1))
}

// Mul returns x y.
func (x Number) Mul(y Number) Number {
	switch {
	case x.IsZero() || y.IsZero():
		return Number{}
	case x.IsOne():
		return y
	case y.IsOne():
		return x
	case x.rational != nil && y.rational != nil:
		return Number{rational: new(big.Rat).Mul(x.rational, y.rational)}
	}
	if a, b, ok := asSurds(x, y); ok {
		return a.mul(b).number()
	}
	if generator, a, b, ok := inOneField(x, y); ok {
		return generator.eval(a.Mul(b))
	}
	return mixedProduct(x, y)
}

// Inv returns 1/x for an x that is not zero.
func (x Number) Inv() Number {
	if r, ok := x.Rat(); ok {
		return FromRat(new(big.Rat).Inv(r))
	}
	if v := x.irrational; v.surds == nil {
		inverse, _ := v.poly.InverseModulo(context.Background(), v.generator.of.poly) // it fails only with its context
		return v.generator.eval(inverse)
	}
	// The minimal polynomial says that x q(x) = -m[0].
	m := x.MinPoly()
	return Eval(m[1:], x).Mul(FromRat(m[0]).Inv().Neg())
}

// Eval returns p(x).
func Eval(p upoly.Poly, x Number) Number {
	if v := x.irrational; v != nil && v.poly.Equal(identity) {
		return v.generator.eval(p)
	}
	var value Number
	for i := p.Degree(); i >= 0; i-- {
		value = value.Mul(x).Add(FromRat(p[i]))
	}
	return value
}

// Part is a polynomial in an irrational number.
type Part struct {
	Poly      upoly.Poly
	Generator Number
}

// Parts writes x as a rational number plus parts whose generators are simple
// and shared by the numbers of one field.
func (x Number) Parts() (*big.Rat, []Part) {
	if r, ok := x.Rat(); ok {
		return r, nil
	}
	v, rational := x.irrational, new(big.Rat)
	if v.surds == nil {
		return rational, []Part{{v.poly, v.generator.eval(identity)}}
	}
	var parts []Part
	for _, s := range v.surds {
		if s.isRational() {
			rational = s.coefficient
			continue
		}
		generator := surds{{big.NewRat(1, 1), s.radicand}}.number()
		parts = append(parts, Part{identity.Scale(s.coefficient), generator})
	}
	return rational, parts
}

// Field is the arithmetic of Number as linear algebra wants it.
type Field struct{}

// Zero returns 0.
func (Field) Zero() Number { return Number{} }

// One returns 1.
func (Field) One() Number { return FromInt(1) }

// FromInt returns n.
func (Field) FromInt(n int64) Number { return FromInt(n) }

// IsZero reports whether a is 0.
func (Field) IsZero(a Number) bool { return a.IsZero() }

// Add returns a + b.
func (Field) Add(a, b Number) Number { return a.Add(b) }

// Sub returns a - b.
func (Field) Sub(a, b Number) Number { return a.Sub(b) }

// Mul returns a b.
func (Field) Mul(a, b Number) Number { return a.Mul(b) }

// Inv returns 1/a.
func (Field) Inv(a Number) Number { return a.Inv() }

// Conj returns the complex conjugate.
func (x Number) Conj() Number {
	if x.IsReal() {
		return x
	}
	if a, ok := x.radicals(); ok {
		mirrored := slices.Clone(a)
		for i, s := range a {
			if s.radicand.Sign() < 0 {
				mirrored[i].coefficient = new(big.Rat).Neg(s.coefficient)
			}
		}
		return mirrored.number()
	}
	// The conjugate is the only root that stays the mirror image of x as the digits grow.
	candidates := Conjugates(x.MinPoly())
	for digits := 20; len(candidates) > 1; digits *= 2 {
		re, im := x.Numeric(digits)
		tolerance := new(big.Rat).Add(new(big.Rat).Abs(re), new(big.Rat).Abs(im))
		tolerance.Mul(tolerance, PowerOfTen(3-digits))
		var near []Number
		for _, y := range candidates {
			a, b := y.Numeric(digits)
			if new(big.Rat).Abs(new(big.Rat).Sub(a, re)).Cmp(tolerance) <= 0 && new(big.Rat).Abs(new(big.Rat).Add(b, im)).Cmp(tolerance) <= 0 {
				near = append(near, y)
			}
		}
		candidates = near
	}
	return candidates[0]
}

// Abs returns the absolute value.
func (x Number) Abs() Number {
	switch {
	case !x.IsReal():
		return x.Mul(x.Conj()).Sqrt()
	case x.Compare(Number{}) < 0:
		return x.Neg()
	}
	return x
}
