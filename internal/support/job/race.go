package job

import (
	"context"
	"errors"
	"sync/atomic"
	"time"
)

type workKey struct{}

// Spend counts work for a race, an allowance and the progress line, in nominal nanoseconds.
// The amounts must not depend on the clock or on the threads.
func Spend(ctx context.Context, work int) {
	if counter, racing := ctx.Value(workKey{}).(*atomic.Int64); racing {
		counter.Add(int64(work))
	}
	if a, limited := ctx.Value(allowanceKey{}).(*allowance); limited {
		a.spend(int64(work))
	}
	if p, shown := ctx.Value(phaseKey{}).(*phase); shown {
		p.spend(ctx, int64(work))
	}
}

var errOutrun = errors.New("another method was faster")

// A runner is one side of a race.
type runner struct {
	work   atomic.Int64
	cancel context.CancelCauseFunc
	done   chan struct{}
	err    error
}

func (r *runner) start(ctx context.Context, run func(context.Context) error) {
	ctx, r.cancel = context.WithCancelCause(context.WithValue(ctx, workKey{}, &r.work))
	r.done = make(chan struct{})
	go func() {
		defer close(r.done)
		defer Enter(ctx)()
		defer Recover(&r.err)
		r.err = run(ctx)
	}()
}

func (r *runner) finished() bool {
	select {
	case <-r.done:
		return true
	default:
		return false
	}
}

// stop ends a runner, if it has started.
func (r *runner) stop() {
	if r.done != nil {
		r.cancel(errOutrun)
		<-r.done
	}
}

// Race runs the favourite, and the rival beside it once the favourite has spent
// its head start. The one that succeeds with less work wins, whichever ends
// first, so the outcome is the same on every run. If both fail, or the favourite
// fails within its head start, the error is the favourite's.
func Race(ctx context.Context, headStart int64, favourite, rival func(context.Context) error) (rivalWon bool, err error) {
	var first, second runner
	defer first.stop()
	defer second.stop()
	first.start(ctx, favourite)
	second.work.Store(headStart)
	ticker := time.NewTicker(10 * time.Millisecond)
	defer ticker.Stop()
	for running := first.done; ; {
		select {
		case <-running:
			running = nil
		case <-ticker.C:
		}
		// Whether a runner is done is read first, so that its work is final.
		firstDone, secondDone := first.finished(), second.finished()
		behind := first.work.Load() > second.work.Load()
		switch {
		case firstDone && first.err == nil && !behind:
			return false, nil
		case firstDone && (second.done == nil && !behind || secondDone && second.err != nil):
			return false, first.err
		case secondDone && second.err == nil && (behind || firstDone && first.err != nil):
			return true, nil
		case second.done == nil && behind:
			second.start(With(ctx, Settings{Threads: 1, Memory: settingsOf(ctx).Memory}), rival)
		}
	}
}
