package flow

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce"
	"ibp/internal/reduce/identity"
	"ibp/internal/support/job"
)

// variable is the name of eta, and of 1/eta near infinity.
const variable = "eta"

// An equation says how the masters of a graph change as eta is added to the squared mass of one line.
type equation struct {
	graph
	heavy   int     // that line
	masters [][]int // the power of each line
	// The derivative of the masters is slope times the masters, and the goals are goals times them.
	slope, goals [][]scalar.Scalar
}

// heavyLine chooses the line that leaves the fewest sectors to work with. A line that
// has a mass already gives no scale to sectors that had none.
func heavyLine(ctx context.Context, g graph) (int, error) {
	best, fewest := 0, 0
	for a := range g.lines {
		trial := g
		trial.lines = slices.Clone(g.lines)
		trial.lines[a].mass = rationals.Add(g.lines[a].mass, big.NewRat(1000003, 1009))
		f, err := trial.family()
		if err != nil {
			return 0, err
		}
		table, err := sector.NewTable(f, 0, true)
		if err == nil {
			err = table.Prepare(ctx, len(g.lines))
		}
		if err != nil {
			return 0, err
		}
		count := 0
		for lines := range len(g.lines) + 1 {
			count += len(table.Level(lines))
		}
		if a == 0 || count < fewest {
			best, fewest = a, count
		}
	}
	return best, nil
}

// newEquation reduces the goals, and the derivatives of the masters that they lead to.
func newEquation(ctx context.Context, g graph, heavy int, goals [][]int) (*equation, error) {
	reducer, size, err := heavyReducer(g, heavy)
	if err != nil {
		return nil, err
	}
	options := reduce.Options{}
	masters, err := reducer.Masters(ctx, options)
	if err != nil {
		return nil, err
	}
	var targets []identity.Target
	for _, goal := range goals {
		targets = append(targets, identity.Integral(padded(goal, size)))
	}
	derivative := map[string]int{}
	for _, m := range masters {
		if m[heavy] != 0 {
			derivative[fmt.Sprint(m)], targets = len(targets), append(targets, identity.Integral(shifted(m, heavy, 1)))
		}
	}
	reduced, err := reducer.Reduce(ctx, targets, options)
	if err != nil {
		return nil, err
	}
	var reached [][]int
	rowOf := func(terms []reduce.Term) (row []scalar.Scalar) {
		row = make([]scalar.Scalar, len(masters))
		for _, t := range terms {
			at := slices.IndexFunc(reached, func(m []int) bool { return slices.Equal(m, t.Master) })
			if at < 0 {
				at, reached = len(reached), append(reached, t.Master)
			}
			row[at] = t.Coefficient
		}
		return row
	}
	e := &equation{graph: g, heavy: heavy}
	for _, terms := range reduced[:len(goals)] {
		e.goals = append(e.goals, rowOf(terms))
	}
	for i := 0; i < len(reached); i++ {
		m := reached[i]
		if slices.Min(m) < 0 {
			return nil, errNumeratorMaster
		}
		var terms []reduce.Term
		if m[heavy] != 0 {
			terms = reduced[derivative[fmt.Sprint(m)]]
		}
		e.masters = append(e.masters, m[:len(g.lines)])
		e.slope = append(e.slope, linalg.Scale(scalars, scalar.Int(int64(-m[heavy])), rowOf(terms)))
	}
	for _, matrix := range [][][]scalar.Scalar{e.goals, e.slope} {
		for i := range matrix {
			matrix[i] = matrix[i][:len(reached)]
		}
	}
	return e, nil
}

// heavyReducer also returns the number of indices.
func heavyReducer(g graph, heavy int) (*reduce.Reducer, int, error) {
	f, err := g.family()
	if err != nil {
		return nil, 0, err
	}
	symbolic, err := family.Convert(f, scalars, func(x *big.Rat) (scalar.Scalar, error) { return scalar.FromRat(x), nil })
	if err != nil {
		return nil, 0, err
	}
	definition := symbolic.Definition
	definition.Denominators[heavy].Constant = definition.Denominators[heavy].Constant.Add(scalar.Symbol(variable))
	if symbolic, err = family.New(scalars, definition); err != nil {
		return nil, 0, err
	}
	reducer, err := reduce.NewWithSymbols(symbolic)
	return reducer, f.Size(), err
}

// planFlow gives an open master its formula, and those among the others that the same flow reaches.
func (p *planner) planFlow(ctx context.Context, top *quantity, others []*quantity) error {
	g := top.open.graph
	job.Report(ctx, "planning flows", p.flows, 0)
	p.flows++
	heavy, err := heavyLine(ctx, g)
	if err != nil {
		return err
	}
	var served []*quantity
	var goals [][]int
	for _, q := range others {
		if q.open != nil && q.open.graph.String() == g.String() {
			served, goals = append(served, q), append(goals, q.open.powers)
		}
	}
	e, err := newEquation(ctx, g, heavy, goals)
	if err != nil {
		return err
	}
	t, err := p.newTransport(ctx, e)
	if err != nil {
		return err
	}
	// What the boundary needs must not come from this flow.
	if err := p.complete(ctx, t.needs()); err != nil {
		return err
	}
	unit := linalg.Identity(scalars, len(e.masters))
	for i, m := range e.masters {
		if m[heavy] == 0 {
			continue
		}
		if q := p.masters[g.with(m).key()]; q != nil && q.open != nil && !slices.Contains(served, q) {
			served, e.goals = append(served, q), append(e.goals, unit[i])
		}
	}
	return t.aimAt(e, served)
}
