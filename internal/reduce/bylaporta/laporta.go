// Package bylaporta reduces integrals by Laporta's seeded elimination of the raw
// relations (hep-ph/0102033). It shares no solver with the other methods, so
// it can check them.
//
// It works down from the top sector. In each it eliminates on the cut alone,
// keeps the equations that the targets need, and adds up their subsector terms
// with the weights found. So subsector terms never pass through an elimination.
package bylaporta

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math/big"
	"slices"

	"ibp/internal/family"
	"ibp/internal/job"
	"ibp/internal/modular"
	"ibp/internal/reduce/lattice"
	"ibp/internal/reduce/plan"
	"ibp/internal/sector"
	"ibp/internal/tape"
)

// Basis returns the integrals to keep as masters in a class's representative.
type Basis func(ctx context.Context, class *sector.Class) ([][]int, error)

type reduction struct {
	family    *family.Family
	relations []lattice.Relation
	sectors   *sector.Table
	basis     Basis

	d        uint64
	tape     *tape.Builder
	recorder lattice.Recorder
	zeros    []tape.Slot // what was left out for vanishing at d

	pending map[sector.Set]*demand
	layout  plan.Layout
	values  []tape.Slot
	work    int // since the last poll
}

// The nominal costs for job.Spend.
const (
	workPerTerm            = 100
	workPerProduct         = 10
	workPerRecordedProduct = 60
)

// poll passes on the work done, and returns the cause of a cancellation.
func (r *reduction) poll(ctx context.Context) error {
	job.Spend(ctx, r.work)
	r.work = 0
	return context.Cause(ctx)
}

// A demand is the part of the targets that lies in one sector.
type demand struct {
	points *lattice.Table
	parts  []part
}

// A part adds weight times factor times an integral to a target.
type part struct {
	target         int
	point          uint32
	weight, factor tape.Slot
}

// Plan records the reduction of the targets, whose sectors must be prepared.
// It learns modulo the numbered prime.
func Plan(ctx context.Context, f *family.Family, sectors *sector.Table, basis Basis, targets []plan.Target, prime int) (*plan.Plan, error) {
	field := modular.Prime(prime)
	r := &reduction{
		family: f, relations: lattice.Relations(f), sectors: sectors, basis: basis,
		d: field.Point(1 << 61), pending: map[sector.Set]*demand{},
	}
	r.tape = tape.NewBuilder(field, r.d)
	r.recorder.Builder = r.tape
	for i, target := range targets {
		for _, t := range target {
			r.demand(i, lattice.NewPoint(t.Indices), t.Weight(r.tape), tape.One)
		}
	}
	for done := 0; len(r.pending) > 0; done++ {
		job.Report(ctx, "eliminating in sectors", done, done+len(r.pending))
		s := slices.MaxFunc(slices.Collect(maps.Keys(r.pending)), r.compareSectors)
		d := r.pending[s]
		delete(r.pending, s)
		if err := r.reduceSector(ctx, s, d.points, r.collect(d.parts)); err != nil {
			return nil, err
		}
	}
	var check []tape.Slot
	for _, zero := range r.zeros {
		check = append(check, tape.One, zero)
	}
	program, err := r.tape.Finish(ctx, append(r.values, r.tape.Dot(tape.One, check...)))
	return &plan.Plan{Layout: r.layout, Program: program}, err
}

// compareSectors puts a sector above all that it reduces to.
func (r *reduction) compareSectors(a, b sector.Set) int {
	mapped := func(s sector.Set) int { return min(1, (s ^ r.sectors.Class(s).Representative()).Count()) }
	return cmp.Or(a.Count()-b.Count(), mapped(a)-mapped(b), cmp.Compare(a, b))
}

func (r *reduction) demand(target int, p lattice.Point, weight, factor tape.Slot) {
	r.work += workPerTerm
	s := p.Sector()
	if r.pending[s] == nil {
		if r.sectors.Class(s) == nil {
			return
		}
		r.pending[s] = &demand{points: lattice.NewTable(r.family.Size())}
	}
	d := r.pending[s]
	id, _ := d.points.Intern(p)
	d.parts = append(d.parts, part{target, id, weight, factor})
}

// collect adds up the parts of each integral in each target, and drops the sums that vanish.
func (r *reduction) collect(parts []part) []part {
	slices.SortStableFunc(parts, func(a, b part) int { return cmp.Or(a.target-b.target, cmp.Compare(a.point, b.point)) })
	var sums []part
	var pairs []tape.Slot
	for i, p := range parts {
		pairs = append(pairs, p.weight, p.factor)
		if i+1 < len(parts) && parts[i+1].target == p.target && parts[i+1].point == p.point {
			continue
		}
		if sum := r.tape.Dot(tape.One, pairs...); !r.vanishes(sum) {
			sums = append(sums, part{p.target, p.point, sum, tape.One})
		}
		pairs = pairs[:0]
	}
	return sums
}

// vanishes reports whether a value is zero, and has every replay check that.
func (r *reduction) vanishes(s tape.Slot) bool {
	if r.tape.Value(s) != 0 {
		return false
	}
	r.zeros = append(r.zeros, s)
	return true
}

func (r *reduction) reduceSector(ctx context.Context, s sector.Set, points *lattice.Table, parts []part) (err error) {
	class := r.sectors.Class(s)
	e := &equations{reduction: r, sector: s, points: points}
	if s != class.Representative() {
		e.symmetries = []*lattice.Mapping{lattice.NewMapping(r.sectors.ToRepresentative(s))}
		if parts, err = r.mapAway(ctx, e.symmetries[0], points, parts); err != nil || len(parts) == 0 {
			return err
		}
	} else if len(parts) > 0 {
		for _, symmetry := range r.sectors.Automorphisms(class) {
			e.symmetries = append(e.symmetries, lattice.NewMapping(symmetry))
		}
		if e.masters, err = r.basis(ctx, class); err != nil {
			return err
		}
	}
	for extra := 0; len(parts) > 0; extra++ {
		solved, unreduced, err := e.eliminate(ctx, parts, extra)
		if err != nil {
			return err
		}
		if unreduced == nil {
			return solved.record(ctx, parts)
		}
		if extra == maxExtraSeeds {
			return fmt.Errorf("%s %w to the masters of sector %v", lattice.Name(r.family.Name, unreduced), plan.ErrUnreduced, s)
		}
	}
	return nil
}

// mapAway sends integrals to the representative, and returns those that the symmetry does not reach.
func (r *reduction) mapAway(ctx context.Context, m *lattice.Mapping, points *lattice.Table, parts []part) (left []part, err error) {
	indices := make([]int, r.family.Size())
	for _, p := range parts {
		if err := r.poll(ctx); err != nil {
			return nil, err
		}
		if points.Point(p.point).Unpack(indices); !m.Reaches(indices) {
			left = append(left, p)
			continue
		}
		divisor := m.Apply(indices, func(lattice.Int, lattice.Point) {})
		weight := r.tape.Dot(tape.One, p.weight, plan.Term{Den: []*big.Int{divisor.Big()}}.Weight(r.tape))
		m.Apply(indices, func(c lattice.Int, image lattice.Point) {
			r.demand(p.target, image, weight, r.recorder.Slot(&lattice.Coefficient{c}))
		})
	}
	return left, nil
}
