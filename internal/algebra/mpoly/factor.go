package mpoly

import (
	"math/big"
	"slices"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/upoly"
)

// Factor is a power of a primitive polynomial.
type Factor struct {
	Poly  Poly
	Power int
}

// Factors splits a primitive polynomial into coprime factors whose product is a
// multiple of it by a number. Factors in different sets of variables come apart,
// and so does every linear factor with rational coefficients.
func (p Poly) Factors() []Factor {
	variables := p.Variables()
	if len(variables) == 0 {
		return nil
	}
	for _, variable := range variables {
		if content, rest := p.splitContent(variable); !content.IsOne() {
			return append(content.Factors(), rest.Factors()...)
		}
	}
	// Now every factor holds every variable.
	degrees := p.Degrees()
	if slices.ContainsFunc(variables, func(variable string) bool { return degrees[variable] == 1 }) {
		return []Factor{{p, 1}}
	}
	if univariate, ok := p.Univariate(variables[0]); ok {
		return univariateFactors(variables[0], univariate)
	}
	var factors []Factor
	for _, linear := range p.linearCandidates(variables) {
		factor := Factor{Poly: linear}
		for quotient, ok := p.Quo(linear); ok; quotient, ok = p.Quo(linear) {
			p = quotient
			factor.Power++
		}
		if factor.Power > 0 {
			factors = append(factors, factor)
		}
	}
	if _, rest := p.Primitive(); !rest.IsOne() {
		factors = append(factors, Factor{rest, 1})
	}
	return factors
}

func univariateFactors(variable string, p upoly.Poly) []Factor {
	linear, rest := linearFactors(p)
	var factors []Factor
	for _, factor := range linear {
		factors = append(factors, Factor{FromUnivariate(variable, factor.Poly), factor.Power})
	}
	if _, rest := FromUnivariate(variable, rest).Primitive(); !rest.IsOne() {
		factors = append(factors, Factor{rest, 1})
	}
	return factors
}

// linearCandidates cuts p = 0 with a generic line along the first variable. A
// linear factor shows there as a rational root, and is the tangent plane at that
// point: of p itself, or of a derivative where the root is a multiple one.
func (p Poly) linearCandidates(variables []string) []Poly {
	x := variables[0]
	point := map[string]coefficient{}
	for i, variable := range variables {
		point[variable] = field.FromInt(int64(modular.Mix(uint64(i)) >> 40))
	}
	value := func(variable string) coefficient { return point[variable] }
	onLine := Poly{tree: inVariable(x, constants(evaluateOthers(p.tree, x, value)))}

	var candidates []Poly
	for _, root := range onLine.rationalRoots(x) {
		point[x] = fromNumber(algebraic.FromRat(root))
		surface := p
		for !surface.IsZero() && evaluate(surface.Derivative(x).tree, value) == (coefficient{}) {
			surface = surface.Derivative(x)
		}
		var plane Poly
		for _, variable := range variables {
			slope := evaluate(surface.Derivative(variable).tree, value).number()
			plane = plane.Add(Variable(variable, 1).Sub(Constant(point[variable].number())).Scale(slope))
		}
		_, plane = plane.Primitive()
		if !plane.IsOne() {
			candidates = append(candidates, plane)
		}
	}
	return candidates
}

// rationalRoots returns a list that holds every rational root of p, a polynomial
// in one variable. Such a root is also one of the sum of the conjugates of p.
func (p Poly) rationalRoots(variable string) []*big.Rat {
	if p.tree.isConstant() {
		return nil
	}
	var means []*big.Rat
	for _, c := range monic(p.tree).in(variable) {
		if r, ok := c.constant.number().Rat(); ok {
			means = append(means, r)
			continue
		}
		minimal := c.constant.number().MinPoly().Monic()
		degree := minimal.Degree()
		means = append(means, new(big.Rat).Mul(minimal[degree-1], big.NewRat(-1, int64(degree))))
	}
	factors, _ := linearFactors(upoly.New(means...))
	roots := make([]*big.Rat, len(factors))
	for i, factor := range factors {
		roots[i] = new(big.Rat).Quo(factor.Poly[0], factor.Poly[1])
		roots[i].Neg(roots[i])
	}
	return roots
}
