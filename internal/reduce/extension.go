package reduce

import (
	"context"
	"math/big"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/scalar"
	"ibp/internal/sampling/multivariate"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/tape"
)

// An extension goes on recording where a plan ends. As a linalg.Field it drops
// what vanishes at its point, and has every replay check that.
type extension struct {
	*tape.Builder
	entries, checks []tape.Slot
}

func (cf *cutFamily) extend(ctx context.Context, p *plan.Plan) (*extension, error) {
	b := cf.learner.NewBuilder(cf.learner.Field.Point(1 << 59))
	outputs, err := b.Include(ctx, p.Program)
	if err != nil {
		return nil, err
	}
	return &extension{b, outputs[:len(p.Entries):len(p.Entries)], outputs[len(p.Entries):]}, nil
}

func (e *extension) kept(s tape.Slot) tape.Slot {
	if s != tape.Zero && e.Value(s) == 0 {
		e.checks = append(e.checks, s)
		return tape.Zero
	}
	return s
}

func (e *extension) Zero() tape.Slot              { return tape.Zero }
func (e *extension) One() tape.Slot               { return tape.One }
func (e *extension) FromInt(n int64) tape.Slot    { return e.Constant(big.NewInt(n)) }
func (e *extension) IsZero(a tape.Slot) bool      { return a == tape.Zero }
func (e *extension) Inv(a tape.Slot) tape.Slot    { return e.Mul(e.FromInt(-1), e.NegativeInverse(a)) }
func (e *extension) Sub(a, b tape.Slot) tape.Slot { return e.Add(a, e.Mul(e.FromInt(-1), b)) }

func (e *extension) Add(a, b tape.Slot) tape.Slot {
	if min(a, b) == tape.Zero {
		return max(a, b)
	}
	return e.kept(e.Dot(tape.One, tape.One, a, tape.One, b))
}

func (e *extension) Mul(a, b tape.Slot) tape.Slot {
	if min(a, b) == tape.Zero {
		return tape.Zero
	}
	return e.Dot(tape.One, a, b)
}

func (e *extension) scalar(s scalar.Scalar, names []string) tape.Slot {
	content, num := s.Numerator().Primitive()
	c, _ := content.Rat()
	above, below := multivariate.Record(e.Builder, num, names), multivariate.Record(e.Builder, s.Denominator(), names)
	return e.Mul(e.Mul(e.Constant(c.Num()), above), e.Inv(e.Mul(e.Constant(c.Denom()), below)))
}

// finish ends the tape with the sum of some products for each entry.
func (e *extension) finish(ctx context.Context, layout plan.Layout, products [][]tape.Slot) (*plan.Plan, error) {
	p := &plan.Plan{Layout: plan.Layout{Masters: layout.Masters}}
	var values []tape.Slot
	for i, pairs := range products {
		if sum := e.kept(e.Dot(tape.One, pairs...)); sum != tape.Zero {
			p.Entries, values = append(p.Entries, layout.Entries[i]), append(values, sum)
		}
	}
	var err error
	p.Program, err = e.Finish(ctx, append(values, e.checks...))
	return p, err
}

// minimalPlan is minimal on the tape.
func (cf *cutFamily) minimalPlan(ctx context.Context, inner *plan.Plan) (*plan.Plan, error) {
	if cf.isMinimal(inner.Layout) {
		return inner, nil
	}
	e, err := cf.extend(ctx, inner)
	if err != nil {
		return nil, err
	}
	layout, transfers := cf.transfers(inner.Layout)
	products, factors := make([][]tape.Slot, len(layout.Entries)), map[*scalar.Scalar]tape.Slot{nil: tape.One}
	for _, t := range transfers {
		if _, known := factors[t.factor]; !known {
			factors[t.factor] = e.scalar(*t.factor, cf.frame.Sampled)
		}
		products[t.to] = append(products[t.to], factors[t.factor], e.entries[t.from])
	}
	return e.finish(ctx, layout, products)
}

// rebasedPlan is changeBasis on the tape.
func (cf *cutFamily) rebasedPlan(ctx context.Context, inner *plan.Plan, targets int, basis [][]int, zeros int) (*plan.Plan, error) {
	if _, err := changeBasis(ctx, cf.family.Name, planSource(ctx, inner), targets, basis, zeros); err != nil {
		return nil, err
	}
	e, err := cf.extend(ctx, inner)
	if err != nil {
		return nil, err
	}
	// Each row is a basis integral or a vanishing sum: in the old masters, and then in the new.
	old := len(inner.Masters)
	matrix := linalg.Zeros(e, len(basis)+zeros, old+len(basis))
	for j := range basis {
		matrix[j][old+j] = tape.One
	}
	for i, at := range inner.Entries {
		if e.entries[i] = e.kept(e.entries[i]); at.Target >= targets {
			matrix[at.Target-targets][at.Master] = e.entries[i]
		}
	}
	rows, pivots := linalg.Echelon(e, matrix)
	// What a target keeps of an old master without a pivot must vanish.
	var layout, rests plan.Layout
	var products, restProducts [][]tape.Slot
	places, restPlaces := map[plan.Entry]int{}, map[plan.Entry]int{}
	add := func(target, column int, a, b tape.Slot) {
		at, list, sums, known := plan.Entry{Target: target, Master: column - old}, &layout.Entries, &products, places
		if column < old {
			list, sums, known = &rests.Entries, &restProducts, restPlaces
		}
		k := place(known, list, at, at)
		if k == len(*sums) {
			*sums = append(*sums, nil)
		}
		(*sums)[k] = append((*sums)[k], a, b)
	}
	for i, at := range inner.Entries {
		if at.Target >= targets || e.entries[i] == tape.Zero {
			continue
		}
		k := slices.Index(pivots, at.Master)
		if k < 0 {
			add(at.Target, at.Master, e.FromInt(-1), e.entries[i])
			continue
		}
		for column, c := range rows[k] {
			if c != tape.Zero && column != at.Master {
				add(at.Target, column, c, e.entries[i])
			}
		}
	}
	for _, pairs := range restProducts {
		e.checks = append(e.checks, e.Dot(tape.One, pairs...))
	}
	layout.Masters = basis
	return e.finish(ctx, layout, products)
}
