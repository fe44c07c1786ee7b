// Package jupyter makes ibp a kernel for Jupyter's notebooks, by version 5.3 of their messaging protocol.
//
// Jupyter starts the kernel with a file that names five ports and a key. Clients send
// signed requests (socket.go, message.go). Those on the shell port are answered one after another, and
// those on the control port at once, so that they can stop a cell (kernel.go). What a cell prints is
// published to all clients as it comes (cell.go), each value in several forms (display.go).
// assist.go has completion and help, and habits.go answers the commands
// of other prompts. install.go makes the kernel known to Jupyter, and highlight.js its language to JupyterLab.
package jupyter

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"sync/atomic"
	"time"

	"github.com/go-zeromq/zmq4"

	"ibp/interp"
	"ibp/repl"
	"ibp/stdlib"
)

type kernel struct {
	options repl.Options
	version string
	signer  *signer
	iopub   *socket
	queue   chan *request // from the shell port
	running atomic.Pointer[cell]
	stop    context.CancelFunc

	// These belong to the goroutine that answers the queue.
	interpreter *interp.Interpreter
	count       int // of the cells that have run
}

// Serve is the kernel. It returns when a client shuts it down, or when ctx ends; a cell may then
// still be running.
func Serve(ctx context.Context, connectionFile, version string, options repl.Options) error {
	c, err := readConnection(connectionFile)
	if err != nil {
		return err
	}
	k := &kernel{options: options, version: version, signer: newSigner(*c.Key), queue: make(chan *request, 1<<12)}
	k.interpreter = interp.New(stdlib.Library(), output{new(printer), k})
	k.interpreter.WorkFolder = options.WorkFolder
	ctx, k.stop = context.WithCancel(ctx)
	defer k.stop()

	ignore := func(*peer, [][]byte) {}
	for _, port := range []struct {
		number  int
		kind    zmq4.SocketType
		receive func(*peer, [][]byte)
	}{
		{c.IOPub, zmq4.Pub, ignore}, // first, since answers need it
		{c.Heartbeat, zmq4.Rep, (*peer).send},
		{c.Stdin, zmq4.Router, ignore},
		{c.Control, zmq4.Router, k.checked(k.answerControl)},
		{c.Shell, zmq4.Router, k.checked(func(r *request) { k.queue <- r })},
	} {
		network, address := c.address(port.number)
		s, err := listen(network, address, port.kind, port.receive)
		if err != nil {
			return err
		}
		defer s.close()
		if port.kind == zmq4.Pub {
			k.iopub = s
		}
	}
	go k.answerQueue(ctx)
	k.watch(ctx)
	return nil
}

// watch turns SIGINT into an interruption, and returns when the kernel is to end.
func (k *kernel) watch(ctx context.Context) {
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	defer signal.Stop(interrupts)
	// With this variable Jupyter asks the kernel not to outlive it.
	tied, parent := os.Getenv("JPY_PARENT_PID") != "", os.Getppid()
	for !tied || os.Getppid() == parent {
		select {
		case <-ctx.Done():
			return
		case <-interrupts:
			k.interrupt()
		case <-time.After(time.Second):
		}
	}
}

func (k *kernel) interrupt() {
	if c := k.running.Load(); c != nil {
		c.cancel(repl.ErrInterrupted)
	}
}

// checked passes on the messages that are signed and well formed, and drops the rest.
func (k *kernel) checked(answer func(*request)) func(*peer, [][]byte) {
	return func(from *peer, frames [][]byte) {
		r, err := k.signer.open(from, frames)
		if err != nil {
			fmt.Fprintln(os.Stderr, "ibp: dropped a message:", err)
			return
		}
		answer(r)
	}
}

func (k *kernel) publish(parent *request, kind string, content object) {
	k.iopub.broadcast(k.signer.seal([][]byte{[]byte(kind)}, kind, parent.header, content))
}

// answer sends what work gives as the reply to r, between the two statuses that clients wait for.
// A message that is no request gets no reply.
func (k *kernel) answer(r *request, work func() object) {
	k.publish(r, "status", object{"execution_state": "busy"})
	reply := work()
	if name, isRequest := strings.CutSuffix(r.kind, "_request"); isRequest {
		r.from.send(k.signer.seal(r.route, name+"_reply", r.header, reply))
	}
	k.publish(r, "status", object{"execution_state": "idle"})
}

func (k *kernel) answerControl(r *request) {
	k.answer(r, func() object {
		switch r.kind {
		case "kernel_info_request":
			return k.info()
		case "interrupt_request":
			k.interrupt()
			return object{"status": "ok"}
		case "shutdown_request":
			return object{"status": "ok", "restart": r.content.Restart}
		}
		return object{"status": "error", "ename": "error", "evalue": "ibp does not answer a " + r.kind, "traceback": []string{}}
	})
	if r.kind == "shutdown_request" {
		k.stop()
	}
}

func (k *kernel) answerQueue(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case r := <-k.queue:
			k.answerShell(ctx, r)
		}
	}
}

func (k *kernel) answerShell(ctx context.Context, r *request) {
	switch r.kind {
	case "execute_request":
		k.answerCell(ctx, r)
	case "complete_request":
		k.answer(r, func() object { return complete(k.interpreter, r.content.Code, r.content.Cursor) })
	case "inspect_request":
		k.answer(r, func() object { return inspect(ctx, k.interpreter, r.content.Code, r.content.Cursor) })
	case "is_complete_request":
		k.answer(r, func() object { return isComplete(k.interpreter, r.content.Code) })
	case "history_request":
		k.answer(r, func() object { return object{"status": "ok", "history": []string{}} })
	case "comm_info_request":
		k.answer(r, func() object { return object{"status": "ok", "comms": object{}} })
	case "comm_open": // a channel for widgets, of which ibp has none; the client must be told
		k.answer(r, func() object {
			k.publish(r, "comm_close", object{"comm_id": r.content.CommID, "data": object{}})
			return nil
		})
	default:
		k.answerControl(r)
	}
}

// answerCell runs a cell. If that fails, the cells that were sent with it do not run.
func (k *kernel) answerCell(ctx context.Context, r *request) {
	var behind []*request
	k.answer(r, func() object {
		reply, failed := k.execute(ctx, r)
		if failed && r.content.StopOnError && !r.content.Silent {
			behind = k.drainQueue() // before the reply, so that no reaction to it is among them
		}
		return reply
	})
	for _, next := range behind {
		if next.kind == "execute_request" {
			k.answer(next, func() object { return object{"status": "aborted"} })
		} else {
			k.answerShell(ctx, next)
		}
	}
}

// drainQueue takes requests until there is a pause, since an early error overtakes the rest of "Run all".
func (k *kernel) drainQueue() (requests []*request) {
	for {
		select {
		case r := <-k.queue:
			requests = append(requests, r)
		case <-time.After(100 * time.Millisecond):
			if len(k.queue) == 0 {
				return requests
			}
		}
	}
}

func (k *kernel) info() object {
	return object{
		"status": "ok", "protocol_version": protocolVersion,
		"implementation": "ibp", "implementation_version": k.version,
		"banner":     "ibp: integration by parts, exactly. Type help.",
		"help_links": []string{},
		"language_info": object{
			"name": "ibp", "version": k.version, "mimetype": "text/x-ibp", "file_extension": ".ibp",
			// Where highlight.js is not loaded, Julia stands in: it has the same comments, strings and primes.
			"codemirror_mode": object{"name": "ibp", "mime": "text/x-julia"}, "pygments_lexer": "julia",
		},
	}
}
