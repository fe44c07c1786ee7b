package stdlib

import (
	"ibp/internal/reduce/linear"
	"ibp/internal/reduce/partial"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

var apartEntry = entry{
	name: "apart", params: []string{"x"}, run: takes1(apart),
	summary: "Takes partial fractions, in a family whose denominators are dependent.",
	details: "Afterwards the indices of each integral lie on independent denominators, the earliest that will do. " +
		"Where the Gram determinant of the external momenta vanishes, some of them are first written through the others, which makes denominators dependent. " +
		"No other relation is used, and the integrals of other families stay as they are. `reduce` takes this step itself.\n\n" +
		"Linear lines keep their `i0`, so `1/(-k.v)` is not `-1/(k.v)`, and an integral with both is refused as pinched.",
	example: `symbols a, b
family twice { loops l; D1 = l^2 - a; D2 = l^2 - b }
apart(twice(1,1)) == (twice(1,0) - twice(0,1))/(a - b)
#> true`,
}

func apart(c *interp.Call, x interp.Value) (interp.Value, error) {
	result, err := c.MapLinear(x, func(x expr.Expr) (expr.Expr, error) {
		if err := checkReducible(c, x); err != nil {
			return x, err
		}
		var terms []expr.Term
		for _, t := range x.Terms() {
			fractions, err := partialFractions(c, t.Integral())
			if err != nil {
				return x, err
			}
			for _, fraction := range fractions {
				terms = append(terms, expr.Term{Coefficient: t.Coefficient.Mul(fraction.Coefficient), Function: t.Function, Indices: fraction.Master})
			}
		}
		return x.WithTerms(c.Context, terms)
	})
	return result, c.Blame(0, err)
}

func partialFractions(c *interp.Call, integral expr.Integral) ([]linear.Term, error) {
	if integral.Function.HasOffsets() { // which only a family without partial fractions takes
		_, err := c.FamilyWithOffsets(integral.Function)
		return linear.Single(integral.Indices), err
	}
	f, err := interp.FamilyOf(integral.Function)
	if err != nil {
		return nil, err
	}
	fractions, err := interp.Learned(f, func() (*partial.Fractions, error) {
		if f.Symbolic.CheckRegular() == nil {
			return nil, nil
		}
		return partial.New(f.Symbolic)
	})
	if fractions == nil {
		return linear.Single(integral.Indices), err
	}
	return fractions.Apart(c.Context, integral.Indices)
}
