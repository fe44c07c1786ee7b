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
	values       [][]term[uint32] // of a settled integral, through unsettled ones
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
	terms []term[uint32]
}

type cutState uint8

const (
	unsettled cutState = iota // not looked at, or open
	settling                  // its equation is pending
	settled
)

// terms returns the part of an equation that lies on the cut.
func (c *cutValues) terms(equation []entry) []term[uint32] {
	b := c.block
	for id := len(c.coefficients); id < b.coefficients.Len(); id++ {
		c.coefficients = append(c.coefficients, b.coefficients.At(uint32(id)).Modulo(b.engine.field, b.engine.d))
	}
	if missing := len(b.nodes) - len(c.states); missing > 0 {
		c.states = append(c.states, make([]cutState, missing)...)
		c.values = append(c.values, make([][]term[uint32], missing)...)
		c.sums = append(c.sums, make([]uint64, missing)...)
		c.reach = append(c.reach, make([]uint32, missing)...)
	}
	var terms []term[uint32]
	for _, e := range equation {
		if e.unknown < firstMaster && b.nodes[e.unknown].kind < foreign {
			terms = append(terms, term[uint32]{e.unknown, c.coefficients[e.coefficient]})
		}
	}
	return terms
}

// reduce rewrites a sum through the open integrals.
func (c *cutValues) reduce(ctx context.Context, terms []term[uint32]) ([]term[uint32], error) {
	for _, t := range terms {
		if err := c.update(ctx, t.key); err != nil {
			return nil, err
		}
	}
	return c.substitute(terms), nil
}

// substitute replaces the settled integrals of a sum by their values.
func (c *cutValues) substitute(terms []term[uint32]) []term[uint32] {
	f := c.block.engine.field
	var touched []uint32
	add := func(id uint32, value uint64) {
		if c.sums[id] == 0 {
			touched = append(touched, id)
		}
		c.sums[id] = f.Add(c.sums[id], value)
	}
	for _, t := range terms {
		if c.states[t.key] != settled {
			add(t.key, t.value)
		}
		c.block.work += nanosecondsPerProduct * len(c.values[t.key])
		for _, v := range c.values[t.key] {
			add(v.key, f.Mul(t.value, v.value))
		}
	}
	sum := make([]term[uint32], 0, len(touched))
	for _, id := range touched {
		if c.sums[id] != 0 {
			sum, c.sums[id] = append(sum, term[uint32]{id, c.sums[id]}), 0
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
	if c.states[id] == settled && slices.ContainsFunc(c.values[id], func(t term[uint32]) bool { return c.states[t.key] == settled }) {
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
		if err := c.update(ctx, t.key); err != nil {
			return err
		}
		if c.states[t.key] == settling {
			c.reach[id] = min(c.reach[id], c.reach[t.key])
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
			if _, known := columns[t.key]; !known {
				columns[t.key], ids = uint32(len(ids)), append(ids, t.key)
			}
			rows[i][k] = sparse.Cell{Column: columns[t.key], Value: t.value}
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
		c.values[ids[i]], c.states[ids[i]] = make([]term[uint32], len(value)), settled
		for k, cell := range value {
			c.values[ids[i]][k] = term[uint32]{ids[cell.Column], cell.Value}
		}
	}
	return err
}

// settle solves a reduced sum for one of its integrals. Rules always allow
// that, since their system is triangular at large d.
func (c *cutValues) settle(id uint32, sum []term[uint32]) error {
	f := c.block.engine.field
	k := slices.IndexFunc(sum, func(t term[uint32]) bool { return t.key == id })
	if k < 0 {
		return plan.ErrUnlucky
	}
	if len(sum) > 1 {
		scale := f.Neg(f.Inv(sum[k].value))
		for i := range sum {
			sum[i].value = f.Mul(scale, sum[i].value)
		}
	}
	c.values[id], c.states[id] = slices.Delete(sum, k, k+1), settled
	return nil
}
