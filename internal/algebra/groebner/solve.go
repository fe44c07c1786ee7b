package groebner

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/upoly"
	"ibp/internal/support/job"
)

// Point is a solution.
type Point struct {
	Coordinates []algebraic.Number
	// Simple is true where the Jacobian has full rank: the multiplicity is 1.
	Simple bool
	// Generator is the root of its orbit's polynomial that gives the coordinates.
	Generator algebraic.Number
	Orbit     *Orbit
}

// Orbit is a set of conjugate solutions: the values of Coordinates at the
// roots of the irreducible MinPoly.
type Orbit struct {
	MinPoly     upoly.Poly
	Coordinates []upoly.Poly
}

// Solve returns the distinct complex solutions, ordered by their coordinates.
// Where they are infinitely many, the error is a *NotIsolatedError.
//
// Each solution is proved by substitution. That there are no others is seen
// modulo two primes at least, which a hash of the system chooses.
func Solve(ctx context.Context, unknowns int, system []Poly) ([]Point, error) {
	solve := solveRational
	if len(generatorsOf(system)) > 0 {
		solve = solveIrrational
	}
	points, err := solve(ctx, unknowns, system)
	slices.SortFunc(points, func(p, q Point) int {
		return slices.CompareFunc(p.Coordinates, q.Coordinates, algebraic.Number.Compare)
	})
	return points, err
}

func solveRational(ctx context.Context, unknowns int, system []Poly) ([]Point, error) {
	type images struct {
		lift        modular.Lift
		primes, due int
	}
	byShape := map[shape]*images{}
	for bases := newBases(unknowns, system); ; {
		job.Report(ctx, "solving modulo primes", len(bases.used), 0)
		b, err := bases.next(ctx)
		if err != nil {
			return nil, err
		}
		s, residues, err := b.parametrise(ctx)
		if err != nil {
			return nil, err
		}
		if byShape[s] == nil {
			byShape[s] = &images{due: 2}
		}
		alike := byShape[s]
		alike.lift.Add(b.field, residues)
		alike.primes++
		if alike.primes < alike.due {
			continue
		}
		alike.due += 1 + alike.due/8
		if s.dimension > 0 {
			return nil, &NotIsolatedError{s.dimension}
		}
		if s.solutions == 0 {
			return nil, nil
		}
		if numbers, ok := alike.lift.Rationals(); ok {
			if points, err := pointsFrom(ctx, system, s, numbers); points != nil || err != nil {
				return points, err
			}
		}
	}
}

// pointsFrom reads a lifted parametrisation. It returns nil if that is wrong.
func pointsFrom(ctx context.Context, system []Poly, s shape, numbers []*big.Rat) ([]Point, error) {
	parts := slices.Collect(slices.Chunk(numbers, s.solutions))
	m := upoly.New(append(parts[0], big.NewRat(1, 1))...)
	factors, err := m.Factor(ctx)
	if err != nil || slices.ContainsFunc(factors, func(f upoly.Factor) bool { return f.Power > 1 }) {
		return nil, err
	}
	var points []Point
	for _, factor := range factors {
		orbit := &Orbit{MinPoly: factor.Poly}
		weight, err := m.Derivative().InverseModulo(ctx, factor.Poly)
		if err != nil {
			return nil, err
		}
		for _, part := range parts[1:] {
			orbit.Coordinates = append(orbit.Coordinates, orbit.mul(upoly.New(part...), weight))
		}
		if solves, err := orbit.solves(ctx, system); !solves {
			return nil, err
		}
		points = append(points, orbit.points(system, s)...)
	}
	return points, nil
}

func (o *Orbit) mul(a, b upoly.Poly) upoly.Poly {
	_, product := a.Mul(b).DivMod(o.MinPoly)
	return product
}

// eval returns p at the orbit. Values holds the monomials met so far.
func (o *Orbit) eval(p Poly, values map[string]upoly.Poly) upoly.Poly {
	var sum upoly.Poly
	for _, term := range p {
		key := fmt.Sprint(term.Powers)
		value, ok := values[key]
		if !ok {
			value = upoly.FromInts(1)
			for v, e := range term.Powers {
				for range e {
					value = o.mul(value, o.Coordinates[v])
				}
			}
			values[key] = value
		}
		sum = sum.Add(value.Scale(term.rational()))
	}
	return sum
}

func (o *Orbit) solves(ctx context.Context, system []Poly) (bool, error) {
	values := map[string]upoly.Poly{}
	for _, p := range system {
		if ctx.Err() != nil || len(o.eval(p, values)) > 0 {
			return false, context.Cause(ctx)
		}
	}
	return true, nil
}

func (o *Orbit) points(system []Poly, s shape) []Point {
	generators := algebraic.Conjugates(o.MinPoly)
	simple := s.multiplicity == s.solutions || o.jacobianRank(system, generators[0]) == len(o.Coordinates)
	points := make([]Point, len(generators))
	for i, generator := range generators {
		points[i] = Point{Simple: simple, Generator: generator, Orbit: o}
	}
	for _, coordinate := range o.Coordinates {
		for i, value := range algebraic.EvalAll(coordinate, generators) {
			points[i].Coordinates = append(points[i].Coordinates, value)
		}
	}
	return points
}

func (o *Orbit) jacobianRank(system []Poly, generator algebraic.Number) int {
	jacobian, values := make([][]algebraic.Number, len(system)), map[string]upoly.Poly{}
	for i, p := range system {
		for v := range o.Coordinates {
			jacobian[i] = append(jacobian[i], algebraic.Eval(o.eval(p.derivative(v), values), generator))
		}
	}
	return linalg.Rank(algebraic.Field{}, jacobian)
}

func (p Poly) derivative(v int) Poly {
	var derivative Poly
	for _, term := range p {
		if v < len(term.Powers) && term.Powers[v] > 0 {
			powers := slices.Clone(term.Powers)
			powers[v]--
			derivative = append(derivative, Term{term.Coefficient.Mul(algebraic.FromInt(int64(term.Powers[v]))), powers})
		}
	}
	return derivative
}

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
