package sparse

import (
	"slices"

	"ibp/internal/support/lists"
)

// An edge is a term of an equation, which leads to its column.
type edge interface{ target() uint32 }

func (e Entry) target() uint32 { return e.Column }
func (t Term[K]) target() K    { return t.Column }

// A Search finds the strongly connected components of a graph: the sets of unknowns whose equations lead back to each
// other. It is Tarjan's algorithm without recursion. The graph may grow as it is searched.
type Search[E edge] struct {
	// low is 0 for a vertex that is not yet reached. For an open one it is the first place in open,
	// counted from 1, that the vertex is known to lead to.
	low  []uint32
	open []uint32 // the vertices whose component is not yet complete
	path []visit[E]
}

type visit[E edge] struct {
	vertex, place uint32
	edges         []E // that are left to follow
}

const finished = ^uint32(0)

// From searches what a root leads to, but for what earlier calls have searched. It asks once for the edges of each vertex.
// It gives each component to found after all that the component leads to; the list is valid during that call.
func (s *Search[E]) From(root uint32, edges func(vertex uint32) ([]E, error), found func(component []uint32) error) error {
	if !s.isReached(root) {
		if err := s.enter(root, edges); err != nil {
			return err
		}
	}
	for len(s.path) > 0 {
		at := &s.path[len(s.path)-1]
		if next, isNew := s.follow(at); isNew {
			if err := s.enter(next, edges); err != nil {
				return err
			}
			continue
		}
		s.path = s.path[:len(s.path)-1]
		if s.low[at.vertex] < at.place {
			continue
		}
		component := s.open[at.place-1:]
		s.open = s.open[:at.place-1]
		for _, v := range component {
			s.low[v] = finished
		}
		if err := found(component); err != nil {
			return err
		}
	}
	return nil
}

func (s *Search[E]) isReached(v uint32) bool { return int(v) < len(s.low) && s.low[v] != 0 }

func (s *Search[E]) enter(v uint32, edges func(uint32) ([]E, error)) error {
	if missing := int(v) + 1 - len(s.low); missing > 0 {
		s.low = append(s.low, make([]uint32, missing)...)
	}
	s.open = append(s.open, v)
	s.low[v] = uint32(len(s.open))
	list, err := edges(v)
	s.path = append(s.path, visit[E]{v, s.low[v], list})
	return err
}

// follow goes through the edges of a vertex, up to the first that leads to a new one.
func (s *Search[E]) follow(at *visit[E]) (next uint32, isNew bool) {
	for ; len(at.edges) > 0; at.edges = at.edges[1:] {
		next = at.edges[0].target()
		if !s.isReached(next) {
			return next, true
		}
		s.low[at.vertex] = min(s.low[at.vertex], s.low[next])
	}
	return 0, false
}

// components lists the unknowns that the roots depend on, block by block, each after all that it depends on.
func (m *Matrix) components(roots []uint32) (order []uint32, ends []uint32) {
	order, ends = make([]uint32, 0, m.size()), make([]uint32, 0, m.size())
	row := func(i uint32) ([]Entry, error) { return m.row(i), nil }
	list := func(block []uint32) error {
		order = append(order, block...)
		ends = append(ends, uint32(len(order)))
		return nil
	}
	search := Search[Entry]{low: make([]uint32, m.size())}
	for _, root := range roots {
		_ = search.From(root, row, list) // neither function fails
	}
	return order, ends
}

// Components returns the strongly connected components of a small graph with the vertices 0 to size-1.
// Each is in rising order, and comes after all that it leads to.
func Components(size int, leads func(from, to int) bool) (components [][]int) {
	m := NewMatrix(size, size)
	for from := range size {
		for to := range size {
			if leads(from, to) {
				m.Entries = append(m.Entries, Entry{Column: uint32(to)})
			}
		}
		m.EndRow()
	}
	order, ends := m.components(lists.UpTo(uint32(size)))
	var start uint32
	for _, end := range ends {
		slices.Sort(order[start:end])
		components = append(components, lists.Map(order[start:end], func(v uint32) int { return int(v) }))
		start = end
	}
	return components
}
