package reduce

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/byrules"
	"ibp/internal/reduce/identity"
	"ibp/internal/sampling/multivariate"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/reconstruct"
)

// maxAttempts is how many random points may go wrong before that cannot be chance.
const maxAttempts = 3

type viewKey struct {
	cut          sector.Set
	noSymmetries bool
}

// A view is the family on one cut, with or without symmetries.
type view struct {
	viewKey
	family  *family.Family
	symbols *identity.Symbols // as in Reducer
	frame   *frame
	sectors *sector.Table
	engine  *byrules.Engine
	learner *identity.Family
	prime   int  // counts those at which learning was unlucky
	whole   bool // sectors off the cut are reduced too
	// surplus rewrites the sector masters that hidden relations remove. It is nil until prepared.
	surplus map[integralKey][]Term
}

func (r *Reducer) view(o Options) (*view, error) {
	f := r.family
	if !slices.Contains([]Method{Fastest, Rules, Laporta, Series}, o.Method) {
		return nil, fmt.Errorf("there is no method %q: choose %q, %q or %q", o.Method, Rules, Laporta, Series)
	}
	for _, a := range o.Cut {
		if !slices.Contains(f.Lines, a) {
			return nil, fmt.Errorf("the cut names %d, which is no line of %s: its lines are %v", a+1, f.Name, sector.SetOf(f.Lines))
		}
	}
	key := viewKey{sector.SetOf(o.Cut), o.NoSymmetries}
	if r.views[key] == nil {
		if err := f.CheckKinematics(); err != nil {
			return nil, err
		}
		sectors, err := sector.NewTable(f, key.cut, !key.noSymmetries)
		if err != nil {
			return nil, err
		}
		r.views[key] = &view{viewKey: key, family: f, symbols: r.symbols, frame: r.frame, sectors: sectors}
		r.views[key].startLearning()
	}
	return r.views[key], nil
}

// startLearning forgets the equations. The prime comes from a hash of the family,
// so that no mass can be built out of it.
func (v *view) startLearning() {
	if prime := modular.IndexFor(family.Fingerprint(v.family) + uint64(v.prime)); v.learner == nil || v.learner.Prime != prime {
		v.learner = identity.NewFamily(v.family, v.symbols, prime)
	}
	v.engine = byrules.New(v.learner, v.sectors)
}

// untilLucky repeats work whose learning point was unlucky, at another prime.
// After any error the engine may be half-way through a step, so it is replaced.
func (v *view) untilLucky(work func() error) error {
	for attempt := 1; ; attempt++ {
		err := work()
		if err == nil {
			return nil
		}
		unlucky := errors.Is(err, plan.ErrUnlucky) || errors.Is(err, reconstruct.ErrSingular) || errors.Is(err, multivariate.ErrInconsistent)
		if unlucky {
			v.prime++
		}
		if !errors.Is(err, errBasis) {
			v.startLearning()
		}
		if !unlucky || attempt == maxAttempts {
			return err
		}
	}
}

// classes lists the classes that matter, the largest first.
func (v *view) classes() (classes []*sector.Class) {
	for lines := len(v.family.Lines); lines > 0; lines-- {
		classes = append(classes, v.sectors.Level(lines)...)
	}
	return classes
}

// prepare sorts the sectors and finds the hidden relations, once.
func (v *view) prepare(ctx context.Context) error {
	for v.surplus == nil {
		if err := v.sectors.Prepare(ctx, len(v.family.Lines)); err != nil {
			return err
		}
		surplus, err := v.findSurplus(ctx)
		if err != nil {
			return err
		}
		if len(surplus) > 0 && v.cut != 0 && !v.whole {
			// Such a relation may bring masters from any sector onto the cut.
			v.sectors, v.whole = v.sectors.Whole(), true
			v.startLearning()
			continue
		}
		v.surplus = surplus
	}
	return nil
}
