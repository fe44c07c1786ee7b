package schedule

import (
	"context"
	"errors"
	"slices"

	"ibp/internal/baikov/maxcut"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/byrules"
	"ibp/internal/reduce/elimination"
	"ibp/internal/reduce/joint"
	"ibp/internal/reduce/lattice"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/workdir"
	"ibp/internal/support/job"
)

// A Problem is what a strategy is asked, about the family of a Learner.
type Problem struct {
	Targets []lattice.Target // whose sectors must be prepared
	Method  Method
	Cut     sector.Set
	// StoredMasters is Learner.Masters through the work folder, if there is one.
	StoredMasters lattice.Basis
	Given         lattice.Given
	// Divisible says that the caller answers ErrManyTargets.
	Divisible bool
	// Folder is the work folder, or nil.
	Folder *workdir.Folder
	// Key names a question about the family and its sectors in the work folder.
	Key func(question string, targets []lattice.Target) workdir.Key
}

// ErrManyTargets says that the targets are better split. The Learner stays whole.
var ErrManyTargets = joint.ErrManyTargets

// A Schedule is the strategies to try, in turn, until one gives a plan.
type Schedule []Try

// A Try gives way to the next when it has spent its allowance, runs out of memory, or cannot reduce an integral.
type Try struct {
	Method    Method
	Allowance int64 // in nominal nanoseconds, as a job.Meter counts them; 0 for no limit
}

// A Learner keeps what the strategies have found about one family on one table of sectors. It is not
// safe for concurrent use, and must be dropped after any error but ErrManyTargets.
type Learner struct {
	family  *lattice.Family
	sectors *sector.Table
	masters map[*sector.Class][][]int // which outlive the rules that found them

	undotted    *maxcut.Finder // nil for the default masters
	rules       *byrules.Engine
	elimination *elimination.Elimination // nil until it is needed
	joint       *joint.Elimination       // likewise
}

// NewLearner returns a learner that knows nothing yet.
func NewLearner(f *lattice.Family, sectors *sector.Table) *Learner {
	return &Learner{family: f, sectors: sectors, masters: map[*sector.Class][][]int{}, rules: byrules.New(f, sectors)}
}

// NewUndottedLearner returns one whose masters have numerators in place of dots. A master with a dot needs
// seeds with that dot in all subsectors, so the elimination is several times smaller without.
func NewUndottedLearner(f *lattice.Family, sectors *sector.Table) *Learner {
	l := NewLearner(f, sectors)
	l.undotted = maxcut.New(f.Family, f.Field, f.Field.Point(1<<61), f.Meter)
	l.undotted.Undotted = true
	return l
}

// Masters is the lattice.Basis that defines the learner's masters.
func (l *Learner) Masters(ctx context.Context, classes []*sector.Class) ([][][]int, error) {
	var unknown []*sector.Class
	listed := map[*sector.Class]bool{}
	for _, class := range classes {
		if _, known := l.masters[class]; !known && !listed[class] {
			listed[class] = true
			unknown = append(unknown, class)
		}
	}
	found, err := l.findMasters(ctx, unknown)
	if err != nil {
		l.forget(Rules) // they were stopped half-way, whichever strategy has asked
		return nil, err
	}
	for i, class := range unknown {
		l.masters[class] = found[i]
	}
	masters := make([][][]int, len(classes))
	for i, class := range classes {
		masters[i] = l.masters[class]
	}
	return masters, nil
}

// findMasters leaves to the rules the rare sectors in which no undotted masters are found.
func (l *Learner) findMasters(ctx context.Context, classes []*sector.Class) ([][][]int, error) {
	if l.undotted == nil {
		return l.rules.Masters(ctx, classes)
	}
	masters := make([][][]int, len(classes))
	undecided := make([]bool, len(classes))
	err := job.EachInPhase(ctx, "finding masters", len(classes), func(ctx context.Context, i int) (err error) {
		masters[i], err = l.undotted.Masters(ctx, l.sectors, classes[i])
		if undecided[i] = errors.Is(err, maxcut.ErrUndecided); undecided[i] {
			return nil
		}
		return err
	})
	for i := 0; i < len(classes) && err == nil; i++ {
		if undecided[i] {
			var found [][][]int
			found, err = l.rules.Masters(ctx, classes[i:i+1])
			masters[i] = found[0]
		}
	}
	return masters, err
}

// Plan records the reduction of the problem's targets.
func (l *Learner) Plan(ctx context.Context, p Problem) (*plan.Plan, error) {
	if l.family.Offsets != nil { // the rules and the other strategies know none
		p.Method = Elimination
		if slices.ContainsFunc(p.Targets, lattice.Target.IsSumOfRelations) {
			p.Method = Laporta
		}
	}
	if p.Method != Fastest {
		return l.learnBy(ctx, p.Method, p)
	}
	size, err := l.measure(ctx, p)
	if err != nil {
		return nil, err
	}
	tries := size.schedule()
	if l.undotted != nil { // the rules end in the default masters
		tries = slices.DeleteFunc(tries, func(t Try) bool { return t.Method == Rules || t.Method == Syzygies })
	}
	return tries.follow(ctx, l.family.Meter, func(ctx context.Context, method Method) (*plan.Plan, error) {
		return l.learnBy(ctx, method, p)
	}, l.forget)
}

// forget drops the equations of a strategy that was stopped half-way.
func (l *Learner) forget(method Method) {
	switch method {
	case Rules, Syzygies:
		l.rules = byrules.New(l.family, l.sectors)
	case Elimination:
		l.elimination = nil
	case Joint:
		l.joint = nil
	}
}

// follow takes the tries in turn. If all fail, it returns the error of the first that came to a dead end.
func (s Schedule) follow(ctx context.Context, meter *job.Meter, learn func(context.Context, Method) (*plan.Plan, error),
	forget func(Method)) (p *plan.Plan, firstErr error) {
	deadEnds := map[Method]bool{}
	for _, try := range s {
		if deadEnds[try.Method] {
			continue
		}
		work := func(ctx context.Context) (err error) {
			p, err = learn(ctx, try.Method)
			return err
		}
		err := job.WithinMemory(ctx, func(ctx context.Context) error {
			if try.Allowance == 0 {
				return work(ctx)
			}
			return meter.Allow(ctx, try.Allowance, work)
		}, func() { forget(try.Method) })
		isDeadEnd := job.IsMemory(err) || errors.Is(err, lattice.ErrUnreduced) || errors.Is(err, lattice.ErrRange)
		if ctx.Err() != nil || !isDeadEnd && !errors.Is(err, job.ErrOverrun) {
			return p, err
		}
		forget(try.Method)
		deadEnds[try.Method] = isDeadEnd
		if isDeadEnd && firstErr == nil {
			firstErr = err
		}
	}
	return nil, firstErr
}
