// Package verify decides whether sums of integrals vanish, at one value of d
// modulo a prime. It reduces every integral itself, so it needs to know neither
// the basis nor the symmetries behind a table.
package verify

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce"
	"ibp/internal/reduce/identity"
	"ibp/internal/sampling/reconstruct"
)

// Point returns the field and the value of d that a seed chooses.
func Point(seed uint64) (modular.Field, uint64) {
	b := batch(seed)
	return b.Field(), b.Points()[0]
}

func batch(seed uint64) reconstruct.Batch { return reconstruct.Batch{Prime: modular.IndexFor(seed)} }

// Term is an integral and its coefficient at the seed's point.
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

// Sums returns a verdict on each sum, at the Point of a seed.
//
// It starts with the lines that occur in the sums, which is quick however large
// the family is. Only a sum that is left over is tried with the hidden relations
// among the masters, and then with those from larger sectors.
func Sums(ctx context.Context, f *family.Family, seed uint64, sums [][]Term) ([]Verdict, error) {
	sectors, err := sector.NewTable(f, 0, false)
	if err != nil {
		return nil, err
	}
	c := checker{seed: seed, size: f.Size(), sums: sums, verdicts: make([]Verdict, len(sums))}
	lines, decrees := sector.SetOf(f.Cut), map[sector.Set]error{}
	for i, sum := range sums {
		var own sector.Set
		for _, t := range sum {
			s := sector.Of(t.Indices)
			if _, known := decrees[s]; !known {
				decrees[s] = sectors.CheckDecree(ctx, s)
			}
			c.verdicts[i].Undecided = cmp.Or(c.verdicts[i].Undecided, identity.CheckRange(f.Name, t.Indices), decrees[s])
			own |= s
		}
		if c.verdicts[i].Undecided == nil {
			lines |= own
		}
	}
	narrow, err := reducerOn(f, lines)
	if err != nil {
		return nil, err
	}
	for _, hidden := range []bool{false, true} {
		if err := c.check(ctx, attempt{reducer: narrow, hidden: hidden}, c.open(), maxSplits); err != nil {
			return nil, err
		}
	}
	tried := []sector.Set{lines}
	for _, wide := range widerLines(f, lines) {
		if len(c.open()) == 0 || slices.ContainsFunc(tried, func(s sector.Set) bool { return s.Contains(wide) }) {
			continue
		}
		tried = append(tried, wide)
		reducer, err := reducerOn(f, wide)
		if err == nil {
			err = c.check(ctx, attempt{reducer, true, !(lines | sector.SetOf(f.Lines)).Contains(wide)}, c.open(), maxSplits)
		}
		if err != nil {
			return nil, err
		}
	}
	return c.verdicts, context.Cause(ctx)
}

// maxAllLines bounds the families in which every denominator is taken as a line
// only because none is called a numerator. No program reduces larger ones whole.
const maxAllLines = 12

// maxPromoted bounds the families whose numerators are all tried as lines. In larger
// ones that can take far longer than the table did, just to find a wrong rule wrong.
const maxPromoted = 10

// widerLines lists the sets of lines whose sectors may relate the masters of a
// table: the family's own, those that its jobs have seeded, and all if they are few.
func widerLines(f *family.Family, table sector.Set) (wider []sector.Set) {
	if own := table | sector.SetOf(f.Lines); own.Count() < f.Size() || f.Size() <= maxAllLines {
		wider, table = append(wider, own), own
	}
	for _, seeded := range f.Origin.Seeded {
		wider = append(wider, table|sector.SetOf(seeded))
	}
	if f.Size() <= maxPromoted {
		wider = append(wider, 1<<f.Size()-1)
	}
	return wider
}

func reducerOn(f *family.Family, lines sector.Set) (*reduce.Reducer, error) {
	definition := f.Definition
	definition.Lines, definition.TopSectors = lines.Lines(), nil
	f, err := family.New(f.Field, definition)
	return reduce.New(f), err
}

// An attempt reduces with or without the hidden relations.
type attempt struct {
	reducer *reduce.Reducer
	hidden  bool
	// optional says that the family does not ask for these lines, so a failure on them decides nothing.
	optional bool
}

type checker struct {
	seed     uint64
	size     int
	sums     [][]Term
	verdicts []Verdict
}

// open lists the sums that have neither vanished nor been given up.
func (c *checker) open() (which []int) {
	for i, verdict := range c.verdicts {
		if verdict == (Verdict{}) {
			which = append(which, i)
		}
	}
	return which
}

// maxSplits is how often a table is halved to get round an integral that cannot be reduced.
const maxSplits = 4

func (c *checker) check(ctx context.Context, a attempt, which []int, splits int) error {
	if len(which) == 0 {
		return nil
	}
	numbers := identity.NewTable(c.size)
	var targets []identity.Target
	for _, i := range which {
		for _, t := range c.sums[i] {
			if _, fresh := numbers.Intern(identity.NewPoint(t.Indices)); fresh {
				targets = append(targets, identity.Integral(t.Indices))
			}
		}
	}
	rows, err := a.reducer.At(ctx, targets, batch(c.seed), a.hidden)
	switch gaveUp := errors.Is(err, identity.ErrUnreduced) || errors.Is(err, identity.ErrRange); {
	case gaveUp && a.optional:
		return nil
	case gaveUp && splits > 0 && len(which) > 1:
		if err := c.check(ctx, a, which[:len(which)/2], splits-1); err != nil {
			return err
		}
		return c.check(ctx, a, which[len(which)/2:], splits-1)
	case gaveUp:
		for _, i := range which {
			c.verdicts[i].Undecided = err
		}
		return nil
	case err != nil:
		return err
	}
	field, _ := Point(c.seed)
	for _, i := range which {
		var total []uint64
		for _, t := range c.sums[i] {
			id, _ := numbers.Intern(identity.NewPoint(t.Indices))
			if total == nil {
				total = make([]uint64, len(rows[id]))
			}
			field.AddMultiple(total, t.Coefficient, rows[id])
		}
		c.verdicts[i].Vanishes = !slices.ContainsFunc(total, func(x uint64) bool { return x != 0 })
	}
	return nil
}
