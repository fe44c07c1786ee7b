// Package job carries the settings of a run to the long loops that need them,
// inside a context: threads, memory, and where progress and notes go.
//
// A run ends when its context does: at Ctrl-C, or when the memory guard finds the
// heap too large (memory.go). Work then returns the context's cause. Inner loops ask a
// Watch, which is cheaper than the context itself (watch.go).
//
// Each and Spool spread work over threads, with an outcome that depends neither
// on their number nor on the clock.
package job

import (
	"context"
	"fmt"
	"runtime"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"ibp/internal/support/lists"
)

// Progress says how far a phase of long work has come. Total is 0 where it is unknown.
type Progress struct {
	Phase       string
	Done, Total int
	Left        time.Duration // an estimate; 0 where there is none
}

// Settings are the user's choices for a run. The zero value is the default.
type Settings struct {
	Threads int            // 0 for every core
	Memory  int64          // in bytes; 0 for most of what the machine or its cgroup has
	Report  func(Progress) // called often and from any goroutine; may be nil
	Note    func(string)   // takes a remark for the user, from any goroutine; may be nil
}

type settingsKey struct{}

// With returns a context that carries the settings.
func With(ctx context.Context, settings Settings) context.Context {
	return context.WithValue(ctx, settingsKey{}, settings)
}

func settingsOf(ctx context.Context) Settings {
	settings, _ := ctx.Value(settingsKey{}).(Settings)
	return settings
}

// Threads returns the number of goroutines that should compute at once.
func Threads(ctx context.Context) int {
	if threads := settingsOf(ctx).Threads; threads > 0 {
		return threads
	}
	return runtime.GOMAXPROCS(0)
}

// Report passes progress on to whoever watches.
func Report(ctx context.Context, phase string, done, total int) { Estimate(ctx, phase, done, total, 0) }

// Estimate is Report with the time that the work is likely to take yet.
func Estimate(ctx context.Context, phase string, done, total int, left time.Duration) {
	if report := settingsOf(ctx).Report; report != nil {
		report(Progress{phase, done, total, left})
	}
}

// Note passes a remark on to the user.
func Note(ctx context.Context, format string, args ...any) {
	if note := settingsOf(ctx).Note; note != nil {
		note(fmt.Sprintf(format, args...))
	}
}

// WithHeading returns a context whose reports name the larger work that they are a part of.
func WithHeading(ctx context.Context, heading string) context.Context {
	settings := settingsOf(ctx)
	settings.Report = func(p Progress) { Estimate(ctx, heading+"; "+p.Phase, p.Done, p.Total, p.Left) }
	return With(ctx, settings)
}

// WithCopyOfNotes returns a context whose notes also go to a further receiver.
func WithCopyOfNotes(ctx context.Context, receive func(note string)) context.Context {
	settings := settingsOf(ctx)
	settings.Note = func(note string) {
		receive(note)
		Note(ctx, "%s", note)
	}
	return With(ctx, settings)
}

// Each calls work for 0 to n-1 on the run's threads. It returns the error of
// the lowest index that failed, so the outcome does not depend on their number.
func Each(ctx context.Context, n int, work func(i int) error) error {
	errs := make([]error, n)
	var next atomic.Int64
	var failed atomic.Bool
	attempt := func(i int) (err error) {
		defer Recover(&err)
		return work(i)
	}
	var workers errgroup.Group
	for range min(n, Threads(ctx)) {
		workers.Go(func() error {
			for !failed.Load() && ctx.Err() == nil {
				i := int(next.Add(1)) - 1
				if i >= n {
					break
				}
				errs[i] = attempt(i)
				if errs[i] != nil {
					failed.Store(true)
				}
			}
			return context.Cause(ctx)
		})
	}
	if err := workers.Wait(); err != nil {
		return err
	}
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

// EachClaimed is Each for work that other processes share. An item that cannot be claimed, since one of them
// is at work on it, waits for a second turn. By then its result is likely to be stored, and it needs no claim.
func EachClaimed(ctx context.Context, n int, claim func(i int) (release func(), ok bool), work func(i int) error) error {
	waits := make([]bool, n)
	err := Each(ctx, n, func(i int) error {
		release, ok := claim(i)
		if !ok {
			waits[i] = true
			return nil
		}
		defer release()
		return work(i)
	})
	if err != nil {
		return err
	}
	waiting := lists.Places(waits, func(waits bool) bool { return waits })
	return Each(ctx, len(waiting), func(k int) error { return work(waiting[k]) })
}

// Bind gives a function its context, for a caller that passes none.
func Bind[From, To any](ctx context.Context, f func(context.Context, From) (To, error)) func(From) (To, error) {
	return func(x From) (To, error) { return f(ctx, x) }
}

// A phase is some items of work, which can each take long.
type phase struct {
	name       string
	total      int
	done, work atomic.Int64
}

type phaseKey struct{}

// workPerStep turns nominal nanoseconds into steps of about the cost of a term.
const workPerStep = 100

// stepsShown is the unit in which steps are shown.
const stepsShown = 100_000

// EachInPhase is Each with progress: it counts the items that are finished, and
// within them the work that they pass to ShowWork.
func EachInPhase(ctx context.Context, name string, n int, work func(ctx context.Context, i int) error) error {
	p := &phase{name: name, total: n}
	ctx = context.WithValue(ctx, phaseKey{}, p)
	return Each(ctx, n, func(i int) error {
		p.report(ctx)
		defer p.done.Add(1)
		return work(ctx, i)
	})
}

// ShowWork moves the progress line of the phase at hand, by work in nominal nanoseconds.
func ShowWork(ctx context.Context, nanoseconds int) {
	p, shown := ctx.Value(phaseKey{}).(*phase)
	if !shown {
		return
	}
	work := int64(nanoseconds)
	const unit = workPerStep * stepsShown
	if sum := p.work.Add(work); sum/unit > (sum-work)/unit {
		p.report(ctx)
	}
}

func (p *phase) report(ctx context.Context) {
	name := p.name
	if steps := p.work.Load() / workPerStep; steps >= stepsShown {
		name += fmt.Sprintf(" (%.1f million steps)", float64(steps)/1e6)
	}
	Report(ctx, name, int(p.done.Load()), p.total)
}
