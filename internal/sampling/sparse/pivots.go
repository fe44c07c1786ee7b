package sparse

import (
	"math"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/support/lists"
)

// Cell is a term of a row of numbers.
type Cell = Term[uint32]

// pivoting says where an elimination looks for its pivots.
type pivoting struct {
	// anywhere is for a matrix whose diagonal means nothing. Otherwise the pivots lie on the diagonal where they can,
	// and the columns beyond the number of rows are parameters, which are only carried along.
	anywhere bool
	// The columns before firstUnknown are parameters too.
	firstUnknown uint32
	// dropsZeros forgets the entries that cancel. Among equal pivots it takes the highest column, as an Echelon would.
	dropsZeros bool
}

// elimination is Gaussian elimination modulo a prime in an order with little fill, by Markowitz's rule:
// the next pivot is the one with the fewest other entries in its row, times those in its column.
type elimination struct {
	pivoting
	field    modular.Field
	rows     [][]Cell
	done     []bool
	holders  [][]uint32 // the rows that hold, or held, each column
	heights  []int      // the number of open rows that hold it
	diagonal []uint32   // the column that each row tries first
	owner    []uint32   // its inverse

	queue       tournament // of the rows, by cost
	columnQueue tournament // by height, for pivots anywhere

	// The pivot row, spread out by column, and the last row that had each of its columns.
	spread []uint64
	seenIn []uint32
}

// newElimination takes the rows over, which must hold no column twice.
func newElimination(field modular.Field, rows [][]Cell, columns int, how pivoting) *elimination {
	n, unknowns := len(rows), len(rows)
	if how.anywhere {
		unknowns = columns
	}
	e := &elimination{
		pivoting: how, field: field, rows: rows, done: make([]bool, n),
		holders: make([][]uint32, unknowns), heights: make([]int, unknowns), diagonal: lists.UpTo(uint32(n)),
		queue: newTournament(n), spread: make([]uint64, columns), seenIn: make([]uint32, columns),
	}
	for i := range uint32(n) {
		for _, c := range rows[i] {
			e.hold(i, c.Column)
		}
	}
	e.owner = slices.Clone(e.diagonal)
	for i := range uint32(n) {
		e.offer(i)
	}
	if how.anywhere {
		e.columnQueue = newTournament(columns)
		for column := range uint32(columns) {
			e.offerColumn(column)
		}
	}
	return e
}

// eliminate solves all rows. For each step it calls visit with the rest of the pivot's row, scaled so that the
// pivot is -1, and with the products that went into that row. It stops at an error.
func eliminate(field modular.Field, rows [][]Cell, columns int, anywhere bool, visit func(next step, rest []Cell, products int) error) error {
	e := newElimination(field, rows, columns, pivoting{anywhere: anywhere})
	lower := make([][]Entry, len(rows)) // the steps that were added to each row
	products := make([]int, len(rows))  // and how many products those took
	for number := range uint32(len(rows)) {
		row, column, regular := e.choose()
		if !regular {
			return ErrSingular
		}
		rest := e.pivot(row, column, func(other uint32, terms int) {
			lower[other] = append(lower[other], Entry{Column: number})
			products[other] += terms
		})
		if err := visit(step{row: row, column: column, lower: lower[row]}, rest, products[row]); err != nil {
			return err
		}
	}
	return nil
}

func (e *elimination) isUnknown(column uint32) bool {
	return e.firstUnknown <= column && int(column) < len(e.heights)
}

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
	case !e.anywhere:
		e.queue.set(row, uint64(max(len(e.rows[row])-1, 0)*max(e.heights[e.diagonal[row]]-1, 1)))
	case slices.ContainsFunc(e.rows[row], func(c Cell) bool { return e.isUnknown(c.Column) }):
		e.queue.set(row, uint64(len(e.rows[row])))
	default:
		e.queue.withdraw(row)
	}
}

// offerColumn is offer for a column whose height has changed.
func (e *elimination) offerColumn(column uint32) {
	switch {
	case !e.anywhere:
		e.offer(e.owner[column])
	case e.heights[column] > 0:
		e.columnQueue.set(column, uint64(e.heights[column]))
	default:
		e.columnQueue.withdraw(column)
	}
}

func (e *elimination) choose() (row, column uint32, found bool) {
	if e.anywhere {
		return e.chooseAnywhere()
	}
	return e.chooseOnDiagonal()
}

// searched is how many of the shortest rows, and of the emptiest columns, are searched for a pivot.
const searched = 4

func (e *elimination) chooseAnywhere() (row, column uint32, found bool) {
	least := math.MaxInt
	cost := func(i, j uint32) int { return (len(e.rows[i]) - 1) * (e.heights[j] - 1) }
	isBetter := func(i, j uint32) bool { return cost(i, j) < least || e.dropsZeros && cost(i, j) == least && j > column }
	take := func(i, j uint32) { row, column, least, found = i, j, cost(i, j), true }
	e.queue.eachBest(searched, func(i uint32) {
		for _, c := range e.rows[i] {
			if e.isUnknown(c.Column) && c.Value != 0 && isBetter(i, c.Column) {
				take(i, c.Column)
			}
		}
	})
	e.columnQueue.eachBest(searched, func(j uint32) {
		for _, i := range e.holders[j] {
			if e.done[i] || !isBetter(i, j) {
				continue
			}
			if k := e.find(i, j); k >= 0 && e.rows[i][k].Value != 0 {
				take(i, j)
			}
		}
	})
	return row, column, found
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

// find returns the place of a column in a row, or -1.
func (e *elimination) find(row, column uint32) int {
	return slices.IndexFunc(e.rows[row], func(c Cell) bool { return c.Column == column })
}

// remove takes the cell at a place out of a row, and returns its value.
func (e *elimination) remove(row uint32, k int) uint64 {
	cells := e.rows[row]
	value := cells[k].Value
	cells[k] = cells[len(cells)-1]
	e.rows[row] = cells[:len(cells)-1]
	return value
}

// pivot eliminates a column from the open rows, and returns the rest of the pivot's row.
// It tells added of each row that takes a multiple of that rest, and of its length.
func (e *elimination) pivot(row, column uint32, added func(row uint32, terms int)) []Cell {
	displaced := row
	if e.anywhere {
		e.columnQueue.withdraw(column)
	} else {
		displaced = e.owner[column]
		e.diagonal[displaced], e.owner[e.diagonal[row]] = e.diagonal[row], displaced
	}
	e.done[row] = true
	e.queue.withdraw(row)

	scale := e.field.Neg(e.field.Inv(e.remove(row, e.find(row, column))))
	rest := e.rows[row]
	e.rows[row] = nil
	for k, c := range rest {
		rest[k].Value = e.field.Mul(scale, c.Value)
		e.spread[c.Column], e.seenIn[c.Column] = rest[k].Value|inPivotRow, row
	}
	for _, other := range e.holders[column] {
		if k := e.find(other, column); k >= 0 {
			e.add(other, e.remove(other, k), rest)
			added(other, len(rest))
			e.offer(other)
		}
	}
	for _, c := range rest {
		e.spread[c.Column] = 0
		if e.isUnknown(c.Column) {
			e.heights[c.Column]--
			e.offerColumn(c.Column)
		}
	}
	e.offer(displaced)
	e.holders[column] = nil
	return rest
}

// inPivotRow marks a spread value, which may be zero.
const inPivotRow = 1 << 63

// add adds a multiple of the spread pivot row to a row.
func (e *elimination) add(row uint32, multiple uint64, pivotRow []Cell) {
	sum, shared, cancelled := e.rows[row], 0, false
	for k, c := range sum {
		if value := e.spread[c.Column]; value != 0 {
			sum[k].Value = e.field.Add(c.Value, e.field.Mul(multiple, value&^inPivotRow))
			cancelled = cancelled || sum[k].Value == 0
			e.seenIn[c.Column] = row
			shared++
		}
	}
	if cancelled && e.dropsZeros {
		sum = slices.DeleteFunc(sum, func(c Cell) bool {
			if c.Value == 0 && e.isUnknown(c.Column) {
				e.heights[c.Column]--
			}
			return c.Value == 0
		})
	}
	if shared < len(pivotRow) {
		for _, c := range pivotRow {
			if e.seenIn[c.Column] != row {
				sum = append(sum, Cell{c.Column, e.field.Mul(multiple, c.Value)})
				e.hold(row, c.Column)
			}
		}
	}
	e.rows[row] = sum
}

// Eliminate solves rows of numbers that sum to zero for as many of their first
// columns, in terms of the later ones. It takes the rows over, which must hold
// no column twice, and records nothing. It tells spend of its multiplications as it
// goes, and stops at an error.
func Eliminate(field modular.Field, rows [][]Cell, columns int, spend func(work int) error) ([][]Cell, error) {
	n := uint32(len(rows))
	values, order := make([][]Cell, n), make([]uint32, 0, n)
	err := eliminate(field, rows, columns, false, func(next step, rest []Cell, products int) error {
		values[next.column], order = rest, append(order, next.column)
		return spend(products)
	})
	if err != nil {
		return nil, err
	}
	sums := make([]uint64, columns-len(rows))
	for _, unknown := range slices.Backward(order) {
		if err := spend(len(values[unknown])); err != nil {
			return nil, err
		}
		for _, c := range values[unknown] {
			if c.Column >= n {
				sums[c.Column-n] = field.Add(sums[c.Column-n], c.Value)
				continue
			}
			for _, v := range values[c.Column] {
				sums[v.Column-n] = field.Add(sums[v.Column-n], field.Mul(c.Value, v.Value))
			}
		}
		values[unknown] = values[unknown][:0]
		for k, sum := range sums {
			if sum != 0 {
				values[unknown], sums[k] = append(values[unknown], Cell{n + uint32(k), sum}), 0
			}
		}
	}
	return values, nil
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
