package workdir

import (
	"bytes"
	"context"
	"encoding/gob"
	"fmt"
	"os"
	"path/filepath"

	"ibp/internal/support/job"
)

const (
	partsEnding   = ".parts"
	problemEnding = ".problem"
)

// Learning is the place for the parts of some learning that is too long to lose.
type Learning struct {
	folder *Folder
	key    Key
}

// Learning returns the place for a question.
func (f *Folder) Learning(key Key) *Learning { return &Learning{f, key} }

func (l *Learning) path() string { return l.folder.file(l.key, partsEnding).path }

// Begun reports whether some run has left a problem there. The place may be nil.
func (l *Learning) Begun() bool {
	if l == nil {
		return false
	}
	_, err := os.Stat(l.path())
	return err == nil
}

// Parts holds a problem, and the numbered parts of its solution that are finished.
type Parts struct {
	*Learning
	digest  digest // of the problem
	problem []byte
	// Processes start at different parts, so that they repeat little work even without locks.
	helper, helpers int
}

// Parts stores a problem with so many parts and equations. It fails with a *Lack if others
// are to compute parts that are missing.
func (l *Learning) Parts(ctx context.Context, problem []byte, count, equations int) (*Parts, error) {
	p := &Parts{Learning: l, digest: digestOf(func(e *encoder) { e.bytes(problem) }), helpers: 1}
	found, err := p.readProblem(ctx)
	if err == nil && !found {
		_, err = p.problemFile().write(ctx, func(e *encoder) { e.text(string(problem)) })
	}
	if err != nil || l.folder.Delegate == nil || !l.folder.Delegate(equations) {
		return p, err
	}
	order := &Order{key: l.key, plan: p.digest}
	for i := range count {
		if !p.file(i).exists() {
			order.Parts++
		}
	}
	if order.Parts > 0 {
		return nil, &Lack{order: order}
	}
	return p, nil
}

// OrderedParts returns those that an order asks for, as one of some helpers sees them.
func (f *Folder) OrderedParts(ctx context.Context, o *Order, helper, helpers int) (*Parts, error) {
	p := &Parts{Learning: f.Learning(o.key), digest: o.plan, helper: helper, helpers: helpers}
	found, err := p.readProblem(ctx)
	if err == nil && !found {
		err = fmt.Errorf("%s, whose parts were ordered, is missing", p.problemFile().path)
	}
	return p, err
}

// Problem returns the one that an order is about.
func (p *Parts) Problem() []byte { return p.problem }

func (p *Parts) problemFile() file {
	return file{filepath.Join(p.path(), p.digest.String()+problemEnding), p.digest}
}

func (p *Parts) readProblem(ctx context.Context) (found bool, err error) {
	_, found, err = p.problemFile().read(ctx, func(d *decoder) { p.problem = []byte(d.text()) })
	return found, err
}

func (p *Parts) file(i int) file {
	return file{filepath.Join(p.path(), fmt.Sprintf("%s-%d", p.digest, i)), digestOf(func(e *encoder) {
		e.bytes(p.digest[:])
		e.int(i)
	})}
}

// Gather returns the parts from first to end, which do not depend on each other. It computes
// those that are neither stored nor in another process's hands, and then waits for the rest.
// If p is nil it computes them all. A part must suit package gob.
func Gather[T any](ctx context.Context, p *Parts, phase string, first, end int, compute func(ctx context.Context, i int) (T, error)) ([]T, error) {
	parts, done := make([]T, end-first), make([]bool, end-first)
	if p == nil {
		return parts, job.EachInPhase(ctx, phase, len(parts), func(ctx context.Context, k int) (err error) {
			parts[k], err = compute(ctx, first+k)
			return err
		})
	}
	produce := func(ctx context.Context, k int, release func()) (err error) {
		defer release()
		parts[k], err = producePart(ctx, p.file(first+k), func() (T, error) { return compute(ctx, first+k) })
		done[k] = true
		return err
	}
	err := job.EachInPhase(ctx, phase, len(parts), func(ctx context.Context, k int) error {
		k = (k + p.helper*len(parts)/p.helpers) % len(parts)
		if f := p.file(first + k); !f.exists() {
			if release, ok := f.claim(); ok {
				return produce(ctx, k, release)
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return parts, job.EachInPhase(ctx, phase, len(parts), func(ctx context.Context, k int) (err error) {
		if done[k] {
			return nil
		}
		release := func() {}
		if f := p.file(first + k); !f.exists() {
			if release, err = f.awaitClaim(ctx); err != nil {
				return err
			}
		}
		return produce(ctx, k, release)
	})
}

// producePart loads a part, or else computes and stores it.
func producePart[T any](ctx context.Context, f file, compute func() (T, error)) (part T, err error) {
	_, found, err := f.read(ctx, func(d *decoder) {
		d.require(gob.NewDecoder(bytes.NewReader(d.bytes(d.length(1)))).Decode(&part) == nil)
	})
	if found || err != nil {
		return part, err
	}
	if part, err = compute(); err != nil {
		return part, err
	}
	var encoded bytes.Buffer
	if err := gob.NewEncoder(&encoded).Encode(part); err != nil {
		return part, err
	}
	// A finished part is stored even after Ctrl-C.
	_, err = f.write(context.WithoutCancel(ctx), func(e *encoder) {
		e.int(encoded.Len())
		e.bytes(encoded.Bytes())
	})
	return part, err
}
