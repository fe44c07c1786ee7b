package scalar

import (
	"cmp"
	"math/big"
	"slices"
	"strings"
	"sync"
	"weak"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/formula"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/packed"
	"ibp/internal/algebra/upoly"
)

// A Factor is a primitive polynomial in a denominator, which scalars share. In a Power it is irreducible.
type Factor struct {
	poly      mpoly.Poly
	variables []string // the dimension first
	probe     func() mpoly.Probe
	// It is shown as poly or, if flipped, as its negative. The text is also what makes two factors the same.
	shown   formula.Factor
	text    string
	flipped bool
	isPlain bool // see Standard
	hasAtom bool
}

// NewFactor returns p as a factor.
func NewFactor(p mpoly.Poly) *Factor {
	monomials, flipped := arrangePositive(p)
	sum := sumOf(monomials)
	return &Factor{
		poly:      p,
		variables: slices.SortedFunc(slices.Values(p.Variables()), compareNames),
		probe:     sync.OnceValue(p.Probe),
		shown:     sum.Factor(),
		text:      sum.String(),
		flipped:   flipped,
		isPlain:   isPlain(p),
		hasAtom:   holdsAtom(p),
	}
}

// Variables returns the names in f, with the dimension first.
func (f *Factor) Variables() []string { return f.variables }

func (f *Factor) String() string { return f.text }

// A Power is a factor raised to an exponent, which is negative in the denominator.
type Power struct {
	Factor   *Factor
	Exponent int
}

// comparePowers puts bare variables first, then short sums, and those in d before the others.
func comparePowers(x, y Power) int {
	a, b := x.Factor, y.Factor
	if a.poly.Len() != b.poly.Len() {
		return a.poly.Len() - b.poly.Len()
	}
	return cmp.Or(compareNames(a.variables[0], b.variables[0]), len(a.text)-len(b.text), strings.Compare(a.text, b.text))
}

func powersOf(factors []mpoly.Factor, sign int) (powers []Power) {
	for _, factor := range factors {
		powers = append(powers, Power{NewFactor(factor.Poly), sign * factor.Power})
	}
	slices.SortFunc(powers, comparePowers)
	return powers
}

// pairPowers visits each factor of two sorted lists, with its exponent in either.
func pairPowers(a, b []Power, visit func(f *Factor, inA, inB int)) {
	for len(a) > 0 || len(b) > 0 {
		switch {
		case len(a) > 0 && len(b) > 0 && a[0].Factor.text == b[0].Factor.text:
			visit(a[0].Factor, a[0].Exponent, b[0].Exponent)
			a, b = a[1:], b[1:]
		case len(b) == 0 || len(a) > 0 && comparePowers(a[0], b[0]) < 0:
			visit(a[0].Factor, a[0].Exponent, 0)
			a = a[1:]
		default:
			visit(b[0].Factor, 0, b[0].Exponent)
			b = b[1:]
		}
	}
}

// FromFactors returns the product of its arguments, none of which is zero, and keeps the powers. Those have
// distinct factors. The numerator is primitive and coprime to the denominator. It has d first among its
// variables, then the symbols sorted, and a positive first term.
func FromFactors(content *big.Rat, numerator packed.Poly, powers []Power) Scalar {
	slices.SortFunc(powers, comparePowers)
	return Scalar{known: withPowers(algebraic.FromRat(content), mpoly.FromPacked(numerator), powers)}
}

func withPowers(number algebraic.Number, num mpoly.Poly, powers []Power) *fraction {
	powers = slices.DeleteFunc(powers, func(power Power) bool { return power.Exponent == 0 })
	return &fraction{number: number, num: num, den: mpoly.One(), powers: powers, isFactorised: true}
}

// inSameState returns the fraction with those parts, which are primitive and coprime, in the state of x.
func (x *fraction) inSameState(number algebraic.Number, num, den mpoly.Poly, powers []Power) *fraction {
	if x.isFactorised {
		return withPowers(number, num, powers)
	}
	return fromCoprime(number, num, den)
}

// packed returns x, which is factorised, with its numerator packed: see mpoly.Poly.Packed.
func (x *fraction) packed(order func(a, b string) int) *fraction {
	if x.num.IsOne() || x.num.IsPacked(order) {
		return x
	}
	num, isNegated := x.num.Packed(order)
	y := &fraction{number: x.number, num: mpoly.FromPacked(num), den: x.den, powers: x.powers, isFactorised: true}
	if isNegated {
		y.number = y.number.Neg()
	}
	return y
}

// KeptIn returns s, whose numerator goes to disk if it is packed and the store is full.
func (s Scalar) KeptIn(store *packed.Store) (Scalar, error) {
	x := s.held()
	if !x.num.IsPacked(nil) {
		return s, nil
	}
	num, _ := x.num.Packed(nil)
	num, err := store.Keep(num)
	return Scalar{known: withPowers(x.number, mpoly.FromPacked(num), x.powers)}, err
}

// ManyTerms is the length past which a numerator with symbols is better off packed, and is not factorised for printing.
const ManyTerms = 500

func (x *fraction) isLarge() bool { return x.num.Len() > ManyTerms && x.hasSymbol() }

// factorised returns x in that state. It is nil if x is not rational, or if its denominator is too hard to factorise.
func (f Field) factorised(x *fraction) *fraction {
	if x.isFactorised {
		return x
	}
	if known := x.factorised.Load(); known != nil || !x.isRational() {
		return known
	}
	factors, ok := f.ring.QuickIrreducibles(x.den)
	if !ok {
		return nil
	}
	y := withPowers(x.number, x.num, powersOf(factors, -1))
	x.factorised.Store(y)
	return y
}

// multipliedOut returns x in that state.
func (f Field) multipliedOut(x *fraction) *fraction {
	if !x.isFactorised {
		return x
	}
	if earlier := x.multipliedOut.Load(); earlier != nil {
		if y := earlier.Value(); y != nil {
			return y
		}
	}
	num, den := x.num.Unpacked(), mpoly.One()
	for _, power := range x.powers {
		num = f.timesPower(num, power.Factor, power.Exponent)
		den = f.timesPower(den, power.Factor, -power.Exponent)
	}
	y := primitive(x.number, num, den)
	if f.Err() == nil {
		x.multipliedOut.Store(new(weak.Make(y)))
	}
	return y
}

// timesPower returns p factor^n, and p if n is negative.
func (f Field) timesPower(p mpoly.Poly, factor *Factor, n int) mpoly.Poly {
	for range n {
		p = f.ring.Mul(p, factor.poly)
	}
	return p
}

// cancel divides num by the chosen ones among the powers that are negative, as far as that goes,
// and raises their exponents in place.
func (f Field) cancel(num mpoly.Poly, powers []Power, chosen []int) mpoly.Poly {
	var probe *mpoly.Probe
	for _, i := range chosen {
		for power := &powers[i]; power.Exponent < 0 && !num.IsOne(); power.Exponent++ {
			if probe == nil {
				probe = new(num.Probe())
			}
			if !power.Factor.probe().MayDivide(*probe) {
				break
			}
			quotient, ok := f.ring.Quo(num, power.Factor.poly)
			if !ok {
				break
			}
			num, probe = quotient, nil
		}
	}
	return num
}

// Compact returns s in less memory, if it is a sum of many terms in several symbols.
func (s Scalar) Compact() Scalar {
	const terms, symbols = 16, 2
	if s.known == nil || s.known.num.Len() <= terms || len(s.Symbols()) < symbols {
		return s
	}
	return cmp.Or(Field{}.factorised(s.known), s.known).scalar()
}

// DenominatorFactors splits the denominator of s as far as that is quick.
func (s Scalar) DenominatorFactors() (factors []*Factor) {
	x := s.held()
	for _, power := range x.powers {
		if power.Exponent < 0 {
			factors = append(factors, power.Factor)
		}
	}
	split, ok := mpoly.Ring{}.QuickIrreducibles(x.den)
	if !ok {
		split = splitForReading(x.den)
	}
	for _, factor := range split {
		factors = append(factors, NewFactor(factor.Poly))
	}
	return factors
}

// The plain factors are those that are cheap to find in any numerator: the variables, and a d - b
// with a up to maxSlope and b/a up to maxRoot in size.
const (
	maxSlope = 8
	maxRoot  = 40
)

func isPlain(p mpoly.Poly) bool {
	if p.Len() == 1 {
		return true
	}
	line, ok := p.Univariate(NameD)
	if !ok || line.Degree() != 1 {
		return false
	}
	a, b := line[1].Num(), line[0].Num()
	return a.CmpAbs(big.NewInt(maxSlope)) <= 0 && b.CmpAbs(big.NewInt(maxRoot*a.Int64())) <= 0
}

// Standard returns s factorised, with the plain factors apart from the rest of its numerator, and no others.
// Which factors are known depends on how a scalar came about, but its text must depend on its value alone.
//
// It reports false unless s holds a symbol, and is factorised or has more than so many terms above or below.
func (s Scalar) Standard(terms int) (Scalar, bool) {
	x, f := s.held(), Field{}
	if !x.isFactorised && max(x.num.Len(), x.den.Len()) <= terms || !x.hasSymbol() {
		return s, false
	}
	if x = f.factorised(x); x == nil {
		return s, false
	}
	x = x.packed(compareNames)
	hidden := plainFactors(x.num)
	isSpelledOut := func(power Power) bool { return power.Exponent > 0 && !power.Factor.isPlain }
	if hidden == nil && !slices.ContainsFunc(x.powers, isSpelledOut) {
		return Scalar{known: x}, true
	}
	num := x.num
	if hidden != nil {
		num = f.withoutFactors(num.Unpacked(), hidden)
	}
	powers := make([]Power, 0, len(x.powers))
	var spelledOut []mpoly.Factor
	pairPowers(x.powers, powersOf(hidden, 1), func(factor *Factor, own, found int) {
		if !isSpelledOut(Power{factor, own}) {
			powers = append(powers, Power{factor, own + found})
			return
		}
		spelledOut = append(spelledOut, mpoly.Factor{Poly: factor.poly, Power: own})
	})
	if spelledOut == nil {
		return Scalar{known: withPowers(x.number, num, powers).packed(compareNames)}, true
	}
	product, isNegated := num.PackedProduct(spelledOut, compareNames)
	number := x.number
	if isNegated {
		number = number.Neg()
	}
	return Scalar{known: withPowers(number, mpoly.FromPacked(product), powers)}, true
}

// withoutFactors divides p by those of plainFactors, and corrects their powers if the prime has seen too many.
func (f Field) withoutFactors(p mpoly.Poly, factors []mpoly.Factor) mpoly.Poly {
	divisor := mpoly.One()
	for _, factor := range factors {
		divisor = divisor.Mul(factor.Poly.Pow(factor.Power))
	}
	if quotient, ok := p.Quo(divisor); ok {
		return quotient
	}
	for i, factor := range factors {
		p, factors[i].Power = f.ring.DivideOut(p, factor.Poly)
	}
	return p
}

// plainFactors returns those that p may have. It misses none, and hardly ever lists another.
func plainFactors(p mpoly.Poly) (factors []mpoly.Factor) {
	if p.IsOne() {
		return nil
	}
	encoded, _ := p.Packed(compareNames)
	names, _ := encoded.Variables()
	lowest, roots := encoded.CheapFactors(NameD, maxSlope, maxRoot)
	for i, power := range lowest {
		if power > 0 {
			factors = append(factors, mpoly.Factor{Poly: mpoly.Variable(names[i], 1), Power: power})
		}
	}
	for _, root := range roots {
		if root.B != 0 { // d itself is among the variables
			factors = append(factors, mpoly.Factor{Poly: mpoly.FromUnivariate(NameD, upoly.FromInts(-root.B, root.A)), Power: root.Power})
		}
	}
	return factors
}

// Parts returns s as it is held: as number num/den times the powers, which must not be changed.
func (s Scalar) Parts() (number algebraic.Number, num, den mpoly.Poly, powers []Power) {
	x := s.held()
	return x.number, x.num, x.den, x.powers
}

// Poly returns the polynomial that f was made from.
func (f *Factor) Poly() mpoly.Poly { return f.poly }

// FromPowers returns their product, and keeps them. They have distinct factors.
func FromPowers(powers []Power) Scalar {
	slices.SortFunc(powers, comparePowers)
	return withPowers(unit, mpoly.One(), powers).scalar()
}

// IsStandard reports whether a numerator stays as it is in the Standard form of any scalar that has only plain factors beside it.
func IsStandard(numerator packed.Poly) bool { return plainFactors(mpoly.FromPacked(numerator)) == nil }

// Factorised returns s with its denominator in factors, where that is quick. Its sums and products then stay so.
func (s Scalar) Factorised() Scalar {
	x := s.held()
	if x.den.IsOne() {
		return s
	}
	return cmp.Or(Field{}.factorised(x), x).scalar()
}
