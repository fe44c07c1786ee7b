package reduce

import (
	"context"
	"math/big"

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

// minimalPlan is minimalSource on the tape.
func (cf *cutFamily) minimalPlan(ctx context.Context, inner *plan.Plan) (*plan.Plan, error) {
	if err := cf.examine(ctx, inner.Masters); err != nil {
		return nil, err
	}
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
			factors[t.factor] = e.scalar(*t.factor, cf.frame.variables())
		}
		products[t.to] = append(products[t.to], factors[t.factor], e.entries[t.from])
	}
	return e.finish(ctx, layout, products)
}
