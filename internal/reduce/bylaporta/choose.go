package bylaporta

import (
	"context"
	"fmt"
	"os"
	"slices"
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
	all := s.pivots
	s.pivots = nil
	clear(s.solving)
	for _, p := range all {
		if err := s.poll(ctx); err != nil {
			return nil, err
		}
		if weights[p.row] != 0 {
			s.add(p.row)
		}
	}
	if debug {
		fmt.Fprintln(os.Stderr, "   kept", len(s.pivots))
	}
	chosen := make([]choice, len(s.pivots))
	for i, column := range s.match() {
		row := s.pivots[i].row
		chosen[i] = choice{s.list[row], s.order[column], weights[row]}
	}
	return chosen, nil
}

// match gives each pivot's equation a pivot column that it holds itself, so that
// the solver sees which equations depend on each other. Since their determinant
// does not vanish there is such a matching, and augmenting paths find it.
func (s *echelon) match() []uint32 {
	columns, owners := make([]uint32, len(s.pivots)), make([]int, len(s.order)) // owners count from 1
	visited := make([]int, len(s.pivots))
	var place func(i, round int) bool
	place = func(i, round int) bool {
		visited[i] = round
		row := s.rows[s.pivots[i].row]
		k := slices.IndexFunc(row, func(c cell) bool { return s.solving[c.column] != nil && owners[c.column] == 0 })
		if k < 0 {
			k = slices.IndexFunc(row, func(c cell) bool {
				owner := owners[c.column] - 1
				return owner >= 0 && visited[owner] != round && place(owner, round)
			})
		}
		if k >= 0 {
			columns[i], owners[row[k].column] = row[k].column, i+1
		}
		return k >= 0
	}
	var left []int
	for i, p := range s.pivots {
		if slices.ContainsFunc(s.rows[p.row], func(c cell) bool { return c.column == p.column }) {
			columns[i], owners[p.column] = p.column, i+1
		} else {
			left = append(left, i)
		}
	}
	for _, i := range left {
		place(i, i+1)
	}
	return columns
}
