package reduce

import (
	"context"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/scalar"
	"ibp/internal/reduce/identity"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/reconstruct"
)

// An Evaluator writes some targets in masters at any values of d and of the
// family's symbols, modulo any prime. It is safe for concurrent use.
type Evaluator struct {
	targets []identity.Target
	frame   *frame
	plan    *plan.Plan
	exact   [][]Term // in place of a plan, for a singular family
}

// A Residue is a master and its coefficient at a point, which is not zero.
type Residue struct {
	Master []int
	Value  uint64
}

// Evaluator learns how to reduce the targets, and reconstructs nothing.
func (r *Reducer) Evaluator(ctx context.Context, targets []identity.Target, o Options) (*Evaluator, error) {
	if r.singular {
		sums, err := r.Reduce(ctx, targets, o)
		return &Evaluator{exact: sums}, err
	}
	cf, err := r.onCut(o)
	if err != nil {
		return nil, err
	}
	if err := r.checkIntegrals(targets, o.Basis); err != nil {
		return nil, err
	}
	if err := cf.checkDecrees(ctx, targets); err != nil {
		return nil, err
	}
	if o.Method == Series {
		o.Method = Fastest // the series leave no tape
	}
	e := &Evaluator{targets: targets, frame: r.frame}
	return e, cf.untilLucky(func() (err error) {
		if e.plan, err = cf.symbolicPlan(ctx, targets, o); err != nil {
			return err
		}
		// A replay at a fresh prime checks what learning has assumed.
		_, _, _, err = planSource(ctx, e.plan).probeFrom(ctx, cf.learner.Prime+1)
		return err
	})
}

// At returns the terms of each target. It fails with reconstruct.ErrSingular where
// the way to them divides by zero, though they may be finite there.
func (e *Evaluator) At(ctx context.Context, field modular.AnyField, point scalar.Point) ([][]Residue, error) {
	if e.plan == nil {
		return residuesOf(e.exact, field, point)
	}
	values, unit := e.frame.sampledPoint(field, point)
	outputs, regular, err := e.plan.Program.At(ctx, field, values)
	if err != nil {
		return nil, err
	}
	if !regular || unit == 0 || slices.ContainsFunc(outputs[len(e.plan.Entries):], func(check uint64) bool { return check != 0 }) {
		return nil, reconstruct.ErrSingular
	}
	rows := make([][]Residue, len(e.targets))
	for i, at := range e.plan.Entries {
		master, value := e.plan.Masters[at.Master], outputs[i]
		if unit != 1 {
			value = field.Mul(value, field.Pow(unit, e.frame.scaling.Weight(e.targets[at.Target][0].Indices, master)))
		}
		if value != 0 {
			rows[at.Target] = append(rows[at.Target], Residue{master, value})
		}
	}
	return rows, nil
}

func residuesOf(sums [][]Term, field modular.AnyField, point scalar.Point) ([][]Residue, error) {
	rows := make([][]Residue, len(sums))
	for i, sum := range sums {
		for _, t := range sum {
			value, regular := t.Coefficient.ModuloAny(field, point)
			if !regular {
				return nil, reconstruct.ErrSingular
			}
			if value != 0 {
				rows[i] = append(rows[i], Residue{t.Master, value})
			}
		}
	}
	return rows, nil
}

// variables returns the inputs of a tape. The frame may be nil.
func (fr *frame) variables() []string {
	if fr == nil {
		return []string{scalar.NameD}
	}
	return fr.Sampled
}

// sampledPoint returns the inputs of a tape at a point, and the unit that is divided out of them.
func (fr *frame) sampledPoint(field modular.AnyField, point scalar.Point) (values []uint64, unit uint64) {
	values, unit = []uint64{point(scalar.NameD)}, 1
	if fr != nil && fr.Unit != "" {
		unit = field.Pow(point(fr.Unit), fr.Steps[fr.Unit])
	}
	for _, name := range fr.variables()[1:] {
		values = append(values, field.Mul(field.Pow(point(name), fr.Steps[name]), field.Pow(unit, -fr.Weights[name])))
	}
	return values, unit
}
