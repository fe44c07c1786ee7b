// Package verify decides whether sums of integrals vanish, at one value of d
// modulo a prime. It reduces every integral itself, so it needs to know neither
// the basis nor the symmetries behind a table.
package verify

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"ibp/internal/family"
	"ibp/internal/modular"
	"ibp/internal/reconstruct"
	"ibp/internal/reduce"
	"ibp/internal/reduce/lattice"
	"ibp/internal/reduce/plan"
	"ibp/internal/sector"
)

// Point returns the field and the value of d of a numbered trial.
func Point(trial int) (modular.Field, uint64) {
	b := batch(trial)
	return b.Field(), b.Points()[0]
}

// batch stays clear of the first primes, at which the reducer learns.
func batch(trial int) reconstruct.Batch { return reconstruct.Batch{Prime: 4 + trial} }

// Term is an integral and its coefficient at the trial's point.
type Term struct {
	Indices     []int
	Coefficient uint64
}

// Verdict is what is known of a sum.
type Verdict struct {
	Vanishes bool
	// Undecided, unless it is nil, says why Vanishes means nothing.
	Undecided error
}

// maxWidenedSize bounds the families whose numerators are tried as lines.
const maxWidenedSize = 12

// Sums returns a verdict on each sum, at the Point of a trial.
func Sums(ctx context.Context, f *family.Family, trial int, sums [][]Term) ([]Verdict, error) {
	lines := sector.SetOf(f.Lines)
	if _, err := sector.NewTable(f, 0, false); err != nil {
		return nil, err
	}
	verdicts := make([]Verdict, len(sums))
	var open []int
	for i, sum := range sums {
		for _, t := range sum {
			verdicts[i].Undecided = cmp.Or(verdicts[i].Undecided, lattice.CheckRange(f.Name, t.Indices))
			lines |= sector.Of(t.Indices)
		}
		if verdicts[i].Undecided == nil {
			open = append(open, i)
		}
	}
	c := checker{trial: trial, sums: sums, verdicts: verdicts}
	if err := c.checkWithLines(ctx, f, lines, open); err != nil {
		return nil, err
	}
	// A program that treats every denominator as a line can find more relations.
	open = slices.DeleteFunc(open, func(i int) bool { return verdicts[i] != Verdict{} })
	if all := lattice.AllLines(f.Size()); len(open) > 0 && lines != all && f.Size() <= maxWidenedSize {
		c.verdicts = slices.Clone(verdicts)
		if err := c.checkWithLines(ctx, f, all, open); err != nil {
			return nil, err
		}
		for _, i := range open {
			verdicts[i].Vanishes = c.verdicts[i].Vanishes
		}
	}
	return verdicts, nil
}

type checker struct {
	trial    int
	sums     [][]Term
	verdicts []Verdict
}

func (c *checker) checkWithLines(ctx context.Context, f *family.Family, lines sector.Set, which []int) error {
	definition := f.Definition
	definition.Lines = lines.Lines()
	widened, err := family.New(f.Field, definition)
	if err != nil {
		return err
	}
	return c.check(ctx, reduce.New(widened), f.Size(), which, maxSplits)
}

// maxSplits is how often a table is halved to get round an integral that cannot be reduced.
const maxSplits = 4

func (c *checker) check(ctx context.Context, r *reduce.Reducer, size int, which []int, splits int) error {
	numbers := lattice.NewTable(size)
	var targets []plan.Target
	for _, i := range which {
		for _, t := range c.sums[i] {
			if _, fresh := numbers.Intern(lattice.NewPoint(t.Indices)); fresh {
				targets = append(targets, plan.Integral(t.Indices))
			}
		}
	}
	rows, err := r.At(ctx, targets, batch(c.trial))
	switch gaveUp := errors.Is(err, plan.ErrUnreduced) || errors.Is(err, lattice.ErrRange); {
	case gaveUp && splits > 0 && len(which) > 1:
		if err := c.check(ctx, r, size, which[:len(which)/2], splits-1); err != nil {
			return err
		}
		return c.check(ctx, r, size, which[len(which)/2:], splits-1)
	case gaveUp:
		for _, i := range which {
			c.verdicts[i].Undecided = err
		}
		return nil
	case err != nil:
		return err
	}
	field, _ := Point(c.trial)
	for _, i := range which {
		var total []uint64
		for _, t := range c.sums[i] {
			id, _ := numbers.Intern(lattice.NewPoint(t.Indices))
			if total == nil {
				total = make([]uint64, len(rows[id]))
			}
			field.AddMultiple(total, t.Coefficient, rows[id])
		}
		c.verdicts[i].Vanishes = !slices.ContainsFunc(total, func(x uint64) bool { return x != 0 })
	}
	return nil
}
