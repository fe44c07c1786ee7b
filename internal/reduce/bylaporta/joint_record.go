package bylaporta

import (
	"context"
	"fmt"
	"slices"

	"ibp/internal/reduce/identity"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/sparse"
	"ibp/internal/sampling/tape"
	"ibp/internal/support/job"
)

// A descent rewrites one target from the last turn to the first, until only masters
// are left. Its places hold the weight of each column, and of the base and the closed
// part of each pivot. Most weights cancel, and then their pivots are not needed.
type descent struct {
	*factors
	weights sums
	unknown queue // the columns with a weight that no turn has made known
}

func (d *descent) base(pivot uint32) uint32   { return job.Index(len(d.order) + 2*int(pivot)) }
func (d *descent) closed(pivot uint32) uint32 { return d.base(pivot) + 1 }

// room is the number of products that the targets of one plan may take. Each is on
// the tape, in the plan and in a replay's registers, and the elimination needs memory too.
func room(ctx context.Context) int64 { return job.Memory(ctx) / 256 }

// isCluttered reports whether the tape should start afresh, without the earlier targets.
func (f *factors) isCluttered(ctx context.Context) bool { return f.descended > room(ctx) }

// record returns the plan of targets that the elimination reduces.
func (f *factors) record(ctx context.Context, targets []identity.Target) (*plan.Plan, error) {
	d := &descent{factors: f, weights: sums{latest: make([]uint32, len(f.order)+2*len(f.pivots))}, unknown: newQueue(len(f.order))}
	result := &plan.Plan{}
	var outputs []tape.Slot
	places, before := map[int]int{}, f.descended
	for i, target := range targets {
		if err := d.descend(ctx, target, fmt.Sprintf("recording target %d of %d, sectors", i+1, len(targets))); err != nil {
			return nil, err
		}
		for master, column := range f.columns[:len(f.masters)] {
			weight := d.take(column, tape.One)
			if weight == tape.Zero {
				continue
			}
			if _, listed := places[master]; !listed {
				places[master], result.Masters = len(result.Masters), append(result.Masters, f.masters[master])
			}
			result.Entries, outputs = append(result.Entries, plan.Entry{Target: i, Master: places[master]}), append(outputs, weight)
		}
		f.descended += int64(len(d.weights.products))
		// The first targets show what the others will take.
		if (f.descended-before)*int64(len(targets)) > room(ctx)*int64(max(i+1, 3)) && len(targets) > 1 {
			return nil, ErrManyTargets
		}
	}
	if f.numbers.unlucky {
		return nil, plan.ErrUnlucky
	}
	var err error
	result.Program, err = f.numbers.builder.Extract(ctx, outputs)
	return result, err
}

func (d *descent) take(place uint32, scale tape.Slot) tape.Slot {
	return d.weights.take(d.numbers, place, scale)
}

func (d *descent) add(place uint32, a, b tape.Slot) { d.weights.add(d.numbers, place, a, b) }

func (d *descent) addColumns(weight tape.Slot, columns []sparse.Entry) {
	for _, c := range columns {
		d.add(c.Column, weight, c.Value)
	}
	d.work += workPerTerm * len(columns)
}

func (d *descent) descend(ctx context.Context, target identity.Target, phase string) error {
	n := d.numbers
	d.weights.products = d.weights.products[:0]
	for _, t := range target {
		if id, found := d.points.Find(identity.NewPoint(t.Indices)); found {
			confirming, regular := t.WeightAt(n.fields[1], n.confirmingD())
			n.unlucky = n.unlucky || !regular
			d.add(d.columns[id], tape.One, n.note(t.Weight(&d.recorder), confirming))
			d.unknown.push(d.columns[id])
		}
	}
	d.removeUnknown(ctx)
	for now := uint32(len(d.turns)) - 1; now > 0; now-- {
		job.Report(ctx, phase, len(d.turns)-1-int(now), len(d.turns)-1)
		if err := d.undo(ctx, now); err != nil {
			return err
		}
	}
	return nil
}

// removeUnknown rewrites the columns that reduce only together, as in a sum of relations.
func (d *descent) removeUnknown(ctx context.Context) {
	for column := range d.unknown.drain {
		state := d.states[column]
		if state.known != never {
			continue
		}
		weight := d.take(column, tape.One)
		if weight == tape.Zero {
			continue
		}
		if state.pivot == never {
			d.numbers.unlucky = true
			continue
		}
		open := d.factor(ctx, state.pivot).open
		d.addColumns(weight, open)
		d.add(d.closed(state.pivot), tape.One, weight)
		for _, c := range open {
			d.unknown.push(c.Column)
		}
	}
}

// undo rewrites all that a turn has found, each before what it depends on.
func (d *descent) undo(ctx context.Context, now uint32) error {
	first, last := d.turns[now-1].pivots, d.turns[now].pivots
	for pivot := first; pivot < last; pivot++ {
		d.undoClosed(ctx, pivot)
	}
	for _, column := range slices.Backward(d.turns[now].known) {
		pivot, weight := d.states[column].pivot, d.take(column, tape.One)
		if weight == tape.Zero {
			continue
		}
		d.addColumns(weight, d.factor(ctx, pivot).open)
		d.add(d.closed(pivot), tape.One, weight)
		if pivot >= first {
			d.undoClosed(ctx, pivot)
		}
		if err := d.poll(ctx); err != nil {
			return err
		}
	}
	for pivot := last; pivot > first; pivot-- {
		d.undoBase(ctx, pivot-1)
	}
	return d.poll(ctx)
}

func (d *descent) undoClosed(ctx context.Context, pivot uint32) {
	if weight := d.take(d.closed(pivot), tape.One); weight != tape.Zero {
		d.addColumns(weight, d.factor(ctx, pivot).settled)
		d.add(d.base(pivot), tape.One, weight)
	}
}

func (d *descent) undoBase(ctx context.Context, pivot uint32) {
	if d.weights.isZero(d.base(pivot)) {
		d.take(d.base(pivot), tape.One)
		return
	}
	f := d.factor(ctx, pivot)
	weight := d.take(d.base(pivot), f.scale)
	d.addColumns(weight, f.known)
	for _, q := range f.earlier {
		if d.pivots[q.Column].turn == d.pivots[pivot].turn {
			d.add(d.base(q.Column), weight, q.Value)
		} else {
			d.add(d.closed(q.Column), weight, q.Value)
		}
	}
}
