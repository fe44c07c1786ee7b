package job

import (
	"bytes"
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Arithmetic takes no context, so a goroutine that works for a run says so here.
var (
	members sync.Map     // from a goroutine's number to the context of its run
	ended   atomic.Int64 // members whose run has ended
)

// Enter makes the calling goroutine a part of the run until it calls leave. Meanwhile Poll may
// panic, so the goroutine must defer Recover. Each does both for its workers.
func Enter(ctx context.Context) (leave func()) {
	if ctx.Done() == nil {
		return func() {}
	}
	id := goroutine()
	outer, nested := members.Swap(id, ctx)
	unwatch := context.AfterFunc(ctx, func() { ended.Add(1) })
	return func() {
		if !unwatch() {
			ended.Add(-1)
		}
		if nested {
			members.Store(id, outer)
		} else {
			members.Delete(id)
		}
	}
}

// Poll aborts if the calling goroutine is a part of a run that has ended. It costs one load while
// no run has. Only long work may poll, and a value that it computes once needs Lazy.
func Poll() {
	if ended.Load() > 0 {
		abortIfEnded()
	}
}

func abortIfEnded() {
	if err := context.Cause(Current()); err != nil {
		Abort(err)
	}
}

// Current returns the context of the calling goroutine's run, or else one that never ends. It takes some microseconds.
func Current() context.Context {
	if ctx, ok := members.Load(goroutine()); ok {
		return ctx.(context.Context)
	}
	return context.Background()
}

// goroutine returns the number in "goroutine 7 [running]:", which the runtime tells in no other way.
func goroutine() (id uint64) {
	var buffer [32]byte
	for _, digit := range bytes.Fields(buffer[:runtime.Stack(buffer[:], false)])[1] {
		id = 10*id + uint64(digit-'0')
	}
	return id
}

// Pacer polls once in so many steps, so that short work never does. The zero value is ready.
type Pacer struct{ steps int }

// Step counts steps of some nanoseconds each.
func (p *Pacer) Step(steps int) {
	p.steps += steps
	if p.steps > 1<<13 {
		p.steps = 0
		Poll()
	}
}

// Lazy is sync.OnceValue for work that may poll. That would repeat the panic of one interruption at
// every later call; this does the work again.
func Lazy[T any](compute func() T) func() T {
	var lock sync.Mutex
	var done atomic.Bool
	var value T
	return func() T {
		if done.Load() {
			return value
		}
		lock.Lock()
		defer lock.Unlock()
		if !done.Load() {
			value, compute = compute(), nil
			done.Store(true)
		}
		return value
	}
}
