package reduce

import (
	"context"
	"errors"

	"ibp/internal/job"
	"ibp/internal/reduce/bylaporta"
	"ibp/internal/reduce/byrules"
	"ibp/internal/reduce/plan"
)

// rulesHeadStart is the work, in nominal nanoseconds, after which elimination joins in.
const rulesHeadStart = 1e9

// learn records the reduction of the targets by rules, by elimination, or by the faster.
func (v *view) learn(ctx context.Context, targets []plan.Target, method Method) (*plan.Plan, error) {
	switch method {
	case Rules:
		return v.engine.Plan(ctx, targets)
	case Laporta:
		return v.eliminate(ctx, v.engine, targets)
	}
	p, err := v.race(ctx, targets, rulesHeadStart)
	if errors.Is(err, plan.ErrUnreduced) {
		v.startLearning()
		return v.eliminate(ctx, v.engine, targets)
	}
	return p, err
}

// race lets elimination compete where there are external momenta. With many legs,
// the rules raise the degree from sector to sector, and can lose by far.
func (v *view) race(ctx context.Context, targets []plan.Target, headStart int64) (*plan.Plan, error) {
	if len(v.family.Externals) == 0 {
		return v.engine.Plan(ctx, targets)
	}
	var byRules, byElimination *plan.Plan
	var spare *byrules.Engine
	eliminationWon, err := job.Race(ctx, headStart, func(ctx context.Context) (err error) {
		byRules, err = v.engine.Plan(ctx, targets)
		return err
	}, func(ctx context.Context) (err error) {
		spare = byrules.New(v.learner, v.sectors)
		byElimination, err = v.eliminate(ctx, spare, targets)
		return err
	})
	if eliminationWon {
		v.engine = spare
		return byElimination, nil
	}
	return byRules, err
}

// eliminate takes only the choice of masters from the engine.
func (v *view) eliminate(ctx context.Context, engine *byrules.Engine, targets []plan.Target) (*plan.Plan, error) {
	return bylaporta.Plan(ctx, v.learner, v.sectors, engine.Masters, targets)
}
