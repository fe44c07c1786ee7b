package stdlib

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/parametric"
	"ibp/internal/algebra/partialfraction"
	"ibp/internal/algebra/scalar"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

var polynomialsTopic = topic{"Polynomials", []entry{{
	name: "numerator", params: []string{"x"}, run: onScalars(numerator),
	summary: "The numerator of a scalar, or of each in a list.",
	details: "Numerator and denominator have no common factor, and no fraction among their coefficients. " +
		"For the numerators of Feynman integrals, see `family`.",
	example: `numerator([4/6, 1/2 + 1/d])
#> [2, d + 2]`,
}, {
	name: "denominator", params: []string{"x"}, run: onScalars(denominator),
	summary: "The denominator of a scalar, or of each in a list.",
	details: "For the denominators of Feynman integrals, see `family`.",
	example: `denominator([4/6, 1/2 + 1/d])
#> [3, 2*d]`,
}, {
	name: "degree", params: []string{"x", "symbol"}, run: degree,
	summary: "The highest power of a symbol, or of d, in a polynomial.",
	details: "Of a ratio it is that of the numerator less that of the denominator. 0 has none.",
	example: `symbols s
degree([(s + d)^3, d, 1/s^2], s)
#> [3, 0, -2]`,
}, {
	name: "factors", params: []string{"x"}, run: factorsOf,
	summary: "The factors of a scalar, as pairs `[factor, power]`.",
	details: "The number comes first, unless it is 1. Then come the polynomials, which are irreducible over the rational numbers. " +
		"Those of the denominator have negative powers, and come last.",
	example: `symbols s
factors((2 d^2 - 8)/(3 s^2))
#> [[2/3, 1], [d + 2, 1], [d - 2, 1], [s, -2]]`,
}, {
	name: "alphabet", params: []string{"x"}, run: alphabet,
	summary: "The distinct irreducible factors of the denominators in x that are free of d.",
	details: "x may be a scalar, a combination, a rule or lists of them. Of a differential equation these are the letters, " +
		"whose zeros are its singular points.",
	example: `symbols s, t
alphabet([[1/(s (d - 4)), t/(s^2 - t^2)], [0, 1/s]])
#> [s, s + t, s - t]`,
}, partialFractionsEntry}}

// onScalars makes a built-in that maps a function of one scalar over lists.
func onScalars(apply func(scalar.Scalar) (scalar.Scalar, error)) runner {
	return func(c *interp.Call) (interp.Value, error) {
		result, err := interp.MapLeaves(c.Context, c.Args[0], func(leaf interp.Value) (interp.Value, error) {
			s, err := interp.AsExactScalar(leaf)
			if err == nil {
				s, err = apply(s)
			}
			return scalarValue(s), err
		})
		return result, c.Blame(0, err)
	}
}

func scalarValue(s scalar.Scalar) interp.Value { return interp.Expr{Expr: expr.FromScalar(s)} }

// clearing returns the least integer that clears the fractions from the coefficients of s.
func clearing(s scalar.Scalar) scalar.Scalar {
	if s.IsRational() {
		content, _, _ := s.Primitive()
		return scalar.FromInteger(content.Denom())
	}
	least := big.NewInt(1)
	for _, m := range slices.Concat(s.Numerator().Monomials(), s.Denominator().Monomials()) {
		least = modular.LCM(least, m.Coefficient.Denominator())
	}
	return scalar.FromInteger(least)
}

func numerator(s scalar.Scalar) (scalar.Scalar, error) {
	return scalar.FromPoly(s.Numerator()).Mul(clearing(s)), nil
}

func denominator(s scalar.Scalar) (scalar.Scalar, error) {
	return scalar.FromPoly(s.Denominator()).Mul(clearing(s)), nil
}

func degree(c *interp.Call) (interp.Value, error) {
	symbol, _ := interp.AsExactScalar(c.Args[1])
	name, isName := symbol.Name()
	if !isName {
		return nil, c.Blame(1, fmt.Errorf("%.60s is not a symbol", c.Args[1]))
	}
	return onScalars(func(s scalar.Scalar) (scalar.Scalar, error) {
		switch {
		case s.IsZero():
			return s, errors.New("0 has no degree")
		case s.HasFunctionOf(name):
			return s, fmt.Errorf("%.60s is no rational function of %s", s, name)
		case name == scalar.NameD && s.NeedsAlpha():
			return scalar.FromRat(big.NewRat(int64(s.Valuation()), -2)), nil
		case name == scalar.NameAlpha && !s.NeedsAlpha():
			return scalar.Int(-2 * int64(s.ValuationIn(scalar.NameD))), nil
		}
		return scalar.Int(int64(s.Numerator().Degree(name) - s.Denominator().Degree(name))), nil
	})(c)
}

// irreducibles returns the factors of a polynomial, the simplest first.
func irreducibles(ctx context.Context, p mpoly.Poly) ([]mpoly.Factor, error) {
	factors, isComplete, err := parametric.Factors(ctx, p)
	if err == nil && !isComplete {
		return nil, fmt.Errorf("ibp cannot find all the factors of %.80s", scalar.FromPoly(p))
	}
	slices.SortFunc(factors, func(a, b mpoly.Factor) int { return comparePolynomials(a.Poly, b.Poly) })
	return factors, err
}

func comparePolynomials(a, b mpoly.Poly) int {
	x, y := scalar.FromPoly(a).String(), scalar.FromPoly(b).String()
	return cmp.Or(a.Len()-b.Len(), len(x)-len(y), strings.Compare(x, y))
}

func factorsOf(c *interp.Call) (interp.Value, error) {
	s, err := interp.AsExactScalar(c.Args[0])
	if err != nil {
		return nil, c.Blame(0, err)
	}
	if s.IsZero() {
		return interp.NewList(interp.NewList(interp.Int(0), interp.Int(1))), nil
	}
	var pairs []interp.Value
	// The number is what the leading coefficients leave.
	number := scalar.Int(1)
	for i, side := range []mpoly.Poly{s.Numerator(), s.Denominator()} {
		sign := 1 - 2*i
		factors, err := irreducibles(c.Context, side)
		if err != nil {
			return nil, c.Blame(0, err)
		}
		leading, _ := scalar.FromNumber(side.Leading()).Pow(sign)
		number = number.Mul(leading)
		for _, factor := range factors {
			pairs = append(pairs, interp.NewList(scalarValue(scalar.FromPoly(factor.Poly)), interp.Int(sign*factor.Power)))
			if leading, err = scalar.FromNumber(factor.Poly.Leading()).Pow(-sign * factor.Power); err != nil {
				return nil, err
			}
			number = number.Mul(leading)
		}
	}
	if !number.IsOne() {
		pairs = slices.Insert(pairs, 0, interp.Value(interp.NewList(scalarValue(number), interp.Int(1))))
	}
	return interp.NewList(pairs...), nil
}

func alphabet(c *interp.Call) (interp.Value, error) {
	var found []mpoly.Poly // with those that hold d
	_, err := interp.MapExprs(c.Context, c.Args[0], func(x expr.Expr) (expr.Expr, error) {
		for _, t := range x.Terms() {
			// The denominators share their factors, and dividing is quicker than finding those again.
			rest := t.Coefficient.Denominator()
			for _, known := range found {
				rest, _ = mpoly.Ring{}.DivideOut(rest, known)
			}
			factors, err := irreducibles(c.Context, rest)
			if err != nil {
				return x, err
			}
			for _, factor := range factors {
				found = append(found, factor.Poly)
			}
		}
		return x, nil
	})
	letters := slices.DeleteFunc(found, func(p mpoly.Poly) bool {
		letter := scalar.FromPoly(p)
		return letter.HasDimension() || len(letter.Symbols()) == 0
	})
	slices.SortFunc(letters, comparePolynomials)
	return interp.ListOf(letters, func(p mpoly.Poly) interp.Value { return scalarValue(scalar.FromPoly(p)) }), c.Blame(0, err)
}

var partialFractionsEntry = entry{
	name: "partial_fractions", params: []string{"x", "symbols"}, run: partialFractionsOf,
	summary: "A list of terms that add up to x, each with few factors in its denominator.",
	details: "In one symbol, or in d, each term has a power of one irreducible factor, or is the polynomial part. " +
		"In a list of symbols, the factors of a term have a common zero, and none is new: this is the form in which " +
		"long coefficients are published, and is often ten times shorter. Symbols that are not listed count as constants. " +
		"x may be a scalar, a combination of integrals, or a list of them. See also `write`.",
	example: `symbols s, t
partial_fractions((s^3 + 1)/(s (s - t)), s)
#> [s + t, (t + 1)*(t^2 - t + 1)/(t*(s - t)), -1/(s*t)]
partial_fractions((2 s + t)/(s t (s + t)), [s, t])
#> [1/(t*(s + t)), 1/(s*t)]`,
}

func partialFractionsOf(c *interp.Call) (interp.Value, error) {
	names, err := symbolNames(c.Args[1])
	if err != nil {
		return nil, c.Blame(1, err)
	}
	var splitter partialfraction.Splitter
	result, err := interp.MapLeaves(c.Context, c.Args[0], func(leaf interp.Value) (interp.Value, error) {
		x, err := interp.AsExpr(leaf)
		if err != nil {
			return nil, err
		}
		if _, isSeries := x.Order(); isSeries || x.Kind() == expr.KindOperator || x.Kind() == expr.KindRelation {
			return nil, fmt.Errorf("partial fractions take an exact scalar or a combination of integrals, not %.60s", x)
		}
		var all []expr.Expr
		for _, t := range x.Terms() {
			terms, err := splitter.Terms(c.Context, t.Coefficient, names)
			for i := 0; i < len(terms) && err == nil; i++ {
				term := expr.FromScalar(terms[i])
				if t.Function != nil {
					term, err = expr.Mul(c.Context, term, t.Integral().Expr())
				}
				all = append(all, term)
			}
			if err != nil {
				return nil, err
			}
		}
		return interp.ExprList(all), nil
	})
	return result, c.Blame(0, err)
}

// symbolNames takes a symbol or d, or a list of them.
func symbolNames(v interp.Value) (names []string, _ error) {
	for _, item := range entriesOf(v) {
		symbol, _ := interp.AsExactScalar(item)
		name, isName := symbol.Name()
		if !isName || name == scalar.NameAlpha {
			return nil, fmt.Errorf("%.60s is neither a symbol nor d", item)
		}
		names = append(names, name)
	}
	if names == nil {
		return nil, errors.New("name at least one symbol")
	}
	return names, nil
}

// splitFor returns what the option partial_fractions of write does to a coefficient, or nil if that is nothing.
func splitFor(ctx context.Context, option interp.Value) (func(scalar.Scalar) ([]scalar.Scalar, error), error) {
	var splitter partialfraction.Splitter
	all, isBool := option.(interp.Bool)
	if option == nil || isBool && !bool(all) {
		return nil, nil
	}
	if isBool {
		return func(x scalar.Scalar) ([]scalar.Scalar, error) { return splitter.Terms(ctx, x, x.Symbols()) }, nil
	}
	names, err := symbolNames(option)
	return func(x scalar.Scalar) ([]scalar.Scalar, error) { return splitter.Terms(ctx, x, names) }, err
}
