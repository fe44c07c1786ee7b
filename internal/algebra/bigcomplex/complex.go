// Package bigcomplex is complex floating-point numbers of any precision, with
// the exponential, logarithms, the Gamma function and zeta values.
package bigcomplex

import (
	"fmt"
	"math"
	"math/big"
)

// Complex is an immutable number. Neither part is nil or infinite. A result has
// the greatest precision of its operands.
type Complex struct {
	Re, Im *big.Float
}

// Zero returns 0, which takes the precision of whatever it meets.
func Zero() Complex { return Complex{new(big.Float), new(big.Float)} }

// Real returns x, which must not change afterwards.
func Real(x *big.Float) Complex { return Complex{x, new(big.Float)} }

// FromRat returns x rounded to some bits.
func FromRat(x *big.Rat, bits uint) Complex { return Real(new(big.Float).SetPrec(bits).SetRat(x)) }

// FromParts returns re + i im rounded to some bits.
func FromParts(re, im *big.Rat, bits uint) Complex {
	return Complex{FromRat(re, bits).Re, FromRat(im, bits).Re}
}

// FromInt returns n rounded to some bits.
func FromInt(n int64, bits uint) Complex { return Real(new(big.Float).SetPrec(bits).SetInt64(n)) }

// FromComplex128 returns z, which is finite, with a precision of some bits.
func FromComplex128(z complex128, bits uint) Complex {
	return Complex{big.NewFloat(real(z)), big.NewFloat(imag(z))}.Round(bits)
}

// Complex128 returns the nearest machine number.
func (z Complex) Complex128() complex128 {
	re, _ := z.Re.Float64()
	im, _ := z.Im.Float64()
	return complex(re, im)
}

// Bits returns the precision.
func (z Complex) Bits() uint { return max(z.Re.Prec(), z.Im.Prec()) }

// Round returns z with another precision.
func (z Complex) Round(bits uint) Complex {
	return Complex{new(big.Float).SetPrec(bits).Set(z.Re), new(big.Float).SetPrec(bits).Set(z.Im)}
}

// IsZero reports whether z is exactly 0.
func (z Complex) IsZero() bool { return z.Re.Sign() == 0 && z.Im.Sign() == 0 }

func add(x, y *big.Float) *big.Float { return new(big.Float).Add(x, y) }
func sub(x, y *big.Float) *big.Float { return new(big.Float).Sub(x, y) }
func mul(x, y *big.Float) *big.Float { return new(big.Float).Mul(x, y) }
func quo(x, y *big.Float) *big.Float { return new(big.Float).Quo(x, y) }

// Add returns z + w.
func (z Complex) Add(w Complex) Complex { return Complex{add(z.Re, w.Re), add(z.Im, w.Im)} }

// Sub returns z - w.
func (z Complex) Sub(w Complex) Complex { return Complex{sub(z.Re, w.Re), sub(z.Im, w.Im)} }

// Neg returns -z.
func (z Complex) Neg() Complex { return Complex{new(big.Float).Neg(z.Re), new(big.Float).Neg(z.Im)} }

// Conj returns the complex conjugate.
func (z Complex) Conj() Complex { return Complex{z.Re, new(big.Float).Neg(z.Im)} }

// Mul returns z w.
func (z Complex) Mul(w Complex) Complex {
	if w.Im.Sign() == 0 {
		return z.Scale(w.Re)
	}
	return Complex{sub(mul(z.Re, w.Re), mul(z.Im, w.Im)), add(mul(z.Re, w.Im), mul(z.Im, w.Re))}
}

// Scale returns x z.
func (z Complex) Scale(x *big.Float) Complex { return Complex{mul(z.Re, x), mul(z.Im, x)} }

// Shift returns 2^n z.
func (z Complex) Shift(n int) Complex {
	return Complex{new(big.Float).SetMantExp(z.Re, n), new(big.Float).SetMantExp(z.Im, n)}
}

// Quo returns z/w, for w that is not zero.
func (z Complex) Quo(w Complex) Complex {
	divisor := w.Re
	if w.Im.Sign() != 0 {
		w = w.Round(max(z.Bits(), w.Bits()))
		z, divisor = z.Mul(w.Conj()), w.norm()
	}
	return Complex{quo(z.Re, divisor), quo(z.Im, divisor)}
}

func (z Complex) norm() *big.Float { return add(mul(z.Re, z.Re), mul(z.Im, z.Im)) }

// Abs returns |z|.
func (z Complex) Abs() *big.Float {
	if z.Im.Sign() == 0 {
		return new(big.Float).Abs(z.Re)
	}
	return new(big.Float).Sqrt(z.norm())
}

// Log2 returns the binary logarithm of |z| as a machine number, which is -Inf for 0.
func (z Complex) Log2() float64 {
	if z.IsZero() {
		return math.Inf(-1)
	}
	n := z.exponent()
	w := z.Shift(-n).Complex128()
	return float64(n) + math.Log2(math.Hypot(real(w), imag(w)))
}

// exponent returns the least n for which both parts are below 2^n, and 0 for 0.
func (z Complex) exponent() int {
	switch {
	case z.Re.Sign() == 0:
		return z.Im.MantExp(nil)
	case z.Im.Sign() == 0:
		return z.Re.MantExp(nil)
	}
	return max(z.Re.MantExp(nil), z.Im.MantExp(nil))
}

// String prints all digits, right or not.
func (z Complex) String() string { return fmt.Sprintf("(%g%+gi)", z.Re, z.Im) }
