// Package expand gives the 1/d series of integrals at a root of (4.4), by the
// recursion of the paper's section 4.
//
// An integral is a product of operators on the corner integral, whose value is
// taken as 1. With h = 2/d, put h I+ = lambda + u on a hard line and
// I- = lambda + u on a soft one; that is the substitution (4.1). A hard I- is
// then h d/du and a soft I+ is -d/du, and an integral is a sum of monomials in
// u, infinite where a soft index is positive (3.10). These monomials are the
// paper's g(n) up to factors, and one of degree n is of order h^(n/2).
//
// The recursion runs modulo primes, in the root's field and for all its
// conjugates at once. With symbols it runs at sample points (symbolic.go).
//
// For the tadpole 1/(k^2 - 1), lambda is 1, and the relation times h says
// u m = -h d/du ((1 + u) m) for any monomial m. With m = 1 that is u = -h, so the
// integral with a dot, (1 + u)/h, is d/2 - 1 times the corner.
//
// Read the files in this order:
//
//  1. expand.go lifts the series from the primes, and recursion.go sets up one prime.
//  2. rules.go solves the relations for the product with each u: the rules (4.9).
//  3. layer.go applies them. It finds one order in 1/d of all monomials at a time,
//     from that order at a higher degree and from the two orders before it.
//     monomials.go numbers the monomials.
//  4. integrals.go writes each integral in monomials, and reads off its coefficient.
//  5. solution.go goes on where a soft lambda is 0, for method="series".
package expand

import (
	"context"
	"errors"
	"slices"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/upoly"
	"ibp/internal/baikov/roots"
	"ibp/internal/feynman/family"
	"ibp/internal/support/job"
)

// Series is the sum of Coefficients[k] d^(Top-k), plus O(d^(Top-len(Coefficients))).
type Series[T any] struct {
	Top          int
	Coefficients []T
}

// Integrals returns each integral over the root's corner integral, up to
// O(d^order). An integral that lacks a hard line is 0.
func Integrals(ctx context.Context, root roots.Root, integrals [][]int, order int) ([]Series[algebraic.Number], error) {
	if err := Check(root.Of, integrals); err != nil {
		return nil, err
	}
	series, lengths := blankSeries[algebraic.Number](root.Hard, integrals, order)
	numbers, err := modular.Confirmed(family.Fingerprint(root.Family), func(f modular.Field) ([]uint64, bool, error) {
		residues, err := image(ctx, root, f, integrals, lengths)
		if errors.Is(err, ErrUnlucky) {
			return nil, false, nil
		}
		return residues, true, err
	})
	if err != nil {
		return nil, err
	}
	degree := root.Orbit.MinPoly.Degree()
	for i, length := range lengths {
		for range length {
			series[i].Coefficients = append(series[i].Coefficients, algebraic.Eval(upoly.New(numbers[:degree]...), root.Generator))
			numbers = numbers[degree:]
		}
	}
	return series, nil
}

// blankSeries returns the series without their coefficients, and how many each needs.
func blankSeries[T any](hard []int, integrals [][]int, order int) (series []Series[T], lengths []int) {
	series, lengths = make([]Series[T], len(integrals)), make([]int, len(integrals))
	for i, indices := range integrals {
		series[i].Top = order
		if dots, onCut := Dots(hard, indices); onCut && dots > order {
			series[i].Top, lengths[i] = dots, dots-order
		}
	}
	return series, lengths
}

// image returns so many coefficients of each integral, one series after another.
func image(ctx context.Context, root roots.Root, f modular.Field, integrals [][]int, lengths []int) ([]uint64, error) {
	residue, ok := root.Modulo(f)
	if !ok {
		return nil, ErrUnlucky
	}
	r, err := newRecursion(residue, integrals)
	if err != nil || len(integrals) == 0 {
		return nil, err
	}
	orders := slices.Max(lengths)
	if err := r.reserve(ctx, orders-1); err != nil {
		return nil, err
	}
	residues := make([][]uint64, len(integrals))
	for k := range orders {
		job.Report(ctx, "orders in 1/d", k, orders)
		coefficients, err := r.Next(ctx)
		if err != nil {
			return nil, err
		}
		for i, length := range lengths {
			if k < length {
				residues[i] = append(residues[i], coefficients[i]...)
			}
		}
	}
	return slices.Concat(residues...), nil
}
