package byrules

import (
	"context"
	"fmt"
	"slices"

	"ibp/internal/reduce/lattice"
	"ibp/internal/reduce/plan"
)

// residual eliminates among the integrals of a sector that no rule reduces.
// Where several rules apply to an integral, the unused ones give further
// equations. Those that are new on the cut join the block as they stand.
type residual struct {
	block *block
	cut   cutValues
	free  []int

	levels     [][]uint32      // the integrals without a rule, by degree
	eliminated map[uint32]bool // those of them that have an equation
	masters    [][]int

	tried     map[trial]bool
	useful    [][]trial // by the degree of their leads
	inherited []int     // how many of each degree have been passed on
	exhausted map[sweep]bool
}

// A trial is the instance of a rule with a given lead.
type trial struct {
	rule *rule
	lead uint32
}

// A sweep is all trials of one degree whose multipliers hold a number of
// arbitrary variables, and free ones otherwise.
type sweep struct {
	degree, arbitrary int
}

// An effort bounds the trials for reducing the integrals of some degree.
type effort struct {
	excess    int  // how far above that degree they may lie
	arbitrary int  // as in sweep
	shallow   bool // sweep low degrees only, and pass on what is useful there
}

// efforts rise in cost. The last of them amounts to seeding the whole cut.
var efforts = []effort{
	{0, 1, true}, {1, 1, true}, {2, 1, true},
	{0, 1, false}, {1, 1, false}, {2, 1, false},
	{3, 1, false}, {2, 2, false}, {4, 2, false}, {4, 4, false},
}

// surveyEfforts is how many are spent when it is not known what to expect.
const surveyEfforts = 6

// shallowDegree is that of the overlaps of the usual rules.
const shallowDegree = 2

// prepare sets up the elimination of a block and finds its masters.
func (b *block) prepare(ctx context.Context) error {
	if b.residual != nil {
		return nil
	}
	if err := b.findRules(ctx); err != nil {
		return err
	}
	b.residual = &residual{
		block: b, cut: cutValues{block: b}, free: b.rules.free(),
		eliminated: map[uint32]bool{}, tried: map[trial]bool{}, exhausted: map[sweep]bool{},
	}
	if b.mapping != nil {
		return nil
	}
	return b.residual.findMasters(ctx)
}

// eliminate gives an equation to every integral up to a degree.
func (b *block) eliminate(ctx context.Context, degree int) error {
	if err := b.prepare(ctx); err != nil {
		return err
	}
	for next := range degree + 1 {
		left, err := b.residual.reduce(ctx, next, 0, efforts)
		if err != nil {
			return err
		}
		if len(left) > 0 {
			return fmt.Errorf("%s %w to the masters of sector %v", lattice.Name(b.engine.family.Name, b.unpack(left[0])), plan.ErrUnreduced, b.sector)
		}
	}
	return nil
}

// open returns the open integrals up to a degree.
func (r *residual) open(ctx context.Context, degree int) (ids []uint32, err error) {
	b := r.block
	for len(r.levels) <= degree {
		var level []uint32
		for indices := range lattice.Spread(b.sector.Corner(b.engine.size), r.free, len(r.levels)) {
			if ctx.Err() != nil {
				return nil, context.Cause(ctx)
			}
			if b.rules.choose(indices) != nil {
				continue
			}
			id := b.intern(lattice.NewPoint(indices), true)
			if level = append(level, id); b.nodes[id].kind == unvisited {
				if err := b.visit(ctx, id); err != nil {
					return nil, err
				}
			}
		}
		r.levels = append(r.levels, level)
	}
	for i, level := range r.levels[:degree+1] {
		r.levels[i] = slices.DeleteFunc(level, func(id uint32) bool { return b.nodes[id].kind != open })
		ids = append(ids, r.levels[i]...)
	}
	return ids, nil
}

// reduce adds equations until no more than `allowed` integrals up to a degree
// are open, or the efforts are spent. It returns those that are.
func (r *residual) reduce(ctx context.Context, degree, allowed int, efforts []effort) ([]uint32, error) {
	left, err := r.open(ctx, degree)
	for _, e := range efforts {
		if err != nil || len(left) <= allowed {
			break
		}
		for t := range r.trials(degree, e) {
			var useful bool
			if useful, err = r.try(ctx, t); useful {
				left, err = r.open(ctx, degree)
			}
			if err != nil || len(left) <= allowed {
				break
			}
		}
	}
	return left, err
}

// try reports whether a trial gave a new equation.
func (r *residual) try(ctx context.Context, t trial) (bool, error) {
	if r.tried[t] {
		return false, nil
	}
	r.tried[t] = true
	b := r.block
	start := len(b.entries)
	if err := b.appendRule(ctx, t.rule, t.lead); err != nil {
		return false, err
	}
	useful, err := r.adopt(ctx, start)
	if useful {
		degree := b.degree(t.lead)
		for len(r.useful) <= degree {
			r.useful, r.inherited = append(r.useful, nil), append(r.inherited, 0)
		}
		r.useful[degree] = append(r.useful[degree], t)
	}
	return useful, err
}

// adopt takes the equation at the end of the block's entries. If it is new on
// the cut, it becomes that of the highest open integral that it leads to.
func (r *residual) adopt(ctx context.Context, start int) (bool, error) {
	b := r.block
	equation := slices.Clone(b.entries[start:])
	b.entries = b.entries[:start]
	sum, err := r.cut.reduce(ctx, r.cut.terms(equation))
	if len(sum) == 0 {
		return false, err
	}
	highest := slices.MaxFunc(sum, func(x, y term[uint32]) int {
		if difference := b.degree(x.key) - b.degree(y.key); difference != 0 {
			return difference
		}
		return slices.Compare(b.points.Point(y.key), b.points.Point(x.key))
	}).key
	start = len(b.entries)
	b.entries = append(b.entries, equation...)
	b.solve(highest, start)
	r.eliminated[highest] = true
	return true, r.cut.settle(highest, sum)
}
