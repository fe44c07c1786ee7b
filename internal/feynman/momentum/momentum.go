// Package momentum is the arithmetic in which families are stated: sums of momenta, and expressions
// linear in their scalar products. It also solves kinematics, and spells a family out again.
package momentum

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"ibp/internal/algebra/linalg"
	"ibp/internal/feynman/family"
)

// A Space has the momenta of one family, the loops first.
type Space[T any] struct {
	Field            linalg.Field[T]
	Loops, Externals []string
}

// An Expr is a sum of momenta if vector is set. Otherwise it is constant plus, if form is set, the
// sum of form[i][k] q_i.q_k with a symmetric form. It is immutable.
type Expr[T any] struct {
	vector   []T
	form     [][]T
	constant T
}

var (
	errMixedSum  = errors.New("a momentum cannot be added to a scalar: is a square missing?")
	errNonlinear = errors.New("this is not linear in scalar products")
	errVector    = errors.New("this is a momentum, not a scalar: is a square missing?")
)

func (s Space[T]) size() int { return len(s.Loops) + len(s.Externals) }

// Constant returns an expression without momenta.
func (s Space[T]) Constant(c T) Expr[T] { return Expr[T]{constant: c} }

// Momentum returns momentum i.
func (s Space[T]) Momentum(i int) Expr[T] {
	return Expr[T]{vector: linalg.Identity(s.Field, s.size())[i], constant: s.Field.Zero()}
}

// Vector returns the sum of the momenta with those coefficients.
func (s Space[T]) Vector(coefficients []T) Expr[T] {
	return Expr[T]{vector: coefficients, constant: s.Field.Zero()}
}

// Linear is the inverse of Denominator.
func (s Space[T]) Linear(d family.Denominator[T]) Expr[T] {
	return Expr[T]{form: d.Form, constant: d.Constant}
}

// IsVector reports whether x is a sum of momenta.
func (x Expr[T]) IsVector() bool { return x.vector != nil }

// Constant returns x if it has no momenta.
func (x Expr[T]) Constant() (T, bool) { return x.constant, x.vector == nil && x.form == nil }

// Scale returns c x.
func (s Space[T]) Scale(c T, x Expr[T]) Expr[T] {
	scaled := s.Constant(s.Field.Mul(c, x.constant))
	if x.vector != nil {
		scaled.vector = linalg.Scale(s.Field, c, x.vector)
	}
	for _, row := range x.form {
		scaled.form = append(scaled.form, linalg.Scale(s.Field, c, row))
	}
	return scaled
}

// Add returns a + b.
func (s Space[T]) Add(a, b Expr[T]) (Expr[T], error) {
	if _, plain := a.Constant(); plain {
		a, b = b, a
	}
	if c, plain := b.Constant(); plain && s.Field.IsZero(c) {
		return a, nil
	}
	if a.IsVector() != b.IsVector() {
		return Expr[T]{}, errMixedSum
	}
	one := s.Field.One()
	sum := s.Scale(one, a)
	sum.constant = s.Field.Add(a.constant, b.constant)
	linalg.AddMultiple(s.Field, sum.vector, one, b.vector)
	for i, row := range b.form {
		linalg.AddMultiple(s.Field, sum.form[i], one, row)
	}
	return sum, nil
}

// Sub returns a - b.
func (s Space[T]) Sub(a, b Expr[T]) (Expr[T], error) {
	return s.Add(a, s.Scale(s.Field.FromInt(-1), b))
}

// Equal reports whether a and b are the same, whatever the kinematics.
func (s Space[T]) Equal(a, b Expr[T]) bool {
	difference, err := s.Sub(a, b)
	return err == nil && s.Field.IsZero(difference.constant) && linalg.IsZero(s.Field, slices.Concat(difference.vector, slices.Concat(difference.form...)))
}

// Mul returns a b, which for two momenta is their scalar product.
func (s Space[T]) Mul(a, b Expr[T]) (Expr[T], error) {
	if c, plain := a.Constant(); plain {
		return s.Scale(c, b), nil
	}
	if c, plain := b.Constant(); plain {
		return s.Scale(c, a), nil
	}
	if !a.IsVector() || !b.IsVector() {
		return Expr[T]{}, errNonlinear
	}
	half := s.Field.Inv(s.Field.FromInt(2))
	form := linalg.Zeros(s.Field, s.size(), s.size())
	for i, row := range form {
		linalg.AddMultiple(s.Field, row, s.Field.Mul(half, a.vector[i]), b.vector)
		linalg.AddMultiple(s.Field, row, s.Field.Mul(half, b.vector[i]), a.vector)
	}
	return Expr[T]{form: form, constant: s.Field.Zero()}, nil
}

// Div returns a/b, where b has no momenta.
func (s Space[T]) Div(a, b Expr[T]) (Expr[T], error) {
	c, plain := b.Constant()
	if !plain {
		return Expr[T]{}, errNonlinear
	}
	if s.Field.IsZero(c) {
		return Expr[T]{}, errors.New("division by zero")
	}
	return s.Scale(s.Field.Inv(c), a), nil
}

// Pow returns x^power, where x has momenta.
func (s Space[T]) Pow(x Expr[T], power int) (Expr[T], error) {
	switch power {
	case 1:
		return x, nil
	case 2:
		return s.Mul(x, x)
	}
	return Expr[T]{}, errNonlinear
}

// Denominator returns x, which must not be a sum of momenta, as a denominator.
func (s Space[T]) Denominator(x Expr[T]) (family.Denominator[T], error) {
	if x.IsVector() {
		return family.Denominator[T]{}, errVector
	}
	if x.form == nil {
		x.form = linalg.Zeros(s.Field, s.size(), s.size())
	}
	return family.Denominator[T]{Form: x.form, Constant: x.constant}, nil
}

// Kinematics gathers linear equations for the scalar products of the external momenta.
type Kinematics[T any] struct {
	Space Space[T]

	// rows are in reduced echelon form, with a column for each pair and a last one for the constant.
	rows   [][]T
	pivots []int
}

// pairs lists the scalar products of the external momenta.
func (k *Kinematics[T]) pairs() (pairs [][2]int) {
	for i := range k.Space.Externals {
		for j := i; j < len(k.Space.Externals); j++ {
			pairs = append(pairs, [2]int{i, j})
		}
	}
	return pairs
}

// Equate adds the equation left = right. It may repeat what is known, but not contradict it.
func (k *Kinematics[T]) Equate(left, right Expr[T]) error {
	field, loops := k.Space.Field, len(k.Space.Loops)
	difference, err := k.Space.Sub(left, right)
	if err != nil {
		return err
	}
	if difference.IsVector() {
		return errors.New("kinematics fix scalar products, not momenta: list only independent external momenta, and write the others through them")
	}
	d, _ := k.Space.Denominator(difference)
	for i, row := range d.Form[:loops] {
		if !linalg.IsZero(field, row) {
			return fmt.Errorf("kinematics cannot fix the loop momentum %s", k.Space.Loops[i])
		}
	}
	var row []T
	for _, p := range k.pairs() {
		c := d.Form[loops+p[0]][loops+p[1]]
		if p[0] != p[1] {
			c = field.Add(c, c)
		}
		row = append(row, c)
	}
	rows, pivots := linalg.Echelon(field, append(k.rows, append(row, field.Sub(field.Zero(), d.Constant))))
	if slices.Contains(pivots, len(row)) {
		return errors.New("the kinematics are contradictory: this equation disagrees with those before it")
	}
	k.rows, k.pivots = rows[:len(pivots)], pivots
	return nil
}

// Gram returns the scalar products, or names those that the equations leave open.
func (k *Kinematics[T]) Gram() ([][]T, error) {
	names := k.Space.Externals
	gram := linalg.Zeros(k.Space.Field, len(names), len(names))
	var missing []string
	for column, p := range k.pairs() {
		at := slices.Index(k.pivots, column)
		if at < 0 {
			missing = append(missing, product(names[p[0]], names[p[1]]).String())
			continue
		}
		value := k.rows[at][len(k.rows[at])-1]
		gram[p[0]][p[1]], gram[p[1]][p[0]] = value, value
	}
	if missing != nil {
		return nil, fmt.Errorf("the kinematics are incomplete: nothing fixes %s", strings.Join(missing, ", "))
	}
	return gram, nil
}
