package flow

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce"
	"ibp/internal/reduce/lattice"
	"ibp/internal/sampling/workdir"
	"ibp/internal/support/lists"
)

// A planner does all the work that holds for every d: it writes integrals as quantities.
type planner struct {
	folder   *workdir.Folder // of the reducers; may be nil
	reducers map[string]*reduce.Reducer
	// The register gives equal integrals the same number, whatever their routing.
	register sector.Register
	indices  []string             // those with offsets that it has met
	masters  map[int]*quantity    // those that are no products, by that number
	products map[string]*quantity // by the numbers of their factors
	spelled  map[string]*quantity // the products again, by their graphs as they came, which is quicker
	// deformations are the integrals with linear lines or complex masses, by their families and indices.
	deformations map[string]*quantity
	// withPhase has the masters times the phases that they have met.
	withPhase map[phased]*quantity
	counter   *counter
	gamma     map[gammaKey]*quantity
	averages  averages
	stations  map[*family.Family]*station // of the families whose masters a Scan has
	// start bounds the leading power of an integral with numerators, around some d.
	start func(context.Context, integral, []numerator, *big.Rat) start
	// heavyLines lists the lines of a graph in the order in which they are given eta.
	heavyLines func(context.Context, graph) ([][]int, error)
	// undottedLoops is the order from which masters get numerators in place of dots. Their derivatives need
	// far fewer equations then, but the coefficients are more.
	undottedLoops int
	// expansions lists the orders of a region in the sequence in which they are tried as conditions.
	expansions []int
	// These are the most loops, and the most bits of a mass or an invariant, that a master has.
	loops, longest int
	flows          int
}

func newPlanner() *planner {
	c := newCounter()
	return &planner{
		deformations: map[string]*quantity{}, counter: c, withPhase: map[phased]*quantity{},
		heavyLines: heavyLines, undottedLoops: 4, expansions: lists.UpTo(maxExpansion + 1),
		reducers: map[string]*reduce.Reducer{}, masters: map[int]*quantity{}, spelled: map[string]*quantity{},
		stations: map[*family.Family]*station{}, products: map[string]*quantity{}, start: c.start,
		gamma: map[gammaKey]*quantity{}, averages: averages{map[string][]average{}, map[string][][]scalar.Scalar{}},
	}
}

// reduce writes sums of a family's integrals through masters.
func (p *planner) reduce(ctx context.Context, r *reading, sums [][]reduce.Term) ([][]product, error) {
	f, err := withOffsets(r.family, r.graph, func(x *big.Rat) *big.Rat { return x })
	if err != nil {
		return nil, err
	}
	name := fmt.Sprint(f.Name, family.Fingerprint(f), f.Lines, f.Open, f.Restrictions(), f.Offsets)
	if p.reducers[name] == nil {
		p.reducers[name] = reduce.New(f)
		p.reducers[name].Folder = p.folder
	}
	var targets []lattice.Target
	var owners []int
	var factors []scalar.Scalar
	for i, sum := range sums {
		multiples, err := p.reducers[name].Split(ctx, converted(sum, f.Split))
		if err != nil {
			return nil, err
		}
		for _, m := range multiples {
			targets, owners, factors = append(targets, m.Target), append(owners, i), append(factors, m.Factor)
		}
	}
	reduced, err := p.reducers[name].Reduce(ctx, targets, reduce.Options{})
	if err != nil {
		return nil, err
	}
	results, phase := make([][]product, len(sums)), r.phase(lists.UpTo(len(r.graph.lines)))
	for k, terms := range reduced {
		for _, t := range converted(terms, f.Join) {
			if r.graph.hasNumerator(t.Master) {
				return nil, errNumeratorMaster
			}
			master, err := p.master(ctx, r.graph.with(t.Master))
			if err != nil {
				return nil, err
			}
			coefficient := t.Coefficient.Mul(factors[k])
			for _, a := range r.graph.linesOf(t.Master) {
				coefficient = coefficient.Mul(rationalPower(r.factor[a], -t.Master[a]))
			}
			results[owners[k]] = append(results[owners[k]], product{coefficient, []*quantity{p.phased(master, phase)}})
		}
	}
	return results, nil
}

var errNumeratorMaster = errors.New("this cannot be evaluated: one of its masters has a numerator")

// master returns an integral that does not vanish, and is not worth reducing, as a product of its factors.
func (p *planner) master(ctx context.Context, in integral) (*quantity, error) {
	text := fmt.Sprint(in.graph, in.powers)
	if known := p.spelled[text]; known != nil {
		return known, nil
	}
	g, jacobian := in.rerouted(in.independent(lists.UpTo(len(in.lines))))
	factors := []*quantity{jacobian}
	var numbers []int
	for _, lines := range g.factors() {
		part := integral{graph: g.only(lines).trimmed(), powers: lists.Pick(in.powers, lines)}
		factor, number, err := p.connected(ctx, part)
		if err != nil {
			return nil, err
		}
		factors = append(factors, factor)
		numbers = append(numbers, number)
	}
	product := times(scalar.Int(1), factors...)
	if jacobian.formula == nil { // it is 1
		key := fmt.Sprint(slices.Sorted(slices.Values(numbers)))
		product = cmp.Or(p.products[key], product)
		p.products[key] = product
	}
	p.spelled[text] = product
	return product, nil
}

// connected returns a master that is no product, and its number in the register. It stays open if it needs a flow.
func (p *planner) connected(ctx context.Context, in integral) (q *quantity, number int, err error) {
	p.loops = max(p.loops, in.loops)
	p.longest = max(p.longest, length(slices.Concat(in.gram...)...))
	for _, l := range in.lines {
		p.longest = max(p.longest, length(l.mass))
	}
	f, err := in.family()
	if err != nil {
		return nil, 0, err
	}
	number = p.number(f, in.graph, in.powers)
	if known := p.masters[number]; known != nil {
		return known, number, nil
	}
	massive := lists.Places(in.lines, func(l line) bool { return l.mass.Sign() != 0 })
	switch {
	case len(in.cutLines()) == len(in.lines):
		q, err = p.volume(ctx, in)
	case len(in.gram) == 0 && len(massive) == 1:
		q, err = p.singleMass(ctx, in, massive[0])
	case f.Dependence() != nil:
		var list []*quantity
		list, err = p.integrals(ctx, in.graph, []integrand{{powers: in.powers}})
		if err == nil {
			q = list[0]
		}
	default:
		q = &quantity{open: &in}
	}
	if err != nil {
		return nil, 0, err
	}
	q.master = &in
	p.masters[number] = q
	return q, number, nil
}

// singleMass returns a vacuum integral in which only one line has a mass.
func (p *planner) singleMass(ctx context.Context, in integral, massive int) (*quantity, error) {
	basis := in.independent(append([]int{massive}, lists.UpTo(len(in.lines))...))
	slices.Reverse(basis)
	g, jacobian := in.rerouted(basis)
	list, err := p.opened(ctx, g, massive, []integrand{{powers: in.powers}})
	if err != nil {
		return nil, err
	}
	mass := in.lines[massive].mass
	return times(rationalPower(mass, -lists.Sum(in.powers)), jacobian, power(mass, halves(in.loops).Sub(scalar.Sum(in.offsets()))), list[0]), nil
}

// opened returns integrals of a vacuum graph in which one line has the mass 1 and the last loop
// momentum, q. The other lines have no mass, so they form a propagator, which is a power of q^2.
func (p *planner) opened(ctx context.Context, g graph, massive int, list []integrand) ([]*quantity, error) {
	inner := make([]integrand, len(list))
	for i, in := range list {
		inner[i] = integrand{slices.Clone(in.powers), in.numerator}
		inner[i].powers[massive] = 0
	}
	massless := graph{loops: g.loops - 1, gram: [][]*big.Rat{{one}}, lines: slices.Clone(g.lines)}
	massless.lines[massive].offset = scalar.Int(0)
	dimension := halves(massless.loops).Sub(scalar.Sum(massless.offsets()))
	results, err := p.integrals(ctx, massless, inner)
	for i, propagator := range results {
		whole := scalar.Int(int64(len(list[i].numerator) - lists.Sum(inner[i].powers)))
		radial := p.radial(dimension.Add(whole), g.index(list[i].powers, massive))
		results[i] = times(radial.coefficient, append(radial.factors, propagator)...)
	}
	return results, err
}

// complete finds a formula for every open master that some quantities need. It starts
// with the largest, whose flows may give smaller ones too.
func (p *planner) complete(ctx context.Context, needs []*quantity) error {
	var open []*quantity
	seen := map[*quantity]bool{}
	for queue := slices.Clone(needs); len(queue) > 0; queue = queue[1:] {
		q := queue[0]
		if seen[q] {
			continue
		}
		seen[q] = true
		if q.open != nil {
			open = append(open, q)
		}
		for _, t := range q.terms {
			queue = append(queue, t.factors...)
		}
	}
	slices.SortStableFunc(open, func(a, b *quantity) int {
		return cmp.Or(b.open.loops-a.open.loops, len(b.open.lines)-len(a.open.lines))
	})
	for _, q := range open {
		if q.open == nil {
			continue
		}
		if err := p.planFlow(ctx, q, open); err != nil {
			return err
		}
	}
	return nil
}
