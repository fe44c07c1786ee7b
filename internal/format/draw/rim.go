package draw

import (
	"math"
	"math/cmplx"
	"slices"

	"ibp/internal/support/lists"
)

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
