package modular

import (
	"math/big"
	"slices"
)

// Lift collects the residues of a vector of rational numbers modulo several
// primes. The zero value is empty.
type Lift struct {
	Modulus  *big.Int
	Residues []*big.Int // in [0, Modulus)
	failed   int        // the length of the modulus at the latest guess that failed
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
// They are a guess until another prime confirms them.
func (l *Lift) Rationals() ([]*big.Rat, bool) { return l.RationalsOver(big.NewInt(1)) }

// RationalsOver is Rationals for numbers that may have much of their denominators in common with a given integer.
// Then about half as many primes do. Each denominator found is tried on the following entries, which usually share it.
func (l *Lift) RationalsOver(likely *big.Int) ([]*big.Rat, bool) {
	if l.Modulus == nil {
		return nil, true
	}
	length := l.Modulus.BitLen()
	if length > l.failed && length < l.failed+(l.failed-cheapBits)/8 {
		return nil, false
	}
	numbers := make([]*big.Rat, len(l.Residues))
	common := big.NewInt(1)
	for i := range numbers {
		var ok bool
		if numbers[i], common, ok = l.rational(i, common, likely); !ok {
			l.failed = length
			return nil, false
		}
	}
	return numbers, true
}

// rational tries some multiples of an entry. It returns the entry, and the denominator to try on the next.
func (l *Lift) rational(i int, common, likely *big.Int) (x *big.Rat, next *big.Int, ok bool) {
	if x, ok = l.over(i, common); !ok && likely.BitLen() > 1 {
		x, ok = l.over(i, LCM(common, likely))
	}
	if ok {
		return x, LCM(common, x.Denom()), true
	}
	if common.BitLen() > 1 {
		x, ok = Rational(l.Residues[i], l.Modulus)
	}
	return x, common, ok
}

// over returns an entry, if its product with a factor is a short fraction.
func (l *Lift) over(i int, factor *big.Int) (*big.Rat, bool) {
	scaled := new(big.Int).Mul(l.Residues[i], factor)
	num, den, ok := shortFraction(scaled.Mod(scaled, l.Modulus), l.Modulus)
	if !ok {
		return nil, false
	}
	return new(big.Rat).SetFrac(num, den.Mul(den, factor)), true
}

// GCD returns the greatest common divisor of two integers, which is not negative.
func GCD(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a)
}

// LCM returns the least common multiple of two positive integers, which may be the first.
func LCM(a, b *big.Int) *big.Int {
	if new(big.Int).Rem(a, b).Sign() == 0 {
		return a
	}
	multiple := new(big.Int).GCD(nil, nil, a, b)
	return multiple.Mul(multiple.Quo(b, multiple), a)
}

// cheapBits is the length of a modulus up to which a guess costs less than a prime.
// A guess is quadratic in that length, so beyond it they are made ever less often.
const cheapBits = 1500

// spareBits is how much smaller than the modulus the product of a guessed
// numerator and denominator must be.
const spareBits = 16

// Rational returns the first small fraction that equals a modulo m, for a in
// [0, m), or false if there is none. Numerator and denominator may differ in size.
func Rational(a, m *big.Int) (*big.Rat, bool) {
	num, den, ok := shortFraction(a, m)
	if !ok {
		return nil, false
	}
	return new(big.Rat).SetFrac(num, den), true
}

func shortFraction(a, m *big.Int) (num, den *big.Int, ok bool) {
	if a.Sign() == 0 {
		return new(big.Int), big.NewInt(1), true
	}
	// Euclid's algorithm has about as many steps as m has bits, and each is a
	// chance for a false candidate.
	enough := spareBits + big.NewInt(int64(m.BitLen())).BitLen()
	// All numbers stay below m in size, so they get their room at once.
	var numbers [8]big.Int
	words := len(m.Bits()) + 2
	room := make([]big.Word, len(numbers)*words)
	for i := range numbers {
		numbers[i].SetBits(room[i*words : i*words : (i+1)*words])
	}
	r0, r1 := numbers[0].Set(m), numbers[1].Set(a)
	t0, t1 := &numbers[2], numbers[3].SetInt64(1)
	quotient, scratch := &numbers[4], (*[3]big.Int)(numbers[5:])
	for r1.Sign() != 0 {
		if r0.BitLen()-r1.BitLen() >= enough {
			return r1, t1, true
		}
		if steps := shortSteps(r0, r1, quotient); steps[0][1] != 0 {
			steps.apply(r0, r1, scratch)
			steps.apply(t0, t1, scratch)
			continue
		}
		quotient.QuoRem(r0, r1, r0)
		t0.Sub(t0, quotient.Mul(quotient, t1))
		r0, r1, t0, t1 = r1, r0, t1, t0
	}
	return nil, nil, false
}

// euclidSteps is the matrix of some steps of Euclid's algorithm.
type euclidSteps [2][2]int64

// shortSteps finds the next steps from the numbers' leading bits alone (Lehmer).
// It stops before a quotient that is large enough to end the search for a fraction.
func shortSteps(r0, r1, scratch *big.Int) euclidSteps {
	const leadingBits = 62
	s := euclidSteps{{1, 0}, {0, 1}}
	shift := uint(max(r0.BitLen()-leadingBits, 0))
	x := scratch.Rsh(r0, shift).Int64()
	y := scratch.Rsh(r1, shift).Int64()
	for y+s[1][0] > 0 && y+s[1][1] > 0 {
		q := (x + s[0][0]) / (y + s[1][0])
		if q != (x+s[0][1])/(y+s[1][1]) || q >= 1<<spareBits {
			break
		}
		s, x, y = euclidSteps{s[1], {s[0][0] - q*s[1][0], s[0][1] - q*s[1][1]}}, y, x-q*y
	}
	return s
}

func (s euclidSteps) apply(x, y *big.Int, scratch *[3]big.Int) {
	xToY, yToX, factor := &scratch[0], &scratch[1], &scratch[2]
	xToY.Mul(x, factor.SetInt64(s[1][0]))
	yToX.Mul(y, factor.SetInt64(s[0][1]))
	x.Add(x.Mul(x, factor.SetInt64(s[0][0])), yToX)
	y.Add(y.Mul(y, factor.SetInt64(s[1][1])), xToY)
}

// Confirmed returns the rational numbers that have the given images, once a
// prime that had no part in lifting them agrees. It skips unlucky primes.
// The seed chooses the primes, and is a hash of all that the numbers depend on:
// with fixed primes P and Q, 1 + P Q would be confirmed as 1.
func Confirmed(seed uint64, image func(Field) (residues []uint64, lucky bool, err error)) ([]*big.Rat, error) {
	var images Lift
	var guess []*big.Rat
	guessed := false
	for prime := 0; ; prime++ {
		f := Prime(IndexFor(seed) + prime)
		if images.Modulus != nil && f.FromBig(images.Modulus) == 0 {
			continue
		}
		residues, lucky, err := image(f)
		if err != nil {
			return nil, err
		}
		if !lucky {
			continue
		}
		if guessed && slices.EqualFunc(guess, residues, func(x *big.Rat, residue uint64) bool {
			got, ok := f.FromRat(x)
			return ok && got == residue
		}) {
			return guess, nil
		}
		images.Add(f, residues)
		guess, guessed = images.Rationals()
	}
}
