package draw

import (
	"cmp"
	"context"
	"iter"
	"math/bits"
	"slices"
)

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
