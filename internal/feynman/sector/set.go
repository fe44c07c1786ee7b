// Package sector sorts the sectors of a family: which vanish, which equal each
// other, and by which symmetries. It works on the Feynman parametrisation, so
// it needs no graph and sees the symmetries that no graph isomorphism shows.
//
// The Symanzik polynomials are never written out, but evaluated modulo primes (parametric.go), of which
// two must agree. A sector vanishes by Lee's criterion. Two are equal if a permutation of lines
// keeps both polynomials; their derivatives colour the lines, which prunes the search for one (shape.go).
// A change of momenta then says what becomes of numerators (symmetry.go). Each line enters with
// the sign of its i0, so a symmetry keeps that too. Pinched sectors take no part (pinch.go).
//
// A Table sorts sectors into classes only as they are asked for, yet always picks the same
// representatives (table.go, sort.go). A Catalogue matches sectors of different families (catalogue.go).
package sector

import (
	"iter"
	"math/bits"
	"slices"

	"ibp/internal/feynman/family"
)

// MaxLines is the number of denominators that a Set can hold.
const MaxLines = 64

// Set is a set of lines; line a is bit a, as in Kira's sector numbers.
type Set uint64

// SetOf returns the set of the given lines.
func SetOf(lines []int) Set {
	var s Set
	for _, a := range lines {
		s |= 1 << a
	}
	return s
}

// Of returns the sector of an integral: its lines of positive index.
func Of(indices []int) Set {
	var s Set
	for a, n := range indices {
		if n > 0 {
			s |= 1 << a
		}
	}
	return s
}

// Has reports whether line a is in s.
func (s Set) Has(a int) bool { return s>>a&1 == 1 }

// Contains reports whether every line of t is in s.
func (s Set) Contains(t Set) bool { return t&^s == 0 }

// Count returns the number of lines.
func (s Set) Count() int { return bits.OnesCount64(uint64(s)) }

// Lines returns the lines in rising order.
func (s Set) Lines() []int {
	lines := make([]int, 0, s.Count())
	for ; s != 0; s &= s - 1 {
		lines = append(lines, bits.TrailingZeros64(uint64(s)))
	}
	return lines
}

// Corner returns the indices of the sector's simplest integral.
func (s Set) Corner(size int) []int {
	indices := make([]int, size)
	for _, a := range s.Lines() {
		indices[a] = 1
	}
	return indices
}

// String lists the lines as users count them.
func (s Set) String() string { return "[" + family.LineNumbers(s.Lines()) + "]" }

// under reports whether one of the sets contains s.
func (s Set) under(sets []Set) bool {
	return slices.ContainsFunc(sets, func(t Set) bool { return t.Contains(s) })
}

// between yields the subsets that have the given number of lines and hold all of `least`, in rising order.
func (s Set) between(least Set, count int) iter.Seq[Set] {
	return func(yield func(Set) bool) {
		var choose func(from, chosen Set, missing int) bool
		choose = func(from, chosen Set, missing int) bool {
			if missing == 0 {
				return yield(chosen)
			}
			if from.Count() < missing {
				return true
			}
			top := Set(1) << (bits.Len64(uint64(from)) - 1)
			return choose(from^top, chosen, missing) && choose(from^top, chosen|top, missing-1)
		}
		if s.Contains(least) && least.Count() <= count {
			choose(s&^least, least, count-least.Count())
		}
	}
}
