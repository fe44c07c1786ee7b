// Package linalg is dense linear algebra over any field. A matrix is a list of rows.
package linalg

import "math/big"

// Field is the arithmetic of the immutable values T.
type Field[T any] interface {
	Zero() T
	One() T
	FromInt(n int64) T
	IsZero(a T) bool
	Add(a, b T) T
	Sub(a, b T) T
	Mul(a, b T) T
	// Inv is never asked for the inverse of zero.
	Inv(a T) T
}

// Rationals is the field of *big.Rat. Results may share memory with operands.
type Rationals struct{}

// Zero returns 0.
func (Rationals) Zero() *big.Rat { return new(big.Rat) }

// One returns 1.
func (Rationals) One() *big.Rat { return big.NewRat(1, 1) }

// FromInt returns n.
func (Rationals) FromInt(n int64) *big.Rat { return new(big.Rat).SetInt64(n) }

// IsZero reports whether a is 0.
func (Rationals) IsZero(a *big.Rat) bool { return a.Sign() == 0 }

// Add returns a + b.
func (Rationals) Add(a, b *big.Rat) *big.Rat {
	if b.Sign() == 0 {
		return a
	}
	if a.Sign() == 0 {
		return b
	}
	if x, y := inQuarters(a), inQuarters(b); max(x+y, -x-y) <= mostQuarters && max(x, y) <= mostQuarters {
		return quarters[mostQuarters+x+y]
	}
	sum := new(big.Rat)
	if a.IsInt() && b.IsInt() { // most are, and need no common divisor
		sum.Num().Add(a.Num(), b.Num())
		return sum
	}
	return sum.Add(a, b)
}

// Sub returns a - b.
func (Rationals) Sub(a, b *big.Rat) *big.Rat {
	if b.Sign() == 0 {
		return a
	}
	return new(big.Rat).Sub(a, b)
}

// Mul returns a b.
func (Rationals) Mul(a, b *big.Rat) *big.Rat {
	if a.Sign() == 0 {
		return a
	}
	if b.Sign() == 0 {
		return b
	}
	if x := inQuarters(a) * inQuarters(b); x%4 == 0 && max(x, -x) <= 4*mostQuarters {
		return quarters[mostQuarters+x/4]
	}
	product := new(big.Rat)
	if a.IsInt() && b.IsInt() {
		product.Num().Mul(a.Num(), b.Num())
		return product
	}
	return product.Mul(a, b)
}

// Inv returns 1/a.
func (Rationals) Inv(a *big.Rat) *big.Rat { return new(big.Rat).Inv(a) }

// Nearly all numbers in a change of momenta are small multiples of 1/4. Those need no arithmetic and no memory.
const mostQuarters = 128

var quarters = func() (list [2*mostQuarters + 1]*big.Rat) {
	for i := range list {
		list[i] = big.NewRat(int64(i-mostQuarters), 4)
	}
	return list
}()

// inQuarters returns 4 x, or a number far above mostQuarters if x is not among the quarters.
func inQuarters(x *big.Rat) int64 {
	const other = 1 << 20
	den := int64(1)
	if !x.IsInt() {
		if x.Denom().BitLen() > 3 {
			return other
		}
		den = x.Denom().Int64()
	}
	if 4%den != 0 || x.Num().BitLen() > 5 {
		return other
	}
	return x.Num().Int64() * (4 / den)
}
