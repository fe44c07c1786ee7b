package packed

import (
	"encoding/binary"
	"errors"
	"iter"
	"math/big"
	"math/bits"
	"slices"
)

// Poly is an immutable polynomial with integer coefficients. The zero value is 0.
//
// Each term is written as unsigned varints: how many exponents it shares with the term before, the
// other exponents, and twice the length of the coefficient plus its sign bit. The magnitude
// follows, lowest byte first.
type Poly struct {
	data    []byte // nil if the terms are on disk
	place   *extent
	terms   int
	names   []string // in the order of the exponents; some may not occur
	degrees []int
	spelled func() []byte // nil unless the text is stored: see WithText
}

const (
	wordBytes = bits.UintSize / 8
	// padding ends the data, so that a whole word can be read at any coefficient.
	padding = 8
)

// Len returns the number of terms.
func (p Poly) Len() int { return p.terms }

// Variables returns the names of the exponents, and the highest of each.
func (p Poly) Variables() (names []string, degrees []int) { return p.names, p.degrees }

// Bytes returns the size of the terms, wherever they are kept.
func (p Poly) Bytes() int {
	if p.place != nil {
		return p.place.size
	}
	return len(p.data)
}

func (p Poly) load() []byte {
	if p.place != nil {
		return p.place.read()
	}
	return p.data
}

// Terms yields the exponents and the coefficient of each term, in falling lexicographic order.
// Both are reused for the next term, and the exponents must not be changed.
func (p Poly) Terms() iter.Seq2[[]int, *big.Int] {
	return func(yield func([]int, *big.Int) bool) {
		c, coefficient := p.cursor(), new(big.Int)
		for range p.terms {
			c.next()
			if !yield(c.exponents, c.integer(coefficient)) {
				return
			}
		}
	}
}

// cursor decodes one term after another.
type cursor struct {
	data      []byte
	at        int // the end of the term's magnitude
	exponents []int
	shared    int // exponents that the term before has too
	size      int // bytes of the magnitude
	negative  bool
}

func (p Poly) cursor() cursor { return cursor{data: p.load(), exponents: make([]int, len(p.degrees))} }

func (c *cursor) next() {
	data, at := c.data, c.at
	c.shared, at = varint(data, at)
	for i := c.shared; i < len(c.exponents); i++ {
		c.exponents[i], at = varint(data, at)
	}
	header, at := varint(data, at)
	c.size, c.negative = header>>1, header&1 == 1
	c.at = at + c.size
}

func varint(data []byte, at int) (value, next int) {
	for shift := 0; ; shift += 7 {
		b := data[at]
		at++
		value |= int(b&0x7f) << (shift & 63)
		if b < 0x80 {
			return value, at
		}
	}
}

// chunk returns up to width bytes of the magnitude, from an offset on. The width is at most 8.
func (c *cursor) chunk(offset, width int) uint64 {
	unused := 64 - 8*uint(min(width, c.size-offset))
	return binary.LittleEndian.Uint64(c.data[c.at-c.size+offset:]) << (unused & 63) >> (unused & 63)
}

// integer sets z to the coefficient.
func (c *cursor) integer(z *big.Int) *big.Int {
	words := z.Bits()[:0]
	for offset := 0; offset < c.size; offset += wordBytes {
		words = append(words, big.Word(c.chunk(offset, wordBytes)))
	}
	z.SetBits(words)
	if c.negative {
		z.Neg(z)
	}
	return z
}

// Builder collects the terms of a Poly, which come in falling lexicographic order and without
// zeros. The zero value is ready for use.
type Builder struct {
	data          []byte
	terms         int
	last, degrees []int
}

// NewBuilder returns a builder with room for some short terms.
func NewBuilder(terms int) *Builder { return &Builder{data: make([]byte, 0, 8*terms+16)} }

// Add appends a term. It keeps neither argument.
func (b *Builder) Add(exponents []int, c *big.Int) {
	size := (c.BitLen() + 7) / 8
	b.start(exponents, size, c.Sign() < 0)
	end := len(b.data) + size
	for _, word := range c.Bits() {
		b.data = binary.LittleEndian.AppendUint64(b.data, uint64(word))[:len(b.data)+wordBytes]
	}
	b.data = b.data[:end]
}

// AddInt64 is Add for a small coefficient.
func (b *Builder) AddInt64(exponents []int, c int64) {
	magnitude := uint64(c)
	if c < 0 {
		magnitude = -magnitude
	}
	size := (bits.Len64(magnitude) + 7) / 8
	b.start(exponents, size, c < 0)
	b.data = binary.LittleEndian.AppendUint64(b.data, magnitude)[:len(b.data)+size]
}

// start writes all of a term but its magnitude.
func (b *Builder) start(exponents []int, size int, negative bool) {
	shared := 0
	if b.terms == 0 {
		b.last, b.degrees = append(b.last[:0], exponents...), slices.Clone(exponents)
	} else {
		for shared < len(exponents) && exponents[shared] == b.last[shared] {
			shared++
		}
		if shared == len(exponents) || exponents[shared] > b.last[shared] {
			panic("packed: the terms are not in falling order")
		}
	}
	if size == 0 {
		panic("packed: a coefficient is zero")
	}
	data := binary.AppendUvarint(b.data, uint64(shared))
	for i := shared; i < len(exponents); i++ {
		b.last[i], b.degrees[i] = exponents[i], max(b.degrees[i], exponents[i])
		data = binary.AppendUvarint(data, uint64(exponents[i]))
	}
	header := uint64(size) << 1
	if negative {
		header++
	}
	b.data = binary.AppendUvarint(data, header)
	b.terms++
}

// Poly returns the sum of the terms so far, in variables with those names, and empties the builder.
func (b *Builder) Poly(names []string) Poly {
	if b.terms == 0 {
		return Poly{}
	}
	p := Poly{data: make([]byte, len(b.data)+padding), terms: b.terms, names: names, degrees: b.degrees}
	copy(p.data, b.data)
	b.data, b.terms, b.degrees = b.data[:0], 0, nil
	return p
}

// Encode appends p in the form that work folders keep: the number of terms, the degrees, and the terms as they are held.
func (p Poly) Encode(data []byte) []byte {
	data = binary.AppendUvarint(data, uint64(p.terms))
	for _, degree := range p.degrees {
		data = binary.AppendUvarint(data, uint64(degree))
	}
	return append(data, p.load()...)
}

// DecodePoly is the inverse of Encode, for a polynomial that is not zero. It takes the data over, which a checksum must vouch for.
func DecodePoly(data []byte, names []string) (Poly, error) {
	numbers := make([]int, 1+len(names))
	for i := range numbers {
		n, size := binary.Uvarint(data)
		if size <= 0 || len(data) < size+padding {
			return Poly{}, errors.New("a stored polynomial is cut short")
		}
		numbers[i] = int(n)
		data = data[size:]
	}
	return Poly{data: data, terms: numbers[0], names: names, degrees: numbers[1:]}, nil
}
