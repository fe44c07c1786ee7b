package modular

import (
	"math/big"
	"math/bits"
)

// AnyField is the integers modulo any prime below 2^63, such as one that a user
// has chosen. It is several times slower than Field.
type AnyField struct{ P uint64 }

// Zero returns 0.
func (AnyField) Zero() uint64 { return 0 }

// One returns 1.
func (AnyField) One() uint64 { return 1 }

// IsZero reports whether a is 0.
func (AnyField) IsZero(a uint64) bool { return a == 0 }

// Add returns a + b.
func (f AnyField) Add(a, b uint64) uint64 { return Field{P: f.P}.Add(a, b) }

// Sub returns a - b.
func (f AnyField) Sub(a, b uint64) uint64 { return Field{P: f.P}.Sub(a, b) }

// Inv returns 1/a, and 0 for 0.
func (f AnyField) Inv(a uint64) uint64 { return Field{P: f.P}.Inv(a) }

// FromInt returns the residue of n.
func (f AnyField) FromInt(n int64) uint64 { return Field{P: f.P}.FromInt(n) }

// FromBig returns the residue of n.
func (f AnyField) FromBig(n *big.Int) uint64 { return Field{P: f.P}.FromBig(n) }

// FromRat returns the residue of x, or false if P divides its denominator.
func (f AnyField) FromRat(x *big.Rat) (uint64, bool) {
	den := f.FromBig(x.Denom())
	return f.Mul(f.FromBig(x.Num()), f.Inv(den)), den != 0
}

// Mul returns a b.
func (f AnyField) Mul(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	_, rest := bits.Div64(hi, lo, f.P)
	return rest
}

// Pow returns a^n. A negative power of 0 is 0.
func (f AnyField) Pow(a uint64, n int) uint64 {
	if n < 0 {
		a, n = f.Inv(a), -n
	}
	power := uint64(1)
	for ; n > 0; n, a = n>>1, f.Mul(a, a) {
		if n&1 == 1 {
			power = f.Mul(power, a)
		}
	}
	return power
}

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
