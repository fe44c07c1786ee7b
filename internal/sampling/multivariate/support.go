package multivariate

import (
	"context"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/sampling/tape"
	"ibp/internal/support/job"
)

// A divided difference vanishes unless its monomial divides one of the polynomial's.
// So the monomials of a group are explored degree by degree, and one is sampled only
// if it is within the bounds and no difference at a divisor has vanished. In many
// variables that saves nine points in ten.

// A laneSet has a bit for each member of a group.
type laneSet uint16

// A group is up to tape.Lanes polynomials with like degrees, which share their monomials.
type group struct {
	members []*unknown // nil once done
	// allowed[k][n] is the members whose degree in set k reaches n.
	allowed [][]laneSet

	monomials []int32   // by degree
	needs     []laneSet // who has each, or may have it while it is not sampled
	highest   int       // where those of the highest degree start

	values []tape.Vector   // while it is explored
	spare  tape.Vector     // the values at a point off the grid
	images [][]tape.Vector // the coefficients modulo each prime so far
}

func newGroup(members []*unknown, sets int) *group {
	g := &group{members: members, allowed: make([][]laneSet, sets)}
	for lane, u := range members {
		for k, bound := range u.bounds {
			for n := range bound + 1 {
				if n == len(g.allowed[k]) {
					g.allowed[k] = append(g.allowed[k], 0)
				}
				g.allowed[k][n] |= 1 << lane
			}
		}
	}
	return g
}

func (g *group) open() (lanes laneSet) {
	for lane, u := range g.members {
		if u != nil {
			lanes |= 1 << lane
		}
	}
	return lanes
}

// restart forgets all but the monomial 1.
func (g *group) restart() {
	*g = group{members: g.members, allowed: g.allowed, monomials: []int32{0}, needs: []laneSet{g.open()}}
}

// fewVariables is the number up to which the bounds leave so little to save that one round takes all points.
const fewVariables = 3

// explore finds the monomials of a wave and its first images. It returns the groups that did not fit the memory.
func (n *numerators) explore(ctx context.Context, prime int, wave []*group) (kept, evicted []*group, err error) {
	for _, g := range wave {
		g.restart()
	}
	for sampled, growing := 0, true; growing; {
		// A round goes some degrees ahead, so that the rounds stay few.
		added := 0
		for growing && (n.variables <= fewVariables || added < max(leastRound, sampled/4)) {
			count, err := n.addDegree(ctx, wave)
			if err != nil {
				return nil, nil, err
			}
			added, growing = added+count, count > 0
		}
		var over []*group
		wave, over = fitting(ctx, wave, n.primes)
		for _, g := range over {
			g.restart()
		}
		evicted, sampled = slices.Concat(over, evicted), sampled+added
		if err := n.sampleNewMonomials(ctx, prime, wave); err != nil {
			return nil, nil, err
		}
		if err := n.takeDifferences(ctx, prime, wave, !growing); err != nil {
			return nil, nil, err
		}
	}
	return wave, evicted, nil
}

// leastRound is the number of points that is worth a round.
const leastRound = 256

// addDegree gives each group the monomials of the next degree that a member may
// have, and returns how many different ones there are.
func (n *numerators) addDegree(ctx context.Context, wave []*group) (int, error) {
	var raised []int32
	seen := make([]bool, n.grid.size())
	for _, g := range wave {
		for i, m := range g.monomials[g.highest:] {
			if !seen[m] && g.needs[g.highest+i] != 0 {
				seen[m], raised = true, append(raised, m)
			}
		}
	}
	slices.Sort(raised)
	for _, m := range raised {
		for v := n.grid.lastVariable(m); v < n.variables; v++ {
			n.grid.raise(m, v)
		}
	}
	if n.grid.size() > maxMonomials {
		return 0, errManyMonomials
	}
	n.measureNewMonomials()
	if err := n.eachWith(ctx, wave, func(g *group, l *lifter) error { n.raiseGroup(g, &l.workspace); return nil }); err != nil {
		return 0, err
	}
	count, seen := 0, make([]bool, n.grid.size())
	for _, g := range wave {
		for _, m := range g.monomials[g.highest:] {
			if !seen[m] {
				seen[m], count = true, count+1
			}
		}
	}
	return count, nil
}

func (n *numerators) measureNewMonomials() {
	for m := len(n.setDegrees) / len(n.sets); m < n.grid.size(); m++ {
		for _, set := range n.sets {
			var degree uint16
			for v, e := range n.grid.exponentsOf(int32(m)) {
				if set.has(v) {
					degree += e
				}
			}
			n.setDegrees = append(n.setDegrees, degree)
		}
	}
}

func (n *numerators) raiseGroup(g *group, w *workspace) {
	highest, needs := g.monomials[g.highest:], g.needs[g.highest:]
	defer w.mark(n.grid, highest)()
	g.highest = len(g.monomials)
	for i, m := range highest {
		for v := n.grid.lastVariable(m); v < n.variables && needs[i] != 0; v++ {
			product, lanes := n.grid.next[v][m], needs[i]
			if product < 0 {
				continue
			}
			for _, previous := range n.grid.previous {
				if divisor := previous[product]; divisor >= 0 && w.places[divisor] == 0 {
					lanes = 0
				} else if divisor >= 0 {
					lanes &= needs[w.places[divisor]-1]
				}
			}
			for k, degree := range n.setDegrees[int(product)*len(n.sets):][:len(n.sets)] {
				if lanes == 0 || int(degree) >= len(g.allowed[k]) {
					lanes = 0
					break
				}
				lanes &= g.allowed[k][degree]
			}
			if lanes != 0 {
				g.monomials, g.needs = append(g.monomials, product), append(g.needs, lanes)
			}
		}
	}
}

// sampleNewMonomials extends the values of each group to all its monomials. A group
// that has none yet is sampled at the spare point too.
func (n *numerators) sampleNewMonomials(ctx context.Context, prime int, wave []*group) error {
	wave = slices.DeleteFunc(slices.Clone(wave), func(g *group) bool { return len(g.values) == len(g.monomials) })
	// Points that more groups need come first, so that the last need little of the tape.
	users := make([]int32, n.grid.size())
	for _, g := range wave {
		for _, m := range g.monomials[len(g.values):] {
			users[m]++
		}
	}
	order := slices.DeleteFunc(firstPoints(len(users)), func(m int32) bool { return users[m] == 0 })
	slices.SortStableFunc(order, func(a, b int32) int { return int(users[b] - users[a]) })
	positions := users
	for i, m := range order {
		positions[m] = int32(1 + i)
	}
	tables := make([]*table, len(wave))
	err := job.Each(ctx, len(wave), func(i int) error {
		g := wave[i]
		fresh := g.monomials[len(g.values):]
		keys := make([]uint64, 0, len(fresh)+1)
		if len(g.values) == 0 {
			keys = append(keys, uint64(len(fresh)))
		}
		for k, m := range fresh {
			keys = append(keys, uint64(positions[m])<<32|uint64(k))
		}
		slices.Sort(keys)
		t := &table{members: g.members, points: make([]int32, len(keys)), places: make([]int32, len(keys))}
		for k, key := range keys {
			t.points[k], t.places[k] = int32(key>>32), int32(key)
		}
		tables[i] = t
		return nil
	})
	if f := modular.Prime(prime); err == nil {
		err = n.fill(ctx, prime, append([]point{n.sparePoint(f)}, n.grid.points(f, order)...), tables, true)
	}
	if err != nil {
		return err
	}
	for i, g := range wave {
		if values := tables[i].values; len(g.values) == 0 {
			g.values, g.spare = values[:len(values)-1], values[len(values)-1]
		} else {
			g.values = append(g.values, values...)
		}
	}
	return nil
}

func (n *numerators) sparePoint(f modular.Field) point { return n.randomPoint(f, 0) }

// takeDifferences finds who has which monomial. At the last round it keeps the
// differences as the first image.
func (n *numerators) takeDifferences(ctx context.Context, prime int, wave []*group, last bool) error {
	interpolator := newInterpolator(n.grid, modular.Prime(prime))
	return n.eachWith(ctx, wave, func(g *group, l *lifter) error {
		differences := g.values
		if !last && g.highest == len(g.monomials) {
			return nil
		} else if !last {
			l.copied = append(l.copied[:0], g.values...)
			differences = l.copied
		}
		interpolator.toDifferences(g.monomials, differences, &l.workspace)
		for i := range differences {
			g.needs[i] = 0
			for lane, x := range &differences[i] {
				g.needs[i] |= laneSet(min(x, 1)) << lane
			}
		}
		if last {
			g.images, g.values = [][]tape.Vector{differences}, nil
			g.dropUnneeded()
		}
		return nil
	})
}

// dropUnneeded removes the monomials that no open member has.
func (g *group) dropUnneeded() {
	open, kept := g.open(), 0
	for i, needs := range g.needs {
		if needs&open == 0 {
			continue
		}
		if kept < i {
			g.monomials[kept], g.needs[kept] = g.monomials[i], needs
			for _, image := range g.images {
				image[kept] = image[i]
			}
		}
		kept++
	}
	g.monomials, g.needs = g.monomials[:kept], g.needs[:kept]
	for k, image := range g.images {
		g.images[k] = image[:kept]
		if kept < cap(image)/2 {
			g.images[k] = slices.Clone(image[:kept])
		}
	}
}
