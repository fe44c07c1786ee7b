// Package grow allocates the slices that reach many megabytes. Touching their
// fresh memory would otherwise take a third of a large reduction.
package grow

import "unsafe"

// hugePage is the size of a large page on the common processors.
const hugePage = 2 << 20

// Make returns an empty slice with a capacity, on large pages where it can.
func Make[T any](capacity int) []T {
	s := make([]T, 0, capacity)
	if bytes := uintptr(capacity) * unsafe.Sizeof(*new(T)); bytes >= 2*hugePage {
		memory := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), bytes)
		memory = memory[-uintptr(unsafe.Pointer(&memory[0]))%hugePage:]
		preferHugePages(memory[:len(memory)/hugePage*hugePage])
	}
	return s
}

// Doubling returns s with room for n more items. Append grows a large slice by a
// quarter at a time, and so copies it four times over; this copies it once.
func Doubling[T any](s []T, n int) []T {
	if cap(s)-len(s) >= n {
		return s
	}
	return append(Make[T](2*len(s)+n), s...)
}
