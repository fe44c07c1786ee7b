// Package sparse records the solution of a large sparse linear system on a
// tape. It splits the system into strongly connected blocks and factorises only
// those, so the terms between blocks cost one product each and cause no fill.
// No entry is dropped for being zero, so the tape is valid wherever it runs.
package sparse

import (
	"ibp/internal/sampling/tape"
	"ibp/internal/support/job"
)

// Entry is a term of a row. A column may appear in several, which add up.
type Entry struct {
	Column uint32
	Value  tape.Slot
}

// Matrix is square, and row i belongs to unknown i: the blocks follow from that.
type Matrix struct {
	Entries []Entry
	// WeakDiagonal says that the diagonal holds no better pivots than the rest.
	WeakDiagonal bool
	ends         []uint32
}

// NewMatrix returns an empty matrix with room for some rows and entries.
func NewMatrix(rows, entries int) *Matrix {
	return &Matrix{Entries: make([]Entry, 0, entries), ends: make([]uint32, 0, rows)}
}

// EndRow makes a row of the entries appended since the last one.
func (m *Matrix) EndRow() { m.ends = append(m.ends, job.Index(len(m.Entries))) }

func (m *Matrix) size() int { return len(m.ends) }

func (m *Matrix) start(i uint32) uint32 {
	if i == 0 {
		return 0
	}
	return m.ends[i-1]
}

func (m *Matrix) row(i uint32) []Entry { return m.Entries[m.start(i):m.ends[i]] }

// Transposed returns a new matrix.
func (m *Matrix) Transposed() *Matrix { return m.transposed(m.size()) }

func (m *Matrix) transposed(columns int) *Matrix {
	t := &Matrix{Entries: make([]Entry, len(m.Entries)), ends: make([]uint32, columns), WeakDiagonal: m.WeakDiagonal}
	for _, e := range m.Entries {
		t.ends[e.Column]++
	}
	var start uint32
	for i, count := range t.ends {
		t.ends[i], start = start, start+count
	}
	for i := range uint32(m.size()) {
		for _, e := range m.row(i) {
			t.Entries[t.ends[e.Column]] = Entry{i, e.Value}
			t.ends[e.Column]++
		}
	}
	return t
}
