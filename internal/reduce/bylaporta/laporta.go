// Package bylaporta reduces integrals by Laporta's seeded elimination of the raw
// relations (hep-ph/0102033).
//
// It follows one random sum of the targets down from the top sector, at one point
// modulo a prime. In each sector it eliminates on the cut alone, with seeds that
// grow until that sum reduces to the masters. It keeps only the equations that
// have a weight in the result, and hands their subsector terms down with those
// weights. Terms that cancel there need no seeds at all, so subsectors get by with
// lower ones. The equations that were kept are then solved on a tape.
//
// Read laporta.go for the way down, and system.go for one sector. There relations.go and
// seeds.go make the equations, eliminate.go solves them, and choose.go keeps the few that
// count. Joint, in joint.go, is a second way for families in which the seeds would grow too far.
package bylaporta

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"ibp/internal/algebra/modular"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/identity"
	"ibp/internal/reduce/triangular"
	"ibp/internal/sampling/plan"
	"ibp/internal/support/job"
)

// Basis returns the integrals to keep as masters in the representative of each class.
type Basis func(ctx context.Context, classes []*sector.Class) ([][][]int, error)

type reduction struct {
	family     *identity.Family
	sectors    *sector.Table
	field      modular.Field
	d          uint64
	candidates func() []candidate
}

func newReduction(f *identity.Family, sectors *sector.Table) *reduction {
	return &reduction{family: f, sectors: sectors, field: f.Field, d: f.Field.Point(1 << 61), candidates: sync.OnceValue(func() []candidate { return candidates(f) })}
}

// The nominal costs for job.Spend.
const (
	workPerTerm    = 100
	workPerProduct = 10
)

// Plan records the reduction of the targets, whose sectors must be prepared.
func Plan(ctx context.Context, f *identity.Family, sectors *sector.Table, basis Basis, targets []identity.Target) (*plan.Plan, error) {
	r := newReduction(f, sectors)
	top, err := r.entrance(targets)
	if err != nil {
		return nil, err
	}
	system, waiting := &triangular.System{Targets: len(targets)}, map[sector.Set]*sectorSystem{}
	for stage := []*sectorSystem{top}; len(stage) > 0; {
		var solved []*triangular.Sector
		for _, p := range stage {
			p.handDown(waiting)
			system.Masters, solved = p.numberMasters(system.Masters), append(solved, &p.Sector)
		}
		system.Stages, stage = append(system.Stages, solved), r.takeStage(waiting)
		if err := r.reduceStage(ctx, stage, basis); err != nil {
			return nil, err
		}
	}
	return system.Record(ctx, f.NewBuilder(r.d))
}

// stage puts a sector above all that it reduces to.
func (r *reduction) stage(s sector.Set) int {
	return 2*s.Count() + min(1, (s^r.sectors.Class(s).Representative()).Count())
}

// takeStage removes and returns the highest systems, the largest first.
func (r *reduction) takeStage(waiting map[sector.Set]*sectorSystem) (stage []*sectorSystem) {
	highest := 0
	for s := range waiting {
		highest = max(highest, r.stage(s))
	}
	for s, p := range waiting {
		if r.stage(s) == highest {
			stage = append(stage, p)
			delete(waiting, s)
		}
	}
	slices.SortFunc(stage, func(a, b *sectorSystem) int {
		return cmp.Or(len(b.weights)-len(a.weights), cmp.Compare(a.sector, b.sector))
	})
	return stage
}

func (r *reduction) reduceStage(ctx context.Context, stage []*sectorSystem, basis Basis) error {
	if len(stage) == 0 {
		return nil
	}
	var classes []*sector.Class
	for _, p := range stage {
		if class := r.sectors.Class(p.sector); class.Representative() == p.sector {
			classes = append(classes, class)
		}
	}
	masters, err := basis(ctx, classes)
	if err != nil {
		return err
	}
	for i := range masters {
		stage[i].masters = masters[i] // a stage has representatives only, or none
	}
	phase := fmt.Sprintf("eliminating in sectors of %d lines", stage[0].sector.Count())
	return job.EachInPhase(ctx, phase, len(stage), func(ctx context.Context, i int) error { return stage[i].reduce(ctx) })
}
