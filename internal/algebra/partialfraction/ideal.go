package partialfraction

import (
	"slices"

	"ibp/internal/algebra/scalar"
)

// An element is a polynomial, and how it is made from some factors: as the sum of each times its cofactor.
// Package groebner has no cofactors, and no parameters in its coefficients. Nor could this
// algorithm stand in for that one: see BenchmarkBasis.
type element struct {
	poly      poly[scalar.Scalar]
	cofactors []poly[scalar.Scalar]
}

// An ideal is that of some factors.
type ideal struct {
	// basis is a reduced Groebner basis, the highest leading monomial first. It is just 1 if the factors have no common zero.
	basis []element
	// If the last factor lies in the ideal of the others, its cofactors in those take the place of the basis.
	relation []poly[scalar.Scalar]
}

func constant(c scalar.Scalar) poly[scalar.Scalar] { return poly[scalar.Scalar]{{coefficient: c}} }

// plus returns e + h g.
func (s scalars) plus(e element, h poly[scalar.Scalar], g element) element {
	sum := element{addProduct(s, e.poly, g.poly, h), slices.Clone(e.cofactors)}
	for i, cofactor := range g.cofactors {
		sum.cofactors[i] = addProduct(s, sum.cofactors[i], cofactor, h)
	}
	return sum
}

func (s scalars) times(e element, c scalar.Scalar) element {
	return s.plus(element{cofactors: make([]poly[scalar.Scalar], len(e.cofactors))}, constant(c), e)
}

// reduce divides until no leading monomial of a basis divides a term, and passes on each quotient. It returns the remainder.
func reduce[C any](a arithmetic[C], p poly[C], basis []element, take func(quotient poly[C], divisor element)) poly[C] {
	for again := true; again; {
		again = false
		for _, divisor := range basis {
			var quotient poly[C]
			if quotient, p = divide(a, p, divisor.poly); len(quotient) > 0 {
				take(quotient, divisor)
				again = true
			}
		}
	}
	return p
}

func (s scalars) reduce(e element, basis []element) element {
	rest := element{cofactors: e.cofactors}
	remainder := reduce(s, e.poly, basis, func(quotient poly[scalar.Scalar], divisor element) {
		rest = s.plus(rest, addProduct(s, nil, quotient, constant(scalar.Int(-1))), element{cofactors: divisor.cofactors})
	})
	rest.poly = remainder
	return rest
}

// extend returns the ideal with one more factor, given the basis for so many before it. It is Buchberger's algorithm.
func (s scalars) extend(before []element, count int, factor poly[scalar.Scalar]) *ideal {
	var basis []element
	for _, e := range before {
		basis = append(basis, element{e.poly, append(slices.Clip(e.cofactors), nil)})
	}
	first := element{factor, make([]poly[scalar.Scalar], count+1)}
	first.cofactors[count] = constant(scalar.Int(1))
	if first = s.reduce(first, basis); len(first.poly) == 0 {
		return &ideal{relation: s.times(first, scalar.Int(-1)).cofactors[:count]}
	}
	for waiting := []element{first}; len(waiting) > 0 && s.Err() == nil; {
		e := s.reduce(waiting[0], basis)
		waiting = waiting[1:]
		if len(e.poly) == 0 {
			continue
		}
		if e = s.times(e, s.Inv(e.poly[0].coefficient)); s.Err() != nil || e.poly[0].degree() == 0 {
			return &ideal{basis: []element{e}}
		}
		for _, other := range basis {
			if pair := s.cancelLeads(e, other); len(pair.poly) > 0 {
				waiting = append(waiting, pair)
			}
		}
		slices.SortStableFunc(waiting, func(a, b element) int { return a.poly[0].compare(b.poly[0].monomial) })
		basis = append(basis, e)
	}
	for i := len(basis) - 1; i >= 0; i-- {
		if basis[i] = s.reduce(basis[i], slices.Concat(basis[:i], basis[i+1:])); len(basis[i].poly) == 0 {
			basis = slices.Delete(basis, i, i+1)
		}
	}
	slices.SortFunc(basis, func(a, b element) int { return b.poly[0].compare(a.poly[0].monomial) })
	return &ideal{basis: basis}
}

// cancelLeads returns the S-polynomial, or 0 for leading monomials without a common variable, since it then reduces to 0.
func (s scalars) cancelLeads(a, b element) element {
	sum := element{cofactors: make([]poly[scalar.Scalar], len(a.cofactors))}
	common := a.poly[0].lcm(b.poly[0].monomial)
	if common == a.poly[0].times(b.poly[0].monomial) {
		return sum
	}
	forA, _ := common.over(a.poly[0].monomial)
	forB, _ := common.over(b.poly[0].monomial)
	sum = s.plus(sum, poly[scalar.Scalar]{{forA, scalar.Int(1)}}, a)
	return s.plus(sum, poly[scalar.Scalar]{{forB, scalar.Int(-1)}}, b)
}
