package reduce

import (
	"context"
	"errors"
	"slices"

	"ibp/internal/reduce/bylaporta"
	"ibp/internal/reduce/byrules"
	"ibp/internal/reduce/identity"
	"ibp/internal/sampling/plan"
	"ibp/internal/support/job"
)

// headStart is the work, in nominal nanoseconds, after which the other method joins in.
const headStart = 1e9

// learn records the reduction of the targets by rules, by elimination, or by the faster.
// If either can do it within the memory, the default does.
func (cf *cutFamily) learn(ctx context.Context, targets []identity.Target, method Method) (p *plan.Plan, err error) {
	if method != Fastest {
		return cf.learnBy(ctx, cf.engine, targets, method)
	}
	// With external momenta the rules can raise the degree from sector to sector, and
	// lose by far. With symbols, the shorter tape of elimination is worth a longer wait.
	// So is its cancelling of terms, where the targets are sums of relations.
	favourite, rival, lead := Rules, Laporta, int64(headStart)
	if len(cf.family.Externals) > 0 && (cf.sampled() || slices.ContainsFunc(targets, isSumOfRelations)) {
		favourite, rival, lead = Laporta, Rules, 30*headStart
	}
	alone := []Method{favourite, rival}
	if len(cf.family.Externals) > 0 {
		var raced bool
		err = job.WithinMemory(ctx, func(ctx context.Context) (err error) {
			p, raced, err = cf.race(ctx, targets, favourite, rival, lead)
			return err
		}, cf.startLearning)
		if alone = []Method{Laporta, Rules}; !raced {
			alone = []Method{rival}
		}
		if !job.IsMemory(err) && (raced || !errors.Is(err, identity.ErrUnreduced)) {
			return p, err
		}
		cf.startLearning()
	}
	for _, method := range alone {
		err = job.WithinMemory(ctx, func(ctx context.Context) (err error) {
			p, err = cf.learnBy(ctx, cf.engine, targets, method)
			return err
		}, cf.startLearning)
		if !job.IsMemory(err) && !errors.Is(err, identity.ErrUnreduced) {
			break
		}
		cf.startLearning()
	}
	return p, err
}

// race lets the rival compete once the favourite has spent its lead, and reports whether it did.
func (cf *cutFamily) race(ctx context.Context, targets []identity.Target, favourite, rival Method, lead int64) (_ *plan.Plan, raced bool, _ error) {
	var first, second *plan.Plan
	var spare *byrules.Engine
	rivalWon, err := job.Race(ctx, lead, func(ctx context.Context) (err error) {
		first, err = cf.learnBy(ctx, cf.engine, targets, favourite)
		return err
	}, func(ctx context.Context) (err error) {
		spare = byrules.New(cf.learner, cf.sectors)
		second, err = cf.learnBy(ctx, spare, targets, rival)
		return err
	})
	if rivalWon {
		cf.engine = spare
		return second, true, nil
	}
	return first, spare != nil, err
}

func (cf *cutFamily) learnBy(ctx context.Context, engine *byrules.Engine, targets []identity.Target, method Method) (*plan.Plan, error) {
	if method == Rules {
		return engine.Plan(ctx, targets)
	}
	return bylaporta.Plan(ctx, cf.learner, cf.sectors, engine.Masters, targets) // which takes only the masters from the engine
}
