package draw

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"ibp/internal/support/lists"
)

// layout puts one cycle of a graph, the rim, around the origin and the rest inside.
type layout struct {
	Graph
	rim      cycle
	cornered bool    // the legs divide the rim into equal parts
	lopsided float64 // by how many lines the opposite sides of a rectangle differ
	position []point
	// A vertex well inside the room of another adds about 1 to crowding.
	crossings, crowding float64
	// A line through a vertex that is not its own shows another graph, which is worse than any crossing.
	overlaps float64
}

// cost would rather crowd than cross. Other things being equal, it prefers legs at corners and a long rim.
func (l *layout) cost() float64 {
	cost := 40*l.overlaps + 12*l.crossings + l.crowding - 0.05*float64(len(l.rim.edges))
	if l.cornered {
		cost += 0.1*l.lopsided - 1
	}
	return cost
}

// arrange tries the cycles as rims, with every other vertex at the mean of its
// neighbours (Tutte's embedding), which shows whatever symmetry the graph has.
// Only where that crowds are the vertices pushed apart.
func arrange(g Graph) layout {
	best := g.bestLayout(g.cycles())
	if len(g.corners(best.rim)) == len(g.Legs) {
		return best
	}
	if rims := g.openRims(); rims != nil {
		return slices.MinFunc([]layout{best, g.bestLayout(rims)}, byCost)
	}
	return best
}

// byCost rounds, which keeps symmetric layouts in their order on every machine.
func byCost(a, b layout) int { return cmp.Compare(math.Round(1e6*a.cost()), math.Round(1e6*b.cost())) }

func (g Graph) bestLayout(rims []cycle) layout {
	const refined = 12
	var layouts []layout
	for _, rim := range rims {
		layouts = append(layouts, g.tutte(rim, false))
		if corners := len(g.corners(rim)); corners >= 3 || corners == 2 && len(g.Legs) == 2 {
			layouts = append(layouts, g.tutte(rim, true))
		}
	}
	slices.SortStableFunc(layouts, byCost)
	// Parallel paths of a planar graph start on top of each other, so some with overlaps get a chance too.
	slices.SortStableFunc(layouts[min(len(layouts), refined):], func(a, b layout) int {
		a.overlaps, b.overlaps = 0, 0
		return byCost(a, b)
	})
	layouts = layouts[:min(len(layouts), 2*refined)]
	for i := range layouts {
		layouts[i].spread()
	}
	return slices.MinFunc(layouts, byCost)
}

func (e Edge) other(vertex int) (int, bool) {
	return e.From + e.To - vertex, e.From == vertex || e.To == vertex
}

func (g Graph) tutte(rim cycle, cornered bool) layout {
	l := layout{Graph: g, rim: rim, cornered: cornered, position: make([]point, g.Vertices)}
	switch {
	case !cornered:
		l.placeEvenly()
	case l.round():
		l.placeOnHalves(g.corners(rim))
	default:
		l.placeOnSides(g.corners(rim))
	}
	inner := l.inner()
	for range 4 * g.Vertices {
		for _, vertex := range inner {
			var sum, count point
			for _, edge := range g.Edges {
				if neighbour, touches := edge.other(vertex); touches {
					sum, count = sum+l.position[neighbour], count+1
				}
			}
			l.position[vertex] = sum / count
		}
	}
	l.measure()
	return l
}

func (l *layout) inner() []int {
	return lists.Filter(lists.UpTo(l.Vertices), func(vertex int) bool { return !slices.Contains(l.rim.vertices, vertex) })
}

// measure counts the crossings, and adds a penalty for each vertex that is close
// to another, to the rim or to a line.
func (l *layout) measure() {
	room := 1.3 / math.Sqrt(float64(l.Vertices)+3)
	crowding := func(distance, wanted float64) float64 { return 3 * math.Pow(max(1-distance/wanted, 0), 2) }
	l.crossings, l.crowding, l.overlaps = 0, 0, 0
	var segments []segment
	add := func(s segment, from, to int) {
		for _, other := range segments {
			if s.crosses(other) {
				l.crossings++
			}
		}
		for vertex, p := range l.position {
			if vertex != from && vertex != to {
				distance := s.distance(p)
				l.crowding += crowding(distance, 0.7*room)
				l.overlaps += min(crowding(distance, 0.25*room), 1)
			}
		}
		segments = append(segments, s)
	}
	for i, edge := range l.Edges {
		if !l.round() || !slices.Contains(l.rim.edges, i) {
			add(segment{l.position[edge.From], l.position[edge.To]}, edge.From, edge.To)
		}
	}
	inner := l.inner()
	for _, leg := range l.Legs {
		add(l.leg(leg), leg.Vertex, leg.Vertex)
		if slices.Contains(inner, leg.Vertex) {
			l.crossings += 2
		}
	}
	for vertex, p := range l.position {
		for _, q := range l.position[:vertex] {
			l.crowding += crowding(cmplx.Abs(p-q), room)
		}
		if slices.Contains(inner, vertex) && (l.round() || !l.cornered) {
			l.crowding += 4 * crowding(1-cmplx.Abs(p), 0.7*room)
		}
	}
}

// spread lowers the cost by enlarging the inner part as a whole, and then, if it
// is still crowded, by moving single vertices. That costs a little, as it spoils symmetry.
func (l *layout) spread() {
	const crowded, asymmetry = 0.4, 0.1
	try := func(move func(position []point)) bool {
		moved := *l
		moved.position = slices.Clone(l.position)
		move(moved.position)
		moved.measure()
		if moved.cost() > l.cost()-1e-6 {
			return false
		}
		*l = moved
		return true
	}
	inner := l.inner()
	for try(func(position []point) {
		for _, vertex := range inner {
			position[vertex] *= 1.05
		}
	}) {
	}
	if l.crowding < crowded {
		return
	}
	for step := 0.3; step > 0.02; step *= 0.8 {
		for _, vertex := range inner {
			for direction := range 8 {
				try(func(position []point) { position[vertex] += cmplx.Rect(step, float64(direction)*math.Pi/4) })
			}
		}
	}
	l.crowding += asymmetry
}

// arcs returns the shape of each edge.
func (l *layout) arcs() []arc {
	if l.Vertices == 1 {
		return []arc{{start: 1i, velocity: -2 * math.Pi, turn: 2 * math.Pi}}
	}
	arcs := make([]arc, len(l.Edges))
	rimTurn := func(from, to int) float64 {
		if !l.round() {
			return 0
		}
		return math.Pi + cmplx.Phase(-l.position[to]/l.position[from])
	}
	// fan bends the edges between two vertices, each a step more to the inside than the last.
	fan := func(edges []int, from, to int, turn, step float64) {
		for k, i := range edges {
			if arcs[i] == (arc{}) {
				arcs[i] = arcBetween(l.position[from], l.position[to], turn-float64(k)*step)
			}
		}
	}
	for place, i := range l.rim.edges {
		if from, to := l.rim.ends(place); i != gap {
			fan([]int{i}, from, to, rimTurn(from, to), 0)
		}
	}
	for place := range l.rim.edges {
		from, to := l.rim.ends(place)
		inside := slices.DeleteFunc(l.between(from, to), func(k int) bool { return slices.Contains(l.rim.edges, k) })
		step := min(rimTurn(from, to)+1.2, 2*math.Pi/3) / max(float64(len(inside))/1.5, 1)
		if len(l.rim.edges) == 2 {
			step = 2 * math.Pi / float64(len(inside)+1)
		}
		fan(inside, from, to, rimTurn(from, to)-step, step)
	}
	for _, edge := range l.Edges {
		bundle := l.between(edge.From, edge.To)
		step := 4 / float64(len(bundle)) / max(cmplx.Abs(l.position[edge.From]-l.position[edge.To]), 1)
		fan(bundle, edge.From, edge.To, step*float64(len(bundle)-1)/2, step)
	}
	return arcs
}

func (g Graph) between(from, to int) []int {
	return lists.Places(g.Edges, func(edge Edge) bool {
		other, touches := edge.other(from)
		return touches && other == to
	})
}

// cycle lists edges, and the vertex where each starts.
type cycle struct{ vertices, edges []int }

func (c cycle) ends(place int) (from, to int) {
	return c.vertices[place], c.vertices[(place+1)%len(c.vertices)]
}

// gap stands in a rim for an edge that the graph lacks.
const gap = -1

// cycles returns the simple cycles, the shortest first, as many as are worth trying.
func (g Graph) cycles() []cycle {
	const enough = 1500
	var found []cycle
	var walk func(path cycle, vertex, length int)
	walk = func(path cycle, vertex, length int) {
		path.vertices = append(slices.Clip(path.vertices), vertex)
		for i, edge := range g.Edges {
			// A cycle is found once, from its first edge.
			next, touches := edge.other(vertex)
			if !touches || len(path.edges) > 0 && i <= path.edges[0] || len(path.edges) == 0 && edge.From != vertex {
				continue
			}
			longer := cycle{path.vertices, append(slices.Clip(path.edges), i)}
			if len(longer.edges) == length && next == path.vertices[0] {
				found = append(found, longer)
			} else if len(longer.edges) < length && !slices.Contains(path.vertices, next) {
				walk(longer, next, length)
			}
		}
	}
	for length := 1; length <= g.Vertices && len(found) < enough; length++ {
		for vertex := range g.Vertices {
			walk(cycle{}, vertex, length)
		}
	}
	return found
}

// openRims returns paths through all legs, each closed by a gap. With one, a crossed box has
// its legs outside although no cycle meets them all.
func (g Graph) openRims() (rims []cycle) {
	for i, leg := range g.Legs {
		for _, other := range g.Legs[:i] {
			closed := g
			closed.Edges = append(slices.Clip(g.Edges), Edge{From: leg.Vertex, To: other.Vertex})
			for _, rim := range closed.cycles() {
				if k := slices.Index(rim.edges, len(g.Edges)); k >= 0 && len(g.corners(rim)) == len(g.Legs) {
					rim.edges[k] = gap
					rims = append(rims, rim)
				}
			}
		}
	}
	return rims
}

// corners returns the places on the rim that have a leg.
func (g Graph) corners(rim cycle) []int {
	return lists.Places(rim.vertices, func(vertex int) bool {
		return slices.ContainsFunc(g.Legs, func(leg Leg) bool { return leg.Vertex == vertex })
	})
}

// round says that the rim is drawn as a circle; boxes and triangles stay straight.
func (l *layout) round() bool { return len(l.Legs) < 3 || len(l.rim.edges) < 3 }

// placeEvenly puts the rim on the unit circle.
func (l *layout) placeEvenly() {
	step := 2 * math.Pi / float64(len(l.rim.vertices))
	for i, vertex := range l.rim.vertices {
		l.position[vertex] = cmplx.Rect(1, step*(float64(i)-0.5)-math.Pi/2)
	}
	l.turnLegsLeft()
}

// placeOnHalves puts two legs at the left and the right of the unit circle.
func (l *layout) placeOnHalves(corners []int) {
	n := len(l.rim.vertices)
	for half, first := range corners {
		edges := (corners[1-half] - first + n) % n
		for k := range edges {
			l.position[l.rim.vertices[(first+k)%n]] = cmplx.Rect(1, math.Pi*(float64(half+1)+float64(k)/float64(edges)))
		}
	}
}

// placeOnSides puts the legs at the corners of a polygon, and the other vertices of the rim on
// its sides. Four legs make a rectangle, which is longer where it has more lines.
func (l *layout) placeOnSides(corners []int) {
	n, sides := len(l.rim.vertices), len(corners)
	edges := func(side int) int { return (corners[(side+1)%sides] - corners[side] + n) % n }
	stretch := 1.0
	if sides == 4 {
		stretch = math.Sqrt(float64(max(edges(0), edges(2))) / float64(max(edges(1), edges(3))))
		l.lopsided = math.Abs(float64(edges(0)-edges(2))) + math.Abs(float64(edges(1)-edges(3)))
	}
	corner := func(k int) point {
		p := cmplx.Rect(1+0.6/float64(sides), 2*math.Pi*(float64(k)-0.5)/float64(sides)-math.Pi/2)
		return complex(real(p)*stretch, imag(p)/stretch)
	}
	for side, first := range corners {
		for k := range edges(side) {
			l.position[l.rim.vertices[(first+k)%n]] = corner(side) + scaleBy(float64(k)/float64(edges(side)), corner(side+1)-corner(side))
		}
	}
	switch sides {
	case 3: // A triangle's shortest side stands at the right.
		shortest := slices.MinFunc([]int{1, 2, 0}, func(a, b int) int { return edges(a) - edges(b) })
		l.transform(func(p point) point { return p / -unit(corner(shortest+2)) })
	case 4: // A rectangle lies on its long side, with the first leg at the top left.
		if stretch < 1 {
			l.transform(func(p point) point { return 1i * p })
		}
		first := l.position[l.Legs[0].Vertex]
		l.transform(func(p point) point {
			return complex(-real(p)*math.Copysign(1, real(first)), -imag(p)*math.Copysign(1, imag(first)))
		})
	default:
		l.turnLegsLeft()
	}
}

func (l *layout) transform(move func(point) point) {
	for vertex, p := range l.position {
		l.position[vertex] = move(p)
	}
}

// turnLegsLeft points the first leg to the left, or the first two if there are over three.
func (l *layout) turnLegsLeft() {
	if len(l.Legs) == 0 {
		return
	}
	left := l.position[l.Legs[0].Vertex]
	if both := left + l.position[l.Legs[1].Vertex]; len(l.Legs) > 3 && cmplx.Abs(both) > 0.1 {
		left = both
	}
	l.transform(func(p point) point { return p / -unit(left) })
}

// leg returns a leg as a segment from its vertex to beyond the rim.
func (l *layout) leg(leg Leg) segment {
	from, n := l.position[leg.Vertex], len(l.rim.vertices)
	place := slices.Index(l.rim.vertices, leg.Vertex)
	if place < 0 || l.round() {
		return segment{from, scaleBy(1.35, unit(from))}
	}
	outwards := unit(from-l.position[l.rim.vertices[(place+1)%n]]) + unit(from-l.position[l.rim.vertices[(place+n-1)%n]])
	return segment{from, from + scaleBy(0.35, unit(outwards))}
}
