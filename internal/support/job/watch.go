package job

import (
	"context"
	"errors"
	"sync/atomic"
)

// A Watch looks at a context once in so many steps, so that inner loops can afford to ask it.
// It keeps its first error, which lets arithmetic do without error results: once the watch has
// one, an operation returns at once with a meaningless value, and whoever made the watch returns
// the error instead. A nil Watch never ends. It is for one goroutine.
type Watch struct {
	ctx   context.Context
	steps int
	err   error
}

// stepsPerLook makes a look cost nothing beside the work.
const stepsPerLook = 1 << 13

// NewWatch returns a watch on a context.
func NewWatch(ctx context.Context) *Watch { return &Watch{ctx: ctx} }

// Context returns what is watched.
func (w *Watch) Context() context.Context {
	if w == nil {
		return context.Background()
	}
	return w.ctx
}

// Step counts steps of some nanoseconds each, and returns Err.
func (w *Watch) Step(steps int) error {
	if w == nil {
		return nil
	}
	w.steps += steps
	if w.steps > stepsPerLook {
		w.look()
	}
	return w.err
}

func (w *Watch) look() {
	w.steps = 0
	if w.ctx.Err() != nil {
		w.Fail(context.Cause(w.ctx))
	}
}

// Fail ends the work with an error, unless that is nil or the watch has one.
func (w *Watch) Fail(err error) {
	if w != nil && w.err == nil {
		w.err = err
	}
}

// Err returns why the work has to end, once a Step has seen that.
func (w *Watch) Err() error { return w.Step(0) }

// Await returns the result of work that cannot look at a context, or else the cause with which ctx ends.
// The work then finishes unobserved. So it must be bounded, and change nothing that others can see.
func Await[T any](ctx context.Context, work func() (T, error)) (result T, err error) {
	if ctx.Done() == nil {
		return work()
	}
	var value T
	done := make(chan error, 1)
	go func() {
		var err error
		defer func() { done <- err }()
		defer Recover(&err)
		value, err = work()
	}()
	select {
	case err := <-done:
		return value, err
	case <-ctx.Done():
		return result, context.Cause(ctx)
	}
}

// ErrOverrun says that work has spent more than it was allowed.
var ErrOverrun = errors.New("the work has outrun its allowance")

// A Meter counts work in nominal nanoseconds, so that a strategy can be stopped at the same step on every
// machine. The zero value sets no limit, and so does nil. Only Spend is safe for concurrent use.
type Meter struct {
	left   atomic.Int64
	cancel context.CancelCauseFunc // nil while there is no limit
}

// Allow does work, and ends its context with ErrOverrun once so many nanoseconds are spent on the meter.
// Calls must not be nested.
func (m *Meter) Allow(ctx context.Context, nanoseconds int64, work func(context.Context) error) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(context.Canceled)
	m.left.Store(nanoseconds)
	m.cancel = cancel
	defer func() { m.cancel = nil }()
	return work(ctx)
}

// Spend counts work, and shows it on the progress line. The amounts must not depend on the clock or on the threads.
func (m *Meter) Spend(ctx context.Context, nanoseconds int) {
	if m != nil && m.cancel != nil && m.left.Add(-int64(nanoseconds)) < 0 {
		m.cancel(ErrOverrun)
	}
	ShowWork(ctx, nanoseconds)
}
