package stdlib

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"ibp/internal/algebra/scalar"
	"ibp/internal/amplitude"
	"ibp/internal/reduce"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

// bubble starts the examples that need an external momentum.
const bubble = "symbols s\nfamily bubble { loops k; externals q; q^2 = s; D1 = k^2; D2 = (k + q)^2 }\n"

var amplitudeTopic = topic{"Amplitudes", []entry{{
	name: "numerators", usage: "k.q f(1,1)\n(k + q)^2 f(1,2)",
	summary: "Scalar products times an integral become shifted indices.",
	details: "A name that is not bound, and is a momentum of some family, stands for that momentum. Momenta add, and multiply to " +
		"scalar products. A polynomial in those may be kept in a variable, and multiplies the integrals of any family that has its " +
		"momenta. An integral can also be divided by its family's denominators, and by products of external momenta.",
	example: bubble + `k.q bubble(1,1)
#> -s/2*bubble(1,1) + 1/2*bubble(1,0) - 1/2*bubble(0,1)
bubble(0,0)/(k^4 (k + q)^2)
#> bubble(2,1)`,
}, {
	name: "derivative", params: []string{"x", "symbol"}, run: derivative,
	summary: "The derivative of a scalar or of integrals by a mass or an invariant, with the other symbols held fixed.",
	details: "The result is not reduced. The symbol may be a power, such as `m^2`. Scalars may also be differentiated by d.",
	example: bubble + `reduce(derivative(s bubble(1,1), s))
#> (d - 2)/2*bubble(1,1)`,
}, {
	name: "differential_equation", params: []string{"basis", "symbol", "cut="}, run: takes3(differentialEquation),
	summary: "The matrix A for which the derivative of a list of masters is A times that list.",
	details: "The entries may be combinations. They must be independent, and their derivatives must need no other master. " +
		"A list of symbols gives a matrix for each. `cut` is as in `reduce`.",
	example: bubble + `differential_equation([bubble(1,1)], s)
#> [[(d - 4)/(2*s)]]`,
}, {
	name: "shift_dimension", params: []string{"x", "by", "euclidean="}, run: takes3(shiftDimension),
	summary: "x in `d + by` dimensions, through integrals in d dimensions.",
	details: "The shift is even and of either sign. It applies to the d in coefficients too, so shift before you put " +
		"`d -> 4 - 2 eps`. The result is not reduced. Each loop has the measure `d^dk/(i pi^(d/2))`; with `euclidean=true` " +
		"it is `d^dk/pi^(d/2)`, and `k^2` is positive.",
	example: bubble + `reduce(shift_dimension(bubble(1,1), 2))
#> s/(2*(d - 1))*bubble(1,1)`,
}, evaluateEntry}}

// A variable is what a derivative is taken by: a power of a symbol.
type variable struct {
	symbol string
	slope  expr.Expr // of that power
}

func asVariable(ctx context.Context, v interp.Value) (variable, error) {
	x, _ := interp.AsExpr(v)
	s, _ := x.Scalar()
	if names := s.Variables(); len(names) == 1 && names[0] != scalar.NameAlpha {
		if s.Equal(scalar.SymbolPower(names[0], s.ValuationIn(names[0]))) {
			slope, err := s.Derivative(ctx, names[0])
			return variable{names[0], expr.FromScalar(slope)}, err
		}
	}
	return variable{}, fmt.Errorf("a derivative is taken by a symbol or by a power of one, not by the %s %.60s", v.Type(), v)
}

func (v variable) derive(c *interp.Call, x expr.Expr) (expr.Expr, error) {
	slope, err := amplitude.Derivative(c.Context, x, v.symbol, interp.DefinitionOf)
	if err != nil {
		return x, c.Blame(0, err)
	}
	return expr.Div(c.Context, slope, v.slope)
}

func derivative(c *interp.Call) (interp.Value, error) {
	by, err := asVariable(c.Context, c.Args[1])
	if err != nil {
		return nil, c.Blame(1, err)
	}
	return interp.MapLeaves(c.Context, c.Args[0], func(leaf interp.Value) (interp.Value, error) {
		switch leaf.(type) {
		case interp.Rule:
			return nil, c.Blame(0, errors.New("both sides of a rule have a derivative: take rule.left or rule.right"))
		case interp.Numerator:
			return nil, c.Blame(0, errors.New("scalar products have a derivative only in an integral: multiply first"))
		}
		return c.MapLinear(leaf, func(x expr.Expr) (expr.Expr, error) { return by.derive(c, x) })
	})
}

func shiftDimension(c *interp.Call, x interp.Value, by int, euclidean bool) (interp.Value, error) {
	if by%2 != 0 || max(by, -by) > amplitude.MaxShift {
		return nil, c.Blame(1, fmt.Errorf("the dimension can be shifted by an even number from -%d to %[1]d", amplitude.MaxShift))
	}
	if holdsRule(x) {
		return nil, c.Blame(0, errors.New("both sides of a rule depend on the dimension: take rule.left or rule.right"))
	}
	shifted, err := c.MapLinear(x, func(x expr.Expr) (expr.Expr, error) {
		return amplitude.ShiftDimension(c.Context, x, by, euclidean, interp.DefinitionOf)
	})
	return shifted, c.Blame(0, err)
}

func holdsRule(x interp.Value) bool {
	return interp.HasLeaf(x, func(leaf interp.Value) bool { return leaf.Type() == "rule" })
}

// differentialEquation reduces the derivatives straight to the user's basis, so that no matrix
// of rational functions is inverted. The entries are reduced too, which shows whether they are independent.
func differentialEquation(c *interp.Call, list interp.List, symbols interp.Value, cut interp.Lines) (interp.Value, error) {
	basis, err := numberedBasis(c, list)
	if err != nil {
		return nil, c.Blame(0, err)
	}
	xs := lists.Map(basis, func(entry basisEntry) expr.Expr { return entry.sum })
	for symbol := range interp.Leaves(symbols) {
		by, err := asVariable(c.Context, symbol)
		if err != nil {
			return nil, c.Blame(1, err)
		}
		for _, entry := range basis {
			slope, err := by.derive(c, entry.sum)
			if err != nil {
				return nil, err
			}
			xs = append(xs, slope)
		}
	}
	if xs, err = reduceAll(c, xs, reduceChoices{options: reduce.Options{Cut: cut}, basis: basis}); err != nil {
		return nil, err
	}
	for i, entry := range basis {
		if !expr.Equal(xs[i], entry.name.Expr()) {
			return nil, c.Blame(0, fmt.Errorf("the basis is not independent: entry %d is %.100s", i+1, xs[i]))
		}
	}
	return interp.MapLeaves(c.Context, symbols, func(interp.Value) (interp.Value, error) {
		xs = xs[len(basis):]
		matrix, err := matrixIn(basis, xs[:len(basis)])
		return matrix, c.Blame(0, err)
	})
}

// numberedBasis names the entries of a list basis(1), basis(2), ...
func numberedBasis(c *interp.Call, list interp.List) (basis []basisEntry, err error) {
	numbered := expr.NewFunction("basis", 1)
	for i, item := range list.Items() {
		entry, err := asBasisEntry(c, item)
		if err != nil {
			return nil, err
		}
		if entry.sum.IsZero() {
			return nil, fmt.Errorf("entry %d of the basis is 0", i+1)
		}
		basis = append(basis, basisEntry{expr.Integral{Function: numbered, Indices: []int{i + 1}}, entry.sum})
	}
	if basis == nil {
		return nil, errors.New("the basis is empty")
	}
	return basis, nil
}

func matrixIn(basis []basisEntry, rows []expr.Expr) (interp.Value, error) {
	matrix := make([][]expr.Expr, len(rows))
	var missing []string
	for i, row := range rows {
		matrix[i] = make([]expr.Expr, len(basis))
		for _, t := range row.Terms() {
			if t.Function == basis[0].name.Function {
				matrix[i][t.Indices[0]-1] = expr.FromScalar(t.Coefficient)
			} else if name := t.Integral().String(); !slices.Contains(missing, name) {
				missing = append(missing, name)
			}
		}
	}
	if missing != nil {
		return nil, fmt.Errorf("the derivatives need masters that the basis lacks: add %s", someOf(missing))
	}
	return interp.ListOf(matrix, func(row []expr.Expr) interp.Value { return interp.ExprList(row) }), nil
}
