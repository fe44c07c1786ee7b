package mpoly

import (
	"math/big"
	"slices"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/upoly"
	"ibp/internal/algebra/zpoly"
)

// Factor is a power of a primitive polynomial.
type Factor struct {
	Poly  Poly
	Power int
}

// Irreducibles splits a primitive polynomial with integer coefficients into its irreducible
// factors, whose product it is. Only a factor that upoly.ErrTooHard describes stays whole.
func (p Poly) Irreducibles() []Factor {
	factors, _ := Ring{}.Irreducibles(p)
	return factors
}

// Irreducibles is Poly.Irreducibles. It reports false if a factor stays whole, or if it is stopped.
func (r Ring) Irreducibles(p Poly) (factors []Factor, complete bool) {
	t := p.terms()
	found, complete := t.flat.Irreducibles(r.Watch)
	for _, factor := range found {
		factors = append(factors, Factor{fromFlat(t.names, factor.Poly), factor.Power})
	}
	return factors, complete
}

// QuickIrreducibles is Irreducibles for any primitive polynomial. It fails where that could take long.
func (r Ring) QuickIrreducibles(p Poly) ([]Factor, bool) {
	if p.Len() > zpoly.QuickTerms || !p.IsIntegral() || !p.terms().flat.IsQuickToFactor() {
		return nil, false
	}
	return r.Irreducibles(p)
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
		if content, rest := (Ring{}).SplitContent(p, variable); !content.IsOne() {
			return append(content.Factors(), rest.Factors()...)
		}
	}
	// Now every factor holds every variable.
	if slices.ContainsFunc(variables, func(variable string) bool { return p.Degree(variable) == 1 }) {
		return []Factor{{p, 1}}
	}
	if univariate, ok := p.Univariate(variables[0]); ok {
		return univariateFactors(variables[0], univariate)
	}
	var factors []Factor
	for _, linear := range p.linearCandidates(variables) {
		factor := Factor{Poly: linear}
		p, factor.Power = Ring{}.DivideOut(p, linear)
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
	x, ring := variables[0], Ring{}
	point := map[string]algebraic.Number{}
	for i, variable := range variables {
		point[variable] = algebraic.FromInt(int64(modular.Mix(uint64(i)) >> 40))
	}
	value := func(variable string) algebraic.Number { return point[variable] }
	// The integers go in first, since the root may be a fraction.
	slope := func(p Poly, variable string) algebraic.Number {
		return ring.at(ring.along(p.Derivative(variable), x, value), value)
	}
	var candidates []Poly
	for _, root := range ring.along(p, x, value).rationalRoots(x) {
		point[x] = algebraic.FromRat(root)
		surface := p
		for !surface.IsZero() && slope(surface, x).IsZero() {
			surface = surface.Derivative(x)
		}
		var plane Poly
		for _, variable := range variables {
			plane = plane.Add(Variable(variable, 1).Sub(Constant(point[variable])).Scale(slope(surface, variable)))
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
	if !p.Has(variable) {
		return nil
	}
	var means []*big.Rat
	for _, c := range p.Scale(p.Leading().Inv()).In(variable) {
		if r, ok := c.Leading().Rat(); ok {
			means = append(means, r)
			continue
		}
		minimal := c.Leading().MinPoly().Monic()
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

// linearFactors is upoly.Poly.LinearFactors, for printing. So where that would take more than a
// moment, it looks for small roots only.
func linearFactors(p upoly.Poly) (factors []upoly.Factor, rest upoly.Poly) {
	if isQuickToSolve(p) {
		return p.LinearFactors()
	}
	factors, rest = smallLinearFactors(p)
	if isQuickToSolve(rest) {
		var more []upoly.Factor
		more, rest = rest.LinearFactors()
		factors = append(factors, more...)
	}
	return factors, rest
}

func isQuickToSolve(p upoly.Poly) bool {
	const degree, totalBits = 400, 1 << 21
	bits := 0
	for _, c := range p {
		bits += c.Num().BitLen() + c.Denom().BitLen()
	}
	return p.Degree() <= 1 || p.Degree() <= degree && bits <= totalBits
}

// smallLinearFactors tries the fractions of small divisors of the first and the last coefficient.
// The rest is primitive.
func smallLinearFactors(p upoly.Poly) (factors []upoly.Factor, rest upoly.Poly) {
	const numerators, denominators = 2000, 24
	_, p = p.Primitive()
	if zeros := slices.IndexFunc(p, func(c *big.Rat) bool { return c.Sign() != 0 }); zeros > 0 {
		factors, p = append(factors, upoly.Factor{Poly: upoly.FromInts(0, 1), Power: zeros}), p[zeros:]
	}
	f, x := modular.Prime(0), "x"
	image, _ := p.Modulo(f)
	left, tops := FromUnivariate(x, p), smallDivisors(p[0].Num(), numerators)
	for _, den := range smallDivisors(p.Lead().Num(), denominators) {
		for _, top := range tops {
			for _, num := range []int64{top, -top} {
				root := big.NewRat(num, den)
				if residue, _ := f.FromRat(root); root.Denom().Int64() != den || f.Eval(image, residue) != 0 {
					continue
				}
				factor := upoly.Factor{Poly: upoly.FromInts(-num, den)}
				left, factor.Power = Ring{}.DivideOut(left, FromUnivariate(x, factor.Poly))
				if factor.Power > 0 {
					factors = append(factors, factor)
				}
			}
		}
	}
	rest, _ = left.Univariate(x)
	return factors, rest
}

func smallDivisors(n *big.Int, largest int64) (divisors []int64) {
	var remainder big.Int
	for k := int64(1); k <= largest; k++ {
		if remainder.Rem(n, big.NewInt(k)).Sign() == 0 {
			divisors = append(divisors, k)
		}
	}
	return divisors
}
