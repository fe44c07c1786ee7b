// Package schedule chooses the strategy that learns a plan, and keeps what the strategies have found between calls.
//
// In comes a Problem and the name of a Method, or none for the default. Out comes a plan that writes the targets
// in the masters of each sector. All that follows from there is the same for every strategy.
package schedule

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/byrules"
	"ibp/internal/reduce/identity"
	"ibp/internal/reduce/joint"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/workdir"
)

// Method names a way to reduce. All give the same result.
type Method string

// The methods. Series has no strategy, since it leaves no plan: see package byseries.
const (
	Fastest Method = ""
	Rules   Method = "rules"
	Laporta Method = "laporta"
	Series  Method = "series"
)

// Methods lists the names that a user may give.
var Methods = []Method{Rules, Laporta, Series}

// Check refuses a name that is neither listed nor the default.
func (m Method) Check() error {
	if m == Fastest || slices.Contains(Methods, m) {
		return nil
	}
	var names []string
	for _, method := range Methods {
		names = append(names, fmt.Sprintf("%q", method))
	}
	last := len(names) - 1
	return fmt.Errorf("there is no method %q: choose %s or %s", m, strings.Join(names[:last], ", "), names[last])
}

// A Problem is what a strategy is asked.
type Problem struct {
	Family  *identity.Family
	Sampled bool          // the family has symbols beside d, which samples will vary
	Sectors *sector.Table // prepared below the targets
	Cut     sector.Set
	Masters identity.Basis // those of each sector, from the work folder if there is one
	Targets []identity.Target
	// Divisible says that the caller answers ErrManyTargets.
	Divisible bool
	// Key names a question about the family and its sectors in the work folder.
	Key func(question string, targets []identity.Target) workdir.Key
}

// ErrManyTargets says that the targets are better split. The Learner stays whole.
var ErrManyTargets = joint.ErrManyTargets

// A Strategy is a way to a plan.
type Strategy struct {
	Name  Method
	Learn func(ctx context.Context, l *Learner, p Problem) (*plan.Plan, error)
}

var strategies = []Strategy{named(Fastest), named(Rules), named(Laporta)}

func named(method Method) Strategy {
	return Strategy{method, func(ctx context.Context, l *Learner, p Problem) (*plan.Plan, error) {
		return l.attempt(p).learn(ctx, p.Targets, method)
	}}
}

// A Learner keeps what the strategies have found about one family on one table of sectors. It is not
// safe for concurrent use, and must be dropped after any error but ErrManyTargets.
type Learner struct {
	engine *byrules.Engine
	joint  *joint.Elimination // nil until the first problem
}

// NewLearner returns a learner that knows nothing yet. All its problems must have this family and these sectors.
func NewLearner(f *identity.Family, sectors *sector.Table) *Learner {
	return &Learner{engine: byrules.New(f, sectors)}
}

// Masters is the identity.Basis that defines the default masters. The rules that it finds on the way serve plans too.
func (l *Learner) Masters(ctx context.Context, classes []*sector.Class) ([][][]int, error) {
	return l.engine.Masters(ctx, classes)
}

// Plan records the reduction of the problem's targets.
func (l *Learner) Plan(ctx context.Context, p Problem, method Method) (*plan.Plan, error) {
	i := slices.IndexFunc(strategies, func(s Strategy) bool { return s.Name == method })
	if i < 0 {
		return nil, fmt.Errorf("method %q gives no plan", method)
	}
	return strategies[i].Learn(ctx, l, p)
}

// An attempt is a learner at work on a problem.
type attempt struct {
	*Learner
	problem Problem
}

func (l *Learner) attempt(p Problem) attempt {
	if l.joint == nil {
		l.joint = joint.New(p.Family, p.Sectors, p.Masters)
	}
	return attempt{l, p}
}

// forget drops the equations.
func (a attempt) forget() {
	a.engine = byrules.New(a.problem.Family, a.problem.Sectors)
	a.joint = joint.New(a.problem.Family, a.problem.Sectors, a.problem.Masters)
}

// manyEquations make the parts of a joint elimination worth their files.
const manyEquations = 100_000

// storedLearning returns the place for the parts of a joint elimination, or nil if they are not kept.
func (a attempt) storedLearning(ctx context.Context, scope *joint.Scope) *workdir.Learning {
	folder := workdir.From(ctx)
	if folder == nil || scope.Equations < manyEquations {
		return nil
	}
	return folder.Learning(a.problem.Key("joint; "+scope.String(), nil))
}
