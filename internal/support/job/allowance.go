package job

import (
	"context"
	"errors"
	"sync/atomic"
)

// ErrOverrun says that work has spent more than it was allowed.
var ErrOverrun = errors.New("the work has outrun its allowance")

type allowanceKey struct{}

type allowance struct {
	left   atomic.Int64
	cancel context.CancelCauseFunc
}

// Allow does work, and ends it with ErrOverrun once it has spent so many nominal nanoseconds.
func Allow(ctx context.Context, nanoseconds int64, work func(context.Context) error) error {
	a := &allowance{}
	a.left.Store(nanoseconds)
	ctx, a.cancel = context.WithCancelCause(context.WithValue(ctx, allowanceKey{}, a))
	defer a.cancel(context.Canceled)
	return work(ctx)
}

// Spend counts work for an allowance and for the progress line, in nominal nanoseconds.
// The amounts must not depend on the clock or on the threads.
func Spend(ctx context.Context, work int) {
	if a, limited := ctx.Value(allowanceKey{}).(*allowance); limited && a.left.Add(-int64(work)) < 0 {
		a.cancel(ErrOverrun)
	}
	if p, shown := ctx.Value(phaseKey{}).(*phase); shown {
		p.spend(ctx, int64(work))
	}
}
