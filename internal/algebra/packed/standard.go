package packed

import (
	"math/big"
	"slices"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/zpoly"
)

// Which factors of a numerator are known depends on how it came about: a reduction knows those that
// stand in the denominator of any coefficient of the same call. A text must depend on the value alone.
// So it shows just the factors that are cheap to find in any numerator: the variables, and a d - b
// with small a and b.

// The bounds on a and on b/a.
const (
	maxSlope = 8
	maxRoot  = 40
)

// Standard returns x with those factors apart from the rest of its numerator, and no others.
// Equal fractions have standard forms that spell alike.
func (x *Fraction) Standard() *Fraction {
	hidden := x.Rest.plainFactors(x.Variables)
	isSpelledOut := func(power Power) bool { return power.Exponent > 0 && !power.Factor.isPlain() }
	if hidden == nil && !slices.ContainsFunc(x.Powers, isSpelledOut) {
		return x
	}
	d := x.draft(variablesOf(x))
	var found []Power
	for _, factor := range hidden {
		var exponent int
		d.rest, exponent = zpoly.DivideOut(d.rest, factor.in(d.variables).flat)
		found = append(found, Power{factor, exponent})
	}
	for _, power := range d.powers {
		if isSpelledOut(power) {
			d.rest = power.Factor.times(d.rest, d.variables, power.Exponent)
		}
	}
	d.powers = slices.DeleteFunc(slices.Clone(d.powers), isSpelledOut)
	slices.SortFunc(found, comparePowers)
	d.multiplyBy(big.NewRat(1, 1), found, 1)
	return d.fraction()
}

// isPlain reports whether f is one of the factors that a standard form shows in a numerator.
func (f *Factor) isPlain() bool {
	if f.terms.terms == 1 {
		return true
	}
	if !slices.Equal(f.variables, []string{"d"}) || f.terms.degrees[0] != 1 {
		return false
	}
	var sizes [2]big.Int // of b and a
	for exponents, c := range f.terms.Terms() {
		sizes[exponents[0]].Abs(c)
	}
	b, a := &sizes[0], &sizes[1]
	return a.Cmp(big.NewInt(maxSlope)) <= 0 && b.Cmp(big.NewInt(maxRoot*a.Int64())) <= 0
}

// plainFactors returns the plain factors that p may have. It misses none, and hardly ever lists another.
//
// A factor in d alone divides what multiplies each monomial of the symbols, and so it divides two
// sums of those polynomials with arbitrary weights.
func (p Poly) plainFactors(variables []string) (factors []*Factor) {
	if p.isConstant() {
		return nil
	}
	f, inD := modular.Prime(0), slices.Index(variables, "d")
	var sums [2]modular.Poly
	if inD >= 0 && p.degrees[inD] > 0 {
		sums = [2]modular.Poly{make(modular.Poly, p.degrees[inD]+1), make(modular.Poly, p.degrees[inD]+1)}
	}
	lowest, radix := slices.Clone(p.degrees), 1<<(8*chunkBytes)%f.P
	c := p.cursor()
	for range p.terms {
		c.next()
		var monomial uint64
		for i, exponent := range c.exponents {
			lowest[i] = min(lowest[i], exponent)
			if i != inD {
				monomial = monomial*1_000_003 + uint64(exponent)
			}
		}
		if sums[0] == nil {
			continue
		}
		var residue uint64
		for offset := (c.size - 1) / chunkBytes * chunkBytes; offset >= 0; offset -= chunkBytes {
			residue = f.Add(f.Mul(residue, radix), c.chunk(offset, chunkBytes))
		}
		if c.negative {
			residue = f.Neg(residue)
		}
		weights := modular.Mix(monomial + 1)
		for k, weight := range [2]uint64{weights >> 32, weights & (1<<32 - 1)} {
			sum := &sums[k][c.exponents[inD]]
			*sum = f.Add(*sum, f.Mul(residue, weight))
		}
	}
	for i, exponent := range lowest {
		if exponent > 0 {
			factors = append(factors, NewFactor(mpoly.Variable(variables[i], 1)))
		}
	}
	if sums[0] == nil {
		return factors
	}
	for _, root := range f.SmallRoots(f.PolyGCD(sums[0].Trim(), sums[1].Trim()), maxSlope, maxRoot) {
		if root.B != 0 { // d itself is among the variables
			factors = append(factors, NewFactor(mpoly.FromMonomials([]mpoly.Monomial{
				{Coefficient: algebraic.FromInt(root.A), Powers: []mpoly.Power{{Variable: "d", Exponent: 1}}},
				{Coefficient: algebraic.FromInt(-root.B)},
			})))
		}
	}
	return factors
}
