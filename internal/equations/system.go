// Package equations solves a user's own linear system, whose coefficients are rational in d and in symbols.
//
// The unknowns are ranked, and each equation is solved for its highest one. Those that no equation is solved for are
// the masters. The steps are those of a reduction:
//
//  1. An elimination modulo a prime finds the masters, and the equations that the targets need. One at another prime
//     and point must agree (choose.go).
//  2. Package subsystem solves those equations on a tape, and confirms it.
//  3. The tape is sampled, in as few variables as the system allows (frame.go), and the samples give exact
//     coefficients (points.go). A work folder keeps the tape and the samples.
package equations

import (
	"crypto/sha256"
	"encoding/binary"
	"math"

	"ibp/internal/algebra/scalar"
	"ibp/internal/sampling/sparse"
	"ibp/internal/support/job"
)

// An Unknown is a number that the caller has given out, counting from 0.
type Unknown uint32

// One stands for the number 1, so its coefficient is a constant term. It ranks below every unknown.
const One Unknown = math.MaxUint32

// column is 0 for One.
func (u Unknown) column() uint32 { return uint32(u + 1) }

func unknownOf(column uint32) Unknown { return Unknown(column) - 1 }

// A Coefficient is the number of a rational function in its system.
type Coefficient uint32

// A Term is a part of an equation.
type Term struct {
	Unknown     Unknown
	Coefficient Coefficient
}

// A System is a list of equations, numbered from 0. The zero value has none.
type System struct {
	coefficients coefficients
	rows         []sparse.Row
	addends      []sparse.Addend // room for the next rows
	columns      int
}

// Coefficient numbers a rational function. Equal ones get the same number.
func (s *System) Coefficient(x scalar.Scalar) (Coefficient, error) { return s.coefficients.number(x) }

// largestBlock bounds the number of terms that room is made for at once.
const largestBlock = 1 << 20

// Add appends a sum that vanishes. It may hold an unknown several times.
func (s *System) Add(terms []Term) {
	if cap(s.addends)-len(s.addends) < len(terms) {
		s.addends = make([]sparse.Addend, 0, min(2*cap(s.addends), largestBlock)+len(terms))
	}
	start := len(s.addends)
	for _, t := range terms {
		s.columns = max(s.columns, int(t.Unknown.column())+1)
		if !s.coefficients.isZero(t.Coefficient) {
			s.addends = append(s.addends, sparse.Addend{Column: t.Unknown.column(), Coefficient: uint32(t.Coefficient), Multiple: 1})
		}
	}
	s.rows = append(job.Grow(s.rows, 1), s.addends[start:len(s.addends):len(s.addends)])
}

// Len returns the number of equations.
func (s *System) Len() int { return len(s.rows) }

// Variables returns the sorted names in the coefficients, with d among them if it occurs.
func (s *System) Variables() []string { return s.coefficients.variables() }

// digest is a hash of the equations. Work folders go by it.
func (s *System) digest() []byte {
	hash := sha256.New()
	hash.Write(s.coefficients.digest())
	var data []byte
	for _, row := range s.rows {
		data = binary.AppendUvarint(data[:0], uint64(len(row)))
		for _, a := range row {
			data = binary.AppendUvarint(data, uint64(a.Column))
			data = binary.AppendUvarint(data, uint64(a.Coefficient))
		}
		hash.Write(data)
	}
	return hash.Sum(nil)
}
