package packed

import (
	"math/big"
	"slices"
	"strings"

	"ibp/internal/algebraic"
	"ibp/internal/mpoly"
)

// Factor is a primitive irreducible polynomial, which fractions share.
type Factor struct {
	poly mpoly.Poly
	// terms is poly or, if flipped, its negative: that whose first term is positive once d comes first.
	variables []string
	terms     Poly
	flipped   bool
}

// NewFactor returns p, which is primitive and irreducible, as a factor.
func NewFactor(p mpoly.Poly) *Factor {
	f := &Factor{poly: p, variables: slices.SortedFunc(slices.Values(p.Variables()), compareNames)}
	f.terms, f.flipped = pack(p, f.variables)
	return f
}

// Poly returns the polynomial that f was made from.
func (f *Factor) Poly() mpoly.Poly { return f.poly }

// compareNames puts d first, and the symbols in their order.
func compareNames(a, b string) int {
	switch {
	case a == b:
		return 0
	case a == "d":
		return -1
	case b == "d":
		return 1
	}
	return strings.Compare(a, b)
}

// pack returns p, or its negative if the first term would not be positive otherwise.
func pack(p mpoly.Poly, variables []string) (packed Poly, flipped bool) {
	type term struct {
		exponents   []int
		coefficient *big.Int
	}
	var terms []term
	for _, m := range p.Monomials() {
		c, _ := m.Coefficient.Rat()
		exponents := make([]int, len(variables))
		for _, power := range m.Powers {
			exponents[slices.Index(variables, power.Variable)] = power.Exponent
		}
		terms = append(terms, term{exponents, c.Num()})
	}
	slices.SortFunc(terms, func(a, b term) int { return slices.Compare(b.exponents, a.exponents) })
	flipped = terms[0].coefficient.Sign() < 0
	var b Builder
	for _, t := range terms {
		if flipped {
			t.coefficient = new(big.Int).Neg(t.coefficient)
		}
		b.Add(t.exponents, t.coefficient)
	}
	return b.Poly(), flipped
}

func unpack(p Poly, variables []string) mpoly.Poly {
	monomials := make([]mpoly.Monomial, 0, p.terms)
	for exponents, c := range p.Terms() {
		m := mpoly.Monomial{Coefficient: algebraic.FromRat(new(big.Rat).SetInt(c))}
		for i, e := range exponents {
			if e > 0 {
				m.Powers = append(m.Powers, mpoly.Power{Variable: variables[i], Exponent: e})
			}
		}
		monomials = append(monomials, m)
	}
	return mpoly.FromMonomials(monomials)
}
