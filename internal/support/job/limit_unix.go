//go:build linux || darwin

package job

import (
	"math"
	"syscall"
)

// addressSpace returns the heap that fits under `ulimit -v`. The Go runtime
// maps over a gigabyte that it never touches, and never unmaps freed memory.
func addressSpace() uint64 {
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &limit) != nil {
		return math.MaxUint64
	}
	return limit.Cur / 5 * 2
}
