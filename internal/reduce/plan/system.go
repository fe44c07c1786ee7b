package plan

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"ibp/internal/grow"
	"ibp/internal/job"
	"ibp/internal/modular"
	"ibp/internal/reduce/lattice"
	"ibp/internal/sparse"
	"ibp/internal/tape"
)

// System is the equations that a method has chosen for some targets: a square
// system in each sector, whose unknowns meet those of others at borders.
//
// It is solved once for each master from the bottom up, or once for each target
// from the top down if those are fewer. Each such solution is a pass.
type System struct {
	// Stages go from the top down, and the parts in one share no border. The
	// first holds one part, whose first unknowns are the targets.
	Stages  [][]*Part
	Targets int
	Masters [][]int
}

// Part is the square system of one sector.
type Part struct {
	// Matrix records the coefficients. The row of an unknown on a border below
	// or in the outcome holds that unknown alone, and is set to a constant.
	Matrix       func(*lattice.Recorder) *sparse.Matrix
	Above, Below []*Border
	// The lower side of Outcome counts the masters from 1. Number 0 stands for all
	// that was dropped, whose coefficient must vanish.
	Outcome Border

	renaming tape.Renaming
}

// Border lists the unknowns of two parts that are equal, and carries their
// values from the part that is solved first to the other.
type Border struct {
	Upper, Lower []uint32

	values   [][]tape.Slot // by pass; nil if all are zero
	renaming *tape.Renaming
}

// DroppedWeight returns the diagonal entry for a dropped integral. They differ,
// so that two such integrals cannot hide each other.
func DroppedWeight(t *tape.Builder, seed uint64) tape.Slot {
	return t.Constant(new(big.Int).SetUint64(modular.Mix(seed)>>44 + 1))
}

// Record solves the system on an empty tape.
func (s *System) Record(ctx context.Context, t *tape.Builder) (*Plan, error) {
	products, err := s.solve(ctx, t)
	if errors.Is(err, sparse.ErrSingular) {
		return nil, ErrUnlucky
	} else if err != nil {
		return nil, err
	}
	result := &Plan{Layout: Layout{Masters: s.Masters}}
	var values, checks []tape.Slot
	for target, row := range products {
		for master, pairs := range row {
			if slot := t.Dot(tape.One, pairs...); slot != tape.Zero && master == 0 {
				checks = append(checks, slot)
			} else if slot != tape.Zero {
				result.Entries, values = append(result.Entries, Entry{Target: target, Master: master - 1}), append(values, slot)
			}
		}
	}
	result.Program, err = t.Finish(ctx, append(values, checks...))
	return result, err
}

// solve returns, for each target and each number of an outcome, the products
// that add up to the coefficient. The parts of a stage are recorded in parallel.
func (s *System) solve(ctx context.Context, t *tape.Builder) ([][][]tape.Slot, error) {
	entrance := &Border{}
	for i := range s.Targets {
		entrance.Lower = append(entrance.Lower, uint32(i))
	}
	s.Stages[0][0].Above = []*Border{entrance}
	var outcomes []*Border
	for _, p := range slices.Concat(s.Stages...) {
		outcomes = append(outcomes, &p.Outcome)
	}

	masters := len(s.Masters) + 1
	downwards := s.Targets < masters
	passes, starts, ends := s.Targets, []*Border{entrance}, outcomes
	if !downwards {
		passes, starts, ends = masters, ends, starts
		slices.Reverse(s.Stages)
	}
	for _, border := range starts {
		border.start(passes)
	}
	for done, stage := range s.Stages {
		forks := make([]*tape.Builder, len(stage))
		err := job.Each(ctx, len(stage), func(i int) error {
			job.Report(ctx, fmt.Sprintf("recording stage %d of %d", done+1, len(s.Stages)), i, len(stage))
			forks[i] = t.Fork()
			return stage[i].solve(ctx, forks[i], passes, downwards)
		})
		if err != nil {
			return nil, err
		}
		for i, p := range stage {
			p.renaming = t.Join(forks[i])
		}
	}
	return gatherProducts(ends, s.Targets, masters, downwards), nil
}

// start sets each unknown to 1 in the pass that its lower side names.
func (b *Border) start(passes int) {
	b.values, b.renaming = make([][]tape.Slot, passes), &tape.Renaming{}
	for i, pass := range b.Lower {
		if b.values[pass] == nil {
			b.values[pass] = make([]tape.Slot, len(b.Lower))
		}
		b.values[pass][i] = tape.One
	}
}

func gatherProducts(ends []*Border, targets, masters int, downwards bool) [][][]tape.Slot {
	products := make([][][]tape.Slot, targets)
	for i := range products {
		products[i] = make([][]tape.Slot, masters)
	}
	for _, border := range ends {
		for pass, values := range border.values {
			for i, value := range values {
				target, master := pass, int(border.Lower[i])
				if !downwards {
					target, master = master, target
				}
				if value != tape.Zero {
					products[target][master] = append(products[target][master], tape.One, border.renaming.Apply(value))
				}
			}
		}
	}
	return products
}

// solve carries the values of each pass across the part: from the borders below
// to those above, or by the transposed system the other way.
func (p *Part) solve(ctx context.Context, t *tape.Builder, passes int, downwards bool) error {
	m := p.Matrix(&lattice.Recorder{Builder: t})
	from, to := append(p.Below, &p.Outcome), p.Above
	entering, leaving := func(b *Border) []uint32 { return b.Upper }, func(b *Border) []uint32 { return b.Lower }
	if downwards {
		m, from, to, entering, leaving = m.Transposed(), to, from, leaving, entering
	}
	var wanted []uint32
	for _, border := range to {
		wanted, border.values, border.renaming = append(wanted, leaving(border)...), make([][]tape.Slot, passes), &p.renaming
	}
	solver := sparse.NewSolver(t, m, wanted)
	var constants []sparse.Entry
	for pass := range passes {
		constants = constants[:0]
		for _, border := range from {
			constants = grow.Doubling(constants, len(border.values[pass]))
			for i, value := range border.values[pass] {
				if value != tape.Zero {
					constants = append(constants, sparse.Entry{Column: entering(border)[i], Value: border.renaming.Apply(value)})
				}
			}
			border.values[pass] = nil
		}
		if len(constants) == 0 {
			continue
		}
		x, err := solver.Solve(ctx, constants)
		if err != nil {
			return err
		}
		for _, border := range to {
			if slices.ContainsFunc(leaving(border), func(unknown uint32) bool { return x[unknown] != tape.Zero }) {
				border.values[pass] = make([]tape.Slot, len(leaving(border)))
				for i, unknown := range leaving(border) {
					border.values[pass][i] = x[unknown]
				}
			}
		}
	}
	p.Matrix = nil
	return nil
}
