package mpoly

import (
	"math/big"
	"slices"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/upoly"
	"ibp/internal/support/job"
)

// Poly is an immutable polynomial. The zero value is 0.
// Unlike a zpoly.Poly it names its variables and takes algebraic numbers, as the scalars of a script need.
type Poly struct {
	tree poly
	// knownIntegral spares IsIntegral its search, so that adding a term to a long sum is quick.
	knownIntegral bool
}

// One returns 1.
func One() Poly { return Poly{poly{constant: unit}, true} }

// Constant returns a polynomial without variables.
func Constant(x algebraic.Number) Poly {
	c := fromNumber(x)
	return Poly{poly{constant: c}, c.other == nil}
}

// Variable returns a power, not negative, of the variable with that name.
func Variable(name string, power int) Poly {
	coefficients := make([]poly, power+1)
	coefficients[power].constant = unit
	return Poly{inVariable(name, coefficients), true}
}

// FromCoefficients is the inverse of In.
func FromCoefficients(variable string, coefficients []Poly) Poly {
	first := variable
	trees := make([]poly, len(coefficients))
	for i, c := range coefficients {
		trees[i] = c.tree
		if !c.tree.isConstant() {
			first = min(first, c.tree.variable)
		}
	}
	if first == variable {
		return Poly{tree: inVariable(variable, trees)}
	}
	var rows [][]Poly
	for i, tree := range trees {
		for k, c := range tree.in(first) {
			if k == len(rows) {
				rows = append(rows, make([]Poly, len(trees)))
			}
			rows[k][i] = Poly{tree: c}
		}
	}
	outer := make([]poly, len(rows))
	for k, row := range rows {
		outer[k] = FromCoefficients(variable, row).tree
	}
	return Poly{tree: inVariable(first, outer)}
}

// FromUnivariate returns p in the variable with that name.
func FromUnivariate(variable string, p upoly.Poly) Poly {
	values := make([]coefficient, len(p))
	for i, c := range p {
		values[i] = fromNumber(algebraic.FromRat(c))
	}
	return Poly{tree: inVariable(variable, constants(values))}
}

// Univariate returns p if it has rational coefficients and no other variable.
func (p Poly) Univariate(variable string) (upoly.Poly, bool) {
	var values []*big.Rat
	for _, c := range p.tree.in(variable) {
		r, ok := c.constant.number().Rat()
		if !ok || !c.isConstant() {
			return nil, false
		}
		values = append(values, r)
	}
	return upoly.New(values...), true
}

// In returns the coefficient of each power of a variable, lowest first.
func (p Poly) In(variable string) []Poly {
	trees := p.tree.in(variable)
	coefficients := make([]Poly, len(trees))
	for i, tree := range trees {
		coefficients[i] = Poly{tree, p.knownIntegral}
	}
	return coefficients
}

// Leading returns the coefficient of the first of the Monomials.
func (p Poly) Leading() algebraic.Number { return p.tree.leading().number() }

// IsZero reports whether p is 0.
func (p Poly) IsZero() bool { return p.tree.isZero() }

// IsOne reports whether p is 1.
func (p Poly) IsOne() bool { return p.tree.constant.isOne() }

// Equal reports whether p and q are the same polynomial.
func (p Poly) Equal(q Poly) bool { return equalTrees(p.tree, q.tree) }

func equalTrees(a, b poly) bool {
	return a.variable == b.variable && a.constant.equal(b.constant) &&
		slices.EqualFunc(a.coefficients, b.coefficients, equalTrees)
}

// Add returns p + q.
func (p Poly) Add(q Poly) Poly {
	return Poly{add(p.tree, q.tree), p.knownIntegral && q.knownIntegral}
}

// Sub returns p - q.
func (p Poly) Sub(q Poly) Poly {
	return Poly{sub(p.tree, q.tree), p.knownIntegral && q.knownIntegral}
}

// Mul returns p q.
func (p Poly) Mul(q Poly) Poly {
	switch {
	case p.IsOne():
		return q
	case q.IsOne():
		return p
	case paysToFlatten(p, q):
		variables := variablesOf(p, q)
		return FromFlat(p.Flat(variables).Mul(q.Flat(variables)), variables)
	}
	return Poly{mul(p.tree, q.tree), p.knownIntegral && q.knownIntegral}
}

// Scale returns x p.
func (p Poly) Scale(x algebraic.Number) Poly { return p.Mul(Constant(x)) }

// Quo returns p/q if that is a polynomial. The divisor is primitive and not zero.
func (p Poly) Quo(q Poly) (Poly, bool) {
	if q.IsOne() {
		return p, true
	}
	if paysToFlatten(p, q) {
		variables := variablesOf(p, q)
		quotient, ok := p.Flat(variables).Quo(q.Flat(variables))
		return FromFlat(quotient, variables), ok
	}
	divide := divideNumbers
	if p.IsIntegral() && q.IsIntegral() {
		divide = divideIntegers // by Gauss's lemma the quotient is integral too
	}
	quotient, ok := quo(p.tree, q.tree, divide)
	return Poly{tree: quotient}, ok
}

// Derivative differentiates p by a variable.
func (p Poly) Derivative(variable string) Poly {
	coefficients := p.In(variable)[1:]
	for i, c := range coefficients {
		coefficients[i] = c.Scale(algebraic.FromInt(int64(i + 1)))
	}
	return FromCoefficients(variable, coefficients)
}

// IsIntegral reports whether every coefficient is an integer.
func (p Poly) IsIntegral() bool {
	return p.knownIntegral || p.tree.everyConstant(func(c coefficient) bool { return c.other == nil })
}

// Primitive splits p into a number and the one chosen multiple of p: that with
// coprime integer coefficients and a positive first one if there is such a
// multiple, and otherwise the monic one.
func (p Poly) Primitive() (algebraic.Number, Poly) {
	if p.tree.isConstant() {
		return p.tree.constant.number(), One()
	}
	if p.IsIntegral() {
		return p.withoutContent()
	}
	lead := p.tree.leading().number()
	monic := Poly{tree: monic(p.tree)}
	var ratios upoly.Poly
	rational := monic.tree.everyConstant(func(c coefficient) bool {
		r, ok := c.number().Rat()
		ratios = append(ratios, r)
		return ok
	})
	if !rational {
		return lead, monic
	}
	_, common := ratios.Cleared()
	multiple := fromInteger(common).number()
	return lead.Mul(multiple.Inv()), monic.Scale(multiple)
}

func (p Poly) withoutContent() (algebraic.Number, Poly) {
	content := fromInteger(new(big.Int).Abs(p.tree.leading().integer))
	var pace job.Pacer
	p.tree.everyConstant(func(c coefficient) bool {
		if !content.isOne() {
			content.integer.GCD(nil, nil, content.integer, c.integer)
			pace.Step(8 * len(c.integer.Bits()))
		}
		return !content.isOne()
	})
	if p.tree.leading().integer.Sign() < 0 {
		content.integer.Neg(content.integer)
	}
	if content.isOne() {
		return content.number(), Poly{p.tree, true}
	}
	return content.number(), Poly{convert(p.tree, func(c coefficient) coefficient {
		pace.Step(8 * len(c.integer.Bits()))
		return fromInteger(new(big.Int).Quo(c.integer, content.integer))
	}), true}
}

// Modulo evaluates p, whose coefficients are integers, modulo a prime.
func (p Poly) Modulo(f modular.Field, value func(variable string) uint64) uint64 {
	return p.tree.modulo(f, value)
}

// Degrees returns the highest power of each variable of p.
func (p Poly) Degrees() map[string]int {
	degrees := map[string]int{}
	var visit func(poly)
	visit = func(tree poly) {
		if !tree.isConstant() {
			degrees[tree.variable] = max(degrees[tree.variable], len(tree.coefficients)-1)
			for _, c := range tree.coefficients {
				visit(c)
			}
		}
	}
	visit(p.tree)
	return degrees
}

// Variables returns the names in p, sorted.
func (p Poly) Variables() []string { return variablesOf(p) }

// Has reports whether p depends on a variable.
func (p Poly) Has(variable string) bool { return has(p.tree, variable) }

func has(tree poly, variable string) bool {
	return tree.variable == variable || tree.variable < variable &&
		slices.ContainsFunc(tree.coefficients, func(c poly) bool { return has(c, variable) })
}

// Size returns the number of terms of p and the bits of its largest coefficient.
func (p Poly) Size() (terms, bits int) {
	p.tree.everyConstant(func(c coefficient) bool {
		terms++
		if c.integer != nil {
			bits = max(bits, c.integer.BitLen())
		} else {
			bits = max(bits, Bits(*c.other))
		}
		return true
	})
	return terms, bits
}

// Bits returns the length of the longest integer in x.
func Bits(x algebraic.Number) int {
	length := func(r *big.Rat) int { return max(r.Num().BitLen(), r.Denom().BitLen()) }
	if r, ok := x.Rat(); ok {
		return length(r)
	}
	rational, parts := x.Parts()
	bits := length(rational)
	for _, part := range parts {
		for _, c := range part.Poly {
			bits = max(bits, length(c))
		}
	}
	return bits
}
