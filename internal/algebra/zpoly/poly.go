package zpoly

import (
	"iter"
	"math/big"
	"math/bits"
	"slices"

	"ibp/internal/support/limit"
	"ibp/internal/support/lists"
)

// Poly is an immutable polynomial, with its terms in falling lexicographic order. The operands of
// an operation have the same number of variables.
type Poly struct {
	variables int
	keys      []uint64 // a key for each term
	// values has each short coefficient itself, and for a long one short plus its place in limbs.
	// There its signed length is followed by its words.
	values []int64
	limbs  []big.Word
}

// short bounds the size of a coefficient that needs no limbs.
const short = 1 << 62

// A key holds four exponents a word, the first in the highest bits. So keys compare and add as monomials do.
type key []uint64

const maxExponent = 1<<16 - 1

const errDegree = limit.Error("the result is too large: the power of a variable is too high")

func stride(variables int) int { return max(1, (variables+3)/4) }

func shift(variable int) uint { return 48 - 16*uint(variable&3) }

func (k key) exponent(variable int) int { return int(k[variable>>2] >> shift(variable) & maxExponent) }

func (k key) set(variable, exponent int) {
	k[variable>>2] = k[variable>>2]&^(maxExponent<<shift(variable)) | uint64(exponent)<<shift(variable)
}

func (p *Poly) key(term int) key {
	n := stride(p.variables)
	return p.keys[term*n : (term+1)*n]
}

// coefficient sets view to a coefficient and returns it. The view shares the words of a long one,
// so it must never be the result of an operation.
func (p *Poly) coefficient(term int, view *integer) *big.Int {
	return view.share(p.magnitude(term, view))
}

// magnitude returns the words of a coefficient, which the view holds for a short one.
func (p *Poly) magnitude(term int, view *integer) (words []big.Word, negative bool) {
	value := p.values[term]
	if value < short {
		size := uint64(max(value, -value))
		view.own = [2]big.Word{big.Word(size), big.Word(size >> 32)}
		return view.own[:64/bits.UintSize], value < 0
	}
	at := int(value - short)
	length := int(p.limbs[at])
	return p.limbs[at+1 : at+1+max(length, -length)], length < 0
}

// integer is a big.Int for reading, which needs no allocation.
type integer struct {
	value big.Int
	own   [2]big.Word
}

func (z *integer) setInt64(n int64) *big.Int { return z.value.SetBits(z.own[:0]).SetInt64(n) }

func (z *integer) share(words []big.Word, negative bool) *big.Int {
	z.value.SetBits(words)
	if negative {
		z.value.Neg(&z.value)
	}
	return &z.value
}

// pushShort and push append a term, unless it is zero, to a polynomial that is being made.
func (p *Poly) pushShort(k key, c int64) {
	if c != 0 {
		p.keys, p.values = append(p.keys, k...), append(p.values, c)
	}
}

func (p *Poly) push(k key, c *big.Int) {
	if c.BitLen() <= 62 {
		p.pushShort(k, c.Int64())
		return
	}
	p.pushShort(k, short+int64(len(p.limbs)))
	if needed := 1 + len(c.Bits()); cap(p.limbs)-len(p.limbs) < needed {
		p.limbs = slices.Grow(p.limbs, len(p.limbs)+needed) // append would grow by a quarter only
	}
	p.limbs = append(append(p.limbs, big.Word(c.Sign()*len(c.Bits()))), c.Bits()...)
}

// Builder collects distinct terms in any order. Falling order is quickest.
type Builder struct {
	poly Poly
	key  key
}

// NewBuilder returns a builder with room for some terms.
func NewBuilder(variables, terms int) *Builder {
	return &Builder{withRoom(variables, terms), make(key, stride(variables))}
}

func withRoom(variables, terms int) Poly {
	return Poly{variables: variables, keys: make([]uint64, 0, terms*stride(variables)), values: make([]int64, 0, terms)}
}

// Add appends a term. It keeps neither argument.
func (b *Builder) Add(exponents []int, c *big.Int) {
	clear(b.key)
	for i, e := range exponents {
		if e > maxExponent {
			panic(errDegree)
		}
		b.key[i>>2] |= uint64(e) << shift(i)
	}
	b.poly.push(b.key, c)
}

// Poly returns the sum of the terms, and ends the use of the builder.
func (b *Builder) Poly() Poly { return b.poly.sorted() }

func (p Poly) sorted() Poly {
	inOrder := true
	for i := 1; inOrder && i < p.Len(); i++ {
		inOrder = slices.Compare(p.key(i-1), p.key(i)) > 0
	}
	if inOrder {
		return p
	}
	sorted := withRoom(p.variables, p.Len())
	sorted.limbs = p.limbs
	for _, i := range p.order() {
		sorted.pushShort(p.key(i), p.values[i])
	}
	return sorted
}

// order lists the terms by falling keys. Unless the degrees are high, it counts them into place, one variable at a time.
func (p Poly) order() []int {
	order, degrees := lists.UpTo(p.Len()), p.Degrees()
	if len(degrees) > bits.Len(uint(p.Len())) || slices.ContainsFunc(degrees, func(n int) bool { return n > p.Len() }) {
		slices.SortFunc(order, func(i, j int) int { return slices.Compare(p.key(j), p.key(i)) })
		return order
	}
	next := make([]int, len(order))
	for v, degree := range slices.Backward(degrees) {
		starts := make([]int, degree+2)
		for i := range order {
			starts[degree-p.key(i).exponent(v)+1]++
		}
		for k := range degree {
			starts[k+1] += starts[k]
		}
		for _, i := range order {
			place := &starts[degree-p.key(i).exponent(v)]
			next[*place] = i
			*place++
		}
		order, next = next, order
	}
	return order
}

// Constant returns c as a polynomial in so many variables.
func Constant(variables int, c *big.Int) Poly {
	p := Poly{variables: variables}
	p.push(make(key, stride(variables)), c)
	return p
}

func one(variables int) Poly { return Constant(variables, big.NewInt(1)) }

// Len returns the number of terms.
func (p Poly) Len() int { return len(p.values) }

// Sign returns that of the first term of p, which is not zero.
func (p Poly) Sign() int {
	if _, negative := p.magnitude(0, new(integer)); negative {
		return -1
	}
	return 1
}

// IsConstant reports whether p holds no variable.
func (p Poly) IsConstant() bool { return p.Len() == 0 || slices.Max(p.key(0)) == 0 }

// Terms yields the exponents and the coefficient of each term. Both are reused, and must not be changed.
func (p Poly) Terms() iter.Seq2[[]int, *big.Int] {
	return func(yield func([]int, *big.Int) bool) {
		exponents := make([]int, p.variables)
		var view integer
		for i := range p.values {
			k := p.key(i)
			for v := range exponents {
				exponents[v] = k.exponent(v)
			}
			if !yield(exponents, p.coefficient(i, &view)) {
				return
			}
		}
	}
}

// Degrees returns the highest power of each variable.
func (p Poly) Degrees() []int {
	degrees, n := make([]int, p.variables), stride(p.variables)
	for v := range degrees {
		highest, mask := uint64(0), uint64(maxExponent)<<shift(v)
		for i := v >> 2; i < len(p.keys); i += n {
			highest = max(highest, p.keys[i]&mask)
		}
		degrees[v] = int(highest >> shift(v))
	}
	return degrees
}

// Bits returns the length of the largest coefficient.
func (p Poly) Bits() (bits int) {
	var view integer
	for i := range p.values {
		bits = max(bits, p.coefficient(i, &view).BitLen())
	}
	return bits
}

// In returns the coefficient of each power of a variable, lowest first.
func (p Poly) In(variable int) []Poly {
	var coefficients []Poly
	k := make(key, stride(p.variables))
	for i, value := range p.values {
		copy(k, p.key(i))
		e := k.exponent(variable)
		for len(coefficients) <= e {
			coefficients = append(coefficients, Poly{variables: p.variables, limbs: p.limbs})
		}
		k.set(variable, 0)
		coefficients[e].pushShort(k, value)
	}
	return coefficients
}

// Moved returns p in so many variables, where variable v has gone to places[v]. One that does not occur may have the place -1.
func (p Poly) Moved(places []int, variables int) Poly {
	moved := p
	moved.variables = variables
	moved.keys = make([]uint64, p.Len()*stride(variables))
	for i := range p.values {
		from, to := p.key(i), moved.key(i)
		for v, place := range places {
			if place >= 0 {
				to.set(place, from.exponent(v))
			}
		}
	}
	return moved.sorted()
}

// Equal reports whether p and q are the same polynomial.
func (p Poly) Equal(q Poly) bool {
	if !slices.Equal(p.keys, q.keys) {
		return false
	}
	var a, b integer
	for i := range p.values {
		if p.coefficient(i, &a).Cmp(q.coefficient(i, &b)) != 0 {
			return false
		}
	}
	return true
}

// Lowest returns the lowest power of a variable in p, which is not zero.
func (p Poly) Lowest(variable int) int {
	lowest := maxExponent
	for i := range p.values {
		lowest = min(lowest, p.key(i).exponent(variable))
	}
	return lowest
}
