package sector

import (
	"context"
	"fmt"
	"slices"

	"ibp/internal/support/job"
)

// Vanishes reports whether a sector has no scale, lacks a cut line, or is declared zero.
func (c *Catalogue) Vanishes(s Set) bool {
	return c.isDeclaredZero(s) || c.panel().scaleless(s)
}

func (c *Catalogue) isDeclaredZero(s Set) bool {
	f := c.family
	return !s.Contains(SetOf(f.Required())) || s.under(setsOf(f.ZeroSectors)) || slices.Contains(setsOf(f.DroppedSectors), s)
}

// Vanishing is Vanishes for every sector of the family, by their numbers. Since the subsectors of
// a sector without scale have none either, only those near the border between the two kinds are tested.
func (c *Catalogue) Vanishing(ctx context.Context) ([]bool, error) {
	size, cut := c.family.Size(), SetOf(c.family.Required())
	scaleless := make([]bool, 1<<size) // of those that hold the cut
	var mark func(s Set)
	mark = func(s Set) {
		if !scaleless[s] {
			scaleless[s] = true
			for _, a := range (s &^ cut).Lines() {
				mark(s &^ (1 << a))
			}
		}
	}
	hasScaleBelow := func(s Set) bool {
		for rest := s &^ cut; rest != 0; rest &= rest - 1 {
			if !scaleless[s^rest&-rest] {
				return true
			}
		}
		return false
	}
	for s := range Set(len(scaleless)) {
		if scaleless[s] || !s.Contains(cut) || hasScaleBelow(s) {
			continue
		}
		if err := context.Cause(ctx); err != nil {
			return nil, err
		}
		job.Report(ctx, "finding the sectors that vanish", int(s), len(scaleless))
		if c.panel().scaleless(s) {
			mark(c.largestScaleless(s))
		}
	}
	for s := range scaleless {
		scaleless[s] = scaleless[s] || c.isDeclaredZero(Set(s))
	}
	return scaleless, nil
}

// largestScaleless adds lines to a sector while it stays without scale.
func (c *Catalogue) largestScaleless(s Set) Set {
	for a := range c.family.Size() {
		if !s.Has(a) && c.panel().scaleless(s|1<<a) {
			s |= 1 << a
		}
	}
	return s
}

// CheckDeclaredZeros refuses a sector whose reduction is not unique.
//
// A family may declare a sector to be zero, but not its subsectors. That breaks the relations between them.
// For example, let [1, 2] be declared zero, and [1] not. Then [1, 2, 3] reaches [1] through [1, 3] but not
// through [1, 2], and the coefficient of a master in [1] depends on which relations the reduction uses.
func (t *Table) CheckDeclaredZeros(ctx context.Context, s Set) error {
	if len(t.dropped) == 0 {
		return nil
	}
	if err := t.PrepareBelow(ctx, []Set{s}); err != nil {
		return err
	}
	seen := map[Set]bool{}
	for queue := []Set{s}; len(queue) > 0 && ctx.Err() == nil; queue = queue[1:] {
		reached := queue[0]
		if t.Class(reached) == nil {
			continue
		}
		for _, zero := range t.dropped {
			if s.Contains(zero) && zero.Contains(reached) {
				return fmt.Errorf("the integrals of sector %v of %s have no unique reduction, since sector %v is listed as zero and its subsector %v is not; list both in zero_sectors, or neither",
					s, t.family.Name, zero, reached)
			}
		}
		for _, a := range reached.Lines() {
			if below := reached &^ (1 << a); !seen[below] {
				seen[below], queue = true, append(queue, below)
			}
		}
	}
	return context.Cause(ctx)
}
