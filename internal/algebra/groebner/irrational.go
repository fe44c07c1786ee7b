package groebner

import (
	"context"
	"slices"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/upoly"
)

// solveIrrational writes every coefficient through one algebraic number, makes
// that one more unknown, and keeps the solutions where it has the right value.
func solveIrrational(ctx context.Context, unknowns int, system []Poly) ([]Point, error) {
	generators := generatorsOf(system)
	field, err := commonField(ctx, generators)
	if err != nil {
		return nil, err
	}
	rational := []Poly{inUnknown(field.Orbit.MinPoly, unknowns, nil)}
	for _, p := range system {
		var q Poly
		for _, term := range p {
			constant, parts := term.Coefficient.Parts()
			coefficient := upoly.New(constant)
			for _, part := range parts {
				generator := field.Orbit.Coordinates[slices.IndexFunc(generators, part.Generator.Equal)]
				_, value := part.Poly.Compose(generator).DivMod(field.Orbit.MinPoly)
				coefficient = coefficient.Add(value)
			}
			q = append(q, inUnknown(coefficient, unknowns, term.Powers)...)
		}
		rational = append(rational, q)
	}
	points, err := solveRational(ctx, unknowns+1, rational)
	points = slices.DeleteFunc(points, func(p Point) bool { return !p.Coordinates[unknowns].Equal(field.Generator) })
	for i := range points {
		points[i].Coordinates = points[i].Coordinates[:unknowns]
	}
	return points, err
}

func generatorsOf(system []Poly) []algebraic.Number {
	var generators []algebraic.Number
	for _, p := range system {
		for _, term := range p {
			_, parts := term.Coefficient.Parts()
			for _, part := range parts {
				if !slices.ContainsFunc(generators, part.Generator.Equal) {
					generators = append(generators, part.Generator)
				}
			}
		}
	}
	return generators
}

// commonField returns the numbers as a point, so as polynomials in one generator.
func commonField(ctx context.Context, numbers []algebraic.Number) (Point, error) {
	system := make([]Poly, len(numbers))
	for v, x := range numbers {
		system[v] = inUnknown(x.MinPoly(), v, nil)
	}
	points, err := solveRational(ctx, len(numbers), system)
	if err != nil {
		return Point{}, err
	}
	return points[slices.IndexFunc(points, func(p Point) bool {
		return slices.EqualFunc(p.Coordinates, numbers, algebraic.Number.Equal)
	})], nil
}

// inUnknown returns p of unknown v, times a monomial in the unknowns before it.
func inUnknown(p upoly.Poly, v int, monomial []int) Poly {
	q := make(Poly, len(p))
	for power, c := range p {
		q[power] = Term{algebraic.FromRat(c), make([]int, v+1)}
		copy(q[power].Powers, monomial)
		q[power].Powers[v] = power
	}
	return q
}
