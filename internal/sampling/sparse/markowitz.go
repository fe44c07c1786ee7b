package sparse

import (
	"math"
	"slices"

	"ibp/internal/algebra/modular"
)

// searched is how many of the shortest rows, and of the emptiest columns, are searched for a pivot.
const searched = 4

// chooseAnywhere is Markowitz's rule for a matrix whose diagonal means nothing.
func (e *elimination) chooseAnywhere() (row, column uint32, found bool) {
	least := math.MaxInt
	consider := func(r uint32, c Cell) {
		if cost := (len(e.rows[r]) - 1) * (e.heights[c.Column] - 1); cost < least && c.Value != 0 {
			row, column, least, found = r, c.Column, cost, true
		}
	}
	e.queue.eachBest(searched, func(r uint32) {
		for _, c := range e.rows[r] {
			if e.isUnknown(c.Column) {
				consider(r, c)
			}
		}
	})
	e.columnQueue.eachBest(searched, func(c uint32) {
		for _, r := range e.holders[c] {
			if !e.done[r] && (len(e.rows[r])-1)*(e.heights[c]-1) < least {
				consider(r, e.rows[r][slices.IndexFunc(e.rows[r], func(cell Cell) bool { return cell.Column == c })])
			}
		}
	})
	return row, column, found
}

func (e *elimination) offerColumn(column uint32) {
	if e.heights[column] == 0 {
		e.columnQueue.withdraw(column)
	} else {
		e.columnQueue.set(column, uint64(e.heights[column]))
	}
}

// Unknowns picks for independent rows as many of the columns, so that the square
// matrix is regular and has little fill. It takes the rows over, which must hold no column twice.
func Unknowns(field modular.Field, rows [][]Cell, columns int, spend func(work int) error) ([]uint32, error) {
	picked := make([]uint32, len(rows))
	return picked, eliminate(field, rows, columns, true, func(next step, _ []Cell, products int) error {
		picked[next.row] = next.column
		return spend(products)
	})
}
