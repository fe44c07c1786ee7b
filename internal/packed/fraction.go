package packed

import (
	"math/big"
	"slices"

	"ibp/internal/mpoly"
)

// Power is a factor raised to an exponent, which is negative in the denominator.
type Power struct {
	Factor   *Factor
	Exponent int
}

// Fraction is Content times Rest times the product of the Powers. It is not zero, and is not
// changed once made.
type Fraction struct {
	// Variables name the exponents of Rest: d first, then the symbols sorted. Some may not occur.
	Variables []string
	Content   *big.Rat
	// Rest is primitive, has a positive first term, and is coprime to the factors of the denominator.
	Rest Poly
	// Powers have distinct factors.
	Powers []Power
}

// flipsSign reports whether the product of the powers changes its sign when each factor is taken as its terms.
func (x *Fraction) flipsSign() (flips bool) {
	for _, power := range x.Powers {
		flips = flips != (power.Factor.flipped && power.Exponent%2 != 0)
	}
	return flips
}

// Names returns the sorted variables that occur in x.
func (x *Fraction) Names() []string {
	var names []string
	for i, degree := range x.Rest.degrees {
		if degree > 0 {
			names = append(names, x.Variables[i])
		}
	}
	for _, power := range x.Powers {
		for _, name := range power.Factor.variables {
			if power.Exponent != 0 && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	slices.Sort(names)
	return names
}

// IsNumber reports whether x is just its Content.
func (x *Fraction) IsNumber() bool {
	return x.Rest.isConstant() && !slices.ContainsFunc(x.Powers, func(power Power) bool { return power.Exponent != 0 })
}

// Scale returns c x, for c that is not zero.
func (x *Fraction) Scale(c *big.Rat) *Fraction {
	scaled := *x
	scaled.Content = new(big.Rat).Mul(x.Content, c)
	return &scaled
}

// Identical reports whether x and y have the same form. Equal fractions need not.
func (x *Fraction) Identical(y *Fraction) bool {
	return x == y || x.Content.Cmp(y.Content) == 0 && slices.Equal(x.Variables, y.Variables) &&
		slices.EqualFunc(x.Powers, y.Powers, func(a, b Power) bool {
			return a.Exponent == b.Exponent && (a.Factor == b.Factor || a.Factor.poly.Equal(b.Factor.poly))
		}) && x.Rest.equal(y.Rest)
}

// Expand multiplies out all of x but its Content.
func (x *Fraction) Expand() (num, den mpoly.Poly) {
	num, den = unpack(x.Rest, x.Variables), mpoly.One()
	for _, power := range x.Powers {
		for range power.Exponent {
			num = num.Mul(power.Factor.poly)
		}
		for range -power.Exponent {
			den = den.Mul(power.Factor.poly)
		}
	}
	return num, den
}
