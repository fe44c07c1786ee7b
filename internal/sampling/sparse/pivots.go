package sparse

import (
	"slices"

	"ibp/internal/algebra/modular"
)

// Cell is a term of a row of numbers.
type Cell = Term[uint32]

// elimination is Gaussian elimination modulo a prime in an order with little
// fill, by Markowitz's rule: on the diagonal, or else anywhere. On the diagonal,
// columns beyond the number of rows are parameters, which it only carries along.
type elimination struct {
	field    modular.Field
	rows     [][]Cell
	lower    [][]Entry // the steps that were added to each row
	products []int     // and how many products those took
	done     []bool
	holders  [][]uint32 // the rows that hold, or held, each column
	heights  []int      // the number of open rows among them
	diagonal []uint32   // the column that each row tries first
	owner    []uint32   // its inverse
	queue    tournament

	anywhere    bool
	columnQueue tournament // by height, if so

	// The pivot row, spread out by column, and the last row that had each of its columns.
	spread []uint64
	seenIn []uint32
}

// eliminate takes the rows over, which must hold no column twice. For each step it
// calls visit with the rest of the pivot's row, scaled so that the pivot is -1,
// and with the products that went into that row. It stops at an error.
func eliminate(field modular.Field, rows [][]Cell, columns int, anywhere bool, visit func(next step, rest []Cell, products int) error) error {
	n, unknowns := len(rows), len(rows)
	if anywhere {
		unknowns = columns
	}
	e := &elimination{
		field: field, rows: rows, lower: make([][]Entry, n), products: make([]int, n), done: make([]bool, n),
		holders: make([][]uint32, unknowns), heights: make([]int, unknowns), anywhere: anywhere, diagonal: make([]uint32, n),
		queue: newTournament(n), spread: make([]uint64, columns), seenIn: make([]uint32, columns),
	}
	for i := range uint32(n) {
		e.diagonal[i] = i
		for _, c := range rows[i] {
			e.hold(i, c.Column)
		}
	}
	e.owner = slices.Clone(e.diagonal)
	for i := range uint32(n) {
		e.offer(i)
	}
	choose := e.chooseOnDiagonal
	if anywhere {
		choose, e.columnQueue = e.chooseAnywhere, newTournament(columns)
		for column := range uint32(columns) {
			e.offerColumn(column)
		}
	}
	for number := range uint32(n) {
		row, column, regular := choose()
		if !regular {
			return ErrSingular
		}
		if err := visit(step{row: row, column: column, lower: e.lower[row]}, e.pivot(row, column, number), e.products[row]); err != nil {
			return err
		}
	}
	return nil
}

func (e *elimination) isUnknown(column uint32) bool { return int(column) < len(e.heights) }

func (e *elimination) hold(row, column uint32) {
	if e.isUnknown(column) {
		e.holders[column] = append(e.holders[column], row)
		e.heights[column]++
	}
}

// offer queues a row at its present cost.
func (e *elimination) offer(row uint32) {
	switch {
	case e.done[row]:
	case e.anywhere:
		e.queue.set(row, uint64(len(e.rows[row])))
	default:
		e.queue.set(row, uint64(max(len(e.rows[row])-1, 0)*max(e.heights[e.diagonal[row]]-1, 1)))
	}
}

// chooseOnDiagonal takes the cheapest row's diagonal, or else its emptiest column.
func (e *elimination) chooseOnDiagonal() (row, column uint32, found bool) {
	row = e.queue.best()
	for _, c := range e.rows[row] {
		if c.Value == 0 || !e.isUnknown(c.Column) {
			continue
		}
		if c.Column == e.diagonal[row] {
			return row, c.Column, true
		}
		if !found || e.heights[c.Column] < e.heights[column] {
			column, found = c.Column, true
		}
	}
	return row, column, found
}

// remove takes a column out of a row and returns its value.
func (e *elimination) remove(row, column uint32) uint64 {
	cells := e.rows[row]
	k := 0
	for cells[k].Column != column {
		k++
	}
	value := cells[k].Value
	cells[k] = cells[len(cells)-1]
	e.rows[row] = cells[:len(cells)-1]
	return value
}

// pivot eliminates a column from the open rows, and returns the rest of the pivot's row.
func (e *elimination) pivot(row, column, number uint32) []Cell {
	displaced := row
	if e.anywhere {
		e.columnQueue.withdraw(column)
	} else {
		displaced = e.owner[column]
		e.diagonal[displaced], e.owner[e.diagonal[row]] = e.diagonal[row], displaced
	}
	e.done[row] = true
	e.queue.withdraw(row)

	scale := e.field.Neg(e.field.Inv(e.remove(row, column)))
	rest := e.rows[row]
	for k, c := range rest {
		rest[k].Value = e.field.Mul(scale, c.Value)
		e.spread[c.Column], e.seenIn[c.Column] = rest[k].Value|inPivotRow, row
	}
	for _, other := range e.holders[column] {
		if !e.done[other] {
			e.add(other, e.remove(other, column), rest)
			e.lower[other] = append(e.lower[other], Entry{Column: number})
			e.products[other] += len(rest)
		}
	}
	for _, c := range rest {
		e.spread[c.Column] = 0
		if !e.isUnknown(c.Column) {
			continue
		}
		e.heights[c.Column]--
		if e.anywhere {
			e.offerColumn(c.Column)
		} else {
			e.offer(e.owner[c.Column])
		}
	}
	for _, other := range e.holders[column] {
		e.offer(other)
	}
	e.offer(displaced)
	e.rows[row], e.holders[column] = nil, nil
	return rest
}

// inPivotRow marks a spread value, which may be zero.
const inPivotRow = 1 << 63

// add adds a multiple of the spread pivot row to a row.
func (e *elimination) add(row uint32, multiple uint64, pivotRow []Cell) {
	sum, shared := e.rows[row], 0
	for k, c := range sum {
		if value := e.spread[c.Column]; value != 0 {
			sum[k].Value = e.field.Add(c.Value, e.field.Mul(multiple, value&^inPivotRow))
			e.seenIn[c.Column] = row
			shared++
		}
	}
	if shared == len(pivotRow) {
		return
	}
	for _, c := range pivotRow {
		if e.seenIn[c.Column] != row {
			sum = append(sum, Cell{c.Column, e.field.Mul(multiple, c.Value)})
			e.hold(row, c.Column)
		}
	}
	e.rows[row] = sum
}
