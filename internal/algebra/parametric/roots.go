package parametric

import (
	"context"
	"fmt"
	"slices"

	"ibp/internal/algebra/groebner"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/scalar"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
)

// roots returns the distinct ones of a polynomial in one unknown and the parameters.
func roots(ctx context.Context, p mpoly.Poly, unknown string) (all []scalar.Scalar, _ error) {
	factors, _, err := Factors(ctx, p)
	if err != nil {
		return nil, err
	}
	for _, factor := range factors {
		values, err := rootsOfFactor(ctx, factor.Poly, unknown)
		if err != nil {
			return nil, err
		}
		for _, value := range values {
			if !slices.ContainsFunc(all, value.Equal) {
				all = append(all, value)
			}
		}
	}
	return all, nil
}

func rootsOfFactor(ctx context.Context, p mpoly.Poly, unknown string) ([]scalar.Scalar, error) {
	c := lists.Map(p.In(unknown), scalar.FromPoly)
	switch {
	case len(c) == 1:
		return nil, nil
	case len(c) == 2:
		root, err := c[0].Neg().Div(c[1])
		return []scalar.Scalar{root}, err
	case len(p.Variables()) == 1:
		return numericRoots(ctx, c)
	case len(c) == 3:
		discriminant := c[1].Mul(c[1]).Sub(scalar.Int(4).Mul(c[0]).Mul(c[2]))
		if root, err := squareRoot(ctx, discriminant); err == nil {
			half, _ := scalar.Int(-1).Div(c[2].Add(c[2]))
			return []scalar.Scalar{c[1].Add(root).Mul(half), c[1].Sub(root).Mul(half)}, nil
		}
	}
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	return nil, fmt.Errorf("%s would be a root of %.200s, and no formula here can spell that; give the parameters values", unknown, scalar.FromPoly(p))
}

func numericRoots(ctx context.Context, coefficients []scalar.Scalar) (values []scalar.Scalar, _ error) {
	var equation groebner.Poly
	for power, coefficient := range coefficients {
		if number, _ := coefficient.Number(); !number.IsZero() {
			equation = append(equation, groebner.Term{Coefficient: number, Powers: []int{power}})
		}
	}
	points, err := groebner.Solve(ctx, 1, []groebner.Poly{equation})
	for _, point := range points {
		values = append(values, scalar.FromNumber(point.Coordinates[0]))
	}
	return values, err
}

// squareRoot takes the squares out of a polynomial. It fails if the rest has no root among the scalars.
func squareRoot(ctx context.Context, square scalar.Scalar) (scalar.Scalar, error) {
	if square.IsZero() {
		return square, nil
	}
	root, err := SquarePart(ctx, square.Numerator())
	rest, _ := square.Div(root.Mul(root))
	if err == nil {
		rest, err = rest.SqrtUpToSign(ctx)
	}
	return root.Mul(rest), err
}

// SquarePart returns the largest primitive polynomial whose square divides p, which is not zero.
func SquarePart(ctx context.Context, p mpoly.Poly) (scalar.Scalar, error) {
	factors, _, err := Factors(ctx, p)
	part := mpoly.One()
	for _, factor := range factors {
		part = part.Mul(factor.Poly.Pow(factor.Power / 2))
	}
	return scalar.FromPoly(part), err
}

// Factors splits a polynomial that is not zero into primitive factors, whose product is a multiple of it by a number.
// They are irreducible if isComplete says so: over the rationals, or else over all numbers.
func Factors(ctx context.Context, p mpoly.Poly) (factors []mpoly.Factor, isComplete bool, _ error) {
	if p.Variables() == nil {
		return nil, true, context.Cause(ctx)
	}
	_, p = p.Primitive()
	ring := mpoly.Ring{Watch: job.NewWatch(ctx)}
	if p.IsIntegral() {
		factors, isComplete = ring.Irreducibles(p)
		return factors, isComplete, context.Cause(ctx)
	}
	isComplete = true
	for _, part := range p.Factors() {
		if !part.Poly.IsIntegral() {
			isLinearIn := func(name string) bool { return part.Poly.Degree(name) == 1 }
			isComplete = isComplete && slices.ContainsFunc(part.Poly.Variables(), isLinearIn)
			factors = append(factors, part)
			continue
		}
		found, areAll := ring.Irreducibles(part.Poly)
		isComplete = isComplete && areAll
		for _, factor := range found {
			factors = append(factors, mpoly.Factor{Poly: factor.Poly, Power: factor.Power * part.Power})
		}
	}
	return factors, isComplete, context.Cause(ctx)
}
