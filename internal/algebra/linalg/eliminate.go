package linalg

import (
	"math/bits"
	"slices"
)

// Echelon returns the nonzero rows of the reduced row echelon form of m, and
// the pivot column of each.
func Echelon[T any](f Field[T], m [][]T) (rows [][]T, pivots []int) {
	rows, pivots, _ = eliminate(f, m)
	return rows, pivots
}

// eliminate is Gauss-Jordan elimination on a copy of m. It also returns the
// signed product of the pivots.
func eliminate[T any](f Field[T], m [][]T) (rows [][]T, pivots []int, product T) {
	rows = make([][]T, len(m))
	for i := range m {
		rows[i] = slices.Clone(m[i])
	}
	product = f.One()
	for column := 0; len(pivots) < len(rows) && column < len(rows[0]); column++ {
		next := len(pivots)
		offset := slices.IndexFunc(rows[next:], func(row []T) bool { return !f.IsZero(row[column]) })
		if offset < 0 {
			continue
		}
		if offset > 0 {
			rows[next], rows[next+offset] = rows[next+offset], rows[next]
			product = f.Sub(f.Zero(), product)
		}
		product = f.Mul(product, rows[next][column])
		rows[next] = Scale(f, f.Inv(rows[next][column]), rows[next])
		for i, row := range rows {
			if i != next && !f.IsZero(row[column]) {
				AddMultiple(f, row[column:], f.Sub(f.Zero(), row[column]), rows[next][column:])
			}
		}
		pivots = append(pivots, column)
	}
	return rows[:len(pivots)], pivots, product
}

// Rank returns the number of independent rows.
func Rank[T any](f Field[T], m [][]T) int {
	_, pivots := Echelon(f, m)
	return len(pivots)
}

// Det returns the determinant of a square matrix.
func Det[T any](f Field[T], m [][]T) T {
	_, pivots, product := eliminate(f, m)
	if len(pivots) < len(m) {
		return f.Zero()
	}
	return product
}

// Solve returns an x with a x = b, its free entries zero, or false if there is none.
func Solve[T any](f Field[T], a, b [][]T) ([][]T, bool) {
	if len(a) == 0 {
		return nil, true
	}
	unknowns := len(a[0])
	joined := make([][]T, len(a))
	for i := range a {
		joined[i] = slices.Concat(a[i], b[i])
	}
	rows, pivots := Echelon(f, joined)
	x := Zeros(f, unknowns, len(b[0]))
	for i, pivot := range pivots {
		if pivot >= unknowns {
			return nil, false
		}
		x[pivot] = rows[i][unknowns:]
	}
	return x, true
}

// Inverse returns the inverse of a square matrix, or false if it is singular.
func Inverse[T any](f Field[T], m [][]T) ([][]T, bool) {
	return Solve(f, m, Identity(f, len(m)))
}

// Kernel returns a basis of the vectors v of the given length with m v = 0.
func Kernel[T any](f Field[T], m [][]T, length int) [][]T {
	rows, pivots := Echelon(f, m)
	var basis [][]T
	for free := range length {
		if slices.Contains(pivots, free) {
			continue
		}
		v := slices.Repeat([]T{f.Zero()}, length)
		v[free] = f.One()
		for i, pivot := range pivots {
			v[pivot] = f.Sub(f.Zero(), rows[i][free])
		}
		basis = append(basis, v)
	}
	return basis
}

// Span is the space of the vectors added so far. Unlike Echelon, it judges each vector as it comes.
type Span[T any] struct {
	Field Field[T]

	rows   [][]T
	pivots []int
}

// Dimension returns the number of independent vectors added.
func (s *Span[T]) Dimension() int { return len(s.rows) }

// Add reports whether v lay outside the space.
func (s *Span[T]) Add(v []T) bool {
	f := s.Field
	v = slices.Clone(v)
	for i, row := range s.rows {
		AddMultiple(f, v, f.Sub(f.Zero(), v[s.pivots[i]]), row)
	}
	pivot := slices.IndexFunc(v, func(x T) bool { return !f.IsZero(x) })
	if pivot < 0 {
		return false
	}
	s.rows = append(s.rows, Scale(f, f.Inv(v[pivot]), v))
	s.pivots = append(s.pivots, pivot)
	return true
}

// DetByMinors returns the determinant of a square matrix by Laplace's expansion. It never
// divides, which suits polynomials, but it keeps 2^len(m) minors.
func DetByMinors[T any](f Field[T], m [][]T) T {
	minors := make([]T, 1<<len(m)) // minors[columns] takes the first rows
	minors[0] = f.One()
	for columns := 1; columns < len(minors); columns++ {
		minor := f.Zero()
		for k, entry := range m[bits.OnesCount(uint(columns))-1] {
			if columns>>k&1 == 0 {
				continue
			}
			term := f.Mul(entry, minors[columns&^(1<<k)])
			if bits.OnesCount(uint(columns>>k))%2 == 0 {
				minor = f.Sub(minor, term)
			} else {
				minor = f.Add(minor, term)
			}
		}
		minors[columns] = minor
	}
	return minors[len(minors)-1]
}
