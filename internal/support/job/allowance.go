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

func (a *allowance) spend(work int64) {
	if a.left.Add(-work) < 0 {
		a.cancel(ErrOverrun)
	}
}
