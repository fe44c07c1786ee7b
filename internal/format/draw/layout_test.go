package draw

import (
	"math"
	"math/big"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"ibp/internal/algebra/linalg"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/family/familytest"
)

// randomPlanar starts from a ring with its legs, and adds lines across the faces inside it.
func randomPlanar(random *rand.Rand, loops, legs int) Graph {
	g := Graph{Vertices: max(legs, 2)}
	var ring []int
	for vertex := range g.Vertices {
		ring, g.Edges = append(ring, vertex), append(g.Edges, Edge{From: vertex, To: (vertex + 1) % g.Vertices})
	}
	for vertex := range legs {
		g.Legs = append(g.Legs, Leg{Vertex: vertex})
	}
	// A face lists its vertices, and the edge from each to the next.
	faces := []cycle{{ring, slices.Clone(ring)}}
	split := func(edge int) int {
		vertex, added, old := g.Vertices, len(g.Edges), g.Edges[edge]
		g.Vertices, g.Edges = vertex+1, append(g.Edges, Edge{From: vertex, To: old.To})
		g.Edges[edge].To = vertex
		for i, face := range faces {
			if k := slices.Index(face.edges, edge); k >= 0 {
				place := k
				if face.vertices[k] == old.From {
					place++
				}
				faces[i] = cycle{slices.Insert(face.vertices, k+1, vertex), slices.Insert(face.edges, place, added)}
			}
		}
		return vertex
	}
	for range loops - 1 {
		i := random.IntN(len(faces))
		sides := random.Perm(len(faces[i].edges))
		first, second := faces[i].edges[sides[0]], faces[i].edges[sides[1]]
		from, to := split(first), split(second)
		face, chord := faces[i], len(g.Edges)
		a, b := slices.Index(face.vertices, from), slices.Index(face.vertices, to)
		a, b = min(a, b), max(a, b)
		g.Edges = append(g.Edges, Edge{From: from, To: to})
		faces[i] = cycle{slices.Clone(face.vertices[a : b+1]), slices.Concat(face.edges[a:b], []int{chord})}
		faces = append(faces, cycle{slices.Concat(face.vertices[b:], face.vertices[:a+1]), slices.Concat(face.edges[b:], face.edges[:a], []int{chord})})
	}
	random.Shuffle(len(g.Edges), func(i, k int) { g.Edges[i], g.Edges[k] = g.Edges[k], g.Edges[i] })
	return g
}

// meetings counts the pairs of drawn lines and legs that cross or touch away from their ends.
func meetings(g Graph) (count int) {
	l := arrange(g)
	arcs := l.arcs()
	for _, leg := range g.Legs {
		arcs = append(arcs, arcBetween(l.leg(leg).from, l.leg(leg).to, 0))
	}
	pieces := make([][]segment, len(arcs))
	for i, a := range arcs {
		for t := 0.04; t < 0.9; t += 0.092 {
			pieces[i] = append(pieces[i], segment{a.at(t), a.at(t + 0.092)})
		}
		for _, earlier := range pieces[:i] {
			if slices.ContainsFunc(pieces[i], func(s segment) bool {
				return slices.ContainsFunc(earlier, func(u segment) bool { return s.crosses(u) || s.distance(u.from) < 1e-4 })
			}) {
				count++
			}
		}
	}
	return count
}

func TestPlanarGraphsAreDrawnPlanar(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for round := range 20 {
		g := randomPlanar(random, 1+round%4+round/10, []int{0, 2, 3, 4, 5}[round%5])
		if n := meetings(g); n > 0 {
			t.Errorf("%d crossings in %v", n, g)
		}
	}
}

func TestNoLinePassesThroughAnotherVertex(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	graphs := diagram(t, familytest.Moebius(4)).Graphs
	for round := range 12 {
		found, err := Find(t.Context(), randomMomenta(random, 3+round%4), 3+round%4)
		if err != nil {
			t.Fatal(err)
		}
		graphs = append(graphs, found...)
	}
	for _, g := range graphs {
		l := arrange(g)
		for i, a := range l.arcs() {
			for vertex, p := range l.position {
				_, isEnd := g.Edges[i].other(vertex)
				if !isEnd && slices.ContainsFunc(a.samples(0.01), func(q point) bool { return cmplx.Abs(p-q) < 0.04 }) {
					t.Errorf("line %d passes vertex %d of %v", i, vertex, g)
				}
			}
		}
	}
}

func TestDoubleBoxIsARectangleInAnyRoutingAndBasisOfLegs(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	for range 8 {
		box, _ := familytest.Reroute(familytest.DoubleBox(), random)
		g := diagram(t, withMixedExternals(box, random)).Graphs[0]
		l := arrange(g)
		if len(g.Legs) != 4 || meetings(g) > 0 {
			t.Fatalf("%d crossings in %v", meetings(g), g)
		}
		for _, edge := range g.Edges {
			if along := l.position[edge.To] - l.position[edge.From]; math.Abs(real(along)*imag(along)) > 1e-9 {
				t.Fatalf("a line of %v slants", g)
			}
		}
	}
}

// withMixedExternals writes one external momentum as a sum of two, so that it is no leg any more.
func withMixedExternals(f *family.Family, random *rand.Rand) *family.Family {
	change, pair := linalg.Identity(rationals, f.Momenta()), random.Perm(len(f.Externals))
	change[len(f.Loops)+pair[0]][len(f.Loops)+pair[1]] = big.NewRat(random.Int64N(3)-1, 1)
	definition := f.Definition
	definition.Denominators = nil
	for _, d := range f.Denominators {
		d.Form = linalg.Mul(rationals, linalg.Transpose(change), linalg.Mul(rationals, d.Form, change))
		definition.Denominators = append(definition.Denominators, d)
	}
	return familytest.Must(definition)
}
