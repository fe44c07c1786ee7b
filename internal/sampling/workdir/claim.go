package workdir

import (
	"context"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"ibp/internal/support/job"
)

// claim tells other processes that this one is computing the file, unless one
// of them was first. The system ends the claim of a process that dies. Where
// the file system has no locks every claim succeeds, which only repeats work.
func (f file) claim() (release func(), ok bool) {
	_ = makeFolder(filepath.Dir(f.path)) // writing the file will report what is wrong
	lock := flock.New(f.path+".lock", flock.SetPermissions(0o666), flock.SetFlag(os.O_CREATE|os.O_RDWR))
	if locked, err := lock.TryLock(); err == nil && !locked {
		return nil, false
	}
	return func() {
		_ = lock.Unlock()
		_ = os.Remove(lock.Path())
	}, true
}

// awaitClaim waits until no other process is computing the file, and claims it.
func (f file) awaitClaim(ctx context.Context) (release func(), err error) {
	const (
		pause       = 50 * time.Millisecond
		quietPauses = 40
	)
	for pauses := 0; ; pauses++ {
		if release, ok := f.claim(); ok {
			return release, nil
		}
		if pauses == quietPauses {
			job.Note(ctx, "waiting for another process, which is computing %s", f.path)
		}
		job.Report(ctx, "waiting for another process", 0, 0)
		select {
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		case <-time.After(pause):
		}
	}
}
