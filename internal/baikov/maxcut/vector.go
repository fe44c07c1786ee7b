package maxcut

import (
	"ibp/internal/algebra/modular"
	"ibp/internal/sampling/sparse"
)

// A vector is a sum of monomials, the highest number first.
type vector struct {
	columns []monomial
	values  []uint64
}

func (v vector) tail() vector { return vector{v.columns[1:], v.values[1:]} }

// A sum adds up vectors. It is zero between two uses.
type sum struct {
	*monomials
	field   modular.Field
	entries []modular.Wide
	used    sparse.Queue
	work    int // the products since the last poll

	taken   vector // scratch
	indices arena[uint32]
	numbers arena[uint64]
}

// widen makes room for the monomials that are numbered.
func (s *sum) widen() {
	if len(s.factors) > len(s.entries) {
		s.entries = make([]modular.Wide, cap(s.factors))
		s.used = sparse.NewQueue(len(s.entries))
	}
}

// addTerm adds a b times a monomial.
func (s *sum) addTerm(a, b uint64, column monomial) {
	entry := &s.entries[column]
	if *entry == (modular.Wide{}) {
		s.used.Push(column)
	}
	*entry = entry.AddProduct(a, b)
}

// add adds c times a monomial times v.
func (s *sum) add(c uint64, by monomial, v vector) {
	s.work += len(v.columns)
	entries, values := s.entries, v.values[:len(v.columns)]
	for i, column := range v.columns {
		if by != one {
			column = s.mul(by, column)
		}
		entry := &entries[column]
		if *entry == (modular.Wide{}) {
			s.used.Push(column)
		}
		*entry = entry.AddProduct(c, values[i])
	}
}

// drain empties the sum into a vector that lasts until the next call. It leaves out the
// terms that absorb takes over, which may be nil, and may add to the sum in lower columns.
func (s *sum) drain(absorb func(column monomial, value uint64) bool) vector {
	columns, values := s.taken.columns[:0], s.taken.values[:0]
	for column := range s.used.Drain {
		value := s.field.Narrow(s.entries[column])
		s.entries[column] = modular.Wide{}
		if value != 0 && (absorb == nil || !absorb(column, value)) {
			columns = append(columns, column)
			values = append(values, value)
		}
	}
	s.taken = vector{columns, values}
	return s.taken
}

// keep returns a lasting copy of v.
func (s *sum) keep(v vector) vector {
	kept := vector{s.indices.carve(len(v.columns)), s.numbers.carve(len(v.values))}
	copy(kept.columns, v.columns)
	copy(kept.values, v.values)
	return kept
}

// take empties the sum into a lasting vector.
func (s *sum) take() vector { return s.keep(s.drain(nil)) }

// An arena hands out short slices, which would cost more to allocate than to fill.
type arena[T uint32 | uint64] struct {
	free  []T
	chunk []T // the latest, which free is the end of
}

// carve returns a slice with arbitrary entries.
func (a *arena[T]) carve(length int) []T {
	const smallest, largest = 1 << 10, 1 << 18
	if length > len(a.free) {
		a.chunk = make([]T, max(length, smallest, min(2*len(a.chunk), largest)))
		a.free = a.chunk
	}
	piece := a.free[:length:length]
	a.free = a.free[length:]
	return piece
}

// reset takes back all that was carved.
func (a *arena[T]) reset() { a.free = a.chunk }
