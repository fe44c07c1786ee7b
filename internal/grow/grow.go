// Package grow enlarges the slices that reach many megabytes.
package grow

import "slices"

// Doubling returns s with room for n more items. Append grows a large slice by a
// quarter at a time, and so copies it four times over; this copies it once.
func Doubling[T any](s []T, n int) []T {
	if cap(s)-len(s) >= n {
		return s
	}
	return slices.Grow(s, len(s)+n)
}
