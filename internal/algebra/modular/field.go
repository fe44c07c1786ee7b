package modular

import (
	"math/big"
	"math/bits"
	"slices"
)

// PrimeBits bounds the primes. Fifty bits fit the 52-bit multiplier of AVX-512
// and the mantissa of a float64 with room for lazy sums.
const PrimeBits = 50

// Field is the integers modulo a prime. Its elements are the uint64 below P.
type Field struct {
	P uint64

	reciprocal uint64 // floor(2^(size+62) / P), for Barrett's reduction
	size       uint   // bits of P
}

// NewField returns the field of an odd prime below 2^PrimeBits.
func NewField(p uint64) Field {
	size := uint(bits.Len64(p))
	reciprocal, _ := bits.Div64(1<<(size-2), 0, p)
	return Field{P: p, reciprocal: reciprocal, size: size}
}

// Zero returns 0.
func (Field) Zero() uint64 { return 0 }

// One returns 1.
func (Field) One() uint64 { return 1 }

// IsZero reports whether a is 0.
func (Field) IsZero(a uint64) bool { return a == 0 }

// Add returns a + b.
func (f Field) Add(a, b uint64) uint64 { return min(a+b, a+b-f.P) }

// Sub returns a - b.
func (f Field) Sub(a, b uint64) uint64 { return min(a-b, a-b+f.P) }

// Neg returns -a.
func (f Field) Neg(a uint64) uint64 { return f.Sub(0, a) }

// Mul returns a b.
func (f Field) Mul(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	// The quotient is short by at most one.
	q, _ := bits.Mul64(hi<<((66-f.size)&63)|lo>>((f.size-2)&63), f.reciprocal)
	r := lo - q*f.P
	return min(r, r-f.P)
}

// Pow returns a^n.
func (f Field) Pow(a, n uint64) uint64 {
	power := uint64(1)
	for ; n > 0; n >>= 1 {
		if n&1 == 1 {
			power = f.Mul(power, a)
		}
		a = f.Mul(a, a)
	}
	return power
}

// Inv returns 1/a, and 0 for 0.
func (f Field) Inv(a uint64) uint64 {
	r0, r1 := f.P, a
	t0, t1 := int64(0), int64(1)
	for r1 != 0 {
		q := r0 / r1
		r0, r1 = r1, r0-q*r1
		t0, t1 = t1, t0-int64(q)*t1
	}
	if t0 < 0 {
		t0 += int64(f.P)
	}
	return uint64(t0)
}

// InvertAll replaces each value by its inverse at the price of one inversion.
// It reports false, and changes nothing, if a value is 0.
func (f Field) InvertAll(values []uint64) bool {
	before := make([]uint64, len(values))
	product := uint64(1)
	for i, v := range values {
		before[i] = product
		product = f.Mul(product, v)
	}
	if product == 0 {
		return false
	}
	inverse := f.Inv(product)
	for i := len(values) - 1; i >= 0; i-- {
		values[i], inverse = f.Mul(inverse, before[i]), f.Mul(inverse, values[i])
	}
	return true
}

// FromInt returns the residue of n.
func (f Field) FromInt(n int64) uint64 {
	p := int64(f.P)
	if n >= p || n <= -p {
		n %= p
	}
	if n < 0 {
		n += p
	}
	return uint64(n)
}

// FromBig returns the residue of n.
func (f Field) FromBig(n *big.Int) uint64 {
	if n.IsInt64() {
		return f.FromInt(n.Int64())
	}
	var r uint64
	for _, word := range slices.Backward(n.Bits()) {
		_, r = bits.Div64(r>>(64-bits.UintSize), r<<(bits.UintSize-1)<<1|uint64(word), f.P)
	}
	if n.Sign() < 0 {
		return f.Neg(r)
	}
	return r
}

// FromRat returns the residue of x, or false if P divides its denominator.
func (f Field) FromRat(x *big.Rat) (uint64, bool) {
	if x.IsInt() {
		return f.FromBig(x.Num()), true
	}
	den := f.FromBig(x.Denom())
	return f.Mul(f.FromBig(x.Num()), f.Inv(den)), den != 0
}

// Wide is a sum that is not yet reduced. It has room for 2^28 products of residues.
type Wide struct{ hi, lo uint64 }

// AddProduct returns w + a b.
func (w Wide) AddProduct(a, b uint64) Wide {
	hi, lo := bits.Mul64(a, b)
	lo, carry := bits.Add64(w.lo, lo, 0)
	hi, _ = bits.Add64(w.hi, hi, carry)
	return Wide{hi, lo}
}

// Narrow returns the residue of w.
func (f Field) Narrow(w Wide) uint64 { return bits.Rem64(w.hi, w.lo, f.P) }
