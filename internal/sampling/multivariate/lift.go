package multivariate

import (
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/packed"
	"ibp/internal/algebra/scalar"
	"ibp/internal/sampling/tape"
)

// remainders is the Chinese remainder theorem for some primes with the product M:
// a number is the sum of y_i M/p_i modulo M, where y_i is its residue times inverses[i].
// Unlike modular.Lift, it allocates nothing for a number: see BenchmarkRemainders.
type remainders struct {
	fields      []modular.Field
	modulus     *big.Int
	cofactors   []*big.Int
	inverses    []uint64
	reciprocals []float64
	// The same in words, the lowest first, for sums modulo a power of two above M.
	cofactorWords [][]uint64
	negatedWords  []uint64 // -M
}

func newRemainders(fields []modular.Field) *remainders {
	r := &remainders{fields: fields, modulus: big.NewInt(1)}
	for _, f := range fields {
		r.modulus.Mul(r.modulus, new(big.Int).SetUint64(f.P))
	}
	size := r.modulus.BitLen()/64 + 1
	words := func(x *big.Int) []uint64 {
		bytes, list := x.FillBytes(make([]byte, 8*size)), make([]uint64, size)
		for i := range list {
			list[i] = binary.BigEndian.Uint64(bytes[8*(size-1-i):])
		}
		return list
	}
	for _, f := range fields {
		cofactor := new(big.Int).Quo(r.modulus, new(big.Int).SetUint64(f.P))
		r.cofactors, r.cofactorWords = append(r.cofactors, cofactor), append(r.cofactorWords, words(cofactor))
		r.inverses, r.reciprocals = append(r.inverses, f.Inv(f.FromBig(cofactor))), append(r.reciprocals, 1/float64(f.P))
	}
	power := new(big.Int).Lsh(big.NewInt(1), uint(64*size))
	r.negatedWords = words(power.Sub(power, r.modulus))
	return r
}

// A residue below the small share of the modulus is taken for an integer, and one
// above the large share for none. A wrong guess costs little, since it is not confirmed.
const (
	smallShare = 1.0 / (1 << 12)
	largeShare = 0.4
)

// images are the coefficients of one polynomial modulo some primes. Each monomial has a row
// of them: one for each power of d - centre, or a single one if d is among the monomial's variables.
type images struct {
	residues      [][]uint64 // by prime
	monomials     []int32    // in the falling order of the result
	starts        []int32    // of their rows
	depth, centre int
}

// isZero judges a coefficient by the first prime and the last.
func (p *images) isZero(place int32) bool {
	return p.residues[0][place]|p.residues[len(p.residues)-1][place] == 0
}

// A numerator is a polynomial in the variables of the result, made homogeneous with the fewest powers of the unit.
type numerator struct {
	content *big.Rat
	rest    packed.Poly
	weight  int
}

// A lifter turns the images of a polynomial into integers over one denominator.
// It serves one goroutine.
type lifter struct {
	*remainders
	images
	workspace
	copied []tape.Vector

	denominator big.Int
	scales      []uint64 // the inverses times the denominator
	ys          []uint64

	terms          []int32  // the places whose coefficient is not zero, in falling order
	table          []uint64 // the integers in two's complement, by monomial and then by power of d
	words          []uint64
	rest, quotient big.Int
	builder        packed.Builder
}

// guess returns the polynomial whose last images are those of r's primes, or false if it needs more.
func (l *lifter) guess(p images, r *remainders, order *layout) (numerator, bool) {
	p.residues = p.residues[len(p.residues)-len(r.fields):]
	l.remainders, l.images = r, p
	defer func() { l.images = images{} }()
	l.ys = slices.Grow(l.ys[:0], len(l.fields))[:len(l.fields)]
	l.terms = l.terms[:0]
	for power := int32(p.depth) - 1; power >= 0; power-- {
		for _, start := range p.starts {
			if place := start + power; !l.isZero(place) {
				l.terms = append(l.terms, place)
			}
		}
	}
	if len(l.terms) == 0 || !l.findDenominator() {
		return numerator{}, false
	}
	content := l.content()
	for i, f := range l.fields {
		l.scales[i] = f.Mul(l.scales[i], f.Inv(f.FromBig(content)))
	}
	rest, weight := l.pack(l.tabulate(), order)
	return numerator{new(big.Rat).SetFrac(content, &l.denominator), rest, weight}, rest.Len() > 0
}

// content returns the common divisor of the integers, with the sign of the first.
func (l *lifter) content() *big.Int {
	var x big.Int
	sign := l.integer(l.terms[0], &x).Sign()
	content := new(big.Int).Abs(&x)
	for _, place := range l.terms[1:] {
		if content.BitLen() <= 1 {
			break
		}
		if !l.divides(content, l.integer(place, &x)) {
			content.GCD(nil, nil, content, &x)
		}
	}
	if sign < 0 {
		content.Neg(content)
	}
	return content
}

func (l *lifter) divides(a, b *big.Int) bool {
	if a.IsInt64() && b.IsInt64() {
		return b.Int64()%a.Int64() == 0
	}
	l.quotient.QuoRem(b, a, &l.rest)
	return l.rest.Sign() == 0
}

// share returns a coefficient times the denominator, over the modulus, as the
// nearest integer to the sum of y_i/p_i and what is left of that.
func (l *lifter) share(place int32) (whole, left float64) {
	var sum float64
	for i, f := range l.fields {
		l.ys[i] = f.Mul(l.residues[i][place], l.scales[i])
		sum += float64(int64(l.ys[i])) * l.reciprocals[i]
	}
	whole = math.RoundToEven(sum)
	return whole, math.Abs(sum - whole)
}

// findDenominator looks for one with which all coefficients are integers. The
// outermost terms have the shortest coefficients, so they show it first.
func (l *lifter) findDenominator() bool {
	l.denominator.SetInt64(1)
	l.scales = append(l.scales[:0], l.inverses...)
	doubtful, hopeless := 0, false
	for k := 0; k < len(l.terms); k++ {
		place := l.terms[k/2]
		if k%2 == 1 {
			place = l.terms[len(l.terms)-1-k/2]
		}
		_, left := l.share(place)
		if left < smallShare {
			continue
		}
		doubtful++
		if (doubtful <= 2 || left > largeShare) && l.extendDenominator(place) {
			k, doubtful, hopeless = -1, 0, l.denominator.BitLen() > 2*l.modulus.BitLen()
		} else {
			hopeless = hopeless || left > largeShare
		}
		if hopeless && k != 0 {
			return false
		}
	}
	return !hopeless && doubtful < len(l.terms)
}

// extendDenominator reports whether a coefficient, times the denominator, is a small fraction.
func (l *lifter) extendDenominator(place int32) bool {
	x := l.integer(place, &l.rest)
	r, ok := modular.Rational(x.Mod(x, l.modulus), l.modulus)
	if !ok || r.IsInt() {
		return false
	}
	l.denominator.Mul(&l.denominator, r.Denom())
	for i, f := range l.fields {
		l.scales[i] = f.Mul(l.scales[i], f.FromBig(r.Denom()))
	}
	return true
}

// integer sets z to a coefficient times the denominator: the residue nearest to 0.
func (l *lifter) integer(place int32, z *big.Int) *big.Int {
	l.words = slices.Grow(l.words[:0], len(l.negatedWords))[:len(l.negatedWords)]
	l.toWords(place, l.words)
	return fromWords(l.words, z)
}

// toWords is integer in two's complement, in at least as many words as the modulus needs.
func (l *lifter) toWords(place int32, z []uint64) {
	whole, _ := l.share(place)
	size := len(l.negatedWords)
	if len(l.fields) == 1 {
		z[0] = l.ys[0] - uint64(whole)*l.fields[0].P
	} else {
		clear(z)
		addMultiple(z[:size], uint64(whole), l.negatedWords)
		for i, y := range l.ys {
			addMultiple(z[:size], y, l.cofactorWords[i])
		}
	}
	for i := size; i < len(z); i++ {
		z[i] = signWord(z[size-1])
	}
}

// signWord returns the word that extends a number in two's complement.
func signWord(top uint64) uint64 { return uint64(int64(top) >> 63) }

func fromWords(words []uint64, z *big.Int) *big.Int {
	negative := signWord(words[len(words)-1]) != 0
	magnitude, borrow := z.Bits()[:0], uint64(0)
	for _, word := range words {
		if negative {
			word, borrow = bits.Sub64(0, word, borrow)
		}
		for shift := 0; shift < 64; shift += bits.UintSize {
			magnitude = append(magnitude, big.Word(word>>shift))
		}
	}
	z.SetBits(magnitude)
	if negative {
		z.Neg(z)
	}
	return z
}

// addMultiple adds c x to z, and drops the last carry.
func addMultiple(z []uint64, c uint64, x []uint64) {
	var carry uint64
	for i, word := range x[:len(z)] {
		hi, lo := bits.Mul64(c, word)
		lo, first := bits.Add64(lo, z[i], 0)
		lo, second := bits.Add64(lo, carry, 0)
		z[i], carry = lo, hi+first+second
	}
}

// tabulate fills the table with the coefficients of the powers of d itself, and returns the words of each.
func (l *lifter) tabulate() (width int) {
	growth := 0 // in bits
	if l.centre > 0 {
		growth = int(math.Ceil(float64(l.depth) * math.Log2(float64(1+l.centre))))
	}
	width = (l.modulus.BitLen()+growth)/64 + 1
	size := len(l.starts) * l.depth * width
	l.table = slices.Grow(l.table[:0], size)[:size]
	for i, start := range l.starts {
		row := l.table[i*l.depth*width:][:l.depth*width]
		for power := range l.depth {
			if place, words := start+int32(power), row[power*width:][:width]; l.isZero(place) {
				clear(words)
			} else {
				l.toWords(place, words)
			}
		}
		if l.centre > 0 {
			shift(row, width, uint64(l.centre))
		}
	}
	return width
}

// shift turns the coefficients of the powers of d - centre into those of the powers of d, by Horner's scheme.
func shift(row []uint64, width int, centre uint64) {
	for low := 0; low < len(row); low += width {
		for at := len(row) - 2*width; at >= low; at -= width {
			var carry, borrow uint64
			for i, word := range row[at+width:][:width] {
				hi, lo := bits.Mul64(centre, word)
				lo, over := bits.Add64(lo, carry, 0)
				carry = hi + over
				row[at+i], borrow = bits.Sub64(row[at+i], lo, borrow)
			}
		}
	}
}

// pack writes the table in the variables of the result. It also returns the highest weight of a term.
func (l *lifter) pack(width int, order *layout) (_ packed.Poly, top int) {
	isZero := func(words []uint64) bool { return words[0] == 0 && slices.Max(words) == 0 }
	cell := func(power, i int) []uint64 { return l.table[(i*l.depth+power)*width:][:width] }
	top = math.MinInt
	for i, m := range l.monomials {
		for power := 0; power < l.depth && order.weights[m] > top; power++ {
			if !isZero(cell(power, i)) {
				top = order.weights[m]
			}
		}
	}
	exponents := make([]int, len(order.names))
	for power := l.depth - 1; power >= 0; power-- {
		for i, m := range l.monomials {
			words := cell(power, i)
			if isZero(words) {
				continue
			}
			copy(exponents, order.of(m))
			exponents[0] += power
			if order.unit >= 0 {
				exponents[order.unit] += top * order.step
			}
			if sign := signWord(words[0]); !slices.ContainsFunc(words[1:], func(word uint64) bool { return word != sign }) {
				l.builder.AddInt64(exponents, int64(words[0]))
			} else {
				l.builder.Add(exponents, fromWords(words, &l.rest))
			}
		}
	}
	return l.builder.Poly(order.names), top
}

// fraction returns a function, given its numerator.
func (s *solver) fraction(u *unknown, n numerator) scalar.Scalar {
	number := new(big.Rat).Set(n.content)
	var powers []scalar.Power
	unitPower := u.weight - n.weight
	for _, p := range u.powers {
		r := s.factors[p.base].output
		unitPower -= int(p.exponent) * r.weight
		if r.negative && p.exponent%2 != 0 {
			number.Neg(number)
		}
		for i, factor := range r.factors {
			if i == 0 || factor != r.factors[i-1] {
				powers = append(powers, scalar.Power{Factor: factor})
			}
			powers[len(powers)-1].Exponent += int(p.exponent)
		}
	}
	if s.unit != nil && unitPower != 0 {
		powers = append(powers, scalar.Power{Factor: s.unit, Exponent: unitPower * s.Frame.step(s.Frame.Unit)})
	}
	return scalar.FromFactors(number, n.rest, powers)
}
