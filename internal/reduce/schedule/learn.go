package schedule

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
func (a attempt) learn(ctx context.Context, targets []identity.Target, method Method) (*plan.Plan, error) {
	if cost := a.loweringCost(targets); cost > 0 && method == Fastest {
		return a.learnOrTurn(ctx, targets, method, cost, func(ctx context.Context) (*plan.Plan, error) { return a.learnLowered(ctx, targets) })
	}
	if method != Rules && a.joint.Knows(targets) {
		return a.joint.Plan(ctx, targets, a.problem.Divisible)
	}
	if method == Rules || len(a.problem.Family.Loops) < jointLoops {
		return a.learnBySectors(ctx, targets, method)
	}
	scope, err := a.joint.Scope(ctx, targets, jointClasses, float64(job.Memory(ctx))/bytesPerEquation)
	if err != nil {
		return nil, err
	}
	if scope == nil {
		return a.learnBySectors(ctx, targets, method)
	}
	stored, allowance := a.storedLearning(ctx, scope), a.allowance(scope)
	if stored.Begun() {
		allowance = 0
	}
	return a.learnOrTurn(ctx, targets, method, allowance, func(ctx context.Context) (*plan.Plan, error) {
		if err := a.joint.Eliminate(ctx, scope, stored); err != nil {
			return nil, err
		}
		return a.joint.Plan(ctx, targets, a.problem.Divisible)
	})
}

// learnOrTurn goes from sector to sector within an allowance of work, and then turns another
// way. If that is a dead end, it goes back without a limit.
func (a attempt) learnOrTurn(ctx context.Context, targets []identity.Target, method Method, allowance int64,
	other func(context.Context) (*plan.Plan, error)) (p *plan.Plan, err error) {
	bySectors := job.ErrOverrun
	if allowance > 0 {
		bySectors = job.Allow(ctx, allowance, func(ctx context.Context) (err error) {
			p, err = a.learnBySectors(ctx, targets, method)
			return err
		})
	}
	if !errors.Is(bySectors, job.ErrOverrun) && !isDeadEnd(bySectors) {
		return p, bySectors
	}
	a.forget()
	err = job.WithinMemory(ctx, func(ctx context.Context) (err error) {
		p, err = other(ctx)
		return err
	}, a.forget)
	switch {
	case !isDeadEnd(err) || ctx.Err() != nil:
		return p, err
	case isDeadEnd(bySectors):
		return nil, bySectors // it would only end there again
	}
	return a.learnBySectors(ctx, targets, method)
}

// allowance is the work from sector to sector after which a joint elimination takes over.
func (a attempt) allowance(scope *joint.Scope) int64 {
	work := int64(scope.Equations * workPerEquation)
	if len(a.problem.Family.Loops) >= deepLoops {
		return headStart + work/32
	}
	return 3*headStart + work
}

// isDeadEnd reports whether another method may succeed where one has failed.
func isDeadEnd(err error) bool { return job.IsMemory(err) || errors.Is(err, identity.ErrUnreduced) }

// learnBySectors takes rules, elimination, or the faster of them.
// If either can do it within the memory, the default does.
func (a attempt) learnBySectors(ctx context.Context, targets []identity.Target, method Method) (p *plan.Plan, err error) {
	if method != Fastest {
		return a.learnBy(ctx, a.engine, targets, method)
	}
	alone, relations := []Method{Rules, Laporta}, slices.ContainsFunc(targets, identity.Target.IsSumOfRelations)
	if len(a.problem.Family.Externals) > 0 || relations {
		// With external momenta the rules can raise the degree from sector to sector, and
		// lose by far. With symbols, the shorter tape of elimination is worth a longer wait.
		// So is its cancelling of terms, where the targets are sums of relations.
		favourite, rival, lead := Rules, Laporta, int64(headStart)
		if a.problem.Sampled || relations {
			favourite, rival, lead = Laporta, Rules, 30*headStart
		}
		var raced bool
		err = job.WithinMemory(ctx, func(ctx context.Context) (err error) {
			p, raced, err = a.race(ctx, targets, favourite, rival, lead)
			return err
		}, a.forget)
		if !isDeadEnd(err) || raced && !job.IsMemory(err) {
			return p, err
		}
		a.forget()
		alone = []Method{rival}
		if raced {
			alone = []Method{Laporta, Rules}
		}
	}
	for _, method := range alone {
		err = job.WithinMemory(ctx, func(ctx context.Context) (err error) {
			p, err = a.learnBy(ctx, a.engine, targets, method)
			return err
		}, a.forget)
		if !isDeadEnd(err) {
			break
		}
		a.forget()
	}
	return p, err
}

// race lets the rival compete once the favourite has spent its lead, and reports whether it did.
func (a attempt) race(ctx context.Context, targets []identity.Target, favourite, rival Method, lead int64) (_ *plan.Plan, raced bool, _ error) {
	var first, second *plan.Plan
	var spare *byrules.Engine
	rivalWon, err := job.Race(ctx, lead, func(ctx context.Context) (err error) {
		first, err = a.learnBy(ctx, a.engine, targets, favourite)
		return err
	}, func(ctx context.Context) (err error) {
		spare = byrules.New(a.problem.Family, a.problem.Sectors)
		second, err = a.learnBy(ctx, spare, targets, rival)
		return err
	})
	if rivalWon {
		a.engine = spare
		return second, true, nil
	}
	return first, spare != nil, err
}

func (a attempt) learnBy(ctx context.Context, engine *byrules.Engine, targets []identity.Target, method Method) (*plan.Plan, error) {
	if method == Rules {
		return engine.Plan(ctx, targets)
	}
	return bylaporta.Plan(ctx, a.problem.Family, a.problem.Sectors, engine.Masters, targets) // which takes only the masters from the engine
}
