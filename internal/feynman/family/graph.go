package family

import (
	"errors"
	"fmt"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/support/lists"
)

// FromGraph routes loop momenta p1, p2, ... through a vacuum graph. Edge a joins
// two vertices, named by any integers, and has the squared mass masses[a].
// The earliest edges that can carry a loop momentum alone do so.
func FromGraph[T any](f linalg.Field[T], name string, edges [][2]int, masses []T) (Definition[T], error) {
	definition, err := FromGraphWithLegs(f, edges, masses, nil, 0)
	definition.Name = name
	return definition, err
}

// A Leg brings a sum of the external momenta into a vertex.
type Leg[T any] struct {
	Vertex   int
	Momentum []T
}

// FromGraphWithLegs is FromGraph with so many external momenta. The caller adds their names and products.
func FromGraphWithLegs[T any](f linalg.Field[T], edges [][2]int, masses []T, legs []Leg[T], externals int) (Definition[T], error) {
	vertices := lists.SortedSet(lists.FlatMap(edges, func(edge [2]int) []int { return edge[:] }))

	// Momentum conservation, with the last edge in the first column: the free
	// columns of its echelon form are then the earliest edges.
	incidence := linalg.Zeros(f, len(vertices), len(edges))
	for a, edge := range edges {
		for end, sign := range []int64{1, -1} {
			v, _ := slices.BinarySearch(vertices, edge[end])
			entry := &incidence[v][len(edges)-1-a]
			*entry = f.Add(*entry, f.FromInt(sign))
		}
	}
	cycles := linalg.Kernel(f, incidence, len(edges))
	if len(cycles) == 0 {
		return Definition[T]{}, errors.New("the graph has no loop")
	}
	slices.Reverse(cycles)
	momenta := linalg.Transpose(cycles)
	slices.Reverse(momenta)

	incoming := linalg.Zeros(f, len(vertices), externals)
	for _, leg := range legs {
		v, isVertex := slices.BinarySearch(vertices, leg.Vertex)
		if !isVertex {
			return Definition[T]{}, fmt.Errorf("a leg ends at vertex %d, where no line does", leg.Vertex)
		}
		linalg.AddMultiple(f, incoming[v], f.One(), leg.Momentum)
	}
	flows, isConserved := linalg.Solve(f, incidence, incoming)
	if !isConserved {
		return Definition[T]{}, errors.New("momentum is not conserved: the legs of each connected part of the graph must add up to 0")
	}

	var definition Definition[T]
	for i := range cycles {
		definition.Loops = append(definition.Loops, fmt.Sprintf("p%d", i+1))
	}
	for a, momentum := range momenta {
		if linalg.IsZero(f, momentum) {
			return Definition[T]{}, fmt.Errorf("line %d of the graph lies in no loop, so it carries no momentum", a+1)
		}
		definition.Denominators = append(definition.Denominators, Square(f, slices.Concat(momentum, flows[len(edges)-1-a]), masses[a]))
	}
	return definition, nil
}

// Propagator is a denominator of the form Scale (Momentum^2 - MassSquared).
// The first loop component of Momentum that is not zero is 1.
type Propagator[T any] struct {
	Scale       T
	Momentum    []T
	MassSquared T
}

// Propagator returns denominator a as a propagator, or false if it is no
// square of a momentum, as for a linear denominator.
func (f *Of[T]) Propagator(a int) (Propagator[T], bool) {
	field, d := f.Field, f.Denominators[a]
	for i := range f.Loops {
		if field.IsZero(d.Form[i][i]) {
			continue
		}
		p := Propagator[T]{Scale: d.Form[i][i]}
		inverse := field.Inv(p.Scale)
		p.Momentum = linalg.Scale(field, inverse, d.Form[i])
		square := f.withKinematics(Square(field, p.Momentum, field.Zero()))
		for j := range f.Loops {
			for k, c := range d.Form[j] {
				if !field.IsZero(field.Sub(field.Mul(c, inverse), square.Form[j][k])) {
					return Propagator[T]{}, false
				}
			}
		}
		p.MassSquared = field.Sub(square.Constant, field.Mul(d.Constant, inverse))
		return p, true
	}
	return Propagator[T]{}, false
}
