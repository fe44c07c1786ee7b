package elimination

import (
	"context"
	"errors"
	"fmt"
	"runtime"

	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/identity"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/sparse"
)

// An Elimination keeps the seeds and equations of small problems, so further targets cost only what they add.
// It is not safe for concurrent use, and must be dropped after an error.
type Elimination struct {
	family  *identity.Family
	size    int
	table   *sector.Table
	basis   identity.Basis
	d       uint64 // choices are made here, modulo the family's prime
	lorentz []identity.Relation

	sectors    map[sector.Set]*seeds
	unprepared []*seeds
	whole      *system
}

// New returns an elimination without seeds.
func New(f *identity.Family, sectors *sector.Table, basis identity.Basis) *Elimination {
	e := &Elimination{family: f, size: f.Size(), table: sectors, basis: basis, d: f.Field.Point(1 << 61), lorentz: f.Lorentz()}
	e.forget()
	return e
}

func (e *Elimination) forget() {
	e.sectors, e.unprepared = map[sector.Set]*seeds{}, nil
	e.whole = e.newSystem(0)
}

// Plan records the reduction of the targets, whose sectors must be prepared.
func (e *Elimination) Plan(ctx context.Context, targets []identity.Target, given identity.Given) (*plan.Plan, error) {
	sum, err := e.randomSum(targets)
	if err != nil {
		return nil, err
	}
	if err := e.learn(ctx, sum); err != nil {
		return nil, err
	}
	k, err := e.whole.keep(ctx, targets, sum)
	if err != nil {
		return nil, err
	}
	if len(e.whole.rows) > mostRowsToRemember {
		e.forget()
		runtime.GC() // so that solving takes over the memory
	}
	if given.Prime != 0 {
		if p, err := k.sample(ctx, given); !errors.Is(err, errDependent) {
			return p, err
		}
	}
	if given.Symbols != nil {
		if p, err := k.record(ctx, given.Symbols); !errors.Is(err, errDependent) {
			return p, err
		}
	}
	p, err := k.record(ctx, nil)
	if errors.Is(err, errDependent) {
		return nil, plan.ErrUnlucky
	}
	return p, err
}

// learn widens the seeds until a sum reduces to the masters.
func (e *Elimination) learn(ctx context.Context, sum []sparse.Cell) error {
	for round := 0; ; round++ {
		if err := e.whole.update(ctx); err != nil {
			return err
		}
		left := e.whole.left(sum)
		if len(left) == 0 {
			return nil
		}
		if round == mostRounds {
			return e.unreduced(left[0].indices)
		}
		if err := e.widen(ctx, left, round == 0); err != nil {
			return err
		}
	}
}

func (e *Elimination) unreduced(indices []int) error {
	return fmt.Errorf("%s %w to the masters", identity.Name(e.family.Name, indices), identity.ErrUnreduced)
}

// randomSum returns the targets with random weights, by columns. It reduces to the masters only if each target does.
func (e *Elimination) randomSum(targets []identity.Target) (sum []sparse.Cell, _ error) {
	field := e.family.Field
	for i, target := range targets {
		for _, t := range target {
			weight, regular := t.WeightAt(field, e.d)
			if !regular {
				return nil, plan.ErrUnlucky
			}
			if e.table.Class(sector.Of(t.Indices)) != nil {
				column := e.whole.column(identity.NewPoint(t.Indices))
				sum = append(sum, sparse.Cell{Column: column, Value: field.Mul(weight, field.Point(1<<62+uint64(i)))})
			}
		}
	}
	return sum, nil
}
