package flow

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"slices"

	"ibp/internal/baikov/roots"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/sector"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
)

// The line that takes eta is the heavy one. It sets the number of masters, and the cost of a flow grows
// faster than their square. A line that has a mass already gives no scale to sectors that had none.
const (
	// Masters are counted only for the lines that leave at most closeSectors times the fewest sectors, and not below fewSectors.
	closeSectors = 1.25
	fewSectors   = 16
)

// A trial is a graph with eta on one line.
type trial struct {
	family  *family.Family
	lines   []int // all that give this graph, by a symmetry
	sectors []sector.Set
	masters int // math.MaxInt unless they were counted
}

// heavyLines sorts the lines by the masters that they leave, or else by the sectors. Those that a symmetry exchanges form a group.
func heavyLines(ctx context.Context, g graph) ([][]int, error) {
	trials, err := trialsOf(g)
	if err != nil {
		return nil, err
	}
	if err := job.Each(ctx, len(trials), func(i int) error { return trials[i].findSectors(ctx, len(g.lines)) }); err != nil {
		return nil, err
	}
	slices.SortStableFunc(trials, func(a, b *trial) int { return len(a.sectors) - len(b.sectors) })
	rivals := lists.Places(trials, func(t *trial) bool {
		return len(t.sectors) >= fewSectors && float64(len(t.sectors)) <= closeSectors*float64(len(trials[0].sectors))
	})
	if len(rivals) > 1 && rivals[0] == 0 {
		err = job.Each(ctx, len(rivals), func(i int) error { return trials[i].countMasters(ctx) })
	}
	slices.SortStableFunc(trials, func(a, b *trial) int { return cmp.Compare(a.masters, b.masters) })
	return lists.Map(trials, func(t *trial) []int { return t.lines }), err
}

// trialsOf returns the different ones.
func trialsOf(g graph) (trials []*trial, _ error) {
	var register sector.Register
	byNumber := map[int]*trial{}
	for _, a := range lists.Places(g.lines, func(l line) bool { return !l.isCut }) {
		heavy := g
		heavy.lines = slices.Clone(g.lines)
		heavy.lines[a].mass = rationals.Add(g.lines[a].mass, big.NewRat(1000003, 1009))
		f, err := heavy.family()
		if err != nil {
			return nil, err
		}
		number := register.Number(f, slices.Repeat([]int{1}, len(g.lines)))
		if byNumber[number] == nil {
			byNumber[number] = &trial{family: f, masters: math.MaxInt}
			trials = append(trials, byNumber[number])
		}
		byNumber[number].lines = append(byNumber[number].lines, a)
	}
	return trials, nil
}

func (t *trial) findSectors(ctx context.Context, lines int) error {
	table, err := sector.NewTable(t.family, 0, true)
	if err == nil {
		err = table.Prepare(ctx, lines)
	}
	if err != nil {
		return err
	}
	for level := range lines + 1 {
		t.sectors = append(t.sectors, lists.Map(table.Level(level), (*sector.Class).Representative)...)
	}
	return nil
}

// countMasters takes one for each root of the paper's (4.4). Where the roots are not isolated there are
// few masters at two loops, and at more loops several, with hidden relations that are dear to find.
func (t *trial) countMasters(ctx context.Context) error {
	t.masters = 0
	for _, s := range t.sectors {
		count, dimension, err := roots.Count(ctx, t.family, s.Lines())
		if err != nil {
			return err
		}
		if dimension > 0 {
			count = len(t.family.Loops) - 1
		}
		t.masters += count
	}
	return nil
}
