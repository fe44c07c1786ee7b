package byrules

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/sparse"
)

// cutValues solves a block's equations on its cut, at one random d modulo a
// prime, with the masters set to zero. That tells which further equations are new.
type cutValues struct {
	block        *block
	values       [][]sparse.Cell // of a settled integral, through open ones; the equation of one that the search is in
	settled      []bool
	coefficients []uint64
	sums         []uint64 // scratch, by point
	steps        int
	search       sparse.Search[sparse.Cell]
}

// terms returns the part of an equation that lies on the cut.
func (c *cutValues) terms(equation []entry) []sparse.Cell {
	b := c.block
	for id := len(c.coefficients); id < b.coefficients.Len(); id++ {
		c.coefficients = append(c.coefficients, b.coefficients.At(uint32(id)).Modulo(b.engine.field, b.engine.d))
	}
	if missing := len(b.nodes) - len(c.settled); missing > 0 {
		c.settled = append(c.settled, make([]bool, missing)...)
		c.values = append(c.values, make([][]sparse.Cell, missing)...)
		c.sums = append(c.sums, make([]uint64, missing)...)
	}
	var terms []sparse.Cell
	for _, e := range equation {
		if e.unknown < firstMaster && b.nodes[e.unknown].kind < foreign {
			terms = append(terms, sparse.Cell{Column: e.unknown, Value: c.coefficients[e.coefficient]})
		}
	}
	return terms
}

// reduce rewrites a sum through the open integrals.
func (c *cutValues) reduce(ctx context.Context, terms []sparse.Cell) ([]sparse.Cell, error) {
	for _, t := range terms {
		if err := c.update(ctx, t.Column); err != nil {
			return nil, err
		}
	}
	return c.substitute(ctx, terms)
}

// substitute replaces the settled integrals of a sum by their values.
func (c *cutValues) substitute(ctx context.Context, terms []sparse.Cell) ([]sparse.Cell, error) {
	for _, t := range terms {
		if err := c.refresh(ctx, t.Column); err != nil {
			return nil, err
		}
	}
	f := c.block.engine.field
	var touched []uint32
	add := func(id uint32, value uint64) {
		if c.sums[id] == 0 {
			touched = append(touched, id)
		}
		c.sums[id] = f.Add(c.sums[id], value)
	}
	for _, t := range terms {
		if !c.settled[t.Column] {
			add(t.Column, t.Value)
			continue
		}
		c.block.work += nanosecondsPerProduct * len(c.values[t.Column])
		for _, v := range c.values[t.Column] {
			add(v.Column, f.Mul(t.Value, v.Value))
		}
	}
	sum := make([]sparse.Cell, 0, len(touched))
	for _, id := range touched {
		if c.sums[id] != 0 {
			sum, c.sums[id] = append(sum, sparse.Cell{Column: id, Value: c.sums[id]}), 0
		}
	}
	return sum, nil
}

// update settles an integral if it can, and takes settled ones out of its value.
func (c *cutValues) update(ctx context.Context, id uint32) error {
	err := c.search.From(id,
		func(id uint32) ([]sparse.Cell, error) { return c.equation(ctx, id) },
		func(cycle []uint32) error { return c.solve(ctx, cycle) })
	if err != nil {
		return err
	}
	return c.refresh(ctx, id)
}

func (c *cutValues) poll(ctx context.Context) error {
	c.steps++
	if c.steps%1024 != 0 {
		return nil
	}
	return c.block.poll(ctx)
}

// refresh takes the integrals that have been settled since out of a value.
func (c *cutValues) refresh(ctx context.Context, id uint32) error {
	err := c.poll(ctx)
	if err == nil && c.settled[id] && slices.ContainsFunc(c.values[id], func(t sparse.Cell) bool { return c.settled[t.Column] }) {
		c.values[id], err = c.substitute(ctx, c.values[id])
	}
	return err
}

// equation returns that of an integral on the cut, or nil if the integral is open.
func (c *cutValues) equation(ctx context.Context, id uint32) ([]sparse.Cell, error) {
	b := c.block
	if b.nodes[id].kind == unvisited {
		if err := b.visit(ctx, id); err != nil {
			return nil, err
		}
	}
	if b.nodes[id].kind == open {
		return nil, nil
	}
	terms := c.terms(b.equation(id))
	c.values[id] = terms
	return terms, c.poll(ctx)
}

// solve settles integrals whose equations lead only to each other, and to settled and open ones.
func (c *cutValues) solve(ctx context.Context, cycle []uint32) error {
	id := cycle[0]
	if c.block.nodes[id].kind == open {
		return nil
	}
	if len(cycle) > 1 {
		return c.settleTogether(ctx, cycle)
	}
	sum, err := c.substitute(ctx, c.values[id])
	if err != nil {
		return err
	}
	return c.settle(id, sum)
}

// settleTogether solves equations that lead back to each other.
func (c *cutValues) settleTogether(ctx context.Context, cycle []uint32) error {
	columns, ids := make(map[uint32]uint32, len(cycle)), slices.Clone(cycle)
	for i, id := range cycle {
		columns[id] = uint32(i)
	}
	rows := make([][]sparse.Cell, len(cycle))
	for i, id := range cycle {
		sum, err := c.substitute(ctx, c.values[id])
		if err != nil {
			return err
		}
		rows[i] = make([]sparse.Cell, len(sum))
		for k, t := range sum {
			if _, known := columns[t.Column]; !known {
				columns[t.Column], ids = uint32(len(ids)), append(ids, t.Column)
			}
			rows[i][k] = sparse.Cell{Column: columns[t.Column], Value: t.Value}
		}
	}
	values, err := sparse.Eliminate(c.block.engine.field, rows, len(ids), func(work int) error {
		c.block.work += nanosecondsPerProduct * work
		return cmp.Or(c.block.poll(ctx), c.block.spend(work))
	})
	if errors.Is(err, sparse.ErrSingular) {
		return plan.ErrUnlucky
	}
	for i, value := range values {
		c.values[ids[i]], c.settled[ids[i]] = make([]sparse.Cell, len(value)), true
		for k, cell := range value {
			c.values[ids[i]][k] = sparse.Cell{Column: ids[cell.Column], Value: cell.Value}
		}
	}
	return err
}

// settle solves a reduced sum for one of its integrals. Rules always allow
// that, since their system is triangular at large d.
func (c *cutValues) settle(id uint32, sum []sparse.Cell) error {
	f := c.block.engine.field
	k := slices.IndexFunc(sum, func(t sparse.Cell) bool { return t.Column == id })
	if k < 0 {
		return plan.ErrUnlucky
	}
	if len(sum) > 1 {
		scale := f.Neg(f.Inv(sum[k].Value))
		for i := range sum {
			sum[i].Value = f.Mul(scale, sum[i].Value)
		}
	}
	c.values[id], c.settled[id] = slices.Delete(sum, k, k+1), true
	return nil
}
