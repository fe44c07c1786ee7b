package groebner

import (
	"context"
	"slices"

	"ibp/internal/algebra/modular"
)

// row is a polynomial with columns for monomials.
type row struct {
	columns      []int32
	coefficients []uint64
}

// matrix is some rows, and a monic pivot for every column that the basis reduces. Nearly all
// pivots are known beforehand and sparse, which linalg would make no use of.
type matrix struct {
	field     modular.Field
	monomials []monomial // of the columns, in decreasing order
	pivots    []row      // by column; empty where there is none
	rows      []row
	dense     []modular.Wide // the row being reduced; zero in between
}

// newMatrix is F4's symbolic preprocessing.
func (b *basis) newMatrix(ctx context.Context, pivots, rows []poly) (*matrix, error) {
	m := &matrix{field: b.field}
	var column []int32 // by monomial; until the columns are sorted, 1 marks those met
	meet := func(monomials []monomial) {
		column = append(column, make([]int32, len(b.summaries)-len(column))...)
		for _, n := range monomials {
			if column[n] == 0 {
				column[n], m.monomials = 1, append(m.monomials, n)
			}
		}
	}
	for _, p := range pivots {
		meet(p.monomials[:1])
	}
	next := len(m.monomials)
	for _, p := range slices.Concat(pivots, rows) {
		meet(p.monomials)
	}
	for ; next < len(m.monomials) && ctx.Err() == nil; next++ {
		if i := b.reducer(m.monomials[next]); i >= 0 {
			pivots = append(pivots, b.multiple(i, m.monomials[next]))
			meet(pivots[len(pivots)-1].monomials)
		}
	}
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	slices.SortFunc(m.monomials, b.descending)
	for c, n := range m.monomials {
		column[n] = int32(c)
	}
	convert := func(p poly) row {
		r := row{make([]int32, len(p.monomials)), p.coefficients}
		for i, n := range p.monomials {
			r.columns[i] = column[n]
		}
		return r
	}
	m.pivots, m.dense = make([]row, len(m.monomials)), make([]modular.Wide, len(m.monomials))
	for _, p := range pivots {
		m.pivots[column[p.lead()]] = convert(p)
	}
	for _, p := range rows {
		m.rows = append(m.rows, convert(p))
	}
	return m, nil
}

// add adds c r to the dense row.
func (m *matrix) add(c uint64, r row) {
	dense, coefficients := m.dense, r.coefficients[:len(r.columns)]
	for i, column := range r.columns {
		dense[column] = dense[column].AddProduct(c, coefficients[i])
	}
}

// reduce empties the dense row, and returns its remainder by the pivots.
func (m *matrix) reduce() row {
	var rest row
	for column, sum := range m.dense {
		if sum == (modular.Wide{}) {
			continue
		}
		if c := m.field.Narrow(sum); c != 0 && m.pivots[column].columns != nil {
			m.add(m.field.P-c, m.pivots[column])
		} else if c != 0 {
			rest.columns, rest.coefficients = append(rest.columns, int32(column)), append(rest.coefficients, c)
		}
		m.dense[column] = modular.Wide{}
	}
	return rest
}

func (m *matrix) poly(r row) poly {
	p := poly{make([]monomial, len(r.columns)), r.coefficients}
	for i, column := range r.columns {
		p.monomials[i] = m.monomials[column]
	}
	return p
}

// rowsInBlock rows are reduced as random combinations, until one vanishes.
// Most rows would vanish anyway, and this way a block of them costs one reduction.
const rowsInBlock = 32

// echelon returns the reduced echelon form of the rows' remainders.
func (m *matrix) echelon(ctx context.Context) ([]poly, error) {
	var leads []int32
	var draws uint64
	for block := range slices.Chunk(m.rows, rowsInBlock) {
		for range block {
			if ctx.Err() != nil {
				return nil, context.Cause(ctx)
			}
			for _, r := range block {
				draws++
				m.add(m.field.Point(draws), r)
			}
			rest := m.reduce()
			if rest.columns == nil {
				break
			}
			rest.coefficients = m.field.PolyScale(rest.coefficients, m.field.Inv(rest.coefficients[0]))
			m.pivots[rest.columns[0]], leads = rest, append(leads, rest.columns[0])
		}
	}
	slices.Sort(leads)
	found := make([]poly, len(leads))
	for i, lead := range slices.Backward(leads) {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		m.add(1, m.pivots[lead])
		m.pivots[lead] = row{}
		m.pivots[lead] = m.reduce()
		found[i] = m.poly(m.pivots[lead])
	}
	return found, nil
}

// normalForms returns the remainders of the polynomials by the basis.
func (b *basis) normalForms(ctx context.Context, polys []poly) ([]poly, error) {
	m, err := b.newMatrix(ctx, nil, polys)
	if err != nil {
		return nil, err
	}
	forms := make([]poly, len(polys))
	for i, r := range m.rows {
		m.add(1, r)
		forms[i] = m.poly(m.reduce())
	}
	return forms, nil
}
