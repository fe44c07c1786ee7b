package schedule

import (
	"context"
	"errors"
	"fmt"
	"math"

	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/workdir"
	"ibp/internal/support/job"
)

// These strategies go one way that the default takes only for large problems.
const (
	Jointly     Method = "jointly"
	Lowered     Method = "lowered"
	RulesWin    Method = "rules win"
	LaportaWins Method = "laporta wins"
	OnDisk      Method = "on disk"
)

func init() {
	for name, learn := range map[Method]func(attempt, context.Context) (*plan.Plan, error){
		Jointly: attempt.jointly,
		OnDisk:  attempt.onDisk,
		Lowered: func(a attempt, ctx context.Context) (*plan.Plan, error) {
			return a.learnLowered(ctx, a.problem.Targets)
		},
		RulesWin:    func(a attempt, ctx context.Context) (*plan.Plan, error) { return a.raceWith(ctx, 1<<60) },
		LaportaWins: func(a attempt, ctx context.Context) (*plan.Plan, error) { return a.raceWith(ctx, -1<<60) },
	} {
		Methods = append(Methods, name)
		strategies = append(strategies, Strategy{name, func(ctx context.Context, l *Learner, p Problem) (*plan.Plan, error) {
			return learn(l.attempt(p), ctx)
		}})
	}
}

func (a attempt) jointly(ctx context.Context) (*plan.Plan, error) {
	if targets := a.problem.Targets; !a.joint.Knows(targets) {
		scope, err := a.joint.Scope(ctx, targets, 0, math.Inf(1))
		if err != nil {
			return nil, err
		}
		var stored *workdir.Learning
		if folder := workdir.From(ctx); folder != nil {
			stored = folder.Learning(a.problem.Key(scope.String(), nil))
		}
		if err := a.joint.Eliminate(ctx, scope, stored); err != nil {
			return nil, err
		}
	}
	return a.joint.Plan(ctx, a.problem.Targets, false)
}

func (a attempt) onDisk(ctx context.Context) (*plan.Plan, error) {
	if _, err := a.jointly(ctx); err != nil {
		return nil, err
	}
	small := job.With(ctx, job.Settings{Memory: 1 << 16})
	if _, err := a.joint.Plan(small, a.problem.Targets, true); !errors.Is(err, ErrManyTargets) {
		return nil, fmt.Errorf("one tape takes all targets: %v", err)
	}
	p, err := a.joint.Plan(small, a.problem.Targets, false)
	if err == nil && p.Program.Code != nil {
		err = errors.New("targets that cannot be split are not on the disk")
	}
	return p, err
}

func (a attempt) raceWith(ctx context.Context, lead int64) (*plan.Plan, error) {
	engine := a.engine
	p, _, err := a.race(ctx, a.problem.Targets, Rules, Laporta, lead)
	if err == nil && (a.engine != engine) != (lead < 0) {
		err = errors.New("the wrong method has won")
	}
	return p, err
}
