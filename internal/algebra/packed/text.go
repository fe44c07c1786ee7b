package packed

import (
	"encoding/binary"
	"math/big"
	"math/bits"
	"slices"
	"strconv"

	"ibp/internal/algebra/formula"
)

// Sum returns p as a formula.
func (p Poly) Sum() (sum formula.Sum) {
	for exponents, c := range p.Terms() {
		factors := []formula.Sum{formula.Integer(c)}
		for i, e := range exponents {
			if e > 0 {
				factors = append(factors, formula.Power(formula.Name(p.names[i]), e))
			}
		}
		sum = append(sum, formula.Times(factors...)...)
	}
	return sum
}

// AppendText spells the Sum straight from the bytes, which is a hundred times faster.
func (p Poly) AppendText(text []byte, style formula.Style) []byte {
	names := make([]string, 0, 16)
	for i, name := range p.names {
		if p.degrees[i] > 0 {
			name = style.Spelled(name)
		}
		names = append(names, name)
	}
	if p.spelled != nil && style.Tight && slices.Equal(names, p.names) {
		if stored := p.spelled(); stored != nil {
			return append(text, stored...)
		}
	}
	// The monomial, with a * before each power, is spelled anew from the first exponent that has changed.
	var monomialBuffer [128]byte
	var endBuffer [16]int
	monomial, ends := monomialBuffer[:0], append(endBuffer[:0], make([]int, len(p.degrees)+1)...)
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
		text = style.AppendSign(text, c.negative, term == 0)
		switch low := c.chunk(0, 8); {
		case c.size > 8:
			text = append(long.append(text, &c), monomial...)
		case low == 1 && len(monomial) > 0:
			text = append(text, monomial[1:]...)
		default:
			text = append(strconv.AppendUint(text, low, 10), monomial...)
		}
	}
	return text
}

// WithText returns p, which has no CheapFactors, with a way to its text in the tight style. That may give nil.
// So a table can be spelled by many processes, and written by one that looks at no term.
func (p Poly) WithText(load func() []byte) Poly {
	p.spelled = load
	return p
}

// TextBytes returns about the length of p as text.
func (p Poly) TextBytes() int { return p.Bytes()*5/2 + p.terms*3*len(p.degrees) }

// decimal spells long coefficients without an allocation for each.
type decimal struct {
	words, groups []uint64
	huge          big.Int
}

const (
	// A group is 19 digits. Its base has the top bit set, as division by a reciprocal needs.
	groupBase = 10_000_000_000_000_000_000
	// groupReciprocal is floor((2^128 - 1)/groupBase) - 2^64.
	groupReciprocal = (1<<128-1)/groupBase - 1<<64
	// Past hugeBytes, math/big's method of halves is faster.
	hugeBytes = 1024
)

// append appends the magnitude at which a cursor stands.
func (d *decimal) append(text []byte, c *cursor) []byte {
	if c.size > hugeBytes {
		return d.huge.Abs(c.integer(&d.huge)).Append(text, 10)
	}
	words, groups := d.words[:0], d.groups[:0]
	for offset := 0; offset < c.size; offset += 8 {
		words = append(words, c.chunk(offset, 8))
	}
	d.words = words
	for len(words) > 1 {
		// Two divisions run side by side, since each must wait for its own remainder.
		var first, second uint64
		for i := len(words) - 1; i >= 0; i-- {
			var quotient uint64
			quotient, first = divideByBase(first, words[i])
			words[i], second = divideByBase(second, quotient)
		}
		groups = append(groups, first, second)
		for len(words) > 0 && words[len(words)-1] == 0 {
			words = words[:len(words)-1]
		}
	}
	groups = append(groups, words...)
	for groups[len(groups)-1] == 0 {
		groups = groups[:len(groups)-1]
	}
	d.groups = groups
	text = strconv.AppendUint(text, groups[len(groups)-1], 10)
	for i := len(groups) - 2; i >= 0; i-- {
		top, rest := groups[i]/1e16, groups[i]%1e16
		text = append(text, byte('0'+top/100), byte('0'+top/10%10), byte('0'+top%10))
		text = binary.LittleEndian.AppendUint64(text, eightDigits(rest/1e8))
		text = binary.LittleEndian.AppendUint64(text, eightDigits(rest%1e8))
	}
	return text
}

// divideByBase is bits.Div64 for groupBase, by Möller and Granlund's method.
func divideByBase(high, low uint64) (quotient, remainder uint64) {
	quotient, fraction := bits.Mul64(high, groupReciprocal)
	fraction, carry := bits.Add64(fraction, low, 0)
	quotient += high + carry + 1
	remainder = low - quotient*groupBase
	_, tooLarge := bits.Sub64(fraction, remainder, 0)
	quotient, remainder = quotient-tooLarge, remainder+-tooLarge&groupBase
	if remainder >= groupBase {
		return quotient + 1, remainder - groupBase
	}
	return quotient, remainder
}

// eightDigits spells a number below 10^8, with the first digit in the lowest byte. It splits all
// parts at once: into two of four digits, four of two, and eight of one.
func eightDigits(n uint64) uint64 {
	fours := n/10_000 | n%10_000<<32
	hundreds := fours * 10486 >> 20 & 0x7f_0000_007f
	twos := hundreds | (fours-100*hundreds)<<16
	tens := twos * 103 >> 10 & 0x000f_000f_000f_000f
	return tens | (twos-10*tens)<<8 | 0x3030_3030_3030_3030
}
