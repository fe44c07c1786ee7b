package reduce

import (
	"context"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/tape"
)

// rebasedPlan is changeBasis on the tape.
func (cf *cutFamily) rebasedPlan(ctx context.Context, inner *plan.Plan, targets int, basis [][]int, zeros int) (*plan.Plan, error) {
	c := &basisChange{inner: planSource(ctx, inner), targets: targets, zeros: zeros, basis: basis}
	if err := c.complete(ctx, cf); err != nil {
		return nil, err
	}
	e, err := cf.extend(ctx, inner)
	if err != nil {
		return nil, err
	}
	// Each row is a basis integral, a vanishing sum or a master that stays: in the old masters, and then in the new.
	layout, old := plan.Layout{Masters: c.masters()}, len(inner.Masters)
	matrix := linalg.Zeros(e, zeros+len(layout.Masters), old+len(layout.Masters))
	for j := range basis {
		matrix[j][old+j] = tape.One
	}
	for j, master := range c.staying {
		row := matrix[len(basis)+zeros+j]
		row[master], row[old+len(basis)+j] = tape.One, tape.One
	}
	for i, at := range inner.Entries {
		e.entries[i] = e.kept(e.entries[i])
		if at.Target >= targets {
			matrix[at.Target-targets][at.Master] = e.entries[i]
		}
	}
	rows, pivots := linalg.Echelon(e, matrix)
	if len(pivots) != old || slices.ContainsFunc(pivots, func(column int) bool { return column >= old }) {
		return nil, plan.ErrUnlucky
	}
	var products [][]tape.Slot
	places := map[plan.Entry]int{}
	for i, at := range inner.Entries {
		if at.Target >= targets || e.entries[i] == tape.Zero {
			continue
		}
		for master, weight := range rows[at.Master][old:] {
			if weight == tape.Zero {
				continue
			}
			to := plan.Entry{Target: at.Target, Master: master}
			k := place(places, &layout.Entries, to, to)
			if k == len(products) {
				products = append(products, nil)
			}
			products[k] = append(products[k], weight, e.entries[i])
		}
	}
	return e.finish(ctx, layout, products)
}
