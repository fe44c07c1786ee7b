package masters

import (
	"cmp"
	"context"
	"slices"

	"ibp/internal/baikov/roots"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/linear"
	"ibp/internal/support/job"
)

// In a large family it takes long to follow a sector's relations down to all masters. But a hidden relation
// shows on the cut of the master that it removes, where few sectors take part.

// screenedLoops is the order from which those cuts are cheaper than the whole family.
const screenedLoops = 4

// screen drops some of the sectors that hide no relation.
func (s *Sectors) screen(ctx context.Context, sectors []sector.Set) (kept []sector.Set, _ error) {
	if len(s.Family.Loops) < screenedLoops {
		return sectors, nil
	}
	for _, top := range sectors {
		removed, err := s.removedBy(ctx, top)
		if err != nil {
			return nil, err
		}
		if len(removed) > 0 {
			kept = append(kept, top)
		}
	}
	return kept, nil
}

// List is the masters of All, from the top sector down. If it can, it does not work out what the redundant ones equal.
func (b *Basis) List(ctx context.Context) (masters [][]int, err error) {
	s, listed := b.Sectors, false
	if !b.complete && s.cut == 0 && len(s.Family.Loops) >= screenedLoops {
		err = s.UntilLucky(func() (err error) {
			masters, listed, err = s.list(ctx)
			return err
		})
	}
	if listed || err != nil {
		return masters, err
	}
	_, bySector, err := b.All(ctx)
	return slices.Concat(bySector...), err
}

// list gives up if two sectors remove the same master, since their relations together may then remove another.
func (s *Sectors) list(ctx context.Context) (masters [][]int, listed bool, _ error) {
	if err := s.Table.Prepare(ctx, len(s.Family.Lines)); err != nil {
		return nil, false, err
	}
	irregular, err := s.irregularAmong(ctx, s.classes())
	if err != nil {
		return nil, false, err
	}
	bySector, err := s.StoredMasters(ctx, s.classes())
	if err != nil {
		return nil, false, err
	}
	masters = slices.Concat(bySector...)
	for _, top := range irregular {
		removed, err := s.removedBy(ctx, top)
		if err != nil {
			return nil, false, err
		}
		before := len(masters)
		masters = slices.DeleteFunc(masters, func(m []int) bool { return linear.Index(removed, m) >= 0 })
		if len(masters) != before-len(removed) {
			return nil, false, nil
		}
	}
	return masters, true, nil
}

// removedBy returns the masters that the hidden relations of one sector remove.
func (s *Sectors) removedBy(ctx context.Context, top sector.Set) ([][]int, error) {
	if removed, known := s.screened[top]; known {
		return removed, nil
	}
	near, err := s.near(ctx, top)
	if err != nil {
		return nil, err
	}
	_, removed, _, err := near.spanHidden(ctx, []sector.Set{top})
	if err == nil {
		s.screened[top] = removed
	}
	return removed, err
}

// near returns only the sectors between one and the masters that its relations may remove.
// It adds to the sectors of those masters only lines whose lambda may vanish.
func (s *Sectors) near(ctx context.Context, top sector.Set) (*Sectors, error) {
	below, _, err := s.Below(ctx, []sector.Set{top})
	if err != nil {
		return nil, err
	}
	slices.SortFunc(below, func(a, b sector.Set) int { return cmp.Or(a.Count()-b.Count(), cmp.Compare(a, b)) })
	classes := make([]*sector.Class, len(below))
	for i, lines := range below {
		classes[i] = s.Table.Class(lines)
	}
	masters, err := s.Masters(ctx, classes)
	if err != nil {
		return nil, err
	}
	mayBeRemoved := make([]bool, len(below))
	err = job.Each(ctx, len(below), func(i int) error {
		job.Report(ctx, "looking above the masters", i, len(below))
		if len(masters[i]) == 0 || below[i] == top || !top.Contains(below[i]) {
			return nil
		}
		added := (top &^ below[i]).Lines()
		vanishing, err := roots.MayVanish(ctx, s.Frame.Point, below[i].Lines(), added)
		mayBeRemoved[i] = len(vanishing) == len(added)
		return err
	})
	matters := map[*sector.Class]bool{}
	for i, lines := range below {
		if mayBeRemoved[i] || slices.ContainsFunc(lines.Lines(), func(a int) bool { return matters[s.Table.Class(lines&^(1<<a))] }) {
			matters[classes[i]] = true
		}
	}
	near := *s
	near.Table = s.Table.Only(slices.DeleteFunc(below, func(lines sector.Set) bool { return !matters[s.Table.Class(lines)] }))
	near.restart()
	return &near, err
}
