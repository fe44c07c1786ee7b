package sparse

import (
	"context"
	"errors"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
)

// The order that chooses the equations of a reduction is not the best for solving them. With all others gone, any
// pivots give the same solution, and Markowitz's rule finds some with a fraction of the products. That takes about as
// long as the elimination itself, so it is for tapes that are replayed very often.
//
// Most of the fill cancels in these systems. So the search drops what is zero at its point, as Record does.
// With the zeros kept, its pivots take a hundred times as many products on the double pentagon.

// ErrManyProducts says that the search for pivots has used up its allowance.
var ErrManyProducts = errors.New("the pivots take too many products")

// Reorder returns some rows in an order with little fill, and the column that each is to be solved for. The coefficients
// have the given values. No row is solved for one of the first columns, which are the parameters.
func Reorder(ctx context.Context, field modular.Field, rows []Row, values []uint64,
	columns, parameters, allowance int) (order Group, pivots []uint32, _ error) {
	sums := make([]uint64, columns)
	numbers := lists.Map(rows, func(row Row) []Cell { return row.evaluate(field, values, sums) })
	e := newElimination(field, numbers, columns, pivoting{anywhere: true, firstUnknown: uint32(parameters), dropsZeros: true})
	products := 0
	for ctx.Err() == nil {
		row, column, found := e.choose()
		if !found {
			return order, pivots, nil
		}
		if products > allowance {
			return nil, nil, ErrManyProducts
		}
		if len(order)%1024 == 0 {
			job.Report(ctx, "ordering the equations", len(order), len(rows))
		}
		e.pivot(row, column, func(_ uint32, terms int) { products += terms })
		order = append(order, row)
		pivots = append(pivots, column)
	}
	return nil, nil, context.Cause(ctx)
}

// evaluate returns a row of numbers, without zeros. It adds up in sums, which are zero before and after.
func (row Row) evaluate(field modular.Field, values, sums []uint64) []Cell {
	for _, a := range row {
		term := field.Mul(values[a.Coefficient], field.FromInt(int64(a.Multiple)))
		sums[a.Column] = field.Add(sums[a.Column], term)
	}
	cells := make([]Cell, 0, len(row))
	for _, a := range row {
		if value := sums[a.Column]; value != 0 {
			cells = append(cells, Cell{a.Column, value})
			sums[a.Column] = 0
		}
	}
	return cells
}

// AddInOrder eliminates some rows one after the other, and leaves their pivots as they are.
func (e *Echelon) AddInOrder(ctx context.Context, rows []Row, order Group) error {
	w := e.workers.take(e)
	defer e.workers.put(w)
	for part := range slices.Chunk(order, longestRun) {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		r := run{rows: part, first: e.newSteps(len(part))}
		w.eliminate(rows, &r)
		w.adopt(r)
	}
	return nil
}
