package groebner

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/modular"
)

// Term is a coefficient times powers of the unknowns. Missing powers are 0.
type Term struct {
	Coefficient algebraic.Number
	Powers      []int
}

// Poly is a sum of terms in any order; a monomial may repeat. It only states an equation, and has no arithmetic.
type Poly []Term

// MaxSolutions bounds the solutions, counted with multiplicity, that Solve lists.
const MaxSolutions = algebraic.MaxDegree

// maxDegree bounds the degree of a polynomial in the input or in a basis.
const maxDegree = 1 << 14

var (
	errDegree    = fmt.Errorf("solving these equations needs a degree above %d", maxDegree)
	errResidue   = errors.New("a coefficient is no residue modulo the prime")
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
// at all has dimension 0 too. The answer is the first that two primes give.
func Count(ctx context.Context, unknowns int, system []Poly) (count, dimension int, err error) {
	s, err := agreed(ctx, newBases(unknowns, system), func(b *basis) (s size, err error) {
		s.count, s.dimension, err = b.count(ctx)
		return s, err
	})
	return s.count, s.dimension, err
}

// agreed returns the first answer that the bases at two primes give.
func agreed[T comparable](ctx context.Context, bases *bases, ask func(*basis) (T, error)) (answer T, _ error) {
	for seen := map[T]bool{}; ; seen[answer] = true {
		b, err := bases.next(ctx)
		if err == nil {
			answer, err = ask(b)
		}
		if err != nil || seen[answer] {
			return answer, err
		}
	}
}

type size struct{ count, dimension int }

func (b *basis) count(ctx context.Context) (count, dimension int, err error) {
	dimension, err = b.dimension(ctx)
	if dimension > 0 || err != nil {
		return 0, dimension, err
	}
	const most = 1 << 20
	count = len(b.standardMonomials(most))
	if count > most {
		return 0, 0, errSolutions
	}
	return count, 0, nil
}

// bases gives the Groebner bases of a system modulo distinct primes. A hash of the
// system chooses those, so that no coefficient can be built out of them.
type bases struct {
	unknowns int
	system   []Poly
	seed     uint64
	used     map[uint64]bool
}

func newBases(unknowns int, system []Poly) *bases {
	text := binary.AppendUvarint(nil, uint64(unknowns))
	for _, p := range system {
		for _, term := range p {
			c := term.rational()
			text = append(c.Num().Append(text, 16), '/')
			text = append(c.Denom().Append(text, 16), ' ')
			for _, power := range term.Powers {
				text = binary.AppendUvarint(text, uint64(power)+1)
			}
			text = append(text, 0)
		}
		text = append(text, 0)
	}
	return &bases{unknowns, system, modular.Seed(text), map[uint64]bool{}}
}

// next skips the primes that divide a coefficient's numerator or denominator.
func (s *bases) next(ctx context.Context) (*basis, error) {
	for {
		s.seed++
		field := modular.PrimeFor(s.seed)
		if s.used[field.P] {
			continue
		}
		s.used[field.P] = true
		r := newRing(field, s.unknowns)
		images, ok, err := r.images(s.system)
		if err != nil {
			return nil, err
		}
		if ok {
			return r.groebnerBasis(ctx, images)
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

// MayVanish returns those of some unknowns that are zero at a solution of a system with rational
// coefficients, or all of them if it has no solution or infinitely many. Two primes must agree on that.
func MayVanish(ctx context.Context, unknowns int, system []Poly, asked []int) ([]int, error) {
	marks, err := agreed(ctx, newBases(unknowns, system), func(b *basis) (string, error) {
		marks := make([]byte, unknowns)
		count, _, err := b.count(ctx)
		if count == 0 || err != nil {
			return string(marks), err
		}
		for _, v := range asked {
			// Going on from the basis costs far less than starting from the system.
			narrower, err := b.groebnerBasis(ctx, append(slices.Clip(b.polys), b.single(b.unknown(v))))
			if err != nil {
				return "", err
			}
			if narrower.reducer(one) >= 0 {
				marks[v] = neverZero
			}
		}
		return string(marks), nil
	})
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(slices.Clone(asked), func(v int) bool { return marks[v] == neverZero }), nil
}

const neverZero = 1
