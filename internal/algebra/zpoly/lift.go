package zpoly

import (
	"math/big"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/support/lists"
)

// lifter joins the images of one polynomial, which are known up to factors, modulo several primes.
type lifter struct {
	// enough is a length of the modulus that only a spoilt image can make too short.
	enough int

	keys            []uint64
	residues        modular.Lift
	primes, nextTry int
}

// newLifter returns a lifter for a divisor of p, by Mignotte's bound.
func newLifter(p Poly, degrees []int) *lifter {
	return &lifter{enough: 4 * (p.Bits() + lists.Sum(degrees) + 2*modular.PrimeBits)}
}

// add takes one more image, and returns a primitive guess if it has one.
func (l *lifter) add(f modular.Field, p image) (guess Poly, ok bool) {
	ordered := Poly{variables: len(p.degrees), keys: p.keys}
	for _, residue := range p.residues {
		ordered.values = append(ordered.values, int64(residue))
	}
	ordered = ordered.sorted()
	if ordered.Len() == 0 {
		return Poly{}, false
	}
	if !slices.Equal(ordered.keys, l.keys) || l.residues.Modulus.BitLen() > l.enough {
		*l = lifter{enough: l.enough, keys: ordered.keys}
	}
	monic, inverse := make([]uint64, ordered.Len()), f.Inv(uint64(ordered.values[0]))
	for i, residue := range ordered.values {
		monic[i] = f.Mul(uint64(residue), inverse)
	}
	l.residues.Add(f, monic)
	l.primes++
	// A guess costs more than a prime, so guesses thin out.
	if l.primes < l.nextTry {
		return Poly{}, false
	}
	l.nextTry = l.primes + l.primes/4
	return l.guess(ordered.variables)
}

// guess clears the denominators of the likely coefficients. Unlike modular.Lift.Rationals it makes
// no fraction of each, which would cost a common divisor.
func (l *lifter) guess(variables int) (Poly, bool) {
	modulus, common := l.residues.Modulus, big.NewInt(1)
	half := new(big.Int).Rsh(modulus, 1)
	var c big.Int
	// scaled sets c to the residue of common times a coefficient that is closest to zero.
	scaled := func(residue *big.Int) (isSmall bool) {
		const spareBits = 16
		if c.Mod(c.Mul(residue, common), modulus).Cmp(half) > 0 {
			c.Sub(&c, modulus)
		}
		return c.BitLen()+spareBits < modulus.BitLen()
	}
	for _, residue := range l.residues.Residues {
		if !scaled(residue) {
			x, ok := modular.Rational(c.Mod(&c, modulus), modulus)
			if !ok {
				return Poly{}, false
			}
			common.Mul(common, x.Denom())
		}
	}
	guess, n := Poly{variables: variables}, stride(variables)
	for i, residue := range l.residues.Residues {
		if !scaled(residue) {
			return Poly{}, false
		}
		guess.push(l.keys[i*n:(i+1)*n], &c)
	}
	if guess.Len() == 0 {
		return Poly{}, false
	}
	_, guess = guess.Primitive()
	return guess, true
}
