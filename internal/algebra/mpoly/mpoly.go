package mpoly

import (
	"cmp"
	"iter"
	"math/big"
	"slices"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/packed"
	"ibp/internal/algebra/upoly"
	"ibp/internal/algebra/zpoly"
)

// Poly is an immutable polynomial. The zero value is 0.
type Poly struct{ held *terms }

type terms struct {
	names   []string // sorted; some may not occur
	degrees []int    // of each name
	flat    zpoly.Poly
	// numbers is nil if all coefficients are integers. Otherwise it has them, and flat has their places, from 1.
	numbers []algebraic.Number
	packed  *packed.Poly // if it is not nil, it stands for flat
}

var (
	noTerms = &terms{}
	one     = Poly{&terms{flat: zpoly.Constant(0, big.NewInt(1))}} // the only Poly that is 1
)

// One returns 1.
func One() Poly { return one }

// terms returns those of p, unpacked.
func (p Poly) terms() *terms { return cmp.Or(p.Unpacked().held, noTerms) }

func fromFlat(names []string, flat zpoly.Poly) Poly {
	switch {
	case flat.Len() == 0:
		return Poly{}
	case flat.IsOne():
		return one
	}
	return Poly{&terms{names: names, degrees: flat.Degrees(), flat: flat}}
}

// placesOf returns where each of some names stands among others, or -1.
func placesOf(names, among []string) []int {
	places := make([]int, len(names))
	for i, name := range names {
		places[i] = slices.Index(among, name)
	}
	return places
}

// in returns the terms with a place for each of some names, which include those that occur.
func (t *terms) in(names []string) zpoly.Poly {
	if slices.Equal(t.names, names) {
		return t.flat
	}
	return t.flat.Moved(placesOf(t.names, names), len(names))
}

// commonNames returns names in which both polynomials can be written.
func commonNames(p, q Poly) []string {
	a, b := cmp.Or(p.held, noTerms), cmp.Or(q.held, noTerms)
	switch {
	case b.fits(a.names):
		return a.names
	case a.fits(b.names):
		return b.names
	}
	return Union(p.Variables(), q.Variables())
}

func (t *terms) fits(names []string) bool {
	for i, name := range t.names {
		if t.degrees[i] > 0 && !slices.Contains(names, name) {
			return false
		}
	}
	return true
}

// Union returns the distinct names of some lists, sorted.
func Union(lists ...[]string) []string {
	names := slices.Concat(lists...)
	slices.Sort(names)
	return slices.Compact(names)
}

// FromPacked returns p, which stays packed.
func FromPacked(p packed.Poly) Poly {
	names, degrees := p.Variables()
	t := &terms{names: names, degrees: degrees, packed: &p}
	if !slices.IsSorted(names) {
		t.names, t.degrees = Union(names), make([]int, len(names))
		for i, place := range placesOf(names, t.names) {
			t.degrees[place] = degrees[i]
		}
	}
	if p.Len() <= 1 {
		return Poly{t}.Unpacked()
	}
	return Poly{t}
}

// IsPacked reports whether p is held so, with its variables in some order. A nil order takes any.
func (p Poly) IsPacked(order func(a, b string) int) bool {
	if p.held == nil || p.held.packed == nil {
		return false
	}
	names, _ := p.held.packed.Variables()
	return order == nil || slices.IsSortedFunc(names, order)
}

// Unpacked returns p in the form in which it computes. Every operation calls it, so call it first for several.
func (p Poly) Unpacked() Poly {
	if !p.IsPacked(nil) {
		return p
	}
	return fromFlat(p.held.names, p.flatIn(p.held.names))
}

// flatIn returns p, which has integer coefficients, in some variables that include its own.
func (p Poly) flatIn(names []string) zpoly.Poly {
	if !p.IsPacked(nil) {
		return p.held.in(names)
	}
	held, _ := p.held.packed.Variables()
	b := zpoly.NewBuilder(len(held), p.Len())
	for exponents, c := range p.held.packed.Terms() {
		b.Add(exponents, c)
	}
	own := terms{names: held, flat: b.Poly()}
	return own.in(names)
}

// Packed returns p or -p, which has integer coefficients and is not zero, whichever starts with a
// positive term once the variables are in some order. A nil order takes them as they are.
func (p Poly) Packed(order func(a, b string) int) (_ packed.Poly, isNegated bool) {
	if p.IsPacked(order) {
		return *p.held.packed, false
	}
	return p.PackedProduct(nil, order)
}

// PackedProduct is Packed for p times some powers. It multiplies in the final order, so that the long product is never sorted.
func (p Poly) PackedProduct(factors []Factor, order func(a, b string) int) (_ packed.Poly, isNegated bool) {
	names := p.held.names
	for _, factor := range factors {
		if !factor.Poly.held.fits(names) {
			names = Union(names, factor.Poly.Variables())
		}
	}
	if order != nil && !slices.IsSortedFunc(names, order) {
		names = slices.Clone(names)
		slices.SortFunc(names, order)
	}
	flat := p.flatIn(names)
	for _, factor := range factors {
		base := factor.Poly.flatIn(names)
		for range factor.Power {
			flat = flat.Mul(nil, base)
		}
	}
	isNegated = flat.Sign() < 0
	b := packed.NewBuilder(flat.Len())
	var negated big.Int
	for exponents, c := range flat.Terms() {
		if isNegated {
			c = negated.Neg(c)
		}
		b.Add(exponents, c)
	}
	return b.Poly(names), isNegated
}

// Constant returns a polynomial without variables.
func Constant(x algebraic.Number) Poly {
	if x.IsOne() {
		return one
	}
	return build(nil, []term{{nil, x}})
}

// Variable returns a power, not negative, of the variable with that name.
func Variable(name string, power int) Poly {
	return build([]string{name}, []term{{[]int{power}, algebraic.FromInt(1)}})
}

// FromUnivariate returns p in the variable with that name.
func FromUnivariate(variable string, p upoly.Poly) Poly {
	list := make([]term, 0, len(p))
	for e, c := range slices.Backward(p) {
		list = append(list, term{[]int{e}, algebraic.FromRat(c)})
	}
	return build([]string{variable}, list)
}

// Univariate returns p if it has rational coefficients and no other variable.
func (p Poly) Univariate(variable string) (upoly.Poly, bool) {
	names, t := []string{variable}, p.terms()
	if !t.fits(names) {
		return nil, false
	}
	values := slices.Repeat([]*big.Rat{new(big.Rat)}, p.Degree(variable)+1)
	for exponents, c := range t.all(names) {
		var ok bool
		if values[exponents[0]], ok = c.Rat(); !ok {
			return nil, false
		}
	}
	return upoly.New(values...), true
}

// In returns the coefficient of each power of a variable, lowest first.
func (p Poly) In(variable string) []Poly {
	if !p.Has(variable) {
		return []Poly{p}
	}
	t := p.terms()
	flats := t.flat.In(slices.Index(t.names, variable))
	coefficients := make([]Poly, len(flats))
	for e, flat := range flats {
		if t.numbers == nil {
			coefficients[e] = fromFlat(t.names, flat)
		} else {
			part := terms{names: t.names, flat: flat, numbers: t.numbers}
			coefficients[e] = build(t.names, part.list(t.names))
		}
	}
	return coefficients
}

// Leading returns the coefficient of the first of the Monomials.
func (p Poly) Leading() algebraic.Number {
	t := p.terms()
	for _, c := range t.all(t.names) {
		return c
	}
	return algebraic.Number{}
}

// IsZero reports whether p is 0.
func (p Poly) IsZero() bool { return p.held == nil }

// IsOne reports whether p is 1.
func (p Poly) IsOne() bool { return p == one }

// IsIntegral reports whether every coefficient is an integer.
func (p Poly) IsIntegral() bool { return p.held == nil || p.held.numbers == nil }

// IsCostly reports whether some coefficient is.
func (p Poly) IsCostly() bool {
	return p.held != nil && slices.ContainsFunc(p.held.numbers, algebraic.Number.IsCostly)
}

// Equal reports whether p and q are the same polynomial.
func (p Poly) Equal(q Poly) bool {
	if p == q || p.Len() != q.Len() || p.IsIntegral() != q.IsIntegral() {
		return p == q
	}
	names, a, b := commonNames(p, q), p.terms(), q.terms()
	if p.IsIntegral() {
		return a.in(names).Equal(b.in(names))
	}
	return slices.EqualFunc(a.list(names), b.list(names), func(s, t term) bool {
		return slices.Equal(s.exponents, t.exponents) && s.number.Equal(t.number)
	})
}

// Len returns the number of terms.
func (p Poly) Len() int {
	switch {
	case p.held == nil:
		return 0
	case p.held.packed != nil:
		return p.held.packed.Len()
	}
	return p.held.flat.Len()
}

// Bits returns the length of the longest integer in p, or the mean one if p is packed.
func (p Poly) Bits() (bits int) {
	t := cmp.Or(p.held, noTerms)
	if t.packed != nil {
		return 8 * t.packed.Bytes() / p.Len()
	}
	for _, x := range t.numbers {
		bits = max(bits, x.Bits())
	}
	return max(bits, t.flat.Bits())
}

// Degrees yields the variables of p in their order, each with its highest power.
func (p Poly) Degrees() iter.Seq2[string, int] {
	return func(yield func(string, int) bool) {
		t := cmp.Or(p.held, noTerms)
		for i, degree := range t.degrees {
			if degree > 0 && !yield(t.names[i], degree) {
				return
			}
		}
	}
}

// Variables returns the names in p, sorted.
func (p Poly) Variables() (names []string) {
	for name := range p.Degrees() {
		names = append(names, name)
	}
	return names
}

// Degree returns the highest power of a variable.
func (p Poly) Degree(variable string) int {
	t := cmp.Or(p.held, noTerms)
	if i := slices.Index(t.names, variable); i >= 0 {
		return t.degrees[i]
	}
	return 0
}

// Lowest returns the lowest power of a variable.
func (p Poly) Lowest(variable string) int {
	if !p.Has(variable) {
		return 0
	}
	t := p.terms()
	return t.flat.Lowest(slices.Index(t.names, variable))
}

// Has reports whether p depends on a variable.
func (p Poly) Has(variable string) bool { return p.Degree(variable) > 0 }

// Modulo evaluates p, whose coefficients are integers, modulo a prime.
func (p Poly) Modulo(f modular.Field, value func(variable string) uint64) uint64 {
	t := cmp.Or(p.held, noTerms)
	names, degrees := t.names, t.degrees
	if t.packed != nil {
		names, degrees = t.packed.Variables()
	}
	point := make([]uint64, len(names))
	for i, name := range names {
		if degrees[i] > 0 {
			point[i] = value(name)
		}
	}
	if t.packed != nil {
		return t.packed.Modulo(f, point)
	}
	return t.flat.Modulo(f, point)
}
