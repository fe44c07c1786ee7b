package reduce

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/identity"
	"ibp/internal/reduce/schedule"
	"ibp/internal/sampling/multivariate"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/reconstruct"
)

// maxAttempts is how many random points may go wrong before that cannot be chance.
const maxAttempts = 3

type cutKey struct {
	cut          sector.Set
	noSymmetries bool
}

// A cutFamily is the family on one cut, with or without symmetries.
type cutFamily struct {
	cutKey
	family  *family.Family
	symbols *identity.Symbols // as in Reducer
	frame   *frame
	sectors *sector.Table
	engine  *schedule.Learner
	learner *identity.Family
	prime   int  // counts those at which learning was unlucky
	whole   bool // sectors off the cut are reduced too
	search
}

func (r *Reducer) checkOptions(o Options) error {
	f := r.family
	if err := o.Method.Check(); err != nil {
		return err
	}
	for _, a := range o.Cut {
		if !slices.Contains(f.Lines, a) {
			return fmt.Errorf("the cut names %d, which is no line of %s: its lines are %v", a+1, f.Name, sector.SetOf(f.Lines))
		}
	}
	return nil
}

func (r *Reducer) onCut(o Options) (*cutFamily, error) {
	if err := r.checkOptions(o); err != nil {
		return nil, err
	}
	f, key := r.family, cutKey{sector.SetOf(o.Cut), o.NoSymmetries}
	if r.cuts[key] == nil {
		if err := f.CheckRegular(); err != nil {
			return nil, err
		}
		sectors, err := sector.NewTable(f, key.cut, !key.noSymmetries)
		if err != nil {
			return nil, err
		}
		r.cuts[key] = &cutFamily{cutKey: key, family: f, symbols: r.symbols, frame: r.frame, sectors: sectors}
		r.cuts[key].startLearning()
	}
	return r.cuts[key], nil
}

// startLearning forgets the equations. The prime comes from a hash of the family,
// so that no mass can be built out of it.
func (cf *cutFamily) startLearning() {
	prime := modular.IndexFor(family.Fingerprint(cf.family) + uint64(cf.prime))
	if cf.learner == nil || cf.learner.Prime != prime {
		cf.learner = identity.NewFamily(cf.family, cf.symbols, prime)
	}
	cf.engine = schedule.NewLearner(cf.learner, cf.sectors)
}

func (cf *cutFamily) learn(ctx context.Context, targets []identity.Target, o Options) (*plan.Plan, error) {
	return cf.engine.Plan(ctx, schedule.Problem{
		Family: cf.learner, Sampled: cf.sampled(), Sectors: cf.sectors, Cut: cf.cut,
		Masters: cf.storedMasters, Targets: targets, Divisible: o.divisible, Key: cf.key,
	}, o.Method)
}

// untilLucky repeats work whose learning point was unlucky, at another prime.
// After any error the engine may be half-way through a step, so it is replaced.
func (cf *cutFamily) untilLucky(work func() error) error {
	for attempt := 1; ; attempt++ {
		err := work()
		if err == nil {
			return nil
		}
		unlucky := errors.Is(err, plan.ErrUnlucky) || errors.Is(err, reconstruct.ErrSingular) || errors.Is(err, multivariate.ErrInconsistent)
		if unlucky {
			cf.prime++
		}
		if !errors.Is(err, errBasis) && !errors.Is(err, schedule.ErrManyTargets) {
			cf.startLearning()
		}
		if !unlucky || attempt == maxAttempts {
			return err
		}
	}
}

// classes lists the classes that matter, the largest first.
func (cf *cutFamily) classes() (classes []*sector.Class) {
	for lines := len(cf.family.Lines); lines > 0; lines-- {
		classes = append(classes, cf.sectors.Level(lines)...)
	}
	return classes
}
