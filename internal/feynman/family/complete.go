package family

import (
	"fmt"
	"slices"
	"strings"

	"ibp/internal/algebra/linalg"
	"ibp/internal/support/lists"
)

// DependentError names a denominator that is linear in earlier ones.
type DependentError struct {
	Denominator int
	On          []int // empty if it holds no loop momentum
}

func (e *DependentError) Error() string {
	if len(e.On) == 0 {
		return fmt.Sprintf("D%d does not depend on the loop momenta", e.Denominator+1)
	}
	names := lists.Map(e.On, LineName)
	return fmt.Sprintf("the denominators are dependent: D%d is linear in %s", e.Denominator+1, strings.Join(names, ", "))
}

// complete refuses a denominator without loop momenta, and adds massless squares until
// every scalar product can be expressed: p_i^2 first, then (p_i - q_k)^2.
func (f *Of[T]) complete() error {
	span := linalg.Span[T]{Field: f.Field}
	for a, d := range f.Denominators {
		coordinates := f.coordinates(d)
		if linalg.IsZero(f.Field, coordinates) {
			return &DependentError{Denominator: a}
		}
		if span.Add(coordinates) {
			f.independent = append(f.independent, a)
		}
	}
	loops := len(f.Loops)
	products := loops*(loops+1)/2 + loops*len(f.Externals)
	offer := func(i, k int) {
		momentum := slices.Repeat([]T{f.Field.Zero()}, f.Momenta())
		momentum[k] = f.Field.FromInt(-1)
		momentum[i] = f.Field.One()
		d := f.withKinematics(Square(f.Field, momentum, f.Field.Zero()))
		if span.Dimension() < products && span.Add(f.coordinates(d)) {
			f.independent, f.Denominators = append(f.independent, f.Size()), append(f.Denominators, d)
		}
	}
	for i := range f.Loops {
		offer(i, i)
	}
	for i := range f.Loops {
		for k := i + 1; k < f.Momenta(); k++ {
			offer(i, k)
		}
	}
	return nil
}

// dependence takes the first denominator that is not independent.
func (f *Of[T]) dependence(a int) error {
	columns := lists.Map(f.Denominators[:a+1], f.coordinates)
	weights := linalg.Kernel(f.Field, linalg.Transpose(columns), a+1)[0]
	return &DependentError{Denominator: a, On: lists.Places(weights[:a], func(c T) bool { return !f.Field.IsZero(c) })}
}

// Dependence names the first denominator that is linear in earlier ones. It is nil if there is none
// but the copies that carry offsets.
func (f *Of[T]) Dependence() error {
	for a := range f.Size() - len(f.Offsets) {
		if !slices.Contains(f.independent, a) {
			return f.dependence(a)
		}
	}
	return nil
}

// CheckRegular refuses dependent denominators, and external momenta whose Gram determinant
// vanishes: there the Baikov representation and the usual counting of masters fail.
func (f *Of[T]) CheckRegular() error {
	if err := f.Dependence(); err != nil {
		return fmt.Errorf("in family %s, %w; `reduce` and `apart` take such a family, but this does not", f.Name, err)
	}
	if f.Field.IsZero(linalg.Det(f.Field, f.Gram)) {
		return fmt.Errorf("family %s is at a singular point: the Gram determinant of its external momenta vanishes; `reduce` and `apart` take such a family, but this does not", f.Name)
	}
	return nil
}

// Projected returns the same integrals on the first external momenta whose Gram determinant does not
// vanish. Each other one differs from a sum of those by a vector whose products all vanish, and an
// integral depends on the products alone. Denominators may become dependent, or even constant.
func (f *Of[T]) Projected() Definition[T] {
	field, loops, p := f.Field, len(f.Loops), f.Definition
	shares, kept := linalg.Echelon(field, f.Gram)
	// change[i][k] is the share of new momentum k in old momentum i.
	change := linalg.Zeros(field, f.Momenta(), loops+len(kept))
	for i := range loops {
		change[i][i] = field.One()
	}
	p.Externals = lists.Pick(f.Externals, kept)
	p.Gram = linalg.Block(f.Gram, kept, kept)
	p.Denominators = nil
	for k := range kept {
		for i, share := range shares[k] {
			change[loops+i][loops+k] = share
		}
	}
	for _, d := range f.Denominators {
		d.Form = linalg.Congruent(field, d.Form, change)
		p.Denominators = append(p.Denominators, d)
	}
	return p
}
