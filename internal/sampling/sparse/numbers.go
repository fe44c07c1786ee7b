package sparse

import (
	"slices"

	"ibp/internal/algebra/modular"
)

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
