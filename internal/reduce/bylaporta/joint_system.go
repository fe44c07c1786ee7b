package bylaporta

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/identity"
	"ibp/internal/support/job"
)

// A jointSystem is the equations of all sectors, with their terms in subsectors.
type jointSystem struct {
	*reduction
	seeds        reach
	masters      [][]int // the first points
	points       *identity.Table
	coefficients identity.Coefficients
	entries      []entry
	ends         []uint32 // of each row
	upwards      []*jointSector
	bySector     map[sector.Set]*jointSector // with nil for one that vanishes
}

type jointSector struct {
	lines       sector.Set
	points      []uint32
	first, last int // its rows
}

func (j *Joint) newJointSystem(ctx context.Context, scope *Scope, seeds reach) (*jointSystem, error) {
	s := &jointSystem{
		reduction: j.reduction, seeds: seeds, masters: scope.masters,
		points: identity.NewTable(j.family.Size()), bySector: map[sector.Set]*jointSector{},
	}
	for _, indices := range slices.Concat(scope.masters, scope.wanted) {
		s.intern(identity.NewPoint(indices))
	}
	for _, lines := range scope.sectors {
		s.sector(lines)
	}
	// The equations of a stage can add sectors, but only lower ones.
	for stage := 2*j.family.Size() + 1; stage > 0; stage-- {
		var due []*jointSector
		for _, lines := range slices.Sorted(maps.Keys(s.bySector)) {
			if s.bySector[lines] != nil && j.stage(lines) == stage {
				due = append(due, s.bySector[lines])
			}
		}
		for i, next := range due {
			job.Report(ctx, fmt.Sprintf("writing the equations in sectors of %d lines", stage/2), i, len(due))
			if err := s.addEquations(ctx, next); err != nil {
				return nil, err
			}
		}
		s.upwards = append(due, s.upwards...)
	}
	return s, nil
}

func (j *jointSystem) sector(s sector.Set) *jointSector {
	found, known := j.bySector[s]
	if !known {
		if j.sectors.Class(s) != nil {
			found = &jointSector{lines: s}
		}
		j.bySector[s] = found
	}
	return found
}

// intern numbers an integral, unless it vanishes.
func (j *jointSystem) intern(p identity.Point) (id uint32, ok bool) {
	s := j.sector(p.Sector())
	if s == nil {
		return 0, false
	}
	id, fresh := j.points.Intern(p)
	if fresh {
		s.points = append(s.points, id)
	}
	return id, true
}

func (j *jointSystem) row(i int) []entry {
	if i == 0 {
		return j.entries[:j.ends[0]]
	}
	return j.entries[j.ends[i-1]:j.ends[i]]
}

// addEquations takes the relations at the seeds of a representative, and sends all
// integrals of another sector there.
func (j *jointSystem) addEquations(ctx context.Context, s *jointSector) error {
	e, indices := j.newSystem(s.lines).newEquations(), make([]int, j.family.Size())
	add := func(eq equation) {
		e.terms(eq, func(c *identity.Coefficient, p identity.Point) {
			if id, ok := j.intern(p); ok {
				j.entries = append(job.Grow(j.entries, 1), entry{j.coefficients.Intern(c), id})
			}
			e.work += workPerTerm
		})
		j.ends = append(job.Grow(j.ends, 1), job.Index(len(j.entries)))
	}
	s.first = len(j.ends)
	if e.isRepresentative() || !e.symmetries[0].ReachesAll() {
		e.relations = e.shortRelations(s.lines)
		list, err := e.list(ctx, j.seeds)
		if err != nil {
			return err
		}
		for _, eq := range list {
			if dots, _ := identity.Powers(e.seen.Point(eq.seed).Unpack(indices)); dots < len(j.seeds) {
				add(eq)
			}
		}
	} else {
		for _, id := range s.points {
			seed, _ := e.seen.Intern(j.points.Point(id))
			add(equation{seed: seed})
		}
	}
	s.last = len(j.ends)
	return e.poll(ctx)
}
