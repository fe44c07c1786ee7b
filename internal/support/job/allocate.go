package job

import (
	"sync/atomic"
	"unsafe"
)

// The guard looks at the heap only now and then, and work goes on while it does. Work that does little
// but allocate, as in building a list, would be far past the limit by then. So it looks for itself.

// checkedBytes is how much may be allocated between two looks.
const checkedBytes = 4 << 20

var unchecked atomic.Int64

// Allocated counts bytes that the calling goroutine has taken, and aborts if its run has ended or is past its memory.
func Allocated(bytes int) {
	if unchecked.Add(int64(bytes)) >= checkedBytes {
		unchecked.Store(0)
		mustReserve(0)
	}
}

func mustReserve(bytes int) {
	Poll()
	if err := Reserve(Current(), int64(bytes)); err != nil {
		Abort(err)
	}
}

// Make returns an empty slice with a capacity, and aborts if that would take the run past its memory.
func Make[T any](capacity int) []T {
	if bytes := capacity * int(unsafe.Sizeof(*new(T))); bytes >= checkedBytes {
		mustReserve(bytes)
	} else {
		Allocated(bytes)
	}
	return make([]T, 0, capacity)
}

// GrowWithin returns s with room for n more items, and aborts as Make does.
func GrowWithin[T any](s []T, n int) []T {
	if cap(s)-len(s) >= n {
		return s
	}
	return append(Make[T](len(s)+len(s)/2+n), s...)
}
