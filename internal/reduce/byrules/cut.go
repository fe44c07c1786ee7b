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
	values       [][]sparse.Cell // of a settled integral, through unsettled ones
	states       []cutState
	coefficients []uint64
	sums         []uint64 // scratch, by point
	steps        int

	// Tarjan's algorithm finds the integrals whose equations lead back to each other.
	// Unlike that of package sparse, it makes the graph as it goes, and solves each block at once.
	pending []pendingEquation
	reach   []uint32 // by point: the first pending equation that its own leads to
}

type pendingEquation struct {
	id    uint32
	terms []sparse.Cell
}

type cutState uint8

const (
	unsettled cutState = iota // not looked at, or open
	settling                  // its equation is pending
	settled
)

// terms returns the part of an equation that lies on the cut.
func (c *cutValues) terms(equation []entry) []sparse.Cell {
	b := c.block
	for id := len(c.coefficients); id < b.coefficients.Len(); id++ {
		c.coefficients = append(c.coefficients, b.coefficients.At(uint32(id)).Modulo(b.engine.field, b.engine.d))
	}
	if missing := len(b.nodes) - len(c.states); missing > 0 {
		c.states = append(c.states, make([]cutState, missing)...)
		c.values = append(c.values, make([][]sparse.Cell, missing)...)
		c.sums = append(c.sums, make([]uint64, missing)...)
		c.reach = append(c.reach, make([]uint32, missing)...)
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
	return c.substitute(terms), nil
}

// substitute replaces the settled integrals of a sum by their values.
func (c *cutValues) substitute(terms []sparse.Cell) []sparse.Cell {
	f := c.block.engine.field
	var touched []uint32
	add := func(id uint32, value uint64) {
		if c.sums[id] == 0 {
			touched = append(touched, id)
		}
		c.sums[id] = f.Add(c.sums[id], value)
	}
	for _, t := range terms {
		if c.states[t.Column] != settled {
			add(t.Column, t.Value)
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
	return sum
}

// update settles an integral if it can, and takes settled ones out of its value.
func (c *cutValues) update(ctx context.Context, id uint32) (err error) {
	b := c.block
	c.steps++
	if c.steps%1024 == 0 {
		if err := b.poll(ctx); err != nil {
			return err
		}
	}
	if c.states[id] == settled && slices.ContainsFunc(c.values[id], func(t sparse.Cell) bool { return c.states[t.Column] == settled }) {
		value, err := c.reduce(ctx, c.values[id])
		c.values[id] = value
		return err
	}
	if b.nodes[id].kind == unvisited {
		if err := b.visit(ctx, id); err != nil {
			return err
		}
	}
	if c.states[id] != unsettled || b.nodes[id].kind == open {
		return nil
	}
	first, terms := uint32(len(c.pending)), c.terms(b.equation(id))
	c.states[id], c.reach[id], c.pending = settling, first, append(c.pending, pendingEquation{id, terms})
	for _, t := range terms {
		if err := c.update(ctx, t.Column); err != nil {
			return err
		}
		if c.states[t.Column] == settling {
			c.reach[id] = min(c.reach[id], c.reach[t.Column])
		}
	}
	if c.reach[id] < first {
		return nil
	}
	cycle := c.pending[first:]
	c.pending = c.pending[:first]
	if len(cycle) == 1 {
		return c.settle(id, c.substitute(terms))
	}
	return c.settleTogether(ctx, cycle)
}

// settleTogether solves equations that lead back to each other.
func (c *cutValues) settleTogether(ctx context.Context, cycle []pendingEquation) error {
	columns, ids := make(map[uint32]uint32, len(cycle)), make([]uint32, len(cycle))
	for i, e := range cycle {
		columns[e.id], ids[i] = uint32(i), e.id
	}
	rows := make([][]sparse.Cell, len(cycle))
	for i, e := range cycle {
		sum := c.substitute(e.terms)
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
		c.values[ids[i]], c.states[ids[i]] = make([]sparse.Cell, len(value)), settled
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
	c.values[id], c.states[id] = slices.Delete(sum, k, k+1), settled
	return nil
}
