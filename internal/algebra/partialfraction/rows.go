package partialfraction

import (
	"math/big"
	"math/bits"
	"slices"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/scalar"
	"ibp/internal/support/job"
)

// rows are a polynomial by its monomials in the chosen variables.
type rows struct {
	terms      poly[[]cell]
	parameters [][]mpoly.Power // their monomials
	cells      int
}

type cell struct {
	parameters  int
	coefficient algebraic.Number
}

func (p *problem) separate(x mpoly.Poly) (r rows) {
	places, columns := map[monomial]int{}, map[string]int{}
	var key []byte
	for _, m := range x.Monomials() {
		var chosen monomial
		others := m.Powers[:0]
		key = key[:0]
		for _, power := range m.Powers {
			if v := slices.Index(p.variables, power.Variable); v >= 0 {
				chosen = chosen.raised(v, power.Exponent)
			} else {
				others = append(others, power)
				key = append(append(key, power.Variable...), 0, byte(power.Exponent>>8), byte(power.Exponent))
			}
		}
		column, known := columns[string(key)]
		if !known {
			column = len(r.parameters)
			columns[string(key)] = column
			r.parameters = append(r.parameters, others)
		}
		place, known := places[chosen]
		if !known {
			place = len(r.terms)
			places[chosen] = place
			r.terms = append(r.terms, term[[]cell]{monomial: chosen})
		}
		r.terms[place].coefficient = append(r.terms[place].coefficient, cell{column, m.Coefficient})
		r.cells++
	}
	slices.SortFunc(r.terms, func(a, b term[[]cell]) int { return b.compare(a.monomial) })
	return r
}

// areDense reports whether vectors would not be mostly zeros.
func (r rows) areDense() bool { return len(r.terms)*len(r.parameters) <= 16*r.cells }

func (r rows) scalars() (x poly[scalar.Scalar]) {
	for _, t := range r.terms {
		var sum []mpoly.Monomial
		for _, c := range t.coefficient {
			sum = append(sum, mpoly.Monomial{Coefficient: c.coefficient, Powers: r.parameters[c.parameters]})
		}
		x = append(x, term[scalar.Scalar]{t.monomial, scalar.FromPoly(mpoly.FromMonomials(sum))})
	}
	return x
}

func (p *problem) powersOf(m monomial) (powers []mpoly.Power) {
	for v, name := range p.variables {
		if e := m.exponent(v); e > 0 {
			powers = append(powers, mpoly.Power{Variable: name, Exponent: e})
		}
	}
	return powers
}

// onScalars and onVectors return pieces whose numerators are one constant, which holds the chosen variables too.
func (p *problem) onScalars(r rows) []*piece[scalar.Scalar] {
	pieces := decompose(p, factorisedScalars{p.scalars}, r.scalars())
	for _, x := range pieces {
		var sum []scalar.Scalar
		for _, t := range x.numerator {
			sum = append(sum, p.Mul(t.coefficient, scalar.FromPoly(mpoly.FromPowers(p.powersOf(t.monomial)))))
		}
		x.numerator = constant(p.Sum(sum))
	}
	return pieces
}

// factorisedScalars keeps the denominators in factors, which spares each sum its common divisor.
type factorisedScalars struct{ scalars }

func (s factorisedScalars) adder(k scalar.Scalar) func(sum, x scalar.Scalar) scalar.Scalar {
	return s.scalars.adder(k.Factorised())
}

func (p *problem) onVectors(w *job.Watch, r rows, length int) (pieces []*piece[scalar.Scalar]) {
	a := vectors{w, len(r.parameters), 2 + length/bits.UintSize, new(big.Int)}
	var numerator poly[vector]
	for _, t := range r.terms {
		x := a.newVector()
		for _, c := range t.coefficient {
			n, _ := c.coefficient.Rat()
			x.numerators[c.parameters].Set(n.Num())
		}
		numerator = append(numerator, term[vector]{t.monomial, x})
	}
	for _, x := range decompose(p, a, numerator) {
		common := big.NewInt(1)
		for _, t := range x.numerator {
			if below := t.coefficient.denominator; below != nil {
				common = modular.LCM(common, below)
			}
		}
		var sum []mpoly.Monomial
		for _, t := range x.numerator {
			powers, scale := p.powersOf(t.monomial), common
			if below := t.coefficient.denominator; below != nil {
				scale = new(big.Int).Quo(common, below)
			}
			for i := range t.coefficient.numerators {
				if n := &t.coefficient.numerators[i]; n.Sign() != 0 {
					c := algebraic.FromInteger(new(big.Int).Mul(n, scale))
					sum = append(sum, mpoly.Monomial{Coefficient: c, Powers: slices.Concat(powers, r.parameters[i])})
				}
			}
		}
		whole := p.Mul(scalar.FromPoly(mpoly.FromMonomials(sum)), scalar.FromRat(new(big.Rat).SetFrac(big.NewInt(1), common)))
		pieces = append(pieces, &piece[scalar.Scalar]{x.exponents, constant(whole)})
	}
	return pieces
}
