package mpoly

import (
	"math/big"

	"ibp/internal/algebra/algebraic"
)

// coefficient is an algebraic number with a fast path for integers, which is
// what primitive polynomials nearly always hold. At most one field is set, and
// neither for zero.
type coefficient struct {
	integer *big.Int
	other   *algebraic.Number
}

var unit = coefficient{integer: big.NewInt(1)}

func fromInteger(n *big.Int) coefficient {
	if n.Sign() == 0 {
		return coefficient{}
	}
	return coefficient{integer: n}
}

func fromNumber(x algebraic.Number) coefficient {
	if r, ok := x.Rat(); ok && r.IsInt() {
		return fromInteger(r.Num())
	}
	return coefficient{other: &x}
}

func (c coefficient) number() algebraic.Number {
	switch {
	case c.integer != nil:
		return algebraic.FromRat(new(big.Rat).SetInt(c.integer))
	case c.other != nil:
		return *c.other
	}
	return algebraic.Number{}
}

func (c coefficient) isOne() bool {
	return c.integer != nil && c.integer.IsInt64() && c.integer.Int64() == 1
}

func (c coefficient) equal(d coefficient) bool {
	switch {
	case c.integer != nil && d.integer != nil:
		return c.integer.Cmp(d.integer) == 0
	case c.other != nil && d.other != nil:
		return c.other.Equal(*d.other)
	}
	return c == d
}

// numbers is the field of coefficients.
type numbers struct{}

var field numbers

func (numbers) Zero() coefficient           { return coefficient{} }
func (numbers) One() coefficient            { return unit }
func (numbers) FromInt(n int64) coefficient { return fromInteger(big.NewInt(n)) }
func (numbers) IsZero(a coefficient) bool   { return a == coefficient{} }

func (f numbers) Add(a, b coefficient) coefficient {
	switch {
	case f.IsZero(a):
		return b
	case f.IsZero(b):
		return a
	case a.integer != nil && b.integer != nil:
		return fromInteger(new(big.Int).Add(a.integer, b.integer))
	}
	return fromNumber(a.number().Add(b.number()))
}

func (f numbers) Sub(a, b coefficient) coefficient {
	if b.integer != nil {
		return f.Add(a, coefficient{integer: new(big.Int).Neg(b.integer)})
	}
	return fromNumber(a.number().Sub(b.number()))
}

func (f numbers) Mul(a, b coefficient) coefficient {
	switch {
	case f.IsZero(a) || b.isOne():
		return a
	case f.IsZero(b) || a.isOne():
		return b
	case a.integer != nil && b.integer != nil:
		return fromInteger(new(big.Int).Mul(a.integer, b.integer))
	}
	return fromNumber(a.number().Mul(b.number()))
}

func (numbers) Inv(a coefficient) coefficient { return fromNumber(a.number().Inv()) }

func divideNumbers(a, b coefficient) (coefficient, bool) {
	return field.Mul(a, field.Inv(b)), true
}

// divideIntegers fails on a remainder, which ends a futile division early.
func divideIntegers(a, b coefficient) (coefficient, bool) {
	if b.isOne() {
		return a, true
	}
	quotient, remainder := new(big.Int).QuoRem(a.integer, b.integer, new(big.Int))
	return fromInteger(quotient), remainder.Sign() == 0
}
