package sparse

import (
	"container/heap"
	"context"
	"slices"

	"ibp/internal/modular"
	"ibp/internal/tape"
)

type cell struct {
	column uint32
	value  uint64
}

// elimination is a trial run at the builder's point that finds an order of
// pivots with little fill, by Markowitz's rule on the diagonal.
type elimination struct {
	field    modular.Field
	rows     [][]cell
	lower    [][]Entry
	done     []bool
	holders  [][]uint32 // the rows that hold, or held, each column
	heights  []int      // the number of open rows among them
	diagonal []uint32   // the column that each row tries first
	owner    []uint32   // its inverse
	position []int      // scratch: a column's place in a row, counted from 1
	queue    candidates
}

// choosePivots returns the steps with their patterns but without values.
func choosePivots(ctx context.Context, b *tape.Builder, rows [][]Entry) ([]step, error) {
	n := len(rows)
	e := &elimination{
		field: b.Field(), rows: make([][]cell, n), lower: make([][]Entry, n), done: make([]bool, n),
		holders: make([][]uint32, n), heights: make([]int, n), position: make([]int, n),
	}
	for i, row := range rows {
		cells := make([]cell, len(row))
		for k, entry := range row {
			cells[k] = cell{entry.Column, b.Value(entry.Value)}
		}
		e.add(uint32(i), 1, cells)
		e.diagonal, e.owner = append(e.diagonal, uint32(i)), append(e.owner, uint32(i))
	}
	for i := range uint32(n) {
		e.offer(i)
	}
	steps := make([]step, 0, n)
	for len(steps) < n {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		best := heap.Pop(&e.queue).(candidate)
		if e.done[best.row] || best.cost != e.cost(best.row) {
			continue
		}
		next, regular := e.pivot(best.row, uint32(len(steps)))
		if !regular {
			return nil, ErrSingular
		}
		steps = append(steps, next)
	}
	return steps, nil
}

func (e *elimination) cost(row uint32) int {
	return (len(e.rows[row]) - 1) * max(e.heights[e.diagonal[row]]-1, 1)
}

// offer queues a row at its present cost; older offers go stale.
func (e *elimination) offer(row uint32) {
	if !e.done[row] {
		heap.Push(&e.queue, candidate{e.cost(row), row})
	}
}

// add adds a multiple of cells to a row.
func (e *elimination) add(row uint32, multiple uint64, cells []cell) {
	sum := e.rows[row]
	for k, c := range sum {
		e.position[c.column] = k + 1
	}
	for _, c := range cells {
		if e.position[c.column] == 0 {
			sum = append(sum, cell{column: c.column})
			e.position[c.column] = len(sum)
			e.holders[c.column] = append(e.holders[c.column], row)
			e.heights[c.column]++
		}
		value := &sum[e.position[c.column]-1].value
		*value = e.field.Add(*value, e.field.Mul(multiple, c.value))
	}
	for _, c := range sum {
		e.position[c.column] = 0
	}
	e.rows[row] = sum
}

// remove takes a column out of a row and returns its value.
func (e *elimination) remove(row, column uint32) uint64 {
	cells := e.rows[row]
	k := slices.IndexFunc(cells, func(c cell) bool { return c.column == column })
	value := cells[k].value
	cells[k] = cells[len(cells)-1]
	e.rows[row] = cells[:len(cells)-1]
	return value
}

// pivot eliminates with a row: on its diagonal, or else in its emptiest column.
func (e *elimination) pivot(row, number uint32) (step, bool) {
	column, found := uint32(0), false
	for _, c := range e.rows[row] {
		if c.value != 0 && (!found || c.column == e.diagonal[row] || column != e.diagonal[row] && e.heights[c.column] < e.heights[column]) {
			column, found = c.column, true
		}
	}
	if !found {
		return step{}, false
	}
	displaced := e.owner[column]
	e.diagonal[displaced], e.owner[e.diagonal[row]] = e.diagonal[row], displaced
	e.done[row] = true

	scale := e.field.Neg(e.field.Inv(e.remove(row, column)))
	for _, other := range e.holders[column] {
		if !e.done[other] {
			e.add(other, e.field.Mul(scale, e.remove(other, column)), e.rows[row])
			e.lower[other] = append(e.lower[other], Entry{Column: number})
		}
	}
	next := step{row: row, column: column, lower: e.lower[row], upper: make([]Entry, len(e.rows[row]))}
	for k, c := range e.rows[row] {
		next.upper[k].Column = c.column
		e.heights[c.column]--
		e.offer(e.owner[c.column])
	}
	for _, other := range e.holders[column] {
		e.offer(other)
	}
	e.offer(displaced)
	e.rows[row], e.holders[column] = nil, nil
	return next, true
}

type candidate struct {
	cost int
	row  uint32
}

// candidates is a heap with the cheapest on top.
type candidates []candidate

func (h candidates) Len() int           { return len(h) }
func (h candidates) Less(i, j int) bool { return h[i].cost < h[j].cost }
func (h candidates) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *candidates) Push(x any)        { *h = append(*h, x.(candidate)) }
func (h *candidates) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
