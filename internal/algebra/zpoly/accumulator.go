package zpoly

import (
	"math/big"
	"math/bits"

	"ibp/internal/support/job"
)

// accumulator is a sum of products of coefficients. Those of short ones go to three words, in
// two's complement. The others go to two magnitudes, one for each sign.
type accumulator struct {
	low, middle, high uint64
	steps             int // the work since a watch was last told
	*longSum              // nil until it is needed, so that work on short coefficients allocates none
}

type longSum struct {
	positive, negative []big.Word
	sum, part          big.Int
	left, right        integer
}

func (a *accumulator) allowLong() {
	if a.longSum == nil {
		a.longSum = new(longSum)
	}
}

// fewWords is the length up to which a plain loop multiplies faster than a call of math/big.
const fewWords = 12

// add adds the product of term i of p and term j of q.
func (a *accumulator) add(p *Poly, i int, q *Poly, j int) {
	x, y := p.values[i], q.values[j]
	if x >= short || y >= short {
		a.addLong(p, i, q, j)
		return
	}
	hi, lo := bits.Mul64(uint64(x), uint64(y))
	hi -= uint64(x>>63&y) + uint64(y>>63&x)
	var carry uint64
	a.low, carry = bits.Add64(a.low, lo, 0)
	a.middle, carry = bits.Add64(a.middle, hi, carry)
	a.high += uint64(int64(hi)>>63) + carry
	a.steps++
}

func (a *accumulator) addLong(p *Poly, i int, q *Poly, j int) {
	a.allowLong()
	x, xNegative := p.magnitude(i, &a.left)
	y, yNegative := q.magnitude(j, &a.right)
	a.steps += len(x) * len(y)
	total := &a.positive
	if xNegative != yNegative {
		total = &a.negative
	}
	if len(x)+len(y) > fewWords {
		a.part.Mul(a.left.share(x, false), a.right.share(y, false))
		*total = a.sum.Add(a.sum.SetBits(*total), &a.part).Bits()
		a.sum.SetBits(nil)
		return
	}
	if len(x) > len(y) {
		x, y = y, x
	}
	*total = addProduct(*total, x, y)
}

// addProduct adds x y to a magnitude, which may have zeros on top.
func addProduct(total, x, y []big.Word) []big.Word {
	for len(total) < len(x)+len(y) {
		total = append(total, 0)
	}
	for i, factor := range x {
		var carry uint
		row := total[i : i+len(y)]
		for k, word := range y {
			hi, lo := bits.Mul(uint(factor), uint(word))
			lo, c := bits.Add(lo, carry, 0)
			hi, _ = bits.Add(hi, 0, c)
			lo, c = bits.Add(lo, uint(row[k]), 0)
			row[k], carry = big.Word(lo), hi+c
		}
		for k := i + len(y); carry != 0; k++ {
			if k == len(total) {
				total = append(total, 0)
			}
			var word uint
			word, carry = bits.Add(uint(total[k]), carry, 0)
			total[k] = big.Word(word)
		}
	}
	return total
}

// isStopped tells a watch of the work so far, and reports whether that has to end.
func (a *accumulator) isStopped(w *job.Watch) bool {
	steps := a.steps
	a.steps = 0
	return w.Step(steps) != nil
}

// take empties the accumulator. It returns a short sum as such, and any other as a number that is
// valid until the next call.
func (a *accumulator) take() (int64, *big.Int) {
	low, middle, high := a.low, a.middle, a.high
	a.low, a.middle, a.high = 0, 0, 0
	isLong := a.longSum != nil && len(a.positive)+len(a.negative) > 0
	if n := int64(low); !isLong && middle == uint64(n>>63) && high == middle && -short < n && n < short {
		return n, nil
	}
	a.allowLong()
	total := &a.positive
	if int64(high) < 0 {
		var borrow uint64
		low, borrow = bits.Sub64(0, low, 0)
		middle, borrow = bits.Sub64(0, middle, borrow)
		high, _ = bits.Sub64(0, high, borrow)
		total = &a.negative
	}
	if low|middle|high != 0 {
		words := make([]big.Word, 0, 3*64/bits.UintSize)
		for _, word := range [...]uint64{low, middle, high} {
			for shift := 0; shift < 64; shift += bits.UintSize {
				words = append(words, big.Word(word>>shift))
			}
		}
		*total = addProduct(*total, []big.Word{1}, words)
	}
	a.part.Sub(a.left.share(a.positive, false), a.right.share(a.negative, false))
	a.positive, a.negative = a.positive[:0], a.negative[:0]
	return 0, &a.part
}

// emit moves the sum into a new term of p.
func (a *accumulator) emit(p *Poly, k key) {
	n, long := a.take()
	if long != nil {
		p.push(k, long)
	} else {
		p.pushShort(k, n)
	}
}
