package modular

import "math/bits"

// A Divisor is an AnyField for long work. It takes remainders by two multiplications, as in
// Moeller and Granlund, "Improved division by invariant integers".
type Divisor struct {
	AnyField
	shift      uint   // from 1 to 62
	normal     uint64 // P, shifted until its top bit is set
	reciprocal uint64 // (2^128 - 1)/normal - 2^64
}

// NewDivisor returns that of a field.
func NewDivisor(f AnyField) *Divisor {
	shift := uint(bits.LeadingZeros64(f.P))
	normal := f.P << shift
	reciprocal, _ := bits.Div64(^normal, 1<<64-1, normal)
	return &Divisor{f, shift, normal, reciprocal}
}

// Remainder returns that of hi 2^64 + lo, for hi below P.
func (d *Divisor) Remainder(hi, lo uint64) uint64 {
	hi = hi<<(d.shift&63) | lo>>(-d.shift&63)
	lo <<= d.shift & 63
	quotient, fraction := bits.Mul64(d.reciprocal, hi)
	fraction, carry := bits.Add64(fraction, lo, 0)
	quotient, _ = bits.Add64(quotient, hi, carry)
	r := lo - (quotient+1)*d.normal
	_, over := bits.Sub64(fraction, r, 0) // a branch here could not be predicted
	r += d.normal & -over
	if r >= d.normal {
		r -= d.normal
	}
	return r >> (d.shift & 63)
}

// Mul returns a b.
func (d *Divisor) Mul(a, b uint64) uint64 { return d.Remainder(bits.Mul64(a, b)) }
