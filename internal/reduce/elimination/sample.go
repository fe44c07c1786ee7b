package elimination

import (
	"context"
	"math/big"

	"ibp/internal/algebra/modular"
	"ibp/internal/reduce/identity"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/tape"
)

// sample solves the equations at the given point and prime, which is several times faster than recording them.
// Nothing is assumed there, so nothing needs confirming. The plan's tape only holds the results.
//
// The equations must stay independent. Then their weights in a target have no pole at this d, so the results are the values of the general ones.
func (k *kept) sample(ctx context.Context, given identity.Given) (_ *plan.Plan, err error) {
	field := modular.AnyField{P: given.Prime}
	d, regular := field.FromRat(given.D)
	if !regular {
		return nil, errUndetermined
	}
	point, err := pointAt(k.family, field, d, given.Symbols)
	if err != nil {
		return nil, err
	}
	values, err := k.values(ctx, field, point)
	if err != nil {
		return nil, err
	}
	e := newEchelon(field, values, k.columns, len(k.masters))
	if err := eliminate(ctx, "solving the equations", e, k.rows, k.stages); err != nil {
		return nil, err
	}
	if e.Rank() < k.equations() {
		return nil, errUndetermined
	}
	solved, err := e.Solve(ctx, k.rows, lastRows(k.rows, k.targets))
	if err != nil {
		return nil, err
	}

	b := k.family.NewBuilder(0)
	var entries []plan.Entry
	var residues []tape.Slot
	for target, cells := range solved {
		for _, c := range cells {
			if int(c.Column) >= len(k.masters) {
				return nil, errUndetermined
			}
			entries = append(entries, plan.Entry{Target: target, Master: int(c.Column)})
			residues = append(residues, b.Constant(new(big.Int).SetUint64(c.Value)))
		}
	}
	p := &plan.Plan{Layout: k.layout(entries)}
	p.Program, err = b.Finish(ctx, residues)
	return p, err
}
