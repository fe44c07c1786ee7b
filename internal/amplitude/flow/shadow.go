package flow

import (
	"math/big"

	"ibp/internal/algebra/modular"
)

// A shadowed number is a rational one, rounded, with its exact residue modulo a prime.
// The residue tells a zero from a small number. The zero value is 0.
type shadowed struct {
	value   *big.Float
	residue uint64
}

// shadows is the field of such numbers. Each sample has a prime of its own, so
// the repetition confirms the decisions of the first run.
type shadows struct {
	prime modular.Field
	bits  uint
}

func (s *sample) shadows() shadows {
	return shadows{modular.PrimeFor(modular.Seed([]byte(s.d.String())) + uint64(s.bits)), s.bits}
}

func (shadows) Zero() shadowed             { return shadowed{} }
func (f shadows) One() shadowed            { return f.FromInt(1) }
func (f shadows) FromInt(n int64) shadowed { return f.FromBig(big.NewInt(n)) }
func (shadows) IsZero(a shadowed) bool     { return a.residue == 0 }

func (f shadows) FromBig(n *big.Int) shadowed {
	return shadowed{new(big.Float).SetPrec(f.bits).SetInt(n), f.prime.FromBig(n)}
}

func (f shadows) Add(a, b shadowed) shadowed {
	switch {
	case a.residue == 0:
		return b
	case b.residue == 0:
		return a
	}
	return shadowed{new(big.Float).Add(a.value, b.value), f.prime.Add(a.residue, b.residue)}
}

func (f shadows) Sub(a, b shadowed) shadowed {
	switch {
	case b.residue == 0:
		return a
	case a.residue == 0:
		return shadowed{new(big.Float).Neg(b.value), f.prime.Neg(b.residue)}
	}
	return shadowed{new(big.Float).Sub(a.value, b.value), f.prime.Sub(a.residue, b.residue)}
}

func (f shadows) Mul(a, b shadowed) shadowed {
	if a.residue == 0 || b.residue == 0 {
		return shadowed{}
	}
	return shadowed{new(big.Float).Mul(a.value, b.value), f.prime.Mul(a.residue, b.residue)}
}

// Inv gives nonsense for a number whose digits have all cancelled, as the repetition will show.
func (f shadows) Inv(a shadowed) shadowed {
	inverse := new(big.Float).SetPrec(f.bits).SetInt64(1)
	if a.value.Sign() != 0 {
		inverse.Quo(inverse, a.value)
	}
	return shadowed{inverse, f.prime.Inv(a.residue)}
}

func (a shadowed) float() *big.Float {
	if a.residue == 0 {
		return new(big.Float)
	}
	return a.value
}
