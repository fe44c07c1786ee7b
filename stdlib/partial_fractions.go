package stdlib

import (
	"context"
	"errors"
	"fmt"

	"ibp/internal/algebra/partialfraction"
	"ibp/internal/algebra/scalar"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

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
