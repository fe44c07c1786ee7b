// Package groebner solves systems of polynomial equations exactly.
//
// Modulo a prime, Faugere's F4 gives a Groebner basis, and from it come the
// dimension, the number of solutions, and every unknown as a function of one.
// Those functions are lifted to the rationals and put back into the equations.
package groebner

import (
	"context"
	"fmt"
	"math/big"

	"ibp/internal/algebraic"
	"ibp/internal/modular"
)

// Term is a coefficient times powers of the unknowns. Missing powers are 0.
type Term struct {
	Coefficient algebraic.Number
	Powers      []int
}

// Poly is a sum of terms in any order; a monomial may repeat.
type Poly []Term

// MaxSolutions bounds the solutions, counted with multiplicity, that Solve lists.
const MaxSolutions = algebraic.MaxDegree

// maxDegree bounds the degree of a polynomial in the input or in a basis.
const maxDegree = 1 << 14

var (
	errDegree    = fmt.Errorf("solving these equations needs a degree above %d", maxDegree)
	errSolutions = fmt.Errorf("the equations have more than %d solutions", MaxSolutions)
)

// NotIsolatedError says that there are infinitely many solutions.
type NotIsolatedError struct {
	Dimension int
}

func (e *NotIsolatedError) Error() string {
	return fmt.Sprintf("the solutions are not isolated: they form a set of dimension %d", e.Dimension)
}

// Count returns the dimension of the solutions of a system with rational
// coefficients and, if that is 0, their number with multiplicity. No solution
// at all has dimension 0 too. It looks at one prime only.
func Count(ctx context.Context, unknowns int, system []Poly) (count, dimension int, err error) {
	b, _, err := basisFrom(ctx, 0, unknowns, system)
	if err != nil {
		return 0, 0, err
	}
	if dimension, err = b.dimension(ctx); dimension > 0 || err != nil {
		return 0, dimension, err
	}
	const most = 1 << 20
	if count = len(b.standardMonomials(most)); count > most {
		return 0, 0, errSolutions
	}
	return count, 0, nil
}

// basisFrom returns the basis modulo the first prime, from the given one on,
// that divides no coefficient's numerator or denominator.
func basisFrom(ctx context.Context, prime, unknowns int, system []Poly) (b *basis, next int, err error) {
	for ; ; prime++ {
		r := newRing(modular.Prime(prime), unknowns)
		images, ok, err := r.images(system)
		if err != nil {
			return nil, 0, err
		}
		if ok {
			b, err := r.groebnerBasis(ctx, images)
			return b, prime + 1, err
		}
	}
}

func (r *ring) images(system []Poly) (images []poly, ok bool, err error) {
	for _, p := range system {
		sum := make(map[monomial]uint64, len(p))
		for _, term := range p {
			c, ok := r.field.FromRat(term.rational())
			if !ok || c == 0 && !term.Coefficient.IsZero() {
				return nil, false, nil
			}
			m, err := r.fromPowers(term.Powers)
			if err != nil {
				return nil, false, err
			}
			sum[m] = r.field.Add(sum[m], c)
		}
		if image := r.collect(sum); len(image.monomials) > 0 {
			images = append(images, image)
		}
	}
	return images, true, nil
}

// rational returns the coefficient, which is known to be rational.
func (t Term) rational() *big.Rat {
	c, _ := t.Coefficient.Rat()
	return c
}
