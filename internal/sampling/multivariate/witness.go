package multivariate

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/sampling/tape"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
)

// A witness is a function whose denominator has parts that no factor explains yet.
// Without its known factors it is short, so a few points show it on any line. The
// new factors are then the square-free part of its denominator.
type witness struct {
	*unknown
	distinct int     // the degree of the new factors together
	points   int     // that a line takes
	cost     float64 // of all lines, in samples
}

func (s *solver) newWitness(u *unknown) witness {
	w, degree, below := witness{unknown: u}, u.degree, 0
	for _, p := range u.onLine {
		part := &s.parts[p.base]
		if size := int(p.exponent) * part.poly.Degree(); part.factor >= 0 {
			degree -= size
		} else if size < 0 {
			w.distinct, below = w.distinct+part.poly.Degree(), below-size
		}
	}
	w.points = degree + 2*below + 3
	w.cost = float64(w.points) * mpoly.Multisets(s.variables, w.distinct)
	return w
}

// interrogate finds the new factors of a witness. They are right once they are
// parts on the survey's line, whose prime has no share in them.
func (s *solver) interrogate(ctx context.Context, w witness) error {
	var g *grid
	err := s.untilRegular(func(prime int) (err error) {
		g, err = s.witnessGrid(ctx, w, prime)
		return err
	})
	var lift modular.Lift
	for err == nil {
		err = s.untilRegular(func(prime int) error {
			coefficients, err := s.witnessImage(ctx, w, g, prime)
			if err == nil {
				lift.Add(modular.Prime(prime), coefficients)
			}
			return err
		})
		if err != nil {
			break
		}
		if numbers, ok := lift.Rationals(); ok {
			if product := s.polynomial(g, numbers); totalDegree(product) == w.distinct && s.openParts(product) != nil {
				for _, factor := range product.Irreducibles() {
					s.adopt(factor.Poly)
				}
				return nil
			}
		}
	}
	return err
}

func (s *solver) polynomial(g *grid, coefficients []*big.Rat) mpoly.Poly {
	var monomials []mpoly.Monomial
	for i, c := range coefficients {
		if c.Sign() != 0 {
			monomials = append(monomials, newMonomial(algebraic.FromRat(c), s.Frame.Sampled, g.exponentsOf(int32(i))))
		}
	}
	_, p := mpoly.FromMonomials(monomials).Primitive()
	return p
}

func newMonomial[E int | uint16](c algebraic.Number, names []string, exponents []E) mpoly.Monomial {
	m := mpoly.Monomial{Coefficient: c}
	for v, e := range exponents {
		if e > 0 {
			m.Powers = append(m.Powers, mpoly.Power{Variable: names[v], Exponent: int(e)})
		}
	}
	slices.SortFunc(m.Powers, func(a, b mpoly.Power) int { return strings.Compare(a.Variable, b.Variable) })
	return m
}

// witnessGrid bounds the degree of the new factors in each variable.
func (s *solver) witnessGrid(ctx context.Context, w witness, prime int) (*grid, error) {
	var lines []line
	for v := range s.variables {
		lines = append(lines, s.newLine(prime, 1<<v))
	}
	products, err := s.newFactorsOn(ctx, w, lines)
	if err != nil {
		return nil, err
	}
	return boundedGrid(ctx, w.distinct, lists.Map(products, modular.Poly.Degree))
}

// witnessImage returns the coefficients of the new factors' product modulo a prime,
// with 1 for the last that is not zero.
//
// On parallel lines a polynomial starts with the same coefficient of t, so the
// monic products on such lines are values of one polynomial. If a variable reaches
// the full degree, the lines go along it, and each serves many points of the grid.
func (s *solver) witnessImage(ctx context.Context, w witness, g *grid, prime int) ([]uint64, error) {
	f, axis := modular.Prime(prime), slices.Index(g.degrees, w.distinct)
	direction := s.randomPoint(f, 1)
	if axis >= 0 {
		clear(direction)
		direction[axis] = 1
	}
	points := append(g.points(f, firstPoints(g.size())), s.randomPoint(f, 0)) // the last one is a check
	var lines []line
	lineOf, ts, known := make([]int, len(points)), make([]uint64, len(points)), map[string]int{}
	for i, x := range points {
		x = slices.Clone(x)
		if axis >= 0 {
			ts[i], x[axis] = x[axis], 0
		}
		key := fmt.Sprint(x)
		if _, seen := known[key]; !seen {
			known[key], lines = len(lines), append(lines, line{prime, f, x, direction})
		}
		lineOf[i] = known[key]
	}
	products, err := s.newFactorsOn(ctx, w, lines)
	if err != nil {
		return nil, err
	}
	values := make([]tape.Vector, len(points))
	for i := range points {
		if products[lineOf[i]].Degree() != w.distinct {
			return nil, ErrInconsistent
		}
		values[i][0] = f.Eval(products[lineOf[i]], ts[i])
	}
	size, n := len(points)-1, newInterpolator(g, f)
	var scratch workspace
	n.toDifferences(firstPoints(size), values, &scratch)
	n.toPowers(firstPoints(size), values, &scratch)
	if n.evaluate(firstPoints(size), values, n.monomials(points[size])) != values[size] {
		return nil, ErrInconsistent
	}
	coefficients, scale := make([]uint64, size), uint64(0)
	for i := size - 1; i >= 0; i-- {
		if scale == 0 {
			scale = f.Inv(values[i][0])
		}
		coefficients[i] = f.Mul(scale, values[i][0])
	}
	return coefficients, nil
}

// newFactorsOn returns the monic product of the new factors on each line.
func (s *solver) newFactorsOn(ctx context.Context, w witness, lines []line) ([]modular.Poly, error) {
	f, ts := lines[0].field, nodes(lines[0].field, w.points)
	var points []point
	for _, l := range lines {
		points = append(points, l.points(ts)...)
	}
	w.powers = s.knownPowers(w.unknown)
	if err := s.buildScaler(ctx, []*unknown{w.unknown}); err != nil {
		return nil, err
	}
	t := &table{members: []*unknown{w.unknown}, points: firstPoints(len(points))}
	if err := s.fill(ctx, lines[0].prime, points, []*table{t}, true); err != nil {
		return nil, err
	}
	products := make([]modular.Poly, len(lines))
	return products, job.Each(ctx, len(lines), func(i int) error {
		var fit modular.Newton
		for k, x := range ts {
			fit.Add(f, x, t.values[i*len(ts)+k][0])
		}
		fraction, checks := f.Approximant(fit.Poly(0), fit.Nodal)
		products[i] = f.Monic(f.SquareFree(fraction.Den))
		if checks < 1 {
			return ErrInconsistent
		}
		return nil
	})
}
