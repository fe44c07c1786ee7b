package scalar

import (
	"cmp"
	"math/big"
	"slices"
	"strings"

	"ibp/internal/algebraic"
	"ibp/internal/mpoly"
)

// Factored is a scalar arranged for reading: Number times the factors.
type Factored struct {
	Number  algebraic.Number
	Factors []Factor
}

// Factor is a power of a sum. A negative power stands in the denominator.
type Factor struct {
	Sum   []mpoly.Monomial
	Power int
}

// Factored splits s as far as its linear factors. It writes the dimension as
// alpha if asked to, or if it must. Within a sum the dimension comes first, and
// the first term is positive.
func (s Scalar) Factored(inAlpha bool) Factored {
	f := s.parts()
	if inAlpha {
		f = f.inAlpha()
	}
	result := Factored{Number: f.factor}
	for i, p := range []mpoly.Poly{f.num, f.den} {
		sign := 1 - 2*i
		var factors []Factor
		rest := leadingNumber(p)
		for _, factor := range p.Factors() {
			sum := arrange(factor.Poly)
			rest = rest.Mul(raise(leadingNumber(factor.Poly), -factor.Power))
			if isNegative(sum[0].Coefficient) {
				sum = negated(sum)
				rest = rest.Mul(raise(algebraic.FromInt(-1), factor.Power))
			}
			factors = append(factors, Factor{sum, sign * factor.Power})
		}
		slices.SortStableFunc(factors, compareFactors)
		result.Number = result.Number.Mul(raise(rest, sign))
		result.Factors = append(result.Factors, factors...)
	}
	return result.withNumberInside()
}

// withNumberInside moves an irrational number into a sum that is irrational
// anyway, since the monic form of such a sum is seldom the simple one.
func (f Factored) withNumberInside() Factored {
	isIrrational := func(m mpoly.Monomial) bool {
		_, ok := m.Coefficient.Rat()
		return !ok
	}
	i := slices.IndexFunc(f.Factors, func(factor Factor) bool { return factor.Power == 1 && slices.ContainsFunc(factor.Sum, isIrrational) })
	if _, rational := f.Number.Rat(); !rational && i >= 0 {
		f.Factors[i].Sum, f.Number = scaled(f.Factors[i].Sum, f.Number), algebraic.FromInt(1)
	}
	return f
}

func leadingNumber(p mpoly.Poly) algebraic.Number { return p.Monomials()[0].Coefficient }

func raise(x algebraic.Number, n int) algebraic.Number {
	if n < 0 {
		x, n = x.Inv(), -n
	}
	power := algebraic.FromInt(1)
	for range n {
		power = power.Mul(x)
	}
	return power
}

func isNegative(x algebraic.Number) bool {
	r, ok := x.Rat()
	return ok && r.Sign() < 0
}

func scaled(sum []mpoly.Monomial, x algebraic.Number) []mpoly.Monomial {
	sum = slices.Clone(sum)
	for i := range sum {
		sum[i].Coefficient = sum[i].Coefficient.Mul(x)
	}
	return sum
}

func negated(sum []mpoly.Monomial) []mpoly.Monomial { return scaled(sum, algebraic.FromInt(-1)) }

func arrange(p mpoly.Poly) []mpoly.Monomial {
	sum := p.Monomials()
	for _, monomial := range sum {
		slices.SortFunc(monomial.Powers, func(a, b mpoly.Power) int { return compareNames(a.Variable, b.Variable) })
	}
	slices.SortFunc(sum, compareMonomials)
	return sum
}

func compareNames(a, b string) int {
	rank := func(name string) string {
		if IsDimension(name) {
			return ""
		}
		return name
	}
	return strings.Compare(rank(a), rank(b))
}

// compareMonomials puts higher powers of earlier variables first.
func compareMonomials(a, b mpoly.Monomial) int {
	for i := range min(len(a.Powers), len(b.Powers)) {
		x, y := a.Powers[i], b.Powers[i]
		if order := cmp.Or(compareNames(x.Variable, y.Variable), y.Exponent-x.Exponent); order != 0 {
			return order
		}
	}
	return len(b.Powers) - len(a.Powers)
}

// compareFactors puts bare variables first, then short sums and small numbers.
func compareFactors(a, b Factor) int {
	if len(a.Sum) != len(b.Sum) {
		return len(a.Sum) - len(b.Sum)
	}
	return cmp.Or(
		slices.CompareFunc(a.Sum, b.Sum, compareMonomials),
		slices.CompareFunc(a.Sum, b.Sum, func(x, y mpoly.Monomial) int {
			p, _ := x.Coefficient.Rat()
			q, _ := y.Coefficient.Rat()
			return cmp.Or(p, new(big.Rat)).Cmp(cmp.Or(q, new(big.Rat)))
		}))
}
