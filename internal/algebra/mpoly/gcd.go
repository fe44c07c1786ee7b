package mpoly

import (
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/zpoly"
)

// GCD returns the primitive greatest common divisor of two primitive
// polynomials, and what is left of each.
func GCD(a, b Poly) (g, restA, restB Poly) {
	switch {
	case a.IsOne() || b.IsOne():
		return One(), a, b
	case a.Equal(b):
		return a, One(), One()
	case a.IsIntegral() && b.IsIntegral():
		return integralGCD(a, b)
	}
	for g := range candidates(a, b) {
		if restA, ok := a.Quo(g); ok {
			if restB, ok := b.Quo(g); ok {
				return g, restA, restB
			}
		}
	}
	panic("mpoly: the candidates for a common divisor never end")
}

func integralGCD(a, b Poly) (g, restA, restB Poly) {
	variables := variablesOf(a, b)
	flat, flatA, flatB := zpoly.GCD(a.Flat(variables), b.Flat(variables))
	if flat.IsConstant() {
		return One(), a, b
	}
	return FromFlat(flat, variables), FromFlat(flatA, variables), FromFlat(flatB, variables)
}

// candidates yields primitive polynomials, none of lower degree than the
// greatest common divisor. So the first that divides both a and b is that divisor.
func candidates(a, b Poly) func(yield func(Poly) bool) {
	return func(yield func(Poly) bool) {
		if g, ok := byStructure(a, b); ok {
			yield(g)
			return
		}
		// Interpolation is dense, so in many variables a lucky guess saves much.
		if len(a.Degrees()) > fewVariables && (!yield(a) || !yield(b)) {
			return
		}
		algebraicCandidates(a, b, yield)
	}
}

const fewVariables = 3

// byStructure covers the cases that need no interpolation.
func byStructure(a, b Poly) (Poly, bool) {
	for _, pair := range [][2]Poly{{a, b}, {b, a}} {
		if terms, _ := pair[0].Size(); terms == 1 {
			return commonMonomial(pair[0], pair[1]), true
		}
	}
	for _, pair := range [][2]Poly{{a, b}, {b, a}} {
		p, q := pair[0], pair[1]
		variables, degrees := p.Variables(), p.Degrees()
		for _, variable := range variables {
			if !q.Has(variable) {
				return commonDivisor(q, p.In(variable)), true
			}
		}
		for _, variable := range variables {
			if degrees[variable] == 1 && len(variables) > fewVariables {
				// Without its content, p is irreducible.
				content, irreducible := p.splitContent(variable)
				g, _, _ := GCD(content, q)
				if _, ok := q.Quo(irreducible); ok {
					_, g = g.Mul(irreducible).Primitive()
				}
				return g, true
			}
		}
	}
	return Poly{}, false
}

func commonMonomial(monomial, p Poly) Poly {
	g := One()
	for _, power := range monomial.Monomials()[0].Powers {
		lowest := slices.IndexFunc(p.In(power.Variable), func(c Poly) bool { return !c.IsZero() })
		g = g.Mul(Variable(power.Variable, min(lowest, power.Exponent)))
	}
	return g
}

// commonDivisor returns the greatest common divisor of g, which is primitive, and the others.
func commonDivisor(g Poly, others []Poly) Poly {
	for _, p := range others {
		if !p.IsZero() && !g.IsOne() {
			_, primitive := p.Primitive()
			g, _, _ = GCD(g, primitive)
		}
	}
	return g
}

// splitContent splits p into its greatest factor without the variable and the rest, both primitive.
func (p Poly) splitContent(variable string) (content, rest Poly) {
	coefficients := p.In(variable)
	_, top := coefficients[len(coefficients)-1].Primitive()
	content = commonDivisor(top, coefficients)
	rest, _ = p.Quo(content)
	_, rest = rest.Primitive()
	return content, rest
}

// algebraicCandidates interpolates over the coefficients' own field.
func algebraicCandidates(a, b Poly, yield func(Poly) bool) {
	var draws uint64
	random := func() coefficient {
		draws++
		return field.FromInt(int64(modular.Mix(draws)>>48) + 1)
	}
	for {
		if g, ok := (interpolator{random, map[string]coefficient{}}).gcd(a.tree, b.tree); ok {
			if _, primitive := (Poly{tree: g}).Primitive(); !yield(primitive) {
				return
			}
		}
	}
}
