package draw

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
)

// layout puts one cycle of a graph, the rim, on the unit circle and the rest inside.
type layout struct {
	Graph
	rim      cycle
	position []point
	// A vertex well inside the room of another adds about 1 to crowding.
	crossings, crowding float64
}

// cost prefers, other things being equal, a long rim.
func (l *layout) cost() float64 { return l.crossings + l.crowding - 0.05*float64(len(l.rim.edges)) }

// cycle lists edges, and the vertex where each starts.
type cycle struct{ vertices, edges []int }

// arrange tries the cycles as rims, with every other vertex at the mean of its
// neighbours (Tutte's embedding), which shows whatever symmetry the graph has.
// Only where that crowds are the vertices pushed apart.
func arrange(g Graph) layout {
	const refined = 24
	var layouts []layout
	for _, rim := range g.cycles() {
		layouts = append(layouts, g.tutte(rim))
	}
	// Rounding keeps symmetric layouts in their order on every machine.
	byCost := func(a, b layout) int { return cmp.Compare(math.Round(1e6*a.cost()), math.Round(1e6*b.cost())) }
	slices.SortStableFunc(layouts, byCost)
	layouts = layouts[:min(len(layouts), refined)]
	for i := range layouts {
		layouts[i].spread()
	}
	return slices.MinFunc(layouts, byCost)
}

func (e Edge) other(vertex int) (int, bool) {
	return e.From + e.To - vertex, e.From == vertex || e.To == vertex
}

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

func (g Graph) tutte(rim cycle) layout {
	l := layout{Graph: g, rim: rim, position: make([]point, g.Vertices)}
	step := 2 * math.Pi / float64(len(rim.vertices))
	for i, vertex := range rim.vertices {
		l.position[vertex] = cmplx.Rect(1, step*(float64(i)-0.5)-math.Pi/2)
	}
	for range 4 * g.Vertices {
		for _, vertex := range l.inner() {
			var sum, count point
			for _, edge := range g.Edges {
				if neighbour, touches := edge.other(vertex); touches {
					sum, count = sum+l.position[neighbour], count+1
				}
			}
			l.position[vertex] = sum / count
		}
	}
	l.turnLegsLeft()
	l.measure()
	return l
}

func (l *layout) inner() []int {
	var inner []int
	for vertex := range l.Vertices {
		if !slices.Contains(l.rim.vertices, vertex) {
			inner = append(inner, vertex)
		}
	}
	return inner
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
	for vertex := range l.position {
		l.position[vertex] /= -unit(left)
	}
}

// round says that the rim is drawn as a circle; boxes and triangles stay straight.
func (l *layout) round() bool { return len(l.Legs) < 3 || len(l.rim.edges) < 3 }

// leg returns a leg as a segment from its vertex to beyond the rim.
func (l *layout) leg(leg Leg) segment {
	from := l.position[leg.Vertex]
	return segment{from, scaleBy(1.35, unit(from))}
}

// measure counts the crossings, and adds a penalty for each vertex that is close
// to another, to the rim or to a line.
func (l *layout) measure() {
	room := 1.3 / math.Sqrt(float64(l.Vertices)+3)
	crowding := func(distance, wanted float64) float64 { return 3 * math.Pow(max(1-distance/wanted, 0), 2) }
	l.crossings, l.crowding = 0, 0
	var segments []segment
	add := func(s segment, from, to int) {
		for _, other := range segments {
			if s.crosses(other) {
				l.crossings++
			}
		}
		for vertex, p := range l.position {
			if vertex != from && vertex != to {
				l.crowding += crowding(s.distance(p), 0.7*room)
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
		if slices.Contains(inner, vertex) {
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
	arcs, rimTurn := make([]arc, len(l.Edges)), 0.0
	if l.round() {
		rimTurn = 2 * math.Pi / float64(len(l.rim.edges))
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
		from := l.rim.vertices[place]
		to, _ := l.Edges[i].other(from)
		fan([]int{i}, from, to, rimTurn, 0)
	}
	for place, i := range l.rim.edges {
		from := l.rim.vertices[place]
		to, _ := l.Edges[i].other(from)
		inside := slices.DeleteFunc(l.between(from, to), func(k int) bool { return slices.Contains(l.rim.edges, k) })
		step := min(rimTurn+1.2, 2*math.Pi/3) / max(float64(len(inside))/1.5, 1)
		if len(l.rim.edges) == 2 {
			step = 2 * math.Pi / float64(len(inside)+1)
		}
		fan(inside, from, to, rimTurn-step, step)
	}
	for _, edge := range l.Edges {
		bundle := l.between(edge.From, edge.To)
		step := 4 / float64(len(bundle)) / max(cmplx.Abs(l.position[edge.From]-l.position[edge.To]), 1)
		fan(bundle, edge.From, edge.To, step*float64(len(bundle)-1)/2, step)
	}
	return arcs
}

func (g Graph) between(from, to int) []int {
	var edges []int
	for i, edge := range g.Edges {
		if other, touches := edge.other(from); touches && other == to {
			edges = append(edges, i)
		}
	}
	return edges
}
