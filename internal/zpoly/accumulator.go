package zpoly

import (
	"math/big"
	"math/bits"

	"ibp/internal/job"
)

// accumulator is a sum of products of coefficients. Those of short ones go to three words, in two's complement.
type accumulator struct {
	low, middle, high uint64
	long, product     big.Int
	left, right       integer
	pace              job.Pacer
}

// add adds the product of term i of p and term j of q.
func (a *accumulator) add(p *Poly, i int, q *Poly, j int) {
	x, y := p.values[i], q.values[j]
	if x >= short || y >= short {
		left, right := p.coefficient(i, &a.left), q.coefficient(j, &a.right)
		a.long.Add(&a.long, a.product.Mul(left, right))
		a.pace.Step(1 + len(left.Bits())*len(right.Bits()))
		return
	}
	hi, lo := bits.Mul64(uint64(x), uint64(y))
	hi -= uint64(x>>63&y) + uint64(y>>63&x)
	var carry uint64
	a.low, carry = bits.Add64(a.low, lo, 0)
	a.middle, carry = bits.Add64(a.middle, hi, carry)
	a.high += uint64(int64(hi)>>63) + carry
	a.pace.Step(1)
}

// take empties the accumulator. It returns a short sum as such, and any other as a number that is
// valid until the next call.
func (a *accumulator) take() (int64, *big.Int) {
	low, middle, high := a.low, a.middle, a.high
	a.low, a.middle, a.high = 0, 0, 0
	if n := int64(low); a.long.Sign() == 0 && middle == uint64(n>>63) && high == middle && -short < n && n < short {
		return n, nil
	}
	negative := int64(high) < 0
	if negative {
		var borrow uint64
		low, borrow = bits.Sub64(0, low, 0)
		middle, borrow = bits.Sub64(0, middle, borrow)
		high, _ = bits.Sub64(0, high, borrow)
	}
	words := a.product.Bits()[:0]
	for _, word := range [...]uint64{low, middle, high} {
		for shift := 0; shift < 64; shift += bits.UintSize {
			words = append(words, big.Word(word>>shift))
		}
	}
	if a.product.SetBits(words); negative {
		a.product.Neg(&a.product)
	}
	a.product.Add(&a.product, &a.long)
	a.long.SetInt64(0)
	return 0, &a.product
}

// emit moves the sum into a new term of p.
func (a *accumulator) emit(p *Poly, k key) {
	if n, long := a.take(); long != nil {
		p.push(k, long)
	} else {
		p.pushShort(k, n)
	}
}
