package modular

import "math/big"

// Lift collects the residues of a vector of rational numbers modulo several
// primes. The zero value is empty.
type Lift struct {
	Modulus  *big.Int
	Residues []*big.Int // in [0, Modulus)
}

// Add joins the residues modulo one more prime, by the Chinese remainder theorem.
func (l *Lift) Add(f Field, residues []uint64) {
	if l.Modulus == nil {
		l.Modulus = big.NewInt(1)
		l.Residues = make([]*big.Int, len(residues))
		for i := range l.Residues {
			l.Residues[i] = new(big.Int)
		}
	}
	inverse := f.Inv(f.FromBig(l.Modulus))
	step := new(big.Int)
	for i, x := range l.Residues {
		step.SetUint64(f.Mul(f.Sub(residues[i], f.FromBig(x)), inverse))
		x.Add(x, step.Mul(step, l.Modulus))
	}
	l.Modulus.Mul(l.Modulus, step.SetUint64(f.P))
}

// Rationals returns the likely numbers, or false if more primes are needed.
// They are a guess until another prime confirms them. Each denominator found
// is tried on the following entries, which usually share it.
func (l *Lift) Rationals() ([]*big.Rat, bool) {
	numbers := make([]*big.Rat, len(l.Residues))
	common := big.NewInt(1)
	for i, residue := range l.Residues {
		scaled := new(big.Int).Mul(residue, common)
		x, ok := Rational(scaled.Mod(scaled, l.Modulus), l.Modulus)
		if ok {
			den := new(big.Int).Mul(common, x.Denom())
			numbers[i], common = new(big.Rat).SetFrac(x.Num(), den), den
		} else if numbers[i], ok = Rational(residue, l.Modulus); !ok {
			return nil, false
		}
	}
	return numbers, true
}

// spareBits is how much smaller than the modulus the product of a guessed
// numerator and denominator must be.
const spareBits = 16

// Rational returns the first small fraction that equals a modulo m, for a in
// [0, m), or false if there is none. Numerator and denominator may differ in size.
func Rational(a, m *big.Int) (*big.Rat, bool) {
	if a.Sign() == 0 {
		return new(big.Rat), true
	}
	// Euclid's algorithm has about as many steps as m has bits, and each is a
	// chance for a false candidate.
	enough := spareBits + big.NewInt(int64(m.BitLen())).BitLen()
	r0, r1 := new(big.Int).Set(m), new(big.Int).Set(a)
	t0, t1 := new(big.Int), big.NewInt(1)
	quotient := new(big.Int)
	for r1.Sign() != 0 {
		if r0.BitLen()-r1.BitLen() >= enough {
			return new(big.Rat).SetFrac(r1, t1), true
		}
		quotient.QuoRem(r0, r1, r0)
		t0.Sub(t0, quotient.Mul(quotient, t1))
		r0, r1, t0, t1 = r1, r0, t1, t0
	}
	return nil, false
}
