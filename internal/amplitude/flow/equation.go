package flow

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/scalar"
	"ibp/internal/amplitude"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce"
	"ibp/internal/reduce/lattice"
	"ibp/internal/reduce/linear"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
)

// variable is the name of eta, and of 1/eta near infinity.
const variable = "eta"

// An equation says how the masters of a graph change as eta is added to the squared mass of one line.
type equation struct {
	// graph has the propagators first, and then the numerators that complete them.
	graph
	propagators int
	heavy       int     // the line that takes eta
	masters     [][]int // the power of each line
	isUndotted  bool    // they have numerators in place of dots
	// The derivative of the masters is slope times the masters, and the goals are goals times them.
	slope, goals [][]scalar.Scalar
}

// newEquation reduces the goals, and the derivatives of the masters that they lead to.
func (p *planner) newEquation(ctx context.Context, g graph, heavy int, goals [][]int) (*equation, error) {
	f, err := g.family()
	if err != nil {
		return nil, err
	}
	e := &equation{graph: g, propagators: len(g.lines), heavy: heavy, isUndotted: g.loops >= p.undottedLoops && !g.hasOffsets()}
	for a := f.Given; a < f.Size(); a++ {
		numerator, _ := f.Propagator(a) // a family is completed with squares
		e.lines = append(slices.Clip(e.lines), line{momentum: numerator.Momentum, mass: rationals.Sub(zero, numerator.MassSquared)})
	}
	definition := family.WithScalars(f).Definition
	definition.Denominators[heavy].Constant = definition.Denominators[heavy].Constant.Add(scalar.Symbol(variable))
	symbolic, err := family.New(scalars, definition)
	if err != nil {
		return nil, err
	}
	return e, p.differentiate(ctx, e, symbolic, lists.Map(goals, func(goal []int) []int { return padded(goal, f.Size()) }))
}

// isConstant reports whether an integral is free of eta.
func (e *equation) isConstant(powers []int) bool { return e.index(powers, e.heavy).IsZero() }

// differentiate fills an equation with the masters that some goals lead to, in a family that has the symbol `variable`.
func (p *planner) differentiate(ctx context.Context, e *equation, f *family.Of[scalar.Scalar], goals [][]int) error {
	slopes, err := p.differentiateBy(ctx, e, f, goals, []string{variable})
	if err == nil {
		e.slope = slopes[0]
	}
	return err
}

// differentiateBy returns a slope for each of some symbols, in place of the equation's own.
func (p *planner) differentiateBy(ctx context.Context, e *equation, f *family.Of[scalar.Scalar], goals [][]int, symbols []string) ([][][]scalar.Scalar, error) {
	split, err := withOffsets(f, e.graph, scalar.FromRat)
	if err != nil {
		return nil, err
	}
	reducer, err := reduce.NewWithSymbols(split)
	if err != nil {
		return nil, err
	}
	reducer.Folder = p.folder
	options := reduce.Options{Factorised: !e.hasOffsets(), Hasty: true, Undotted: e.isUndotted}
	masters, err := reducer.Masters(ctx, options)
	if err != nil {
		return nil, err
	}
	masters = lists.Map(masters, split.Join)
	targets, places := lattice.Integrals(lists.Map(goals, split.Split)), map[string]int{}
	derivatives := make([][][]reduce.Term, len(symbols))
	for k, symbol := range symbols {
		if derivatives[k], err = e.derivativesOf(ctx, f, masters, symbol); err != nil {
			return nil, err
		}
		for _, t := range slices.Concat(derivatives[k]...) {
			linear.Place(places, &targets, fmt.Sprint(t.Master), lattice.Integral(split.Split(t.Master)))
		}
	}
	reduced, err := reducer.Reduce(ctx, targets, options)
	if err != nil {
		return nil, err
	}
	add := func(row []scalar.Scalar, factor scalar.Scalar, terms []reduce.Term) {
		for _, t := range converted(terms, split.Join) {
			at := linear.Index(e.masters, t.Master)
			if at < 0 {
				at, e.masters = len(e.masters), append(e.masters, t.Master)
			}
			row[at] = row[at].Add(factor.Mul(t.Coefficient))
		}
	}
	e.goals = linalg.Zeros(scalars, len(goals), len(masters))
	for i, row := range e.goals {
		add(row, scalar.Int(1), reduced[i])
	}
	slopes := make([][][]scalar.Scalar, len(symbols))
	for i := 0; i < len(e.masters); i++ {
		for k := range symbols {
			row := make([]scalar.Scalar, len(masters))
			for _, t := range derivatives[k][linear.Index(masters, e.masters[i])] {
				add(row, t.Coefficient, reduced[places[fmt.Sprint(t.Master)]])
			}
			slopes[k] = append(slopes[k], row)
		}
	}
	for _, matrix := range append(slopes, e.goals) {
		for i := range matrix {
			matrix[i] = matrix[i][:len(e.masters)]
		}
	}
	return slopes, nil
}

// derivativesOf returns those of some integrals by a symbol.
func (g graph) derivativesOf(ctx context.Context, f *family.Of[scalar.Scalar], integrals [][]int, symbol string) ([][]reduce.Term, error) {
	sums := make([][]reduce.Term, len(integrals))
	for a, slope := range amplitude.DenominatorSlopes(f, symbol) {
		for i, indices := range integrals {
			raised := shifted(indices, a, 1)
			for b, c := range append(slices.Clip(slope.Coefficients), slope.Constant) {
				if c.IsZero() || g.index(indices, a).IsZero() {
					continue
				}
				term := reduce.Term{Master: raised, Coefficient: c.Mul(g.index(indices, a)).Neg()}
				if b < f.Size() {
					term.Master = shifted(raised, b, -1)
				}
				sums[i] = append(sums[i], term)
			}
		}
	}
	return sums, context.Cause(ctx)
}

// planFlow gives an open master its formula, and those among the others that the same flow reaches.
// If the best line leads nowhere, it tries the next.
func (p *planner) planFlow(ctx context.Context, top *quantity, others []*quantity) error {
	g := top.open.graph
	lines, err := p.heavyLines(ctx, g)
	for _, heavy := range slices.Concat(lines...) {
		job.Report(ctx, "planning flows", p.flows, 0)
		p.flows++
		err = p.planFlowOf(ctx, g, heavy, others)
		if !slices.ContainsFunc([]error{errIrregular, errBoundary, errLimit, errNoPath, lattice.ErrUnreduced}, func(kind error) bool { return errors.Is(err, kind) }) {
			break
		}
	}
	return err
}

// openBelow returns the open masters that equal an integral of a graph with some of its lines, the heavy one among them.
// It also returns those integrals. One flow gives them all for little more than it costs anyway.
func (p *planner) openBelow(ctx context.Context, g graph, heavy int) (open []*quantity, integrals [][]int, _ error) {
	f, err := g.family()
	if err != nil || g.hasOffsets() {
		return nil, nil, err
	}
	mostDots, sizes := map[int]int{}, map[int]bool{} // by the number of a corner, and by the count of lines
	for _, number := range slices.Sorted(maps.Keys(p.masters)) {
		in := p.masters[number].open
		if in == nil || in.loops != g.loops || len(in.lines) > len(g.lines) || in.hasOffsets() {
			continue
		}
		own, err := in.family()
		if err != nil {
			return nil, nil, err
		}
		corner := p.number(own, in.graph, slices.Repeat([]int{1}, len(in.lines)))
		mostDots[corner] = max(mostDots[corner], lists.Sum(in.powers)-len(in.lines))
		sizes[len(in.lines)] = true
	}
	needed := sector.SetOf(append(g.cutLines(), heavy))
	for lines := range sector.Set(1) << len(g.lines) {
		if ctx.Err() != nil {
			break
		}
		if !sizes[lines.Count()] || !lines.Contains(needed) || len(g.independent(lines.Lines())) < g.loops {
			continue
		}
		corner := lines.Corner(len(g.lines))
		most, isWanted := mostDots[p.number(f, g, corner)]
		for dots := 0; isWanted && dots <= most; dots++ {
			for powers := range lattice.Spread(corner, lines.Lines(), dots) {
				if q := p.masters[p.number(f, g, powers)]; q != nil && q.open != nil && !slices.Contains(open, q) {
					open, integrals = append(open, q), append(integrals, slices.Clone(powers))
				}
			}
		}
	}
	return open, integrals, context.Cause(ctx)
}

func (p *planner) planFlowOf(ctx context.Context, g graph, heavy int, others []*quantity) error {
	served, goals, err := p.openBelow(ctx, g, heavy)
	if err != nil {
		return err
	}
	for _, q := range others {
		if q.open != nil && q.open.graph.String() == g.String() && !slices.Contains(served, q) {
			served, goals = append(served, q), append(goals, q.open.powers)
		}
	}
	e, err := p.newEquation(ctx, g, heavy, goals)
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
	stillOpen := lists.Places(served, func(q *quantity) bool { return q.open != nil })
	served, e.goals = lists.Pick(served, stillOpen), lists.Pick(e.goals, stillOpen)
	f, err := g.family()
	if err != nil {
		return err
	}
	unit := linalg.Identity(scalars, len(e.masters))
	for i, m := range e.masters {
		if e.isConstant(m) || e.hasNumerator(m) {
			continue
		}
		q := p.masters[p.number(f, g, m)]
		if q != nil && q.open != nil && !slices.Contains(served, q) {
			served, e.goals = append(served, q), append(e.goals, unit[i])
		}
	}
	return t.aimAt(ctx, e, served)
}
