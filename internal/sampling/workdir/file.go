package workdir

import (
	"bufio"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"ibp/internal/support/job"
	"ibp/internal/support/userfile"
)

// A file holds the magic text, the version, the digest of its question, its
// content, and the SHA-256 of all that. Every later version keeps the first two
// and the last, so that a newer file can be told from a damaged one.
const (
	magic   = "ibp work"
	version = 3
)

// A file is the place for the answer to one question.
type file struct {
	path     string
	question digest
}

// damage says why a file cannot be used.
type damage struct{ error }

// write stores the content in one step, and returns the file's checksum.
func (f file) write(ctx context.Context, content func(*encoder)) (checksum digest, err error) {
	err = makeFolder(filepath.Dir(f.path))
	if err == nil {
		err = userfile.Write(f.path, func(w io.Writer) (err error) {
			checksum, err = f.encode(interruptibleWriter{ctx, w}, content)
			return err
		})
	}
	switch {
	case err == nil:
		return checksum, nil
	case ctx.Err() != nil:
		return checksum, context.Cause(ctx)
	}
	return checksum, fmt.Errorf("%w; what the work folder holds is safe, and the same command goes on from there", err)
}

func (f file) encode(w io.Writer, content func(*encoder)) (digest, error) {
	e := newEncoder(w)
	e.bytes([]byte(magic))
	e.int(version)
	e.bytes(f.question[:])
	content(e)
	checksum := e.sum()
	e.bytes(checksum[:])
	return checksum, cmp.Or(e.out.Flush(), e.err)
}

func (f file) exists() bool {
	_, err := os.Stat(f.path)
	return err == nil
}

// read decodes the file and returns its checksum. A damaged file is reported,
// removed and not found; what content made of it must then be dropped.
func (f file) read(ctx context.Context, content func(*decoder)) (checksum digest, found bool, err error) {
	checksum, err = f.decode(ctx, content)
	if failure, ok := errors.AsType[*fs.PathError](err); ok && failure.Path == f.path {
		err = fmt.Errorf("cannot read %s: %w", f.path, failure.Err)
	}
	if _, damaged := errors.AsType[damage](err); damaged {
		job.Note(ctx, "%s is damaged (%v), and is computed again", f.path, err)
		_ = os.Remove(f.path) // writing it anew will report what is wrong
		return checksum, false, nil
	}
	if errors.Is(err, fs.ErrNotExist) && !f.exists() {
		return checksum, false, nil
	}
	return checksum, err == nil, err
}

func (f file) decode(ctx context.Context, content func(*decoder)) (checksum digest, err error) {
	in, err := os.Open(f.path)
	if err != nil {
		return checksum, err
	}
	defer in.Close()
	info, err := in.Stat()
	if err != nil {
		return checksum, err
	}
	size := info.Size() - sha256.Size
	if size < int64(len(magic)+numberBytes) {
		return checksum, damage{errors.New("it is cut short")}
	}
	if filepath.Ext(f.path) != planEnding { // which may stay on the disk
		if err := job.Reserve(ctx, size); err != nil {
			return checksum, err
		}
	}

	hash := sha256.New()
	body := bufio.NewReader(io.TeeReader(interruptibleReader{ctx, io.LimitReader(in, size)}, hash))
	d := &decoder{in: body, left: size}
	d.require(string(d.bytes(len(magic))) == magic)
	written := d.word()
	d.version = written
	d.require(written >= 1 && written <= version)
	if d.digest() != f.question && d.err == nil {
		d.err = errors.New("it answers another question")
	}
	if d.err == nil {
		content(d)
		d.require(d.left == 0)
	}
	if _, err := io.Copy(io.Discard, body); err != nil {
		return checksum, err
	}
	_, err = io.ReadFull(in, checksum[:])
	switch {
	case err != nil:
		return checksum, fmt.Errorf("%s changed while it was read: %w", f.path, err)
	case checksum != digest(hash.Sum(nil)):
		return checksum, damage{errors.New("its checksum is wrong")}
	case written > version:
		return checksum, fmt.Errorf("%s has format version %d, and this ibp reads up to %d: use a later ibp, or another work folder", f.path, written, version)
	case d.outside != nil:
		return checksum, d.outside
	case d.err != nil:
		return checksum, damage{d.err}
	}
	return checksum, nil
}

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
