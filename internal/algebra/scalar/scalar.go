package scalar

import (
	"errors"
	"math/big"
	"slices"
	"sync/atomic"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/packed"
	"ibp/internal/algebra/upoly"
)

// The two names of the dimension.
const (
	NameD     = "d"
	NameAlpha = "alpha"
)

// ErrDivisionByZero is what every division by zero returns.
var ErrDivisionByZero = errors.New("division by zero")

// Scalar is an immutable rational function. The zero value is 0.
type Scalar struct {
	known    *fraction
	deferred *deferred
}

// fraction is factor num/den. In the normal form num and den are primitive and
// coprime, and they hold alpha only if an odd power forces it, and then not d.
type fraction struct {
	factor   algebraic.Number
	num, den mpoly.Poly
	packed   atomic.Pointer[packed.Fraction] // the same value, once it has been needed in that form
}

var zero = &fraction{num: mpoly.One(), den: mpoly.One()}

func (s Scalar) parts() *fraction {
	switch {
	case s.known != nil:
		return s.known
	case s.deferred != nil:
		return s.deferred.parts()
	}
	return zero
}

// fromCoprime returns factor num/den in the normal form.
func fromCoprime(factor algebraic.Number, num, den mpoly.Poly) Scalar {
	if factor.IsZero() || num.IsZero() {
		return Scalar{}
	}
	f := primitive(factor, num, den)
	if f.has(NameAlpha) && isEven(f.num) && isEven(f.den) {
		f = f.inD()
	}
	return Scalar{known: f}
}

func primitive(factor algebraic.Number, num, den mpoly.Poly) *fraction {
	if !num.IsOne() {
		var content algebraic.Number
		content, num = num.Primitive()
		factor = factor.Mul(content)
	}
	if !den.IsOne() {
		var content algebraic.Number
		content, den = den.Primitive()
		factor = factor.Mul(content.Inv())
	}
	return &fraction{factor: factor, num: num, den: den}
}

// quotient returns factor num/den for any num, and any den but zero.
func quotient(factor algebraic.Number, num, den mpoly.Poly) Scalar {
	if num.IsZero() {
		return Scalar{}
	}
	f := primitive(factor, num, den)
	_, num, den = mpoly.GCD(f.num, f.den)
	return fromCoprime(f.factor, num, den)
}

func (f *fraction) has(variable string) bool { return f.num.Has(variable) || f.den.Has(variable) }

func (f *fraction) isNumber() bool { return f.num.IsOne() && f.den.IsOne() }

// FromNumber returns x.
func FromNumber(x algebraic.Number) Scalar { return fromCoprime(x, mpoly.One(), mpoly.One()) }

// FromRat returns x.
func FromRat(x *big.Rat) Scalar { return FromNumber(algebraic.FromRat(x)) }

// Int returns n.
func Int(n int64) Scalar { return FromNumber(algebraic.FromInt(n)) }

// FromInteger returns n.
func FromInteger(n *big.Int) Scalar { return FromRat(new(big.Rat).SetInt(n)) }

// FromPoly returns p, which does not hold both d and alpha.
func FromPoly(p mpoly.Poly) Scalar { return fromCoprime(algebraic.FromInt(1), p, mpoly.One()) }

// Symbol returns the variable with that name.
func Symbol(name string) Scalar { return FromPoly(mpoly.Variable(name, 1)) }

// D returns the dimension.
func D() Scalar { return Symbol(NameD) }

// Alpha returns the square root of 2/d.
func Alpha() Scalar { return Symbol(NameAlpha) }

// FromFraction returns num/den for polynomials in d, of which den is not zero.
func FromFraction(num, den upoly.Poly) Scalar {
	return quotient(algebraic.FromInt(1), mpoly.FromUnivariate(NameD, num), mpoly.FromUnivariate(NameD, den))
}

// Fraction returns s as coprime polynomials in d, if it holds nothing else.
func (s Scalar) Fraction() (num, den upoly.Poly, ok bool) {
	num, numOK := s.Numerator().Univariate(NameD)
	den, denOK := s.Denominator().Univariate(NameD)
	return num, den, numOK && denOK
}

// Numerator returns s times its Denominator.
func (s Scalar) Numerator() mpoly.Poly {
	f := s.parts()
	return f.num.Scale(f.factor)
}

// Denominator returns the least denominator of s, as a primitive polynomial.
func (s Scalar) Denominator() mpoly.Poly { return s.parts().den }

// IsZero reports whether s is 0.
func (s Scalar) IsZero() bool { return s == Scalar{} }

// IsOne reports whether s is 1.
func (s Scalar) IsOne() bool {
	n, ok := s.Int()
	return ok && n == 1
}

// Number returns s if it holds no variable.
func (s Scalar) Number() (algebraic.Number, bool) {
	if s.settled().heldPacked() != nil {
		return algebraic.Number{}, false
	}
	f := s.parts()
	return f.factor, f.isNumber()
}

// Rat returns s if it is a rational number.
func (s Scalar) Rat() (*big.Rat, bool) {
	if x, ok := s.Number(); ok {
		return x.Rat()
	}
	return nil, false
}

// Int returns s if it is an integer that fits an int.
func (s Scalar) Int() (int, bool) {
	r, ok := s.Rat()
	if !ok || !r.IsInt() || r.Num().BitLen() > 62 {
		return 0, false
	}
	return int(r.Num().Int64()), true
}

// Variables returns the sorted names in s, with d or alpha among them.
func (s Scalar) Variables() []string {
	if x := s.settled().heldPacked(); x != nil {
		return x.Names()
	}
	f := s.parts()
	return slices.Compact(slices.Sorted(slices.Values(append(f.num.Variables(), f.den.Variables()...))))
}

// Symbols returns the sorted names in s other than d and alpha.
func (s Scalar) Symbols() []string { return slices.DeleteFunc(s.Variables(), IsDimension) }

// IsDimension reports whether a name is d or alpha.
func IsDimension(name string) bool { return name == NameD || name == NameAlpha }

// Name returns the variable that s is, if it is a bare one.
func (s Scalar) Name() (string, bool) {
	if names := s.Variables(); len(names) == 1 && s.Equal(Symbol(names[0])) {
		return names[0], true
	}
	return "", false
}

// HasDimension reports whether s depends on d or alpha.
func (s Scalar) HasDimension() bool {
	if x := s.settled().heldPacked(); x != nil {
		return slices.Contains(x.Names(), NameD)
	}
	return s.parts().has(NameD) || s.NeedsAlpha()
}

// NeedsAlpha reports whether s has an odd power of alpha, so that d cannot express it.
func (s Scalar) NeedsAlpha() bool { return s.settled().heldPacked() == nil && s.parts().has(NameAlpha) }

// Equal reports whether s and t are the same function.
func (s Scalar) Equal(t Scalar) bool {
	if s.IsZero() || t.IsZero() {
		return s == t
	}
	s, t = s.settled(), t.settled()
	if s.heldPacked() != nil || t.heldPacked() != nil {
		return equalPacked(s, t)
	}
	return s.parts().equal(t.parts())
}

func (f *fraction) equal(g *fraction) bool {
	return f == g || f.factor.Equal(g.factor) && f.num.Equal(g.num) && f.den.Equal(g.den)
}
