// Package kirafile holds the texts of Kira's own files: the spelling of coefficients, and systems of equations.
package kirafile

import (
	"errors"
	"math/big"
	"slices"
	"strconv"

	"ibp/internal/algebra/formula"
	"ibp/internal/algebra/zpoly"
	"ibp/internal/format/infix"
	"ibp/internal/format/table"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
)

// A Spelling says how an export writes its coefficients.
type Spelling struct {
	// Variables are d and the invariants, in the order in which Kira declares them.
	Variables []string
	// Unit, unless it is empty, is set to 1.
	Unit string
	// KeepsFactors is for the results of FireFly's factor scan. All others are multiplied out.
	KeepsFactors bool
	// InFORM writes num(...)*den(...) for a quotient.
	InFORM bool
}

// style is that of all Kira's coefficients.
var style = formula.Style{Name: infix.NameInFile, Tight: true}

// A Speller respells coefficients. Any thread may use it.
type Speller struct {
	Spelling
	symbols      []string // the variables of a polynomial, where the last one comes first
	denominators job.Cache[*denominator]
}

// A denominator is spelled once, since it occurs many times.
type denominator struct {
	isNegated bool        // so that its first term is positive
	whole     formula.Sum // nil for 1
	inFORM    formula.Sum // a den for each factor
	fitsFORM  bool
	bytes     int
}

// NewSpeller returns the speller for a spelling.
func NewSpeller(s Spelling) *Speller {
	sp := &Speller{Spelling: s, denominators: job.Cache[*denominator]{Room: denominatorBytes}}
	for _, name := range slices.Backward(s.Variables) {
		if name != s.Unit && !slices.Contains(sp.symbols, name) {
			sp.symbols = append(sp.symbols, name)
		}
	}
	return sp
}

// Append spells a quotient, whose sides are products of polynomials as table.Speller gives them.
// The denominator is empty for 1.
func (sp *Speller) Append(text []byte, above, below string) ([]byte, error) {
	numerator, err := sp.parse(above)
	if err != nil {
		return nil, err
	}
	den, err := sp.denominator(below)
	if err != nil {
		return nil, err
	}
	if den.isNegated {
		numerator.content.Neg(numerator.content)
	}
	quotient := sp.side(numerator)
	switch {
	case den.whole == nil:
	case !sp.InFORM:
		quotient = formula.Over(enclosed(quotient), enclosed(den.whole))
	case den.fitsFORM && fitsFORM(numerator):
		quotient = formula.Times(formula.Call("num", enclosed(quotient)), formula.Call("den", den.whole))
	default: // FORM holds an argument within one term, but multiplies out what stands beside the functions term by term.
		quotient = formula.Scaled(enclosed(quotient), den.inFORM)
	}
	return style.Append(text, quotient), nil
}

// denominatorBytes bounds what is remembered.
const denominatorBytes = 32 << 20

func (sp *Speller) denominator(text string) (*denominator, error) {
	if den, found := sp.denominators.Get(text); found {
		return den, nil
	}
	den, err := sp.newDenominator(text)
	if err == nil {
		sp.denominators.Put(text, den, den.bytes)
	}
	return den, err
}

func (sp *Speller) newDenominator(text string) (*denominator, error) {
	if text == "" {
		return &denominator{}, nil
	}
	p, err := sp.parse(text)
	if err != nil {
		return nil, err
	}
	if p.content.Sign() == 0 {
		return nil, errors.New("a denominator vanishes where " + sp.Unit + " is 1")
	}
	den := &denominator{isNegated: p.content.Sign() < 0, fitsFORM: sp.InFORM && fitsFORM(p)}
	p.content.Abs(p.content)
	isOne := p.content.BitLen() == 1
	if isOne && p.powers == nil {
		return den, nil
	}
	den.whole = sp.side(p)
	if f := &den.whole[0].Factors[0]; f.Kind == formula.KindLong {
		text := f.Long.AppendText(nil, style)
		f.Long, den.bytes = written{f.Long, text}, 2*len(text)
	}
	if sp.InFORM {
		den.inFORM = formula.One
		if !isOne {
			den.inFORM = formula.Call("den", formula.Integer(p.content))
		}
		for _, f := range p.powers {
			den.inFORM = formula.Times(den.inFORM, formula.Power(formula.Call("den", sp.polynomial(f.Poly)), f.Power))
		}
	}
	return den, nil
}

// side returns a numerator or a denominator.
func (sp *Speller) side(p product) formula.Sum {
	isSum := len(p.powers) == 1 && p.powers[0].Power == 1 && p.content.BitLen() == 1
	if p.powers == nil || p.content.Sign() == 0 {
		return formula.Integer(p.content)
	}
	if !sp.KeepsFactors || isSum {
		return sp.polynomial(p.expanded())
	}
	factors := formula.Integer(p.content)
	for _, f := range p.powers {
		factors = formula.Times(factors, formula.Power(enclosed(sp.polynomial(f.Poly)), f.Power))
	}
	return factors
}

// enclosed puts a sum, a power of a sum or a product in brackets, as Kira does.
func enclosed(s formula.Sum) formula.Sum {
	if factors := s[0].Factors; len(factors) > 1 || factors[0].Kind == formula.KindLong || factors[0].Kind == formula.KindBracket {
		return formula.Bracket(s)
	}
	return s
}

// fitsFORM reports whether a product is short enough for an argument.
func fitsFORM(p product) bool {
	if slices.ContainsFunc(p.powers, func(f zpoly.Factor) bool { return f.Poly.Len() > table.FORMWords }) {
		return false
	}
	if p.powers == nil || p.content.Sign() == 0 {
		return p.content.BitLen()/16 <= table.FORMWords
	}
	whole := p.expanded()
	return table.FitsFORM(float64(whole.Len()), len(whole.Degrees()), whole.Bits())
}

// A nested polynomial is written as Fermat does: by falling powers of its last variable, with the coefficient
// of each written in the same way. That stands in brackets, unless it is a number or belongs to the power 0.
// So d*s^2 + 3*s - d + 2 is (d)*s^2+3*s-d+2.
type nested struct {
	zpoly.Poly
	symbols []string
}

// polynomial returns one that is no number.
func (sp *Speller) polynomial(p zpoly.Poly) formula.Sum {
	n := nested{p, sp.symbols}
	if p.Len() == 1 {
		if s := n.Sum(); len(s[0].Factors) == 1 {
			return s
		}
	}
	return formula.Long(n)
}

// Sum returns the terms without brackets.
func (p nested) Sum() (sum formula.Sum) {
	for exponents, c := range p.Terms() {
		term := formula.NewProduct(c, len(exponents))
		for variable, n := range exponents {
			if n > 0 {
				term.Include(formula.Name(p.symbols[variable]).Factor(), n)
			}
		}
		sum = append(sum, term.Sum()...)
	}
	return sum
}

func (p nested) AppendText(text []byte, style formula.Style) []byte {
	var open []int // the variables whose coefficients are being written
	previous, names := make([]int, len(p.symbols)), lists.Map(p.symbols, style.Spelled)
	closeFrom := func(variable int) {
		for len(open) > 0 && open[len(open)-1] >= variable {
			last := open[len(open)-1]
			text = appendPower(append(text, ")*"...), names[last], previous[last])
			open = open[:len(open)-1]
		}
	}
	isFirst := true
	var size big.Int
	for exponents, c := range p.Terms() {
		shared := 0
		for !isFirst && exponents[shared] == previous[shared] {
			shared++
		}
		closeFrom(shared)
		last := len(exponents) - 1
		for last >= shared && exponents[last] == 0 {
			last--
		}
		for variable := shared; variable < last; variable++ {
			if exponents[variable] != 0 {
				text = append(style.AppendSign(text, false, isFirst), '(')
				open, isFirst = append(open, variable), true
			}
		}
		text = style.AppendSign(text, c.Sign() < 0, isFirst)
		size.SetBits(c.Bits())
		switch {
		case last < shared:
			text = appendInteger(text, &size)
		case c.BitLen() == 1:
			text = appendPower(text, names[last], exponents[last])
		default:
			text = appendPower(append(appendInteger(text, &size), '*'), names[last], exponents[last])
		}
		copy(previous, exponents)
		isFirst = false
	}
	closeFrom(0)
	return text
}

func appendInteger(text []byte, n *big.Int) []byte {
	if n.IsUint64() {
		return strconv.AppendUint(text, n.Uint64(), 10)
	}
	return n.Append(text, 10)
}

func appendPower(text []byte, name string, n int) []byte {
	text = append(text, name...)
	if n == 1 {
		return text
	}
	return strconv.AppendInt(append(text, '^'), int64(n), 10)
}

// A written polynomial keeps its text in Kira's style.
type written struct {
	formula.Polynomial
	text []byte
}

func (p written) AppendText(text []byte, _ formula.Style) []byte { return append(text, p.text...) }
