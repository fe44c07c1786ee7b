// Package serve is ibp serve: a session for other programs, in lines of JSON. Each request gets one answer, in order.
// docs/programs.md describes the protocol.
package serve

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"maps"
	"os"
	"os/signal"
	"slices"
	"sync"

	"ibp/internal/jsonvalue"
	"ibp/internal/support/decode"
	"ibp/internal/support/job"
	"ibp/internal/support/limit"
	"ibp/interp"
	"ibp/repl"
	"ibp/stdlib"
)

// A server is the interp.Output of its session.
type server struct {
	interpreter *interp.Interpreter
	current     *task

	mutex  sync.Mutex // since any thread may have a note
	answer answer
}

// Run answers requests until they end. Ctrl-C stops only the one at work.
func Run(ctx context.Context, requests io.Reader, answers io.Writer, options repl.Options) error {
	s := new(server)
	s.interpreter = interp.New(stdlib.Library(), s)
	s.interpreter.WorkFolder = options.WorkFolder
	tasks := newQueue(job.With(ctx, job.Settings{Threads: options.Threads, Memory: options.Memory, Note: s.Note}))
	go tasks.fill(requests)

	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	defer close(interrupts)
	defer signal.Stop(interrupts)
	go func() {
		for range interrupts {
			tasks.interrupt()
		}
	}()

	for {
		var err error
		if s.current, err = tasks.oldest(); s.current == nil {
			return err
		}
		s.answer = answer{Version: version, ID: s.current.ID}
		if err := s.perform(s.current); err != nil {
			s.answer.Error = failureOf(err)
		} else {
			s.answer.fillIn()
		}
		tasks.dropOldest()
		if err := jsonvalue.WriteLine(answers, s.answer); err != nil {
			return err
		}
	}
}

func (s *server) perform(t *task) error {
	if t.refusal != nil {
		return t.refusal
	}
	err := s.interpreter.Bind(t.ctx, func(ctx context.Context, data *interp.Data) (bindings []interp.Field, _ error) {
		for _, name := range slices.Sorted(maps.Keys(t.Bind)) {
			v, err := jsonvalue.Decode(ctx, data, t.Bind[name])
			if err != nil {
				return nil, fmt.Errorf("cannot bind %.40s: %w", name, err)
			}
			bindings = append(bindings, interp.Field{Name: name, Value: v})
		}
		return bindings, nil
	})
	if err != nil || t.Code == nil {
		return err
	}
	return s.interpreter.Run(t.ctx, codeName, decode.Bytes([]byte(*t.Code)))
}

// Print implements interp.Output.
func (s *server) Print(values ...interp.Value) error {
	for _, v := range values {
		encoded, err := jsonvalue.Encoder{ExactOrders: s.current.Orders}.Encode(s.current.ctx, v)
		if err != nil {
			return err
		}
		s.answer.Values = append(s.answer.Values, encoded)
	}
	return nil
}

// Note implements interp.Output.
func (s *server) Note(text string) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.answer.Notes = append(s.answer.Notes, text)
}

// A task is a request that has no answer yet.
type task struct {
	request
	refusal error // of a line that is no request
	ctx     context.Context
	cancel  context.CancelCauseFunc
}

// A queue reads ahead without a bound. So an interrupt is always heard, and a client that writes all its
// requests before it reads an answer does not block.
type queue struct {
	ctx     context.Context
	mutex   sync.Mutex
	changed sync.Cond
	tasks   []*task
	end     error // why no more will come
}

func newQueue(ctx context.Context) *queue {
	q := &queue{ctx: ctx}
	q.changed.L = &q.mutex
	return q
}

// fill reads all requests.
func (q *queue) fill(requests io.Reader) {
	lines := bufio.NewReader(requests)
	var err error
	for err == nil {
		var line []byte
		line, err = readLine(lines)
		q.take(line)
	}
	q.mutex.Lock()
	defer q.mutex.Unlock()
	q.end = err
	q.changed.Signal()
}

// readLine keeps only the start of a line that passes the limit.
func readLine(lines *bufio.Reader) (line []byte, _ error) {
	for {
		part, err := lines.ReadSlice('\n')
		if len(line) <= limit.RequestBytes {
			line = append(line, part...)
		}
		if err != bufio.ErrBufferFull {
			return line, err
		}
	}
}

func (q *queue) take(line []byte) {
	t := new(task)
	if len(line) > limit.RequestBytes {
		t.refusal = fmt.Errorf("a request may have at most %d MiB; read large tables with read_table", limit.RequestBytes>>20)
	} else if line = bytes.Trim(line, "\ufeff \t\r\n"); len(line) == 0 {
		return
	} else {
		t.request, t.refusal = parseRequest(line)
	}
	if t.Interrupt && t.refusal == nil {
		q.interrupt()
		return
	}
	t.ctx, t.cancel = context.WithCancelCause(q.ctx)
	q.mutex.Lock()
	defer q.mutex.Unlock()
	q.tasks = append(q.tasks, t)
	q.changed.Signal()
}

// interrupt stops the oldest task, if there is one.
func (q *queue) interrupt() {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	if len(q.tasks) > 0 {
		q.tasks[0].cancel(repl.ErrInterrupted)
	}
}

// oldest waits for a task, and leaves it in the queue. It returns nil when the requests have ended.
func (q *queue) oldest() (*task, error) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	for len(q.tasks) == 0 && q.end == nil {
		q.changed.Wait()
	}
	switch {
	case len(q.tasks) > 0:
		return q.tasks[0], nil
	case q.end == io.EOF:
		return nil, nil
	}
	return nil, q.end
}

func (q *queue) dropOldest() {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	q.tasks[0].cancel(nil)
	q.tasks[0] = nil
	q.tasks = q.tasks[1:]
}
