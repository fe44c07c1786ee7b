package packed

import (
	"cmp"
	"slices"
	"strings"
	"sync/atomic"

	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/zpoly"
)

// Factor is a primitive irreducible polynomial, which fractions share.
type Factor struct {
	poly mpoly.Poly
	// terms is poly or, if flipped, its negative: that whose first term is positive once d comes first.
	variables []string
	terms     Poly
	flipped   bool
	// text spells the terms. It is also what makes two factors the same.
	text string

	placed atomic.Pointer[placedFactor] // for the variables that were last asked for
}

// placedFactor is a factor's terms with a place for each of some variables.
type placedFactor struct {
	variables []string
	flat      zpoly.Poly
	probe     zpoly.Probe
}

// NewFactor returns p, which is primitive and irreducible, as a factor.
func NewFactor(p mpoly.Poly) *Factor {
	f := &Factor{poly: p, variables: union(p.Variables())}
	sign, flat := p.Flat(f.variables).Primitive()
	f.terms, f.flipped = pack(flat), sign.Sign() < 0
	f.text = string(f.terms.appendText(nil, f.variables))
	return f
}

// Poly returns the polynomial that f was made from.
func (f *Factor) Poly() mpoly.Poly { return f.poly }

func (f *Factor) String() string { return f.text }

func (f *Factor) in(variables []string) *placedFactor {
	placed := f.placed.Load()
	if placed == nil || !slices.Equal(placed.variables, variables) {
		flat := f.terms.flat(f.variables, variables)
		placed = &placedFactor{variables, flat, flat.Probe()}
		f.placed.Store(placed)
	}
	return placed
}

// compareFactors puts bare variables first, then short sums, and those in d before the others.
func compareFactors(a, b *Factor) int {
	return cmp.Or(a.terms.terms-b.terms.terms, compareNames(a.variables[0], b.variables[0]),
		len(a.text)-len(b.text), strings.Compare(a.text, b.text))
}

// union returns the names in some lists in the order of Fraction.Variables.
func union(lists ...[]string) []string {
	names := slices.Concat(lists...)
	slices.SortFunc(names, compareNames)
	return slices.Compact(names)
}

func compareNames(a, b string) int {
	switch {
	case a == b:
		return 0
	case a == "d":
		return -1
	case b == "d":
		return 1
	}
	return strings.Compare(a, b)
}
