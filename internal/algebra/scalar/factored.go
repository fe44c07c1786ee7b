package scalar

import (
	"cmp"
	"math/big"
	"slices"
	"strings"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/packed"
)

// Factored is a scalar arranged for reading: Number times the factors.
type Factored struct {
	Number  algebraic.Number
	Factors []Factor
	// Whole, if it is not nil, stands for both: a scalar so long that it prints as it is held.
	Whole *packed.Fraction
}

// Factor is a power of a sum. A negative power stands in the denominator.
type Factor struct {
	Sum   []mpoly.Monomial
	Power int
}

// Factored splits s as far as its linear factors, and a denominator that holds a symbol into its
// irreducible ones. It writes the dimension as alpha if asked to, or if it must. Within a sum the
// dimension comes first, and the first term is positive.
func (s Scalar) Factored(inAlpha bool) Factored {
	if x := s.Packed(); x != nil && !inAlpha {
		return factoredFromPacked(x)
	}
	f := s.parts()
	if inAlpha {
		f = f.inAlpha()
	}
	result := Factored{Number: f.factor}
	result.include(f.num, splitForPrinting(f.num), 1)
	result.include(f.den, splitDenominator(f.den), -1)
	return result.withNumberInside()
}

// factoredFromPacked gives what the normal form would, without looking for the known factors again.
func factoredFromPacked(x *packed.Fraction) Factored {
	num, ok := x.Numerator(manyTerms)
	if !ok {
		return Factored{Whole: x}
	}
	content, num := num.Primitive()
	result := Factored{Number: content.Mul(algebraic.FromRat(x.Content))}
	result.include(num, splitForPrinting(num), 1)
	var factors []mpoly.Factor
	hasSymbol := false
	for _, power := range x.Denominator() {
		factors = append(factors, mpoly.Factor{Poly: power.Factor.Poly(), Power: power.Exponent})
		hasSymbol = hasSymbol || holdsSymbol(power.Factor.Poly())
	}
	if hasSymbol {
		result.includeFactors(factors, -1)
		return result
	}
	den := mpoly.One()
	for _, factor := range factors {
		den = den.Mul(factor.Poly.Pow(factor.Power))
	}
	result.include(den, den.Factors(), -1)
	return result
}

func holdsSymbol(p mpoly.Poly) bool {
	return slices.ContainsFunc(p.Variables(), func(name string) bool { return !IsDimension(name) })
}

// splitForPrinting finds the linear factors of p, unless it is long and holds a symbol.
func splitForPrinting(p mpoly.Poly) []mpoly.Factor {
	if p.HasMoreTerms(manyTerms) && holdsSymbol(p) {
		return []mpoly.Factor{{Poly: p, Power: 1}}
	}
	return p.Factors()
}

func splitDenominator(den mpoly.Poly) []mpoly.Factor {
	if holdsSymbol(den) {
		if factors, ok := den.QuickIrreducibles(); ok {
			return factors
		}
	}
	return splitForPrinting(den)
}

// include multiplies f by p^sign, given factors whose product is a multiple of p.
func (f *Factored) include(p mpoly.Poly, factors []mpoly.Factor, sign int) {
	rest := p.Leading()
	for _, factor := range factors {
		rest = rest.Mul(raise(factor.Poly.Leading(), -factor.Power))
	}
	f.Number = f.Number.Mul(raise(rest, sign))
	f.includeFactors(factors, sign)
}

func (f *Factored) includeFactors(factors []mpoly.Factor, sign int) {
	start := len(f.Factors)
	for _, factor := range factors {
		sum, flipped := arrangePositive(factor.Poly)
		if flipped && factor.Power%2 == 1 {
			f.Number = f.Number.Neg()
		}
		f.Factors = append(f.Factors, Factor{sum, sign * factor.Power})
	}
	slices.SortStableFunc(f.Factors[start:], compareFactors)
}

// arrangePositive arranges p, or its negative if the first term would be negative otherwise.
func arrangePositive(p mpoly.Poly) (sum []mpoly.Monomial, flipped bool) {
	sum = arrange(p)
	if isNegative(sum[0].Coefficient) {
		return negated(sum), true
	}
	return sum, false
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
