package stdlib

import (
	"errors"
	"fmt"
	"slices"

	"ibp/internal/reduce"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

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
