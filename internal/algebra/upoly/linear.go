package upoly

import (
	"math/big"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/support/lists"
)

// Factor is a power of a polynomial in the form that Primitive gives.
type Factor struct {
	Poly  Poly
	Power int
}

// LinearFactors returns every linear factor of p, which is not zero, in the
// order of their roots, and what is left of p after dividing by them.
func (p Poly) LinearFactors() (factors []Factor, rest Poly) {
	content, a := p.primitive()
	linear, _ := p.squareFree().linearFactors()
	factors, a = a.divideOut(linear)
	slices.SortFunc(factors, func(x, y Factor) int { return x.root().Cmp(y.root()) })
	return factors, a.poly().Scale(content)
}

// RationalRoots returns the distinct rational roots of p, which is not zero, in
// increasing order.
func (p Poly) RationalRoots() []*big.Rat {
	factors, _ := p.LinearFactors()
	return lists.Map(factors, Factor.root)
}

func (f Factor) root() *big.Rat {
	root := new(big.Rat).Quo(f.Poly[0], f.Poly[1])
	return root.Neg(root)
}

// divideOut removes each divisor as often as it goes.
func (a integral) divideOut(divisors []integral) (factors []Factor, rest integral) {
	for _, divisor := range divisors {
		factor := Factor{Poly: divisor.poly()}
		for quotient, ok := a.exactQuotient(divisor); ok; quotient, ok = a.exactQuotient(divisor) {
			a = quotient
			factor.Power++
		}
		factors = append(factors, factor)
	}
	return factors, a
}

// linearFactors splits a primitive square-free polynomial. A rational root is a
// root modulo a prime. Small ones show at once; the others are lifted against
// what is left, whose coefficients are then much shorter.
func (a integral) linearFactors() (factors []integral, rest integral) {
	if len(a) <= 1 {
		return nil, a
	}
	if len(a) == 2 {
		return []integral{a}, integral{big.NewInt(1)}
	}
	try := func(candidate integral) bool {
		quotient, ok := a.exactQuotient(candidate)
		if ok {
			a, factors = quotient, append(factors, candidate)
		}
		return ok
	}
	image, _ := a.faithfulImage(0)
	prime := new(big.Int).SetUint64(image.Field.P)
	var large []*big.Int
	for _, factor := range linearImages(image) {
		root := new(big.Int).SetUint64(image.Field.Neg(factor[0]))
		x, small := modular.Rational(root, prime)
		if !small || !try(integral{new(big.Int).Neg(x.Num()), x.Denom()}) {
			large = append(large, root)
		}
	}
	for _, root := range large {
		if candidate := a.liftRoot(root, prime); candidate[0].CmpAbs(a[0]) <= 0 {
			try(candidate)
		}
	}
	return factors, a
}

// liftRoot returns the only linear factor that a simple root modulo m can come
// from. Newton's method squares m until it exceeds twice a[0] times the top
// coefficient, which bounds the root times that coefficient.
func (a integral) liftRoot(root, m *big.Int) integral {
	for m.BitLen() <= a[0].BitLen()+a.lead().BitLen()+1 {
		m = new(big.Int).Mul(m, m)
		value, slope := new(big.Int), new(big.Int)
		for _, c := range slices.Backward(a) {
			slope.Mod(slope.Add(slope.Mul(slope, root), value), m)
			value.Mod(value.Add(value.Mul(value, root), c), m)
		}
		root = value.Mod(value.Sub(root, value.Mul(value, slope.ModInverse(slope, m))), m)
	}
	_, factor := integral{new(big.Int).Neg(root), big.NewInt(1)}.mul(integral{a.lead()}).balanced(m).primitive()
	return factor
}
