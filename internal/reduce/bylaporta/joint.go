package bylaporta

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"ibp/internal/algebra/mpoly"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/identity"
	"ibp/internal/sampling/plan"
)

// Joint reduces by one elimination of all sectors below the targets, with the same
// seeds in each, and keeps it for later targets. It must be dropped after an error.
//
// Plan solves each sector on its cut and passes the rest down, where that needs higher
// seeds; at six loops this growth is fatal. Here the seeds stay low, because an equation
// that vanishes on its cut is kept, and solved for an integral of a subsector.
//
// joint_system.go writes the equations, and joint_echelon.go eliminates them at one point.
// joint_record.go takes a target back through that elimination, and joint_factors.go puts
// the steps that it meets on a tape, with the arithmetic of joint_numbers.go.
type Joint struct {
	*reduction
	basis Basis
	last  *factors
}

// NewJoint returns an elimination that has not started.
func NewJoint(f *identity.Family, sectors *sector.Table, basis Basis) *Joint {
	return &Joint{reduction: newReduction(f, sectors), basis: basis}
}

// A Scope is what a joint elimination for some targets takes.
type Scope struct {
	targets []identity.Target
	wanted  [][]int // their integrals that do not vanish
	sectors []sector.Set
	masters [][]int
	seeds   reach
	// Equations estimates their number.
	Equations float64
}

// Knows reports whether the elimination so far reduces the targets.
func (j *Joint) Knows(targets []identity.Target) bool {
	return j.last != nil && j.last.firstUnreduced(targets) == nil
}

// mostJointNumerators bounds the numerator powers of seeds. Beyond it their images under
// symmetries outweigh the equations, and going from sector to sector is faster.
const mostJointNumerators = 2

// Scope finds the sectors that the targets can reach, which must be prepared. It returns
// nil if those are in fewer than so many classes, or need more than so many equations or too high seeds.
func (j *Joint) Scope(ctx context.Context, targets []identity.Target, fewestClasses int, mostEquations float64) (*Scope, error) {
	s := &Scope{targets: targets}
	s.seeds.cover(1, 1)
	for _, target := range targets {
		for _, t := range target {
			if j.sectors.Class(sector.Of(t.Indices)) == nil {
				continue
			}
			dots, numerators := identity.Powers(t.Indices)
			if dots > 0 && numerators > 0 && target.IsSumOfRelations() {
				numerators-- // the highest terms cancel against the same relations
			}
			s.seeds.cover(dots, numerators)
			s.wanted = append(s.wanted, t.Indices)
		}
	}
	if !slices.ContainsFunc(targets, identity.Target.IsSumOfRelations) {
		s.seeds.cover(len(s.seeds), 0) // a dot on a massless line can need one more
	}
	if s.seeds[0] > mostJointNumerators {
		return nil, nil
	}
	var classes []*sector.Class
	seen := map[sector.Set]bool{}
	visit := func(lines sector.Set) {
		if !seen[lines] && j.sectors.Class(lines) != nil {
			seen[lines], s.sectors = true, append(s.sectors, lines)
		}
	}
	for _, indices := range s.wanted {
		visit(sector.Of(indices))
	}
	for i := 0; i < len(s.sectors) && s.Equations <= mostEquations; i++ {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		lines, class := s.sectors[i], j.sectors.Class(s.sectors[i])
		if lines != class.Representative() {
			visit(class.Representative())
			continue
		}
		classes = append(classes, class)
		s.Equations += s.seeds.count(lines.Count(), j.family.Size()) * float64(len(j.family.Identities))
		for _, a := range lines.Lines() {
			visit(lines &^ (1 << a))
		}
	}
	if len(classes) < fewestClasses || s.Equations > mostEquations {
		return nil, nil
	}
	masters, err := j.basis(ctx, classes)
	s.masters = slices.Concat(masters...)
	return s, err
}

// jointWidenings is how often the seeds are widened before an integral counts as unreduced.
const jointWidenings = 2

// Eliminate widens the seeds until the integrals of a scope reduce.
func (j *Joint) Eliminate(ctx context.Context, s *Scope) error {
	j.last = nil
	seeds := slices.Clone(s.seeds)
	for _, master := range s.masters {
		seeds.cover(identity.Powers(master))
	}
	for widenings := 0; ; widenings++ {
		system, err := j.newJointSystem(ctx, s, seeds)
		if err != nil {
			return err
		}
		e := newJointEchelon(system)
		if err := e.solve(ctx); err != nil {
			return err
		}
		unknown := e.firstUnreduced(s.targets)
		if unknown == nil {
			j.last = newFactors(e)
			return nil
		}
		if widenings == jointWidenings {
			return fmt.Errorf("%s %w to the masters", identity.Name(j.family.Name, unknown), identity.ErrUnreduced)
		}
		seeds = seeds.widened()
	}
}

// ErrManyTargets says that the targets must be split, since their tape would not fit
// the memory. The elimination is still good.
var ErrManyTargets = errors.New("this reduction needs more memory than the run may use; ask for less, or raise --memory")

// Plan records the reduction of targets that it knows.
func (j *Joint) Plan(ctx context.Context, targets []identity.Target) (*plan.Plan, error) {
	if j.last.isCluttered(ctx) {
		j.last = newFactors(j.last.jointEchelon)
	}
	return j.last.record(ctx, targets)
}

// widened adds one power of either kind.
func (r reach) widened() (wider reach) {
	for dots, numerators := range r {
		wider.cover(dots, numerators+1)
	}
	wider.cover(len(r), 0)
	return wider
}

func (r reach) holds(dots, numerators int) bool { return dots < len(r) && numerators <= r[dots] }

// count returns the number of seeds in a sector.
func (r reach) count(lines, size int) (seeds float64) {
	for dots, numerators := range r {
		seeds += mpoly.Multisets(lines, dots) * mpoly.Multisets(size-lines+1, numerators)
	}
	return seeds
}
