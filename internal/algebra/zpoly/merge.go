package zpoly

import "slices"

// merger runs through the products of the terms of two polynomials in falling order, by Johnson's
// heap. Each term of the first is a row, which stands at one term of the second.
type merger struct {
	rows, columns *Poly
	stride        int
	column        []int    // of each row
	keys          []uint64 // of each row's product
	heap          []entry
}

type entry struct {
	first uint64 // of the row's key, which decides most comparisons
	row   int
}

func newMerger(rows, columns *Poly) merger {
	return merger{rows, columns, stride(rows.variables), make([]int, rows.Len()), make([]uint64, len(rows.keys)), make([]entry, 0, rows.Len())}
}

func (m *merger) key(row int) key { return m.keys[row*m.stride : (row+1)*m.stride] }

// entry computes the key of a row.
func (m *merger) entry(row int) entry {
	k, a, b := m.key(row), m.rows.keys[row*m.stride:], m.columns.keys[m.column[row]*m.stride:]
	for w := range k {
		k[w] = a[w] + b[w]
	}
	return entry{k[0], row}
}

func (m *merger) precedes(a, b entry) bool {
	if a.first != b.first || m.stride == 1 {
		return a.first > b.first
	}
	for w := 1; w < m.stride; w++ {
		if x, y := m.keys[a.row*m.stride+w], m.keys[b.row*m.stride+w]; x != y {
			return x > y
		}
	}
	return false
}

// insert adds a row that is not in the heap.
func (m *merger) insert(row int) {
	e, i := m.entry(row), len(m.heap)
	m.heap = m.heap[:i+1] // with append, the merger and its polynomials would be allocated
	for ; i > 0 && m.precedes(e, m.heap[(i-1)/2]); i = (i - 1) / 2 {
		m.heap[i] = m.heap[(i-1)/2]
	}
	m.heap[i] = e
}

// isAt reports whether the next product has that key.
func (m *merger) isAt(k key) bool {
	return len(m.heap) > 0 && m.heap[0].first == k[0] && (m.stride == 1 || slices.Equal(m.key(m.heap[0].row), k))
}

// advance adds the next product to a sum, and returns its row. A row at its end leaves the heap.
func (m *merger) advance(sum *accumulator) (row int) {
	row = m.heap[0].row
	sum.add(m.rows, row, m.columns, m.column[row])
	var e entry
	m.column[row]++
	if m.column[row] < len(m.columns.values) {
		e = m.entry(row)
	} else {
		last := len(m.heap) - 1
		e = m.heap[last]
		m.heap = m.heap[:last]
		if len(m.heap) == 0 {
			return row
		}
	}
	heap, i := m.heap, 0
	for child := 1; child < len(heap); child = 2*i + 1 {
		if child+1 < len(heap) && m.precedes(heap[child+1], heap[child]) {
			child++
		}
		if !m.precedes(heap[child], e) {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i] = e
	return row
}
