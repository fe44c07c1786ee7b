package job

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"testing"
)

func TestEachReturnsTheFirstError(t *testing.T) {
	for threads := 1; threads < 6; threads++ {
		err := Each(With(t.Context(), Settings{Threads: threads}), 100, func(i int) error {
			if i >= 17 {
				return fmt.Errorf("item %d", i)
			}
			return nil
		})
		if err == nil || err.Error() != "item 17" {
			t.Errorf("%d threads: got %v, want item 17", threads, err)
		}
	}
}

func TestGuardStopsWorkThatOutgrowsTheMemory(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(-1))
	ctx, stop := GuardMemory(With(t.Context(), Settings{Memory: 32 << 20}))
	defer stop()
	held := make([]byte, 40<<20)
	<-ctx.Done()
	runtime.KeepAlive(held)
	var tooMuch *MemoryError
	if !errors.As(context.Cause(ctx), &tooMuch) {
		t.Errorf("got %v, want a MemoryError", context.Cause(ctx))
	}
}
