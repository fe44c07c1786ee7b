package reduce

import (
	"context"
	"errors"
	"slices"

	"ibp/internal/reduce/bylaporta"
	"ibp/internal/reduce/byrules"
	"ibp/internal/reduce/identity"
	"ibp/internal/reduce/joint"
	"ibp/internal/sampling/plan"
	"ibp/internal/support/job"
)

// headStart is the work, in nominal nanoseconds, after which the other method joins in.
const headStart = 1e9

// A joint elimination costs about this much for each equation, in nominal nanoseconds and in bytes.
const (
	workPerEquation  = 7_000
	bytesPerEquation = 500
)

// With so many loops and classes of sectors, the seeds can grow so far on the way down
// that a joint elimination wins. From deepLoops on, it nearly always does.
const (
	jointClasses = 8
	jointLoops   = 4
	deepLoops    = 6
)

// learn records the reduction of the targets. It goes from sector to sector until
// that has cost as much as a joint elimination of all of them would, or as lowering high numerators.
func (cf *cutFamily) learn(ctx context.Context, targets []identity.Target, o Options) (*plan.Plan, error) {
	method := o.Method
	if cost := cf.loweringCost(targets); cost > 0 && method == Fastest {
		return cf.learnOrTurn(ctx, targets, method, cost, func(ctx context.Context) (*plan.Plan, error) { return cf.learnLowered(ctx, targets) })
	}
	if method != Rules && cf.joint.Knows(targets) {
		return cf.joint.Plan(ctx, targets, o.divisible)
	}
	if method == Rules || len(cf.family.Loops) < jointLoops {
		return cf.learnBySectors(ctx, targets, method)
	}
	scope, err := cf.joint.Scope(ctx, targets, jointClasses, float64(job.Memory(ctx))/bytesPerEquation)
	if err != nil {
		return nil, err
	}
	if scope == nil {
		return cf.learnBySectors(ctx, targets, method)
	}
	stored, allowance := cf.storedLearning(ctx, scope), cf.allowance(scope)
	if stored.Begun() {
		allowance = 0
	}
	return cf.learnOrTurn(ctx, targets, method, allowance, func(ctx context.Context) (*plan.Plan, error) {
		if err := cf.joint.Eliminate(ctx, scope, stored); err != nil {
			return nil, err
		}
		return cf.joint.Plan(ctx, targets, o.divisible)
	})
}

// learnOrTurn goes from sector to sector within an allowance of work, and then turns another
// way. If that is a dead end, it goes back without a limit.
func (cf *cutFamily) learnOrTurn(ctx context.Context, targets []identity.Target, method Method, allowance int64,
	other func(context.Context) (*plan.Plan, error)) (p *plan.Plan, err error) {
	bySectors := job.ErrOverrun
	if allowance > 0 {
		bySectors = job.Allow(ctx, allowance, func(ctx context.Context) (err error) {
			p, err = cf.learnBySectors(ctx, targets, method)
			return err
		})
	}
	if !errors.Is(bySectors, job.ErrOverrun) && !isDeadEnd(bySectors) {
		return p, bySectors
	}
	cf.startLearning()
	err = job.WithinMemory(ctx, func(ctx context.Context) (err error) {
		p, err = other(ctx)
		return err
	}, cf.startLearning)
	switch {
	case !isDeadEnd(err) || ctx.Err() != nil:
		return p, err
	case isDeadEnd(bySectors):
		return nil, bySectors // it would only end there again
	}
	return cf.learnBySectors(ctx, targets, method)
}

// allowance is the work from sector to sector after which a joint elimination takes over.
func (cf *cutFamily) allowance(scope *joint.Scope) int64 {
	work := int64(scope.Equations * workPerEquation)
	if len(cf.family.Loops) >= deepLoops {
		return headStart + work/32
	}
	return 3*headStart + work
}

// isDeadEnd reports whether another method may succeed where one has failed.
func isDeadEnd(err error) bool { return job.IsMemory(err) || errors.Is(err, identity.ErrUnreduced) }

// learnBySectors takes rules, elimination, or the faster of them.
// If either can do it within the memory, the default does.
func (cf *cutFamily) learnBySectors(ctx context.Context, targets []identity.Target, method Method) (p *plan.Plan, err error) {
	if method != Fastest {
		return cf.learnBy(ctx, cf.engine, targets, method)
	}
	alone, relations := []Method{Rules, Laporta}, slices.ContainsFunc(targets, identity.Target.IsSumOfRelations)
	if len(cf.family.Externals) > 0 || relations {
		// With external momenta the rules can raise the degree from sector to sector, and
		// lose by far. With symbols, the shorter tape of elimination is worth a longer wait.
		// So is its cancelling of terms, where the targets are sums of relations.
		favourite, rival, lead := Rules, Laporta, int64(headStart)
		if cf.sampled() || relations {
			favourite, rival, lead = Laporta, Rules, 30*headStart
		}
		var raced bool
		err = job.WithinMemory(ctx, func(ctx context.Context) (err error) {
			p, raced, err = cf.race(ctx, targets, favourite, rival, lead)
			return err
		}, cf.startLearning)
		if !isDeadEnd(err) || raced && !job.IsMemory(err) {
			return p, err
		}
		cf.startLearning()
		alone = []Method{rival}
		if raced {
			alone = []Method{Laporta, Rules}
		}
	}
	for _, method := range alone {
		err = job.WithinMemory(ctx, func(ctx context.Context) (err error) {
			p, err = cf.learnBy(ctx, cf.engine, targets, method)
			return err
		}, cf.startLearning)
		if !isDeadEnd(err) {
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
