package scalar

import (
	"cmp"
	"math/big"
	"slices"
	"strings"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/formula"
	"ibp/internal/algebra/mpoly"
)

// String returns s factorised, in a form that reads back.
func (s Scalar) String() string { return s.Formula().String() }

// Formula returns s arranged for reading.
func (s Scalar) Formula() formula.Sum { return s.FormulaIn(false) }

// FormulaIn splits s as far as its linear factors, and a denominator that holds a symbol into its
// irreducible ones. It writes the dimension as alpha if asked to, or if it must. Within a sum the
// dimension comes first, and the first term is positive. A long numerator is left AsHeld.
func (s Scalar) FormulaIn(inAlpha bool) formula.Sum {
	if number, ok := s.Number(); ok {
		return number.Formula()
	}
	if s.held().hasAtoms() {
		if multiples, ok := s.ByAtoms(); ok {
			var sum formula.Sum
			for _, m := range multiples {
				sum = append(sum, m.Formula(m.Coefficient.FormulaIn(inAlpha))...)
			}
			return sum
		}
	}
	if !inAlpha {
		if standard, ok := s.Standard(ManyTerms); ok {
			return standard.known.fromKnownFactors()
		}
	}
	x := s.parts()
	if inAlpha {
		x = x.inAlpha()
	}
	p := product{number: x.number}
	p.include(x.num, splitForReading(x.num), 1)
	p.include(x.den, splitDenominator(x.den), -1)
	return p.formula()
}

// Content returns the number in front of the polynomials that FormulaIn shows, up to its sign.
func (s Scalar) Content(inAlpha bool) algebraic.Number {
	if inAlpha {
		return s.parts().inAlpha().number
	}
	return s.held().number
}

// fromKnownFactors is FormulaIn for a standard fraction, whose denominator need not be split again.
func (x *fraction) fromKnownFactors() formula.Sum {
	num := x.num
	var below []mpoly.Factor
	for _, power := range x.powers {
		for k := 0; k < power.Exponent && num.Len() <= ManyTerms; k++ {
			num = num.Mul(power.Factor.poly)
		}
		if power.Exponent < 0 {
			below = append(below, mpoly.Factor{Poly: power.Factor.poly, Power: -power.Exponent})
		}
	}
	if num.Len() > ManyTerms {
		return Scalar{known: x}.AsHeld()
	}
	content, num := num.Primitive()
	p := product{number: x.number.Mul(content)}
	p.include(num, splitForReading(num), 1)
	if slices.ContainsFunc(below, func(factor mpoly.Factor) bool { return holdsSymbol(factor.Poly) }) {
		p.includeFactors(below, -1)
	} else {
		den := Field{}.multipliedOut(x).den
		p.include(den, den.Factors(), -1)
	}
	return p.formula()
}

// splitForReading finds the linear factors of p, unless it is long and holds a symbol.
func splitForReading(p mpoly.Poly) []mpoly.Factor {
	if p.Len() > ManyTerms && holdsSymbol(p) {
		return []mpoly.Factor{{Poly: p, Power: 1}}
	}
	return p.Factors()
}

func splitDenominator(den mpoly.Poly) []mpoly.Factor {
	if holdsSymbol(den) {
		if factors, ok := (mpoly.Ring{}).QuickIrreducibles(den); ok {
			return factors
		}
	}
	return splitForReading(den)
}

// FormulaForFile is Formula, without a long search for the factors of a numerator with symbols.
func (s Scalar) FormulaForFile() formula.Sum {
	if standard, ok := s.Standard(ManyTerms); ok {
		return standard.AsHeld()
	}
	return s.Formula()
}

// AsHeld returns the formula for a Standard scalar, as in -3*(d - 4)*(d*s + t)/(2*s^2*(s + t)). It looks for no factor.
func (s Scalar) AsHeld() formula.Sum {
	above, below := s.products()
	return above.Over(below)
}

// SidesAsHeld returns the numerator and the denominator of that.
func (s Scalar) SidesAsHeld() (_, _ formula.Sum) {
	above, below := s.products()
	return above.Sum(), below.Sum()
}

func (s Scalar) products() (above, below formula.Product) {
	x, divisors := s.known, 0
	for _, power := range x.powers {
		if power.Exponent < 0 {
			divisors++
		}
	}
	content, _ := x.number.Rat()
	above = formula.NewProduct(content.Num(), len(x.powers)-divisors+1+min(divisors, 1)) // with room for the numerator and a divisor
	below = formula.NewProduct(content.Denom(), divisors)
	for _, power := range x.powers {
		if power.Exponent > 0 {
			above.Include(power.Factor.shown, power.Exponent)
		} else {
			below.Include(power.Factor.shown, -power.Exponent)
		}
		if power.Factor.flipped && power.Exponent%2 != 0 {
			above.Negative = !above.Negative
		}
	}
	if !x.num.IsOne() {
		above.Include(MultipliedOut(x.num).Factor(), 1)
	}
	return above, below
}

// MultipliedOut returns the formula for a polynomial with integer coefficients, which is not zero.
func MultipliedOut(p mpoly.Poly) formula.Sum {
	encoded, isNegated := p.Packed(compareNames)
	sum := formula.Long(encoded)
	if p.Len() == 1 {
		sum = encoded.Sum()
	}
	if isNegated {
		return formula.Neg(sum)
	}
	return sum
}

// NumeratorSize bounds the terms and the variables of a Standard scalar's numerator when it is
// multiplied out, and estimates the bits of a term.
func (s Scalar) NumeratorSize() (terms float64, variables, bits int) {
	x := s.known
	terms = float64(x.num.Len())
	for range x.num.Degrees() {
		variables++
	}
	for _, power := range x.powers {
		if power.Exponent > 0 {
			terms *= mpoly.Multisets(power.Factor.poly.Len(), power.Exponent)
		}
		if power.Exponent > 0 && !x.num.Has(power.Factor.variables[0]) {
			variables++
		}
	}
	content, _ := x.number.Rat()
	return terms, variables, content.Num().BitLen() + x.num.Bits()
}

// PrintingCost says about how long s takes to go to a file, in bytes of plain output.
func (s Scalar) PrintingCost() int {
	const factorising, perFactor = 4000, 16
	switch x := s.known; {
	case x != nil && x.isFactorised:
		return x.num.Len()*(x.num.Bits()/3+perFactor) + perFactor*(len(x.powers)+1)
	case x != nil && x.num.Len() > ManyTerms:
		return ManyTerms * factorising
	}
	return factorising
}

// A product is a scalar arranged for reading: a number times powers of sums.
type product struct {
	number  algebraic.Number
	factors []powerOfSum
}

type powerOfSum struct {
	sum      []mpoly.Monomial
	exponent int // negative in the denominator
}

// include multiplies by poly^sign, given factors whose product is a multiple of poly.
func (p *product) include(poly mpoly.Poly, factors []mpoly.Factor, sign int) {
	rest := poly.Leading()
	for _, factor := range factors {
		rest = rest.Mul(factor.Poly.Leading().Pow(-factor.Power))
	}
	p.number = p.number.Mul(rest.Pow(sign))
	p.includeFactors(factors, sign)
}

func (p *product) includeFactors(factors []mpoly.Factor, sign int) {
	start := len(p.factors)
	for _, factor := range factors {
		sum, flipped := arrangePositive(factor.Poly)
		if flipped && factor.Power%2 == 1 {
			p.number = p.number.Neg()
		}
		p.factors = append(p.factors, powerOfSum{sum, sign * factor.Power})
	}
	slices.SortStableFunc(p.factors[start:], compareSums)
}

func (p *product) formula() formula.Sum {
	p.moveNumberInside()
	p.moveSignInside()
	above, below := []formula.Sum{p.number.Formula()}, []formula.Sum{}
	if r, ok := p.number.Rat(); ok {
		above[0], below = formula.Integer(r.Num()), append(below, formula.Integer(r.Denom()))
	}
	for _, factor := range p.factors {
		sum := sumOf(factor.sum)
		switch {
		case len(factor.sum) == 1 && factor.sum[0].Powers[0].Variable == NameAlpha: // as in the paper: alpha^-2*lambda
			above = slices.Insert(above, 1, formula.Power(sum, factor.exponent))
		case factor.exponent > 0:
			above = append(above, formula.Power(sum, factor.exponent))
		default:
			below = append(below, formula.Power(sum, -factor.exponent))
		}
	}
	return formula.Over(formula.Times(above...), formula.Times(below...))
}

// moveNumberInside moves an irrational number into a sum that is irrational
// anyway, since the monic form of such a sum is seldom the simple one.
func (p *product) moveNumberInside() {
	isIrrational := func(m mpoly.Monomial) bool {
		_, ok := m.Coefficient.Rat()
		return !ok
	}
	i := slices.IndexFunc(p.factors, func(factor powerOfSum) bool {
		return factor.exponent == 1 && slices.ContainsFunc(factor.sum, isIrrational)
	})
	if _, rational := p.number.Rat(); !rational && i >= 0 {
		p.factors[i].sum = scaled(p.factors[i].sum, p.number)
		p.number = unit
	}
}

// moveSignInside writes 3 - d for -(d - 3), if that is the whole numerator.
func (p *product) moveSignInside() {
	if !isNegative(p.number) || len(p.factors) == 0 || len(p.factors) > 1 && p.factors[1].exponent > 0 {
		return
	}
	if only := &p.factors[0]; only.exponent == 1 && len(only.sum) == 2 && isNegative(only.sum[1].Coefficient) {
		only.sum = scaled([]mpoly.Monomial{only.sum[1], only.sum[0]}, minusOne)
		p.number = p.number.Neg()
	}
}

func sumOf(monomials []mpoly.Monomial) (sum formula.Sum) {
	for _, m := range monomials {
		factors := []formula.Sum{m.Coefficient.Formula()}
		for _, power := range m.Powers {
			factors = append(factors, powerFormula(power))
		}
		sum = append(sum, formula.Times(factors...)...)
	}
	return sum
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

// arrangePositive arranges p, or its negative if the first term would be negative otherwise.
func arrangePositive(p mpoly.Poly) (sum []mpoly.Monomial, flipped bool) {
	sum = arrange(p)
	if isNegative(sum[0].Coefficient) {
		return scaled(sum, minusOne), true
	}
	return sum, false
}

func arrange(p mpoly.Poly) []mpoly.Monomial {
	sum := p.Monomials()
	for _, monomial := range sum {
		slices.SortFunc(monomial.Powers, func(a, b mpoly.Power) int { return compareNames(a.Variable, b.Variable) })
	}
	slices.SortFunc(sum, compareMonomials)
	return sum
}

// compareNames puts the dimension before the symbols.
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

// compareSums puts bare variables first, then short sums and small numbers.
func compareSums(a, b powerOfSum) int {
	if len(a.sum) != len(b.sum) {
		return len(a.sum) - len(b.sum)
	}
	return cmp.Or(
		slices.CompareFunc(a.sum, b.sum, compareMonomials),
		slices.CompareFunc(a.sum, b.sum, func(x, y mpoly.Monomial) int {
			p, _ := x.Coefficient.Rat()
			q, _ := y.Coefficient.Rat()
			return cmp.Or(p, new(big.Rat)).Cmp(cmp.Or(q, new(big.Rat)))
		}))
}

// Rounded multiplies s out over a denominator that starts with 1, and rounds the numbers to some
// significant digits. It also returns the formula with decimal points that reads back as that value.
func (s Scalar) Rounded(digits int) (Scalar, formula.Sum) {
	above, below := arrange(s.Numerator()), arrange(s.Denominator())
	lead := below[0].Coefficient.Inv()
	above, below = scaled(above, lead), scaled(below, lead)
	if len(below) == 1 {
		if s.NeedsAlpha() {
			slices.Reverse(above) // a series starts with its largest term
		}
		return roundSum(above, Field{}.Inv(FromPoly(mpoly.FromPowers(below[0].Powers))), digits)
	}
	num, top := roundSum(above, Int(1), digits)
	den, bottom := roundSum(below, Int(1), digits)
	return num.Mul(Field{}.Inv(den)), formula.Over(top, formula.Bracket(bottom))
}

// roundSum rounds a sum whose terms all have a further product of powers.
func roundSum(sum []mpoly.Monomial, further Scalar, digits int) (_ Scalar, shown formula.Sum) {
	values := make([]Scalar, len(sum))
	for i, monomial := range sum {
		powers := FromPoly(mpoly.FromPowers(monomial.Powers)).Mul(further)
		values[i] = powers.Mul(FromNumber(algebraic.Gaussian(monomial.Coefficient.Numeric(digits))))
		inAlpha := len(monomial.Powers) > 0 && monomial.Powers[0].Variable == NameAlpha || further.NeedsAlpha()
		shown = append(shown, formula.Times(monomial.Coefficient.Decimal(digits), powers.FormulaIn(inAlpha))...)
	}
	return Sum(values), shown
}
