package equations

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math/big"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/scalar"
	"ibp/internal/reduce/linear"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/tape"
	"ibp/internal/support/lists"
)

// coefficients holds each distinct ratio, polynomial and product of powers once, so a tape computes each once.
type coefficients struct {
	ratios      []ratio
	polynomials []polynomial
	monomials   [][]mpoly.Power

	ratioNumbers      map[ratio]int
	polynomialNumbers map[string]int
	monomialNumbers   map[string]int
}

// A ratio numbers two polynomials.
type ratio struct{ num, den int }

// A polynomial has integer coefficients, and no term if it is zero.
type polynomial []polynomialTerm

type polynomialTerm struct {
	integer  *big.Int
	monomial int
}

func (c *coefficients) number(x scalar.Scalar) (Coefficient, error) {
	if !x.IsRational() {
		return 0, fmt.Errorf("the coefficient %.60s is no ratio of polynomials in d and symbols with rational numbers", x)
	}
	if c.ratioNumbers == nil {
		c.ratioNumbers = map[ratio]int{}
		c.polynomialNumbers = map[string]int{}
		c.monomialNumbers = map[string]int{}
	}
	content, num, den := x.Primitive()
	r := ratio{c.numberPolynomial(content.Num(), num), c.numberPolynomial(content.Denom(), den)}
	return Coefficient(linear.Place(c.ratioNumbers, &c.ratios, r, r)), nil
}

func (c *coefficients) numberPolynomial(factor *big.Int, p mpoly.Poly) int {
	var terms polynomial
	if factor.Sign() != 0 {
		for _, m := range p.Monomials() {
			number, _ := m.Coefficient.Rat()
			monomial := linear.Place(c.monomialNumbers, &c.monomials, string(appendPowers(nil, m.Powers)), m.Powers)
			terms = append(terms, polynomialTerm{new(big.Int).Mul(factor, number.Num()), monomial})
		}
	}
	return linear.Place(c.polynomialNumbers, &c.polynomials, string(terms.appendTo(nil)), terms)
}

func appendPowers(key []byte, powers []mpoly.Power) []byte {
	key = binary.AppendUvarint(key, uint64(len(powers)))
	for _, p := range powers {
		key = append(append(key, p.Variable...), 0)
		key = binary.AppendUvarint(key, uint64(p.Exponent))
	}
	return key
}

func (p polynomial) appendTo(key []byte) []byte {
	key = binary.AppendUvarint(key, uint64(len(p)))
	for _, t := range p {
		digits := t.integer.Bytes()
		key = binary.AppendUvarint(key, uint64(t.monomial))
		key = binary.AppendVarint(key, int64(t.integer.Sign()*len(digits)))
		key = append(key, digits...)
	}
	return key
}

func (c *coefficients) isZero(number Coefficient) bool {
	return len(c.polynomials[c.ratios[number].num]) == 0
}

func (c *coefficients) variables() (names []string) {
	for _, powers := range c.monomials {
		for _, p := range powers {
			names = append(names, p.Variable)
		}
	}
	return lists.SortedSet(names)
}

func (c *coefficients) digest() []byte {
	data := fmt.Appendln(nil, len(c.monomials), len(c.polynomials), len(c.ratios))
	for _, powers := range c.monomials {
		data = appendPowers(data, powers)
	}
	for _, p := range c.polynomials {
		data = p.appendTo(data)
	}
	for _, r := range c.ratios {
		data = binary.AppendUvarint(data, uint64(r.num))
		data = binary.AppendUvarint(data, uint64(r.den))
	}
	sum := sha256.Sum256(data)
	return sum[:]
}

// A recorder puts coefficients on a tape whose inputs are the sampled variables of a frame.
type recorder struct {
	*coefficients
	frame *frame
	step  *plan.Step

	// The slots that are recorded so far, by number; tape.Zero for the others.
	monomialSlots, polynomialSlots, inverseSlots []tape.Slot
	// atPole says that some denominator vanishes at the tape's point.
	atPole bool
}

func (c *coefficients) newRecorder(fr *frame, field modular.Field) *recorder {
	return &recorder{
		coefficients:    c,
		frame:           fr,
		step:            plan.NewStep(field, fr.randomPoint(field), nil),
		monomialSlots:   make([]tape.Slot, len(c.monomials)),
		polynomialSlots: make([]tape.Slot, len(c.polynomials)),
		inverseSlots:    make([]tape.Slot, len(c.polynomials)),
	}
}

func (r *recorder) coefficient(number uint32) tape.Slot {
	x := r.ratios[number]
	if r.inverseSlots[x.den] == tape.Zero {
		den := r.polynomial(x.den)
		r.atPole = r.atPole || r.step.Value(den) == 0
		r.inverseSlots[x.den] = r.step.Inv(den)
	}
	return r.step.Mul(r.polynomial(x.num), r.inverseSlots[x.den])
}

func (r *recorder) polynomial(number int) tape.Slot {
	if r.polynomialSlots[number] == tape.Zero {
		var pairs []tape.Slot
		for _, t := range r.polynomials[number] {
			pairs = append(pairs, r.step.Constant(t.integer), r.monomial(t.monomial))
		}
		r.polynomialSlots[number] = r.step.Dot(tape.One, pairs...)
	}
	return r.polynomialSlots[number]
}

func (r *recorder) monomial(number int) tape.Slot {
	if r.monomialSlots[number] == tape.Zero {
		product := tape.One
		for _, p := range r.monomials[number] {
			product = r.step.Mul(product, r.power(p))
		}
		r.monomialSlots[number] = product
	}
	return r.monomialSlots[number]
}

func (r *recorder) power(p mpoly.Power) tape.Slot {
	if value := r.frame.values[p.Variable]; value != nil {
		return r.step.Power(r.step.Scalar(scalar.FromRat(value), nil), p.Exponent)
	}
	if p.Variable == r.frame.Unit {
		return tape.One
	}
	variable := tape.D + tape.Slot(slices.Index(r.frame.Sampled, p.Variable))
	return r.step.Power(variable, p.Exponent/max(r.frame.Steps[p.Variable], 1))
}
