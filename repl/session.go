// Package repl is the terminal side of ibp: it runs scripts with progress and Ctrl-C, prints results
// for a terminal, a pipe or a program, and has the interactive loop with its editor and tour.
//
// It serves the ibp command, and is no supported API: embed package interp instead.
package repl

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"time"

	"ibp/internal/sampling/workdir"
	"ibp/internal/support/decode"
	"ibp/internal/support/job"
	"ibp/interp"
	"ibp/stdlib"
)

// ErrInterrupted is the cause of an error after Ctrl-C.
var ErrInterrupted = errors.New("interrupted")

// Options are the choices on the command line. The zero value is the default.
type Options struct {
	Threads int   // 0 for every core
	Memory  int64 // in bytes; 0 for most of the machine's
	JSON    bool  // print each value as a line of JSON
	// Output, if it is not nil, takes the results in place of standard output.
	Output interp.Output
	// WorkFolder keeps the work of reductions. It may be nil.
	WorkFolder *workdir.Folder
}

// A Session is an interpreter with the standard library, tied to the process's standard streams.
type Session struct {
	interpreter *interp.Interpreter
	console     *console
	base        context.Context // carries the settings
	transcript  transcript
	interactive bool
}

// New returns a session without bindings.
func New(options Options) *Session {
	c := newConsole(options.JSON)
	interpreter := interp.New(stdlib.Library(), cmp.Or[interp.Output](options.Output, c))
	interpreter.WorkFolder = options.WorkFolder
	return &Session{
		interpreter: interpreter,
		console:     c,
		base: job.With(context.Background(),
			job.Settings{Threads: options.Threads, Memory: options.Memory, Report: c.progress.report, Note: c.Note}),
	}
}

// Interpreter returns the session's interpreter, for a look at its bindings.
func (s *Session) Interpreter() *interp.Interpreter { return s.interpreter }

// Run runs code, which errors call by name.
func (s *Session) Run(name, code string) error {
	err := s.Do(func(ctx context.Context) error { return s.interpreter.Run(ctx, name, code) })
	s.transcript.add(code, err)
	return err
}

// RunFile runs a script's file.
func (s *Session) RunFile(path string) error {
	err := s.Do(func(ctx context.Context) error { return s.interpreter.RunFile(ctx, path) })
	if err == nil {
		s.transcript.add("import "+interp.String(path).String(), nil)
	}
	return err
}

// Report writes an error to standard error.
func (s *Session) Report(err error) { s.console.report(err) }

// errAbandoned says that work is still running, so that the session can do no more.
var errAbandoned = errors.Join(ErrInterrupted)

// Do runs work with the settings and a progress line, and stops it at Ctrl-C. A single operation on huge
// numbers cannot be stopped: a script then ends without it, and the REPL lets the user choose.
func (s *Session) Do(work func(context.Context) error) error {
	const grace = 700 * time.Millisecond
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	defer signal.Stop(interrupts)
	ctx, cancel := context.WithCancelCause(s.base)
	defer cancel(nil)
	s.console.running = ctx
	defer s.console.progress.start()()

	done := make(chan error, 1)
	go func() { done <- work(ctx) }()
	select {
	case err := <-done:
		return err
	case <-interrupts:
		cancel(ErrInterrupted)
	}
	select {
	case err := <-done:
		if err == nil && !s.interactive {
			return ErrInterrupted
		}
		return err
	case <-time.After(grace):
	}
	if !s.interactive {
		return errAbandoned
	}
	select {
	case <-interrupts: // pressed again in haste, before the question
	default:
	}
	s.console.Note("one operation is still running; wait for it, or press Ctrl-C again to leave ibp")
	select {
	case err := <-done:
		return err
	case <-interrupts:
		return errAbandoned
	}
}

// RunPipe runs a script as it arrives, so that its writer can wait for each answer. All that has arrived
// is parsed before any of it runs, as a file is.
func (s *Session) RunPipe(name string, pipe io.Reader) error {
	const room = 1 << 20
	arrived := bufio.NewReaderSize(pipe, room)
	text := decode.NewReader(arrived)
	stream := s.interpreter.Stream(name)
	buffer := make([]byte, 2*room)
	for {
		length, err := text.Read(buffer)
		for err == nil && arrived.Buffered() > 0 && length < room {
			var more int
			more, err = text.Read(buffer[length:])
			length += more
		}
		isLast := err == io.EOF
		if err != nil && !isLast {
			return err
		}
		err = s.Do(func(ctx context.Context) error { return stream.Feed(ctx, string(buffer[:length]), isLast) })
		if err != nil || isLast {
			return err
		}
	}
}
