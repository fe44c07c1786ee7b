package linalg

import "math/bits"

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
