package maxcut

import (
	"cmp"
	"slices"
)

// A row is one relation at one seed, plus earlier rows.
//
// Rows come in the order of their seeds, and then of their relations. Multiplying by a variable keeps that
// order, so a row can be taken as a multiple of one at a lower seed, which is already reduced. Its lead is
// then nearly always new, and the row costs nothing. This is the rewriting of Faugere's F5.
type row struct {
	multiple
	lead monomial // the first column of its head, or syzygy if it has none
}

const syzygy = one

// heads keeps the heads of the rows in echelon form.
type heads struct {
	operators
	rows   map[grade][]row
	pivots []multiple // the row that each column is the lead of, if any
	steps  []step     // scratch
}

func (h *heads) hasPivot(column monomial) bool { return h.pivots[column].operator != 0 }

// cornerRows brings the heads of the relations to reduced echelon form, which keeps all their multiples short.
func (h *heads) cornerRows() []row {
	rows := make([]row, len(h.relations)-1)
	for i := range rows {
		rows[i].operator = uint32(i + 1)
	}
	for range 2 {
		for i, r := range rows {
			rows[i] = h.reduce(r.multiple, true)
			h.pivots[rows[i].lead] = rows[i].multiple
		}
		for _, r := range rows {
			h.pivots[r.lead] = multiple{}
		}
		slices.SortStableFunc(rows, func(a, b row) int { return cmp.Compare(a.lead, b.lead) })
	}
	return rows
}

// multiples returns the rows of a grade. Of the lower rows that one is a multiple of, it takes that with the lowest lead.
func (h *heads) multiples(g grade) []row {
	seeds, width := h.blocks[g], len(h.relations)-1
	rows := slices.Repeat([]row{{lead: ^one}}, seeds.size()*width)
	offer := func(lower grade, from, to int) {
		seed := h.blocks[lower].start
		for parents := range slices.Chunk(h.rows[lower], width) {
			for a := from; a < to; a++ {
				children := rows[int(h.times(a, seed)-seeds.start)*width:]
				for j, r := range parents {
					if r.lead != syzygy {
						r.lead = h.times(a, r.lead)
					}
					if r.lead < children[j].lead {
						r.by = h.times(a, r.by)
						children[j] = r
					}
				}
			}
			seed++
		}
	}
	offer(grade{g.dots, g.numerators - 1}, 0, h.numerators)
	offer(grade{g.dots - 1, g.numerators}, h.numerators, h.variables)
	return rows
}

// reduce adds pivots to a multiple until its lead has none, or wholly until no column of its head has one.
func (h *heads) reduce(m multiple, wholly bool) row {
	h.steps = append(h.steps[:0], step{1, m})
	lead := syzygy
	h.add(1, m.by, h.list[m.operator].head)
	head := h.drain(func(column monomial, value uint64) bool {
		if !h.hasPivot(column) || lead != syzygy && !wholly {
			lead = max(lead, column)
			return false
		}
		pivot := h.pivots[column]
		factor := h.field.Mul(value, h.inverse(pivot))
		h.add(factor, pivot.by, h.list[pivot.operator].head.tail())
		h.steps = append(h.steps, step{factor, pivot})
		return true
	})
	if len(h.steps) == 1 {
		return row{m, lead}
	}
	h.list = append(h.list, operator{head: h.keep(head), origin: slices.Clone(h.steps)})
	return row{multiple{operator: uint32(len(h.list) - 1)}, lead}
}
