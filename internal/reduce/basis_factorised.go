package reduce

import (
	"context"
	"errors"
	"maps"
	"slices"

	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/identity"
	"ibp/internal/support/job"
)

// A factorised basis is chosen sector by sector, each on its own cut, so it does not depend on the
// targets. That is enough: where each sector's masters span its integrals without dividing by some
// factor, they span those of the whole family so. Only a hidden relation, which ties sectors
// together, can bring such a factor back; MixedFactor finds it in a result.

// A sectorBasis is the masters of one sector for Options.Factorised.
type sectorBasis struct {
	masters [][]int
	swapped bool // they are not the default ones
	mixed   bool // some denominator still mixes d with the symbols
}

type sectorOnCut struct {
	cutKey
	representative sector.Set
}

// resolved replaces Options.Factorised by the masters that it means for some targets.
func (r *Reducer) resolved(ctx context.Context, cf *cutFamily, targets []identity.Target, o Options) (Options, error) {
	if !o.Factorised {
		return o, nil
	}
	o.Factorised, o.Basis = false, nil
	var classes []*sector.Class
	err := cf.untilLucky(func() (err error) {
		classes, err = cf.examineReached(ctx, targets)
		return err
	})
	if err != nil {
		return o, err
	}
	bases, err := r.sectorBases(ctx, cf, classes)
	if slices.ContainsFunc(bases, func(b sectorBasis) bool { return b.swapped }) {
		for _, b := range bases {
			o.Basis = append(o.Basis, b.masters...)
		}
	}
	return o, err
}

// examineReached returns the classes that some targets reach, once it is known which of their masters are surplus.
func (cf *cutFamily) examineReached(ctx context.Context, targets []identity.Target) ([]*sector.Class, error) {
	sectors := sectorsOf(targets)
	if err := cf.prepareFor(ctx, targets); err != nil {
		return nil, err
	}
	for {
		classes, err := cf.classesReached(ctx, sectors)
		if err != nil || cf.isSettled() || !slices.ContainsFunc(classes, func(c *sector.Class) bool { return !cf.examined[c] }) {
			return classes, err
		}
		if err := cf.examineClasses(ctx, classes); err != nil {
			return nil, err
		}
	}
}

// classesReached lists the classes on the cut that may have masters in the reductions of some sectors.
func (cf *cutFamily) classesReached(ctx context.Context, sectors []sector.Set) ([]*sector.Class, error) {
	sectors = slices.Clone(sectors)
	for _, key := range slices.Sorted(maps.Keys(cf.surplus)) { // a hidden relation may lead to any sector
		for _, t := range cf.surplus[key] {
			sectors = append(sectors, sector.Of(t.Master))
		}
	}
	classes, err := cf.classesBelow(ctx, sectors)
	return slices.DeleteFunc(classes, func(c *sector.Class) bool { return !c.OnCut }), err
}

// sectorBases returns the factorised basis of each class.
func (r *Reducer) sectorBases(ctx context.Context, cf *cutFamily, classes []*sector.Class) ([]sectorBasis, error) {
	name := func(c *sector.Class) sectorOnCut { return sectorOnCut{cf.cutKey, c.Representative()} }
	fresh := slices.DeleteFunc(slices.Clone(classes), func(c *sector.Class) bool {
		_, known := r.factorised[name(c)]
		return known
	})
	found := make([]sectorBasis, len(fresh))
	err := cf.untilLucky(func() error {
		masters, err := cf.storedMasters(ctx, fresh)
		if err != nil {
			return err
		}
		return job.Each(ctx, len(fresh), func(i int) (err error) {
			job.Report(ctx, "choosing factorised masters", i, len(fresh))
			found[i], err = cf.factoriseSector(ctx, fresh[i], masters[i])
			return err
		})
	})
	if err != nil {
		return nil, err
	}
	if r.factorised == nil {
		r.factorised = map[sectorOnCut]sectorBasis{}
	}
	for i, class := range fresh {
		r.factorised[name(class)] = found[i]
	}
	bases := make([]sectorBasis, len(classes))
	for i, class := range classes {
		bases[i] = r.factorised[name(class)]
	}
	return bases, nil
}

// factoriseSector takes candidates with one power more than the masters have, and at least two.
// If those have no basis without spurious factors, it allows one more.
func (cf *cutFamily) factoriseSector(ctx context.Context, class *sector.Class, all [][]int) (sectorBasis, error) {
	b := sectorBasis{masters: slices.DeleteFunc(slices.Clone(all), cf.isSurplus)}
	if len(b.masters) == 0 {
		return b, nil
	}
	most := 1
	for _, master := range all {
		dots, numerators := identity.Powers(master)
		most = max(most, dots+numerators)
	}
	b.mixed = cf.sampled()
	for powers := most + 1; powers <= most+2; powers++ {
		c, err := cf.reduceCandidates(ctx, class, all, powers)
		if errors.Is(err, identity.ErrUnreduced) {
			break
		}
		clean := false
		if err == nil {
			b, clean, err = c.choose(ctx)
		}
		if err != nil || clean {
			return b, err
		}
	}
	return b, nil
}

// factorisedMasters is Masters for Options.Factorised. It also lists the sectors that have no such basis.
func (r *Reducer) factorisedMasters(ctx context.Context, cf *cutFamily) (masters [][]int, mixed []sector.Set, err error) {
	classes, _, err := cf.masters(ctx)
	if err != nil {
		return nil, nil, err
	}
	bases, err := r.sectorBases(ctx, cf, classes)
	for i, b := range bases {
		masters = append(masters, b.masters...)
		if b.mixed {
			mixed = append(mixed, classes[i].Representative())
		}
	}
	return masters, mixed, err
}

// MixedSectors lists the sectors in which no factorised basis was found.
func (r *Reducer) MixedSectors(ctx context.Context, o Options) ([]sector.Set, error) {
	if r.singular {
		return r.splitMixed(ctx, o)
	}
	cf, err := r.onCut(o)
	if err != nil {
		return nil, err
	}
	_, mixed, err := r.factorisedMasters(ctx, cf)
	return mixed, err
}

// MixedFactor returns a term whose denominator has an irreducible factor with both d and a symbol, and that factor.
func MixedFactor(sums [][]Term) (t Term, factor string, found bool) {
	for _, sum := range sums {
		for _, t := range sum {
			x := t.Coefficient.PackedPast(1)
			if x == nil {
				continue
			}
			for _, power := range x.Powers {
				if names := power.Factor.Poly().Variables(); power.Exponent < 0 && len(names) > 1 && slices.Contains(names, scalar.NameD) {
					return t, power.Factor.String(), true
				}
			}
		}
	}
	return Term{}, "", false
}
