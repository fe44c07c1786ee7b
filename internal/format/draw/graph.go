// Package draw finds the Feynman graph behind some denominators, lays it out
// and writes it as SVG or LaTeX.
//
// Read it in the order of the work: diagram.go takes each line's momentum from a family;
// graph.go finds vertices that conserve them; layout.go places the vertices; figure.go adds
// legs, dots and labels; page.go writes the result.
package draw

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math/big"
	"math/bits"
	"math/rand/v2"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/support/lists"
)

// Graph is a part of a diagram that shares no loop with the rest. An integral
// is the product of its parts.
type Graph struct {
	Vertices int
	Edges    []Edge
	Legs     []Leg
}

// Edge is a line between two vertices.
type Edge struct {
	Line     int // its place in the list of momenta
	From, To int
}

// Leg is the external momentum that enters at a vertex.
type Leg struct {
	Vertex   int
	Momentum []*big.Rat
}

// ErrNoGraph says that momentum conservation cannot hold at any vertices.
var ErrNoGraph = errors.New("no graph has lines with these momenta")

var rationals linalg.Field[*big.Rat] = linalg.Rationals{}

// Find returns the graphs whose lines carry the given momenta, up to a factor
// for each. A momentum lists the loop components first, not all of them zero.
func Find(ctx context.Context, momenta [][]*big.Rat, loops int) ([]Graph, error) {
	if len(momenta) == 0 {
		return nil, errors.New("there is no line to draw")
	}
	if lines := len(momenta) + len(momenta[0]) - loops + 1; lines > maxLines {
		return nil, fmt.Errorf("a picture has at most %d lines and legs", maxLines)
	}
	var graphs []Graph
	for _, part := range components(len(momenta), basicCuts(loopParts(momenta, loops))) {
		lines := slices.Collect(part.members())
		graph, err := findPart(ctx, lists.Pick(momenta, lines), loops)
		if err != nil {
			return nil, err
		}
		for i := range graph.Edges {
			graph.Edges[i].Line = lines[i]
		}
		graphs = append(graphs, graph)
	}
	return graphs, nil
}

func loopParts(momenta [][]*big.Rat, loops int) [][]*big.Rat {
	return lists.Map(momenta, func(momentum []*big.Rat) []*big.Rat { return momentum[:loops] })
}

// findPart first tries to make each external momentum a leg of its own, by
// closing the legs in one more vertex. That settles the order of lines in
// series, as in a box. Failing that, any legs will do.
func findPart(ctx context.Context, momenta [][]*big.Rat, loops int) (Graph, error) {
	const mostDirections = 64
	if len(momenta) == 1 {
		return Graph{Vertices: 1, Edges: []Edge{{}}}, nil
	}
	externals := len(momenta[0]) - loops
	for outgoing := 0; externals > 0 && outgoing < min(1<<(externals-1), mostDirections); outgoing++ {
		closed := slices.Concat(momenta, linalg.Identity(rationals, loops+externals)[loops:], linalg.Zeros(rationals, 1, loops+externals))
		for i := range externals {
			closed[len(closed)-1][loops+i] = big.NewRat(int64(1-2*(outgoing>>i&1)), 1)
		}
		legs := firstLines(len(closed)) &^ firstLines(len(momenta))
		if vertices, ok := findVertices(ctx, len(closed), basicCuts(closed), legs); ok {
			if graph, ok := assemble(vertices[1:], momenta, loops); ok {
				return graph, nil
			}
		}
	}
	if vertices, ok := findVertices(ctx, len(momenta), basicCuts(loopParts(momenta, loops)), 0); ok {
		if graph, ok := assemble(vertices, momenta, loops); ok {
			return withFewestLegs(ctx, graph, vertices, momenta, loops), nil
		}
	}
	if ctx.Err() != nil {
		return Graph{}, context.Cause(ctx)
	}
	return Graph{}, ErrNoGraph
}

// withFewestLegs reorders lines in series, which carry the same loop momentum. A wrong order shows
// as needless legs. It exchanges two lines at a time.
func withFewestLegs(ctx context.Context, best Graph, vertices []lineSet, momenta [][]*big.Rat, loops int) Graph {
	parts := loopParts(momenta, loops)
	var pairs [][2]int
	for a := range parts {
		for b := range a {
			if linalg.Rank(rationals, [][]*big.Rat{parts[a], parts[b]}) == 1 {
				pairs = append(pairs, [2]int{a, b})
			}
		}
	}
	// The walk is random, but the same on every run. Now and then it goes uphill, to leave a dip.
	random, legs := rand.New(rand.NewPCG(1, 1)), len(best.Legs)
	for step := 0; step < min(40*len(pairs), 600) && legs > 2 && ctx.Err() == nil; step++ {
		pair := pairs[random.IntN(len(pairs))]
		both := lineSet(1)<<pair[0] | 1<<pair[1]
		moved := slices.Clone(vertices)
		for i, vertex := range moved {
			if (vertex & both).size() == 1 {
				moved[i] ^= both
			}
		}
		if graph, ok := assemble(moved, momenta, loops); ok && (len(graph.Legs) <= legs || random.IntN(8) == 0) {
			vertices, legs = moved, len(graph.Legs)
			if legs < len(best.Legs) {
				best = graph
			}
		}
	}
	return best
}

// basicCuts returns the lines in each linear relation of a basis. In a graph
// these are cuts, and all other cuts are their sums modulo 2.
func basicCuts(momenta [][]*big.Rat) []lineSet {
	return lists.Map(linalg.Kernel(rationals, linalg.Transpose(momenta), len(momenta)), support)
}

// components groups the lines into the parts of a product: lines of one cut belong to one part.
func components(lines int, cuts []lineSet) []lineSet {
	var parts []lineSet
	for left := firstLines(lines); left != 0; left &^= parts[len(parts)-1] {
		part := lineSet(1) << bits.TrailingZeros64(uint64(left))
		for range cuts {
			for _, cut := range cuts {
				if cut&part != 0 {
					part |= cut
				}
			}
		}
		parts = append(parts, part)
	}
	return parts
}

// assemble joins the vertices, and proves that the loop momenta are conserved at
// each. What is left over there is its leg.
func assemble(vertices []lineSet, momenta [][]*big.Rat, loops int) (Graph, bool) {
	graph := Graph{Edges: make([]Edge, len(momenta))}
	var incidence, conservation [][]*big.Rat
	var met lineSet
	for _, vertex := range vertices {
		vertex &= firstLines(len(momenta))
		if vertex == 0 {
			continue
		}
		row := zeros(len(momenta))
		for line := range vertex.members() {
			if met>>line&1 == 0 {
				graph.Edges[line].From, row[line] = graph.Vertices, big.NewRat(1, 1)
			} else {
				graph.Edges[line].To, row[line] = graph.Vertices, big.NewRat(-1, 1)
			}
		}
		met, incidence = met|vertex, append(incidence, row)
		conservation = append(conservation, linalg.Transpose(scaled(row, loopParts(momenta, loops)))...)
		graph.Vertices++
	}
	factors := linalg.Kernel(rationals, conservation, len(momenta))
	if len(factors) != 1 || slices.ContainsFunc(factors[0], rationals.IsZero) {
		return Graph{}, false
	}
	flows := scaled(linalg.Scale(rationals, rationals.Inv(factors[0][0]), factors[0]), momenta)
	for vertex, net := range linalg.Mul(rationals, incidence, flows) {
		if !linalg.IsZero(rationals, net) {
			graph.Legs = append(graph.Legs, Leg{vertex, net[loops:]})
		}
	}
	// This orders q1 before q2, and both before their sum.
	slices.SortStableFunc(graph.Legs, func(a, b Leg) int { return cmp.Compare(support(a.Momentum), support(b.Momentum)) })
	return graph, true
}

// support returns the places of the entries that are not zero.
func support(vector []*big.Rat) (set lineSet) {
	for i, c := range vector {
		if c.Sign() != 0 {
			set |= 1 << i
		}
	}
	return set
}

func scaled(factors []*big.Rat, momenta [][]*big.Rat) [][]*big.Rat {
	rows := make([][]*big.Rat, len(momenta))
	for i, momentum := range momenta {
		rows[i] = linalg.Scale(rationals, factors[i], momentum)
	}
	return rows
}

// lineSet has a bit for each line.
type lineSet uint64

const maxLines = 64

func firstLines(n int) lineSet { return 1<<n - 1 }

func (s lineSet) size() int { return bits.OnesCount64(uint64(s)) }

func (s lineSet) members() iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := uint64(s); rest != 0 && yield(bits.TrailingZeros64(rest)); rest &= rest - 1 {
		}
	}
}

// cover is a search for the vertices of a graph among its cuts. They hold every
// line twice, and all but one are independent.
type cover struct {
	ctx    context.Context
	all    lineSet
	rank   int
	chosen []lineSet
	basis  []lineSet // of the chosen, each reduced by the earlier ones
}

// findVertices returns the lines at each vertex. If first is not empty, it is the first vertex.
func findVertices(ctx context.Context, lines int, cuts []lineSet, first lineSet) ([]lineSet, bool) {
	const mostCuts, mostSteps = 1 << 21, 1 << 23
	// Vertices with few lines are the rule, and such cuts are sums of few basic ones.
	for degree := 3; degree <= max(lines, 3); degree++ {
		c := &cover{ctx: ctx, all: firstLines(lines), rank: len(cuts)}
		if first != 0 {
			c.choose(first)
		}
		sums := sumsOf(cuts, degree)
		if len(sums) > mostCuts {
			break
		}
		small := slices.DeleteFunc(sums, func(cut lineSet) bool { return cut.size() > degree })
		pieces := make(map[lineSet]int, len(small))
		small = slices.DeleteFunc(small, func(cut lineSet) bool {
			rest := without(cuts, cut)
			pieces[cut] = len(components(lines, rest)) - cut.size()
			return len(rest) < len(cuts)-1 // a union of cuts
		})
		// A cut that leaves a single piece is a vertex for sure.
		slices.SortFunc(small, func(a, b lineSet) int { return cmp.Or(pieces[a]-pieces[b], a.size()-b.size(), cmp.Compare(a, b)) })
		if c.extend(small, first, 0, new(mostSteps)) {
			return c.chosen, true
		}
	}
	return nil, false
}

// without returns basic cuts for what is left when some lines are removed.
func without(cuts []lineSet, removed lineSet) []lineSet {
	var basis []lineSet
	for _, cut := range cuts {
		cut = reduce(cut&^removed, basis)
		if cut != 0 {
			for i := range basis {
				basis[i] = min(basis[i], basis[i]^cut)
			}
			basis = append(basis, cut)
		}
	}
	return basis
}

// reduce clears the highest line of each set in a basis.
func reduce(s lineSet, basis []lineSet) lineSet {
	for _, b := range basis {
		s = min(s, s^b)
	}
	return s
}

// sumsOf returns the sums of up to so many of the cuts.
func sumsOf(cuts []lineSet, most int) []lineSet {
	var sums []lineSet
	var add func(sum lineSet, rest []lineSet, more int)
	add = func(sum lineSet, rest []lineSet, more int) {
		for i := 0; i < len(rest) && more > 0; i++ {
			sums = append(sums, sum^rest[i])
			add(sum^rest[i], rest[i+1:], more-1)
		}
	}
	add(0, cuts, most)
	return sums
}

// choose adds a vertex, unless it is a sum of the others.
func (c *cover) choose(vertex lineSet) bool {
	reduced := reduce(vertex, c.basis)
	if reduced != 0 {
		c.chosen, c.basis = append(c.chosen, vertex), append(c.basis, reduced)
	}
	return reduced != 0
}

// extend goes on from vertices that hold some lines once and some twice, and looks
// at so many candidates at most. It branches on the line with the fewest choices.
func (c *cover) extend(candidates []lineSet, once, twice lineSet, steps *int) bool {
	if len(c.chosen) == c.rank {
		c.chosen = append(c.chosen, once)
		return true
	}
	*steps -= len(candidates)
	if *steps < 0 || c.ctx.Err() != nil {
		return false
	}
	var choices [maxLines]int
	var open []lineSet
	for _, cut := range candidates {
		if cut&twice == 0 {
			open = append(open, cut)
			for line := range cut.members() {
				choices[line]++
			}
		}
	}
	lines := slices.Collect(cmp.Or(once, c.all&^twice).members())
	line := slices.MinFunc(lines, func(a, b int) int { return choices[a] - choices[b] })
	for _, cut := range slices.Clone(open) {
		if cut>>line&1 == 1 && c.choose(cut) {
			// Whatever holds this vertex is tried now, and need not be again.
			open = slices.DeleteFunc(open, func(other lineSet) bool { return other == cut })
			if c.extend(open, once^cut, twice|once&cut, steps) {
				return true
			}
			c.chosen, c.basis = c.chosen[:len(c.chosen)-1], c.basis[:len(c.basis)-1]
		}
	}
	return false
}
