package roots

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math/big"
	"slices"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/groebner"
	"ibp/internal/feynman/family"
	"ibp/internal/support/lists"
)

// Of is a solution of (4.4), with a lambda of type L, for a family with entries of type T.
type Of[T any, L Value] struct {
	Family *family.Of[T]
	Hard   []int // in increasing order
	Lambda []L   // for every line
	// Regular says that (4.7) holds, which is so exactly for a simple root.
	Regular bool
}

// Value is an exact number or function.
type Value interface{ IsZero() bool }

// Root is a root of a family of numbers.
type Root struct {
	Of[*big.Rat, algebraic.Number]
	// Lambda is Orbit.Coordinates at Generator. Conjugate roots share the orbit.
	Generator algebraic.Number
	Orbit     *groebner.Orbit
}

// IsHard reports whether a line is hard.
func (r Of[T, L]) IsHard(line int) bool { return slices.Contains(r.Hard, line) }

// Corner returns the indices 1 on the hard lines and 0 on the soft ones.
func (r Of[T, L]) Corner() []int {
	indices := make([]int, len(r.Lambda))
	for _, line := range r.Hard {
		indices[line] = 1
	}
	return indices
}

// HardLambda returns the lambda of the hard lines.
func (r Of[T, L]) HardLambda() []L { return r.lambdaWhere(true) }

// SoftLambda returns the lambda of the soft lines.
func (r Of[T, L]) SoftLambda() []L { return r.lambdaWhere(false) }

func (r Of[T, L]) lambdaWhere(hard bool) []L {
	var part []L
	for line, lambda := range r.Lambda {
		if r.IsHard(line) == hard {
			part = append(part, lambda)
		}
	}
	return part
}

// Sector names the root's sector for a message.
func (r Of[T, L]) Sector() string { return SectorName(r.Family, r.Hard) }

// CheckRegular refuses a root that gives no recursion.
func (r Of[T, L]) CheckRegular() error {
	if r.Regular {
		return nil
	}
	return fmt.Errorf("condition (4.7) fails at a root in %s: the root is multiple, so the relations cannot be solved for a recursion", r.Sector())
}

// SectorName names a sector for a message.
func SectorName[T any](f *family.Of[T], hard []int) string {
	return fmt.Sprintf("sector [%s] of %s", family.LineNumbers(hard), f.Name)
}

// NotIsolatedError says that (4.4) has infinitely many roots.
type NotIsolatedError struct {
	Sector    string
	Dimension int
}

func (e *NotIsolatedError) Error() string {
	return fmt.Sprintf("the roots of (4.4) in %s are not isolated: they form a set of dimension %d", e.Sector, e.Dimension)
}

// Solve returns every root for the given hard lines, ordered by Lambda.
func Solve(ctx context.Context, f *family.Family, hard []int) ([]Root, error) {
	hard = lists.SortedSet(hard)
	if err := checkLines(f, hard); err != nil {
		return nil, err
	}
	points, err := groebner.Solve(ctx, f.Size(), equations(f.GenericRelations(), hard, algebraic.FromRat))
	if notIsolated, ok := errors.AsType[*groebner.NotIsolatedError](err); ok {
		return nil, &NotIsolatedError{SectorName(f, hard), notIsolated.Dimension}
	}
	roots := make([]Root, len(points))
	for i, p := range points {
		roots[i] = Root{Of[*big.Rat, algebraic.Number]{f, hard, p.Coordinates, p.Simple}, p.Generator, p.Orbit}
	}
	return roots, err
}

// Count returns the dimension of the set of roots and, if that is 0, their
// number with multiplicity. It looks at two primes, which a hash of the equations
// chooses, and is much faster than Solve.
func Count(ctx context.Context, f *family.Family, hard []int) (count, dimension int, err error) {
	if err := checkLines(f, hard); err != nil {
		return 0, 0, err
	}
	key := fmt.Sprint(hard)
	if stored, found := f.RootCounts.Load(key); found {
		known := stored.([2]int)
		return known[0], known[1], nil
	}
	count, dimension, err = groebner.Count(ctx, f.Size(), equations(f.GenericRelations(), hard, algebraic.FromRat))
	if err == nil {
		f.RootCounts.Store(key, [2]int{count, dimension})
	}
	return count, dimension, err
}

func checkLines[T any](f *family.Of[T], hard []int) error {
	for _, line := range hard {
		if line < 0 || line >= f.Size() {
			return fmt.Errorf("%s has no line %d: its lines are numbered 1 to %d", f.Name, line+1, f.Size())
		}
	}
	return nil
}

// growing yields the terms of a relation that grow with d.
func growing[T any](relation family.Relation[T], hard []int) iter.Seq[family.Term[T]] {
	return func(yield func(family.Term[T]) bool) {
		for _, term := range relation.Terms {
			if slices.Contains(hard, term.Raise) && !slices.Contains(hard, term.Lower) && !yield(term) {
				return
			}
		}
	}
}

// equations returns (4.4), with an unknown for every line.
func equations[T any](relations []family.Relation[T], hard []int, number func(T) algebraic.Number) []groebner.Poly {
	var system []groebner.Poly
	for _, relation := range relations {
		equation := groebner.Poly{{Coefficient: number(relation.Trace)}}
		for term := range growing(relation, hard) {
			powers := make([]int, max(term.Raise, term.Lower)+1)
			powers[term.Raise] = 1
			if term.Lower != family.None {
				powers[term.Lower] = 1
			}
			equation = append(equation, groebner.Term{Coefficient: number(term.Coefficient), Powers: powers})
		}
		system = append(system, equation)
	}
	return system
}

// MayVanish returns those of some soft lines whose lambda is zero at a root of
// (4.4), or all of them if the roots are not isolated. Elsewhere the series at a
// root solves the relations for positive indices too.
func MayVanish(ctx context.Context, f *family.Family, hard, soft []int) ([]int, error) {
	return groebner.MayVanish(ctx, f.Size(), equations(f.GenericRelations(), hard, algebraic.FromRat), soft)
}
