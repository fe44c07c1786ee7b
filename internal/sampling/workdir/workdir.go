// Package workdir keeps the plans, their parts and the samples of reductions in a folder, so
// that a run can go on after a crash and processes can share their work.
// docs/long-runs.md describes the format.
//
// A file is named after a hash of the question that it answers, and appears in
// one step. Whoever writes it gives a correct answer, so correctness needs no
// lock; locks only keep two processes from doing the same work.
package workdir

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"
)

// Folder is a work folder. It is safe for concurrent use.
type Folder struct {
	path string
	// Delegate reports whether others will sample a plan whose tape has this many words, or learn
	// from this many equations. If so, that work fails with a *Lack instead. It may be nil.
	Delegate func(size int) bool

	answers atomic.Int64 // the plans and lists of masters that were asked for
}

// New returns the folder at a path, which need not exist yet.
func New(path string) *Folder { return &Folder{path: path} }

// Path returns the path that the folder was given, or "" for no folder.
func (f *Folder) Path() string {
	if f == nil {
		return ""
	}
	return f.path
}

// temporaryPattern matches the files that userfile.Write has not finished.
const temporaryPattern = ".ibp-*"

// Prepare creates the folder, and clears away what killed processes left half written.
func (f *Folder) Prepare() error {
	if err := makeFolder(f.path); err != nil {
		return err
	}
	// A younger file may still be growing. A failure only leaves litter.
	const abandoned = time.Hour
	for _, depth := range []string{familyPattern, familyPattern + "/*" + samplesEnding, familyPattern + "/*" + partsEnding,
		familyPattern + "/*" + archiveEnding + "/*"} {
		names, _ := fs.Glob(os.DirFS(f.path), depth+"/"+temporaryPattern)
		for _, name := range names {
			path := filepath.Join(f.path, name)
			if info, err := os.Stat(path); err == nil && time.Since(info.ModTime()) > abandoned {
				_ = os.Remove(path)
			}
		}
	}
	return nil
}

func makeFolder(path string) error {
	err := os.MkdirAll(path, 0o777)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("cannot create the folder %s: %w", path, failure.Err)
	}
	return err
}
