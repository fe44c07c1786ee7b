package algebraic

import (
	"fmt"
	"math/big"
	"strings"
)

// Radical is Coefficient sqrt(Radicand); the radicand of a rational term is 1.
type Radical struct {
	Coefficient, Radicand *big.Int
}

// Radicals writes x as a sum of radicals over a positive denominator. It
// returns false where x has no such form at hand.
func (x Number) Radicals() (terms []Radical, denominator *big.Int, ok bool) {
	a, ok := x.surds()
	if !ok && x.irrational.conjugates().radicals() != nil {
		a, ok = x.canonical().number().surds()
	}
	denominator = big.NewInt(1)
	for _, s := range a {
		denominator.Mul(denominator, new(big.Rat).SetFrac(denominator, s.coefficient.Denom()).Denom())
	}
	for _, s := range a {
		coefficient := product(s.coefficient.Num(), denominator)
		terms = append(terms, Radical{coefficient.Quo(coefficient, s.coefficient.Denom()), s.radicand})
	}
	return terms, denominator, ok
}

// RootIndex returns the place of x, from 0, among the roots of its minimal
// polynomial in the order of Compare.
func (x Number) RootIndex() int {
	if x.irrational == nil {
		return 0
	}
	return x.canonical().index
}

// String returns 20/9, (1232 + 28*sqrt(61))/625, or root([c0, c1, ...], k) for
// the k-th root of c0 + c1 x + ..., counted from 1.
func (x Number) String() string {
	if r, ok := x.Rat(); ok {
		return r.RatString()
	}
	terms, denominator, ok := x.Radicals()
	if !ok {
		var coefficients []string
		for _, c := range x.MinPoly() {
			coefficients = append(coefficients, c.RatString())
		}
		return fmt.Sprintf("root([%s], %d)", strings.Join(coefficients, ", "), x.RootIndex()+1)
	}
	texts := make([]string, len(terms))
	for i, term := range terms {
		texts[i] = term.String()
	}
	text := joinSum(texts...)
	switch {
	case denominator.BitLen() == 1:
		return text
	case len(terms) == 1:
		return fmt.Sprintf("%s/%v", text, denominator)
	}
	return fmt.Sprintf("(%s)/%v", text, denominator)
}

func (r Radical) String() string {
	switch {
	case r.Radicand.Cmp(big.NewInt(1)) == 0:
		return r.Coefficient.String()
	case r.Coefficient.BitLen() == 1:
		return fmt.Sprintf("%ssqrt(%v)", strings.TrimSuffix(r.Coefficient.String(), "1"), r.Radicand)
	}
	return fmt.Sprintf("%v*sqrt(%v)", r.Coefficient, r.Radicand)
}

func joinSum(terms ...string) string {
	return strings.ReplaceAll(strings.Join(terms, " + "), "+ -", "- ")
}

// Numeric returns the parts of x as decimal fractions. The larger has the given
// number of significant digits, and the other as many decimal places.
func (x Number) Numeric(digits int) (re, im *big.Rat) {
	re, im = x.approximate(4*digits + firstScale)
	larger := new(big.Rat).Abs(re)
	if other := new(big.Rat).Abs(im); other.Cmp(larger) > 0 {
		larger = other
	}
	if larger.Sign() == 0 {
		return re, im
	}
	exponent := len(larger.Num().String()) - len(larger.Denom().String())
	if larger.Cmp(powerOfTen(exponent)) >= 0 {
		exponent++
	}
	unit := powerOfTen(exponent - digits)
	round := func(part *big.Rat) *big.Rat {
		rounded, _ := new(big.Rat).SetString(new(big.Rat).Quo(part, unit).FloatString(0))
		return rounded.Mul(rounded, unit)
	}
	return round(re), round(im)
}

func powerOfTen(n int) *big.Rat {
	if n < 0 {
		return new(big.Rat).Inv(powerOfTen(-n))
	}
	return new(big.Rat).SetInt(new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil))
}

// approximate returns x with a relative error below 2^-bits.
func (x Number) approximate(bits int) (re, im *big.Rat) {
	if r, ok := x.Rat(); ok {
		return r, new(big.Rat)
	}
	for scale := uint(bits + firstScale); ; scale *= 2 {
		if value := x.enclose(scale); value.above().BitLen() > value.radius.BitLen()+bits+2 {
			unit := new(big.Int).Lsh(big.NewInt(1), scale)
			return new(big.Rat).SetFrac(value.re, unit), new(big.Rat).SetFrac(value.im, unit)
		}
	}
}

// Decimal returns the text of Numeric, such as 0.5 - 0.866*sqrt(-1).
func (x Number) Decimal(digits int) string {
	text := func(part *big.Rat) string {
		places, _ := part.FloatPrec()
		return part.FloatString(places)
	}
	re, im := x.Numeric(digits)
	switch {
	case im.Sign() == 0:
		return text(re)
	case re.Sign() == 0:
		return text(im) + "*sqrt(-1)"
	}
	return joinSum(text(re), text(im)+"*sqrt(-1)")
}
