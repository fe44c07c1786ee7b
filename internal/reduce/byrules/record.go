package byrules

import (
	"context"
	"errors"
	"slices"

	"ibp/internal/job"
	"ibp/internal/reduce/plan"
	"ibp/internal/sparse"
	"ibp/internal/tape"
)

// A recording puts the solution of the parts on one tape. It passes over them
// once for each master from the bottom up, or once for each target from the top
// down if those are fewer. The parts at one stage are recorded in parallel.
type recording struct {
	stages  [][]*part // from the top down
	targets *border
	basis   [][]int
	// Each outcome's lower side counts the masters from 1. Number 0 stands for
	// all that was dropped, whose coefficient must vanish.
	outcomes []*border
}

func record(ctx context.Context, e *Engine, entrance *block, targets []plan.Target) (*plan.Plan, error) {
	r := &recording{targets: &border{}}
	if err := r.gather(ctx, e, &part{block: entrance, targets: targets}); err != nil {
		return nil, err
	}
	t := tape.NewBuilder(e.field, e.d)
	products, err := r.solve(ctx, t)
	if errors.Is(err, sparse.ErrSingular) {
		return nil, plan.ErrUnlucky
	} else if err != nil {
		return nil, err
	}
	result := &plan.Plan{Layout: plan.Layout{Masters: r.basis}}
	var values, checks []tape.Slot
	for target, row := range products {
		for master, pairs := range row {
			if slot := t.Dot(tape.One, pairs...); slot != tape.Zero && master == 0 {
				checks = append(checks, slot)
			} else if slot != tape.Zero {
				result.Entries, values = append(result.Entries, plan.Entry{Target: target, Master: master - 1}), append(values, slot)
			}
		}
	}
	result.Program, err = t.Finish(ctx, append(values, checks...))
	return result, err
}

// gather finds the parts, from the top down.
func (r *recording) gather(ctx context.Context, e *Engine, top *part) error {
	parts, waiting := make([]*part, len(e.blocks)), make([][]*part, 2*e.size+2)
	waiting = append(waiting, []*part{top})
	for level := len(waiting) - 1; level >= 0; level-- {
		stage := waiting[level]
		slices.SortStableFunc(stage, func(a, b *part) int { return len(b.block.entries) - len(a.block.entries) })
		if err := job.Each(ctx, len(stage), func(i int) error { return stage[i].gather(ctx) }); err != nil {
			return err
		}
		for _, p := range stage {
			for _, border := range p.below {
				b := border.to
				if parts[b.number] == nil {
					parts[b.number] = &part{block: b}
					waiting[b.stage()] = append(waiting[b.stage()], parts[b.number])
				}
				parts[b.number].above = append(parts[b.number].above, border)
			}
			r.addOutcome(p)
		}
		if len(stage) > 0 {
			r.stages = append(r.stages, stage)
		}
	}
	for i := range top.targets {
		r.targets.lower = append(r.targets.lower, uint32(i))
	}
	top.above = []*border{r.targets}
	return nil
}

func (r *recording) addOutcome(p *part) {
	p.outcome.lower, r.outcomes = make([]uint32, len(p.outcome.upper)), append(r.outcomes, p.outcome)
	for i, unknown := range p.outcome.upper {
		if place := p.places[int(unknown)-len(p.targets)]; place >= firstMaster {
			r.basis = append(r.basis, p.block.residual.masters[place-firstMaster])
			p.outcome.lower[i] = uint32(len(r.basis))
		}
	}
}

// solve returns, for each target and each number of an outcome, the products
// that add up to the coefficient.
func (r *recording) solve(ctx context.Context, t *tape.Builder) ([][][]tape.Slot, error) {
	targets, masters := len(r.targets.lower), len(r.basis)+1
	downwards := targets < masters
	passes, starts, ends := targets, []*border{r.targets}, r.outcomes
	if !downwards {
		passes, starts, ends = masters, ends, starts
		slices.Reverse(r.stages)
	}
	for _, border := range starts {
		border.values, border.renaming = make([][]tape.Slot, passes), &tape.Renaming{}
		for i, pass := range border.lower {
			if border.values[pass] == nil {
				border.values[pass] = make([]tape.Slot, len(border.lower))
			}
			border.values[pass][i] = tape.One
		}
	}
	for done, stage := range r.stages {
		forks := make([]*tape.Builder, len(stage))
		err := job.Each(ctx, len(stage), func(i int) error {
			job.Report(ctx, "recording", done, len(r.stages))
			forks[i] = t.Fork()
			return stage[i].solve(ctx, forks[i], passes, downwards)
		})
		if err != nil {
			return nil, err
		}
		for i, p := range stage {
			p.renaming = t.Join(forks[i])
		}
	}
	products := make([][][]tape.Slot, targets)
	for i := range products {
		products[i] = make([][]tape.Slot, masters)
	}
	for _, border := range ends {
		for pass, values := range border.values {
			for i, value := range values {
				target, master := pass, int(border.lower[i])
				if !downwards {
					target, master = master, target
				}
				if value != tape.Zero {
					products[target][master] = append(products[target][master], tape.One, border.renaming.Apply(value))
				}
			}
		}
	}
	return products, nil
}
