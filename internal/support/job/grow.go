package job

import "unsafe"

// hugePage is the size of a large page on the common processors.
const hugePage = 2 << 20

// LargeSlice returns an empty slice with a capacity, on large pages where it can.
// Touching fresh small pages would take a third of a large reduction.
func LargeSlice[T any](capacity int) []T {
	s := make([]T, 0, capacity)
	if bytes := uintptr(capacity) * unsafe.Sizeof(*new(T)); bytes >= 2*hugePage {
		memory := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), bytes)
		memory = memory[-uintptr(unsafe.Pointer(&memory[0]))%hugePage:]
		preferHugePages(memory[:len(memory)/hugePage*hugePage])
	}
	return s
}

// Grow returns s with room for n more items. Append grows a large slice by a
// quarter at a time, and so copies it four times over; this copies it once.
func Grow[T any](s []T, n int) []T {
	if cap(s)-len(s) >= n {
		return s
	}
	return append(LargeSlice[T](2*len(s)+n), s...)
}
