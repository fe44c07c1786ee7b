package groebner

import (
	"context"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/modular"
)

// shape is what the images modulo all lucky primes have in common.
type shape struct {
	dimension    int
	multiplicity int // the number of solutions, with multiplicity
	solutions    int
	separator    int // the first linear form that tells the solutions apart
}

// parametrise describes the solutions by the values t of a linear form. The
// residues are the lower coefficients of the monic polynomial m whose roots
// they are, and then those of m'(t) times each unknown, which lift from far
// fewer primes than the unknowns would (Rouillier's rational representation).
func (b *basis) parametrise(ctx context.Context) (s shape, residues []uint64, err error) {
	s.dimension, err = b.dimension(ctx)
	if s.dimension > 0 || err != nil {
		return s, nil, err
	}
	standard := b.standardMonomials(MaxSolutions)
	s.multiplicity = len(standard)
	if s.multiplicity > MaxSolutions {
		return s, nil, errSolutions
	}
	for len(standard) > 0 {
		powers, err := b.powersOf(ctx, b.linearForm(s.separator), standard)
		if err != nil {
			return s, nil, err
		}
		minimal := b.firstRelation(powers)
		switch free := b.field.SquareFree(minimal); {
		case len(free) < len(minimal):
			// The same solutions, with less multiplicity. Once every unknown has
			// passed here, none is left (Seidenberg's lemma).
			sum := map[monomial]uint64{}
			for i, c := range linalg.Mul(b.field, [][]uint64{free}, powers)[0] {
				sum[standard[i]] = c
			}
			if b, err = b.groebnerBasis(ctx, append(b.polys, b.collect(sum))); err != nil {
				return s, nil, err
			}
			standard = b.standardMonomials(MaxSolutions)
		case minimal.Degree() < len(standard):
			s.separator++
		default:
			s.solutions = len(standard)
			residues, err = b.coordinates(ctx, minimal, powers[:s.solutions], standard)
			return s, residues, err
		}
	}
	return s, nil, nil
}

// linearForm returns the unknowns themselves first, then sums with growing weights.
func (r *ring) linearForm(n int) poly {
	if n < r.unknowns {
		return r.single(r.unknown(n))
	}
	sum := map[monomial]uint64{}
	for v := range r.unknowns {
		sum[r.unknown(v)] = modular.Mix(uint64(n*r.unknowns+v)) % (4 << min(n-r.unknowns, 40))
	}
	return r.collect(sum)
}

func (r *ring) single(m monomial) poly { return poly{[]monomial{m}, []uint64{1}} }

// vectors returns the polynomials in the basis of standard monomials.
func (b *basis) vectors(ctx context.Context, polys []poly, standard []monomial) ([][]uint64, error) {
	forms, err := b.normalForms(ctx, polys)
	vectors := linalg.Zeros(b.field, len(forms), len(standard))
	for i, form := range forms {
		for k, m := range form.monomials {
			vectors[i][slices.Index(standard, m)] = form.coefficients[k]
		}
	}
	return vectors, err
}

// powersOf returns the vectors of t^0 to t^len(standard).
func (b *basis) powersOf(ctx context.Context, t poly, standard []monomial) ([][]uint64, error) {
	products := make([]poly, len(standard))
	for i, m := range standard {
		products[i] = b.shift(m, t)
	}
	times, err := b.vectors(ctx, products, standard)
	if err != nil {
		return nil, err
	}
	powers := linalg.Zeros(b.field, 1, len(standard))
	powers[0][0] = 1
	for i := range standard {
		powers = append(powers, linalg.Mul(b.field, powers[i:], times)[0])
	}
	return powers, nil
}

// firstRelation returns the minimal polynomial of an element, given its powers.
func (r *ring) firstRelation(powers [][]uint64) modular.Poly {
	return modular.Poly(linalg.Kernel(r.field, linalg.Transpose(powers), len(powers))[0]).Trim()
}

func (b *basis) coordinates(ctx context.Context, minimal modular.Poly, powers [][]uint64, standard []monomial) ([]uint64, error) {
	unknowns := make([]poly, b.unknowns)
	for v := range unknowns {
		unknowns[v] = b.linearForm(v)
	}
	vectors, err := b.vectors(ctx, unknowns, standard)
	if err != nil {
		return nil, err
	}
	inPowers, _ := linalg.Inverse(b.field, powers)
	ring, slope := modular.Quotient{Field: b.field, Modulus: minimal}, b.field.Derivative(minimal)
	residues := make([]uint64, len(standard)*(1+b.unknowns))
	copy(residues, minimal[:len(standard)])
	for v, coordinate := range linalg.Mul(b.field, vectors, inPowers) {
		copy(residues[(v+1)*len(standard):], ring.Mul(modular.Poly(coordinate).Trim(), slope))
	}
	return residues, nil
}

// Image is the solutions of a system modulo a prime. Where the coefficients are
// values of rational functions at a generic point, so are those of Minimal.
type Image struct {
	// Minimal is monic, and has a simple root for each solution: the value of a linear form there.
	Minimal modular.Poly

	field  modular.Field
	system []Poly
	shape  shape
	parts  [][]uint64 // each unknown times the derivative of Minimal
}

// SolveModulo solves a system with integer coefficients modulo a prime.
func SolveModulo(ctx context.Context, field modular.Field, unknowns int, system []Poly) (*Image, error) {
	r := newRing(field, unknowns)
	polys, ok, err := r.images(system)
	if err != nil {
		return nil, err
	}
	if !ok {
		return nil, errResidue
	}
	b, err := r.groebnerBasis(ctx, polys)
	if err != nil {
		return nil, err
	}
	s, residues, err := b.parametrise(ctx)
	if err != nil {
		return nil, err
	}
	return &Image{
		Minimal: append(slices.Clone(residues[:s.solutions]), 1), field: field, system: system, shape: s,
		parts: slices.Collect(slices.Chunk(residues[s.solutions:], max(s.solutions, 1))),
	}, nil
}

// Dimension returns that of the set of solutions. Unless it is 0, none is listed.
func (m *Image) Dimension() int { return m.shape.dimension }

// Like reports whether two images have as many solutions, told apart by the same linear form.
func (m *Image) Like(other *Image) bool { return m.shape == other.shape }

// AllSimple reports whether the solutions are isolated, and none is multiple.
func (m *Image) AllSimple() bool {
	return m.shape.dimension <= 0 && m.shape.multiplicity == m.shape.solutions
}

// Solution returns the unknowns at a root of Minimal in an extension of the prime field.
func (m *Image) Solution(ring modular.Quotient, root modular.Poly) []modular.Poly {
	at := func(p modular.Poly) (value modular.Poly) {
		for _, c := range slices.Backward(p) {
			value = ring.Add(ring.Mul(value, root), modular.Poly{c}.Trim())
		}
		return value
	}
	weight := ring.Inv(at(m.field.Derivative(m.Minimal)))
	values := make([]modular.Poly, len(m.parts))
	for v, part := range m.parts {
		values[v] = ring.Mul(weight, at(part))
	}
	return values
}

// IsSimple reports whether the Jacobian has full rank at a solution.
func (m *Image) IsSimple(ring modular.Quotient, solution []modular.Poly) bool {
	if m.AllSimple() {
		return true
	}
	jacobian := linalg.Zeros(ring, len(m.system), len(solution))
	for i, p := range m.system {
		for v := range solution {
			for _, term := range p.derivative(v) {
				coefficient, _ := m.field.FromRat(term.rational())
				value := modular.Poly{coefficient}.Trim()
				for u, e := range term.Powers {
					value = ring.Mul(value, ring.Pow(solution[u], uint64(e)))
				}
				jacobian[i][v] = ring.Add(jacobian[i][v], value)
			}
		}
	}
	return linalg.Rank(ring, jacobian) == len(solution)
}
