package job

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"time"
	"unsafe"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// MemoryError says that work was stopped before it outgrew the memory.
type MemoryError struct {
	Limit int64
}

func (e *MemoryError) Error() string {
	return fmt.Sprintf("this work needs more than the %d MiB of memory that the run may use; ask for less, or raise --memory", e.Limit>>20)
}

// machineMemory leaves a fifth of what there is to the system.
var machineMemory = sync.OnceValue(func() int64 {
	available := addressSpace()
	for _, source := range []memlimit.Provider{memlimit.FromSystem, memlimit.FromCgroup} {
		if limit, err := source(); err == nil && limit > 0 {
			available = min(available, limit)
		}
	}
	return int64(min(available, math.MaxInt64) / 5 * 4)
})

// Memory returns the number of bytes that the run may use.
func Memory(ctx context.Context) int64 {
	if limit := settingsOf(ctx).Memory; limit > 0 {
		return limit
	}
	return machineMemory()
}

// Reserve refuses an allocation that would take the run past its memory.
func Reserve(ctx context.Context, bytes int64) error {
	limit := Memory(ctx)
	if heapBytes()+bytes > limit {
		runtime.GC()
		if heapBytes()+bytes > limit {
			return &MemoryError{limit}
		}
	}
	return nil
}

// GuardMemory returns a context that ends with a MemoryError as its cause when
// the live heap nears the run's memory. Call stop when the work is over.
func GuardMemory(ctx context.Context) (guarded context.Context, stop func()) {
	g := &guard{}
	guarded, cancel := context.WithCancelCause(context.WithValue(ctx, guardKey{}, g))
	g.cancel = cancel
	go func() {
		ticker := time.NewTicker(20 * time.Millisecond)
		defer ticker.Stop()
		for {
			select {
			case <-guarded.Done():
				return
			case <-ticker.C:
				// The collector works harder near the limit, and an eighth is left
				// for what is allocated before the work notices.
				debug.SetMemoryLimit(Memory(ctx) / 4 * 3)
				g.check(ctx)
			}
		}
	}()
	return guarded, func() { cancel(context.Canceled) }
}

type guardKey struct{}

// A guard ends the innermost work that it watches.
type guard struct {
	lock   sync.Mutex
	cancel context.CancelCauseFunc
}

func (g *guard) check(ctx context.Context) {
	g.lock.Lock()
	defer g.lock.Unlock()
	if err := Reserve(ctx, Memory(ctx)/8); err != nil {
		g.cancel(err)
	}
}

func (g *guard) watch(cancel context.CancelCauseFunc) (previous context.CancelCauseFunc) {
	g.lock.Lock()
	defer g.lock.Unlock()
	previous, g.cancel = g.cancel, cancel
	return previous
}

// WithinMemory does work that may run out of memory without ending the run. After a
// MemoryError it calls release, which must drop what the work has left behind.
// Only the run's own goroutine may call it.
func WithinMemory(ctx context.Context, work func(context.Context) error, release func()) (err error) {
	if g, guarded := ctx.Value(guardKey{}).(*guard); guarded {
		inner, cancel := context.WithCancelCause(ctx)
		defer cancel(context.Canceled)
		outer := g.watch(cancel)
		defer func() { g.watch(outer) }()
		ctx = inner
	}
	err = work(ctx)
	if IsMemory(err) {
		release()
	}
	return err
}

// IsMemory reports whether err is a MemoryError.
func IsMemory(err error) bool {
	_, full := errors.AsType[*MemoryError](err)
	return full
}

func heapBytes() int64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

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
