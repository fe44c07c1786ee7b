package interp

import (
	"context"
	"errors"
	"fmt"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/scalar"
	"ibp/internal/support/message"
	"ibp/internal/symbolic/expr"
)

// ScalarMatrix returns a matrix as the list of its rows.
func ScalarMatrix(m [][]scalar.Scalar) List {
	return ListOf(m, func(row []scalar.Scalar) Value { return ScalarList(row) })
}

// AsMatrix returns the rows of a list of lists of equal length.
func AsMatrix(v Value) ([][]Value, error) {
	const want = "a matrix, such as [[1, 2], [3, 4]]"
	list, err := as[List](want, v)
	if err != nil {
		return nil, err
	}
	rows := make([][]Value, len(list.items))
	for i, item := range list.items {
		row, isList := item.(List)
		if !isList {
			return nil, mismatch(want, v)
		}
		rows[i] = row.Items()
		if len(rows[i]) != len(rows[0]) {
			return nil, fmt.Errorf("this is no matrix: row 1 has %s, and row %d has %d", message.Counted(len(rows[0]), "entry", "entries"), i+1, len(rows[i]))
		}
	}
	return rows, nil
}

// Sum adds values as + does. It adds in halves, which keeps the operands of each addition alike in size.
func (c *Call) Sum(terms []Value) (Value, error) {
	switch {
	case c.Context.Err() != nil:
		return nil, context.Cause(c.Context)
	case len(terms) == 0:
		return Int(0), nil
	case len(terms) == 1:
		return terms[0], nil
	}
	left, err := c.Sum(terms[:len(terms)/2])
	if err != nil {
		return nil, err
	}
	right, err := c.Sum(terms[len(terms)/2:])
	if err != nil {
		return nil, err
	}
	return c.frame.arithmetic("+", left, right)
}

// Contract sums the products of a's and b's entries over the last index of a and the first of b.
// An entry of a stays on the left, since operators do not commute.
func (c *Call) Contract(a, b List) (Value, error) {
	if len(a.items) > 0 && a.items[0].Type() == "list" {
		return c.contractRows(a, b)
	}
	if len(a.items) != len(b.items) {
		return nil, fmt.Errorf("the sizes do not match: the last index on the left runs to %d, and the first on the right to %d", len(a.items), len(b.items))
	}
	products := make([]Value, len(a.items))
	for i, entry := range a.items {
		if entry.Type() == "list" || (b.items[i].Type() == "list") != (b.items[0].Type() == "list") {
			return nil, errRagged
		}
		product, err := c.frame.arithmetic("*", entry, b.items[i])
		if err != nil {
			return nil, err
		}
		products[i] = product
	}
	return c.Sum(products)
}

var errRagged = errors.New("this is neither a vector nor a matrix: only some of its entries are lists")

func (c *Call) contractRows(a, b List) (Value, error) {
	var result List
	for _, item := range a.items {
		row, isList := item.(List)
		if !isList {
			return nil, errRagged
		}
		entry, err := c.Contract(row, b)
		if err != nil {
			return nil, err
		}
		result = result.Append(entry)
		if err := c.frame.checkExtent(result); err != nil {
			return nil, err
		}
	}
	return result, nil
}

// matrixFields are the paper's A, Ahat and mu, from (2.2) and (2.3). They are long, so they are
// made when asked for, and are no part of Fields.
var matrixFields = []string{"A", "Ahat", "mu"}

// matrixField returns a list with an entry for each denominator.
func (f *Family) matrixField(name string) List {
	var entries List
	for a, denominator := range f.Symbolic.Denominators {
		switch name {
		case "A":
			entries = entries.Append(ScalarMatrix(denominator.Form))
		case "mu":
			entries = entries.Append(Expr{expr.FromScalar(denominator.Constant.Neg())})
		default:
			hat := linalg.Zeros(f.Symbolic.Field, f.Symbolic.Momenta(), f.Symbolic.Momenta())
			for i, row := range hat {
				for k := range row {
					row[k] = f.Symbolic.Product(i, k).Coefficients[a]
				}
			}
			entries = entries.Append(ScalarMatrix(hat))
		}
	}
	return entries
}
