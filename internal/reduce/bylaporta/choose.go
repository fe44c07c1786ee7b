package bylaporta

import (
	"context"
	"errors"
	"slices"

	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/sparse"
)

// choose returns the equations that have a weight in the reduction of the wanted sum.
func (s *echelon) choose(ctx context.Context) ([]choice, error) {
	multiples, weights := make([]uint64, len(s.order)), map[int]uint64{}
	_, used := s.reduce(s.wantedRow())
	for _, c := range used {
		multiples[c.column] = c.value
	}
	for _, p := range slices.Backward(s.pivots) {
		if weight := s.field.Mul(multiples[p.column], p.scale); weight != 0 {
			weights[p.row] = weight
			for _, c := range p.used {
				multiples[c.column] = s.field.Add(multiples[c.column], s.field.Mul(weight, c.value))
			}
		}
	}

	// Any solution of those gives the targets, so any independent columns will do as unknowns.
	var chosen []choice
	var rows [][]sparse.Cell
	for _, p := range s.pivots {
		if weights[p.row] != 0 {
			chosen, rows = append(chosen, choice{equation: s.list[p.row], weight: weights[p.row]}), append(rows, s.collected(p.row))
		}
	}
	held := make([][]sparse.Cell, len(rows))
	for i, row := range rows {
		held[i] = slices.Clone(row)
	}
	columns, err := sparse.Unknowns(s.field, rows, len(s.order), func(products int) error {
		s.work += workPerProduct * products
		return s.poll(ctx)
	})
	if errors.Is(err, sparse.ErrSingular) {
		return nil, plan.ErrUnlucky
	} else if err != nil {
		return nil, err
	}
	for i, column := range match(held, columns, len(s.order)) {
		chosen[i].solved = s.order[column]
	}
	return chosen, nil
}

// collected returns a row without the masters, and with each column once.
func (s *echelon) collected(row int) (cells []sparse.Cell) {
	for _, c := range s.rows[row] {
		s.sums[c.column] = s.field.Add(s.sums[c.column], c.value)
	}
	for _, c := range s.rows[row] {
		if s.sums[c.column] != 0 && !s.isMaster(c.column) {
			cells = append(cells, sparse.Cell{Column: c.column, Value: s.sums[c.column]})
		}
		s.sums[c.column] = 0
	}
	return cells
}

// match gives each row one of the pivots' columns that it holds itself, so that the
// solver sees which equations depend on each other. Since their determinant does
// not vanish there is such a matching, and augmenting paths find it.
func match(rows [][]sparse.Cell, pivots []uint32, columns int) []uint32 {
	const (
		noPivot = -2
		free    = -1
	)
	matched, owners, visited := make([]uint32, len(rows)), slices.Repeat([]int{noPivot}, columns), make([]int, len(rows))
	var place func(i, round int) bool
	place = func(i, round int) bool {
		visited[i] = round
		k := slices.IndexFunc(rows[i], func(c sparse.Cell) bool { return owners[c.Column] == free })
		if k < 0 {
			k = slices.IndexFunc(rows[i], func(c sparse.Cell) bool {
				owner := owners[c.Column]
				return owner >= 0 && visited[owner] != round && place(owner, round)
			})
		}
		if k >= 0 {
			matched[i], owners[rows[i][k].Column] = rows[i][k].Column, i
		}
		return k >= 0
	}
	var left []int
	for i, column := range pivots {
		if slices.ContainsFunc(rows[i], func(c sparse.Cell) bool { return c.Column == column }) {
			matched[i], owners[column] = column, i
		} else {
			owners[column], left = free, append(left, i)
		}
	}
	for _, i := range left {
		place(i, i+1)
	}
	return matched
}
