package packed

import (
	"math"
	"math/big"
	"slices"

	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/zpoly"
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

// HasSymbol reports whether x holds a variable other than d.
func (x *Fraction) HasSymbol() bool {
	for i, degree := range x.Rest.degrees {
		if degree > 0 && x.Variables[i] != "d" {
			return true
		}
	}
	return slices.ContainsFunc(x.Powers, func(power Power) bool {
		return power.Exponent != 0 && power.Factor.variables[len(power.Factor.variables)-1] != "d"
	})
}

// Degrees returns the degrees in a variable of the numerator and the denominator.
func (x *Fraction) Degrees(name string) (above, below int) {
	if i := slices.Index(x.Variables, name); i >= 0 {
		above = x.Rest.degrees[i]
	}
	for _, power := range x.Powers {
		if i := slices.Index(power.Factor.variables, name); i >= 0 {
			degree := power.Factor.terms.degrees[i] * power.Exponent
			above, below = above+max(degree, 0), below+max(-degree, 0)
		}
	}
	return above, below
}

// Degree returns the higher of the Degrees.
func (x *Fraction) Degree(name string) int {
	above, below := x.Degrees(name)
	return max(above, below)
}

// NumeratorTerms bounds the terms of the numerator when it is multiplied out.
func (x *Fraction) NumeratorTerms() float64 {
	terms := float64(x.Rest.terms)
	for _, power := range x.Powers {
		if power.Exponent > 0 {
			terms *= mpoly.Multisets(power.Factor.terms.terms, power.Exponent)
		}
	}
	return terms
}

// Numerator multiplies out the Rest and the positive powers. It fails if a partial product has more than so many terms.
func (x *Fraction) Numerator(atMost int) (mpoly.Poly, bool) {
	if x.Rest.terms > atMost {
		return mpoly.Poly{}, false
	}
	variables := variablesOf(x)
	return multiplyOut(x.Rest.flat(x.Variables, variables), variables, x.Powers, 1, atMost)
}

// Expand multiplies out all of x but its Content.
func (x *Fraction) Expand() (num, den mpoly.Poly) {
	variables := variablesOf(x)
	num, _ = x.Numerator(math.MaxInt)
	den, _ = multiplyOut(zpoly.Constant(len(variables), big.NewInt(1)), variables, x.Powers, -1, math.MaxInt)
	return num, den
}

// multiplyOut multiplies p by the powers whose exponent has that sign, taken as positive.
func multiplyOut(p zpoly.Poly, variables []string, powers []Power, sign, atMost int) (mpoly.Poly, bool) {
	negative := false
	for _, power := range powers {
		for range power.Exponent * sign {
			p, negative = power.Factor.times(p, variables, 1), negative != power.Factor.flipped
			if p.Len() > atMost {
				return mpoly.Poly{}, false
			}
		}
	}
	if negative {
		p = p.Scale(big.NewInt(-1))
	}
	return mpoly.FromFlat(p, variables), true
}
