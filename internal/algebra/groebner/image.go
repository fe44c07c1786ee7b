package groebner

import (
	"context"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/modular"
)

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

// Splits reports whether every solution lies in the prime field.
func (m *Image) Splits() bool {
	if m.shape.solutions < 2 {
		return true
	}
	t := modular.Poly{0, 1}
	return slices.Equal(modular.Quotient{Field: m.field, Modulus: m.Minimal}.Pow(t, m.field.P), t)
}

// Solution returns the unknowns at a root of Minimal.
func (m *Image) Solution(root uint64) []uint64 {
	f, values := m.field, make([]uint64, len(m.parts))
	weight := f.Inv(f.Eval(f.Derivative(m.Minimal), root))
	for v, part := range m.parts {
		values[v] = f.Mul(weight, f.Eval(part, root))
	}
	return values
}

// IsSimple reports whether the Jacobian has full rank at a solution.
func (m *Image) IsSimple(solution []uint64) bool {
	if m.shape.multiplicity == m.shape.solutions {
		return true
	}
	f := m.field
	jacobian := linalg.Zeros(f, len(m.system), len(solution))
	for i, p := range m.system {
		for v := range solution {
			for _, term := range p.derivative(v) {
				value, _ := f.FromRat(term.rational())
				for u, e := range term.Powers {
					value = f.Mul(value, f.Pow(solution[u], uint64(e)))
				}
				jacobian[i][v] = f.Add(jacobian[i][v], value)
			}
		}
	}
	return linalg.Rank(f, jacobian) == len(solution)
}
