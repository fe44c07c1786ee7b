package byrules

import (
	"context"
	"slices"

	"ibp/internal/reduce/plan"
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
}

type cutState uint8

const (
	unsettled cutState = iota // not looked at, or open
	settling                  // its equation is being solved further up the stack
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
	}
	var terms []term[uint32]
	for _, e := range equation {
		if e.unknown < firstMaster && b.nodes[e.unknown].kind < foreign {
			terms = append(terms, term[uint32]{e.unknown, c.coefficients[e.coefficient]})
		}
	}
	return terms
}

// reduce rewrites a sum through the integrals that are open or settling.
func (c *cutValues) reduce(ctx context.Context, terms []term[uint32]) ([]term[uint32], error) {
	for _, t := range terms {
		if err := c.update(ctx, t.key); err != nil {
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
		if c.states[t.key] != settled {
			add(t.key, t.value)
		}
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
	return sum, nil
}

// update settles an integral if it can, and takes settled ones out of its value.
// This is Gaussian elimination in the order of a depth-first search.
func (c *cutValues) update(ctx context.Context, id uint32) (err error) {
	b := c.block
	if c.steps++; c.steps%1024 == 0 && ctx.Err() != nil {
		return context.Cause(ctx)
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
	c.states[id] = settling
	sum, err := c.reduce(ctx, c.terms(b.equation(id)))
	if err != nil {
		return err
	}
	return c.settle(id, sum)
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
