package packed

import (
	"math/big"
	"slices"
	"strconv"

	"ibp/internal/support/job"
)

// Spelling gives the name of a variable in some format. A nil one keeps every name.
type Spelling func(name string) string

// of returns the spelled names of the variables that occur in p.
func (spell Spelling) of(p Poly, variables []string) []string {
	if spell == nil {
		return variables
	}
	spelled, shared := variables, true
	for i, degree := range p.degrees {
		if degree == 0 {
			continue
		}
		if name := spell(variables[i]); name != variables[i] {
			if shared {
				spelled, shared = slices.Clone(variables), false
			}
			spelled[i] = name
		}
	}
	return spelled
}

// AppendText appends x as it is held, as in -3*(d - 4)*(d*s + t)/(2*s^2*(s + t)). A sum that is
// all of x is enclosed if x is to be a factor.
func (x *Fraction) AppendText(text []byte, spell Spelling, asFactor bool) []byte {
	content, powers := x.signedContent(), x.sortedPowers()
	below := count(powers, -1)
	if !content.IsInt() {
		below++
	}
	text = x.appendNumerator(text, content, powers, spell, asFactor || below > 0)
	if below == 0 {
		return text
	}
	text = append(text, '/')
	if below > 1 {
		text = append(text, '(')
	}
	start := len(text)
	if !content.IsInt() {
		text = content.Denom().Append(text, 10)
	}
	text = appendPowers(text, start, powers, -1, spell, true)
	if below > 1 {
		text = append(text, ')')
	}
	return text
}

// AppendNumerator appends the numerator of x, with its sign.
func (x *Fraction) AppendNumerator(text []byte, spell Spelling) []byte {
	return x.appendNumerator(text, x.signedContent(), x.sortedPowers(), spell, false)
}

// Denominator returns the powers that AppendNumerator leaves out, with positive exponents and in
// the order in which they print. Each stands for what its factor's AppendText gives.
func (x *Fraction) Denominator() (powers []Power) {
	for _, power := range x.sortedPowers() {
		if power.Exponent < 0 {
			powers = append(powers, Power{power.Factor, -power.Exponent})
		}
	}
	return powers
}

// count returns the number of powers whose exponent has that sign.
func count(powers []Power, sign int) (n int) {
	for _, power := range powers {
		if power.Exponent*sign > 0 {
			n++
		}
	}
	return n
}

func (x *Fraction) appendNumerator(text []byte, content *big.Rat, powers []Power, spell Spelling, enclose bool) []byte {
	factors, number := count(powers, 1), content.Num()
	if !x.Rest.isConstant() {
		factors++
	}
	isUnit := number.BitLen() == 1 && factors > 0
	enclose = enclose || factors > 1 || !isUnit || number.Sign() < 0
	if isUnit && number.Sign() < 0 {
		text = append(text, '-')
	}
	start := len(text)
	if !isUnit {
		text = number.Append(text, 10)
	}
	text = appendPowers(text, start, powers, 1, spell, enclose)
	if x.Rest.isConstant() {
		return text
	}
	if len(text) > start {
		text = append(text, '*')
	}
	names := spell.of(x.Rest, x.Variables)
	if enclose && x.Rest.terms > 1 {
		return append(x.Rest.appendText(append(text, '('), names), ')')
	}
	return x.Rest.appendText(text, names)
}

// appendPowers adds the powers whose exponent has that sign to the product that begins at start.
func appendPowers(text []byte, start int, powers []Power, sign int, spell Spelling, enclose bool) []byte {
	for _, power := range powers {
		exponent := power.Exponent * sign
		if exponent <= 0 {
			continue
		}
		if len(text) > start {
			text = append(text, '*')
		}
		if power.Factor.terms.terms > 1 && (enclose || exponent > 1) {
			text = append(power.Factor.AppendText(append(text, '('), spell), ')')
		} else {
			text = power.Factor.AppendText(text, spell)
		}
		if exponent > 1 {
			text = strconv.AppendInt(append(text, '^'), int64(exponent), 10)
		}
	}
	return text
}

// AppendText appends f, or its negative if the first term would not be positive otherwise.
func (f *Factor) AppendText(text []byte, spell Spelling) []byte {
	if names := spell.of(f.terms, f.variables); !slices.Equal(names, f.variables) {
		return f.terms.appendText(text, names)
	}
	return append(text, f.text...)
}

// appendText appends p, whose first term is positive.
func (p Poly) appendText(text []byte, names []string) []byte {
	// The monomial, with a * before each power, is spelled anew from the first exponent that has changed.
	var monomialBuffer [128]byte
	var endBuffer [16]int
	monomial, ends := monomialBuffer[:0], append(endBuffer[:0], make([]int, len(p.degrees)+1)...)
	var pace job.Pacer
	var long decimal
	c := p.cursor()
	text = slices.Grow(text, p.TextBytes())
	for term := range p.terms {
		c.next()
		monomial = monomial[:ends[c.shared]]
		for i := c.shared; i < len(c.exponents); i++ {
			if e := c.exponents[i]; e > 0 {
				monomial = append(append(monomial, '*'), names[i]...)
				if e > 9 {
					monomial = strconv.AppendInt(append(monomial, '^'), int64(e), 10)
				} else if e > 1 {
					monomial = append(monomial, '^', byte('0'+e))
				}
			}
			ends[i+1] = len(monomial)
		}
		if sign := byte('+'); term > 0 {
			if c.negative {
				sign = '-'
			}
			text = append(text, ' ', sign, ' ')
		}
		switch low := c.chunk(0, 8); {
		case c.size > 8:
			text = append(long.append(text, &c), monomial...)
		case low == 1 && len(monomial) > 0:
			text = append(text, monomial[1:]...)
		default:
			text = append(strconv.AppendUint(text, low, 10), monomial...)
		}
		pace.Step(c.size)
	}
	return text
}

// TextBytes returns about the length of p as text.
func (p Poly) TextBytes() int { return p.Bytes()*5/2 + p.terms*3*len(p.degrees) }

// TextBytes returns about the length of x as text.
func (x *Fraction) TextBytes() int {
	size := x.Rest.TextBytes() + len("-123*()/(456)")
	for _, power := range x.Powers {
		size += len(power.Factor.text) + len("*()^2")
	}
	return size
}
