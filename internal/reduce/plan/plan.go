// Package plan is the contract between a reduction method and its caller: the
// targets that go in, and the recorded program that comes out.
package plan

import (
	"errors"
	"math/big"
	"slices"

	"ibp/internal/modular"
	"ibp/internal/reduce/lattice"
	"ibp/internal/tape"
)

// Term is Num/Den times an integral. Both are polynomials in d, lowest power
// first; nil stands for 1.
type Term struct {
	Indices  []int
	Num, Den []*big.Int
	// Formula, unless it is nil, stands for Num/Den. It belongs to one lattice.Family.
	Formula *lattice.Coefficient
}

// Target is a sum of terms to reduce.
type Target []Term

// Integral returns the target that is one integral.
func Integral(indices []int) Target { return Target{{Indices: indices}} }

// Weight records the term's coefficient.
func (t Term) Weight(r *lattice.Recorder) tape.Slot {
	if t.Formula != nil {
		return r.Slot(t.Formula)
	}
	b, num := r.Builder, tape.One
	if t.Num != nil {
		num = b.Polynomial(t.Num)
	}
	if t.Den == nil {
		return num
	}
	return b.Dot(b.Constant(big.NewInt(-1)), num, b.NegativeInverse(b.Polynomial(t.Den)))
}

// WeightAt returns the term's coefficient at d, or false at a pole.
func (t Term) WeightAt(field modular.Field, d uint64) (uint64, bool) {
	if t.Formula != nil {
		return t.Formula.Modulo(field, d), true
	}
	value := func(p []*big.Int) (sum uint64) {
		if p == nil {
			return 1
		}
		for _, c := range slices.Backward(p) {
			sum = field.Add(field.Mul(sum, d), field.FromBig(c))
		}
		return sum
	}
	den := value(t.Den)
	return field.Mul(value(t.Num), field.Inv(den)), den != 0
}

// Entry is the place of one coefficient: that of a master in a target.
type Entry struct {
	Target, Master int
}

// Layout says what the values of a sample mean. Coefficients that it does not
// list are zero.
type Layout struct {
	Masters [][]int
	Entries []Entry
}

// Plan computes the coefficients at any point modulo any prime. Its program's
// outputs are the entries, and then checks that must vanish: they hold whatever
// the method left out because it was zero at the point where it learned.
type Plan struct {
	Layout
	Program *tape.Program
}

// ErrUnlucky says that learning went wrong at its random point, and should be
// repeated at another.
var ErrUnlucky = errors.New("the reduction is inconsistent at a random point")

// ErrUnreduced says that a method gave up on an integral, which is no master.
var ErrUnreduced = errors.New("could not be reduced")
