package jupyter

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"ibp/internal/support/job"
	"ibp/interp"
	"ibp/lang"
	"ibp/repl"
)

// A browser slows to a halt under a loop that prints, so a cell's output has bounds.
const (
	mostDisplays  = 200     // after which values come as plain text
	mostTypeset   = 100_000 // the same, in bytes of their plain text
	mostCellBytes = 300_000 // after which values are only counted

	pictureDiscount = 50 // a byte of SVG costs a browser this much less than a byte of a formula
)

const (
	flushInterval = 250 * time.Millisecond
	progressDelay = time.Second // quick work shows none
)

// A cell is one run of code, with what it has shown.
type cell struct {
	kernel  *kernel
	request *request
	count   int
	ctx     context.Context
	cancel  context.CancelCauseFunc
	latest  atomic.Pointer[job.Progress]

	mutex           sync.Mutex
	stream          string // the name of the one that unsent is for
	unsent          strings.Builder
	displays, bytes int
	withheld        int
	progressID      string // of the progress line, once there is one
}

func (k *kernel) execute(ctx context.Context, r *request) (reply object, failed bool) {
	if r.content.StoreHistory && !r.content.Silent {
		k.count++
	}
	c := &cell{kernel: k, request: r, count: k.count}
	c.ctx, c.cancel = context.WithCancelCause(job.With(ctx, job.Settings{
		Threads: k.options.Threads, Memory: k.options.Memory, Note: c.note,
		Report: func(state job.Progress) { c.latest.Store(&state) },
	}))
	defer c.cancel(nil)
	k.running.Store(c)
	c.publish("execute_input", object{"code": r.content.Code, "execution_count": c.count})

	stop := c.startClock()
	err := k.interpreter.Run(c.ctx, fmt.Sprintf("In[%d]", c.count), spellOutHelp(r.content.Code))
	stop()
	if err == nil {
		return object{"status": "ok", "execution_count": c.count, "payload": []string{}, "user_expressions": object{}}, false
	}
	reply = failure(err)
	c.publish("error", reply)
	reply["status"], reply["execution_count"] = "error", c.count
	return reply, true
}

// failure describes an error. Clients show its traceback, and only tools read the rest.
func failure(err error) object {
	const bold, plain = "\x1b[1m", "\x1b[0m" // no colour reads well on the red of every theme
	name, cause := "error", err
	if errors.Is(err, repl.ErrInterrupted) {
		name = "interrupted"
	}
	if placed, ok := errors.AsType[*lang.Error](err); ok {
		cause = placed.Cause
	}
	lines := strings.Split(printable(shortenText(err.Error())), "\n")
	lines[0] = bold + lines[0] + plain
	headline, _, _ := strings.Cut(printable(shortenText(cause.Error())), "\n")
	return object{"ename": name, "evalue": headline, "traceback": lines}
}

func (c *cell) publish(kind string, content object) {
	if !c.request.content.Silent {
		c.kernel.publish(c.request, kind, content)
	}
}

// startClock sends gathered text and the progress line, again and again until stop is called.
func (c *cell) startClock() (stop func()) {
	began, quit := time.Now(), make(chan struct{})
	var ticking sync.WaitGroup
	ticking.Go(func() {
		for {
			select {
			case <-quit:
				return
			case <-time.After(flushInterval):
				c.tick(time.Since(began))
			}
		}
	})
	return func() {
		close(quit)
		ticking.Wait()
		c.finish(time.Since(began))
	}
}

func (c *cell) tick(elapsed time.Duration) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.flush()
	switch {
	case elapsed < progressDelay:
	case c.ctx.Err() != nil:
		c.showProgress("stopping: one operation is still running; wait for it, or restart the kernel")
	default:
		c.showProgress(repl.ProgressLine(elapsed, c.latest.Load()))
	}
}

func (c *cell) finish(elapsed time.Duration) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.withheld > 0 {
		c.write("stderr", fmt.Sprintf("note: %d more results and notes are not shown; write(path, x) saves values of any size", c.withheld))
	}
	c.flush()
	if c.progressID != "" {
		c.showProgress(fmt.Sprintf("time: %.1f s", elapsed.Seconds()))
	}
}

// showProgress keeps one line of the cell's output up to date.
func (c *cell) showProgress(text string) {
	kind := "update_display_data"
	if c.progressID == "" {
		kind, c.progressID = "display_data", rand.Text()
	}
	c.publish(kind, object{"data": bundle{Plain: printable(text)}, "metadata": object{}, "transient": object{"display_id": c.progressID}})
}

// write gathers lines, since Jupyter's server cuts off a kernel that sends many messages a second.
func (c *cell) write(stream, line string) {
	if stream != c.stream {
		c.flush()
	}
	c.stream = stream
	c.unsent.WriteString(line + "\n")
}

func (c *cell) flush() {
	if c.unsent.Len() > 0 {
		c.publish("stream", object{"name": c.stream, "text": c.unsent.String()})
		c.unsent.Reset()
	}
}

// withholds counts an output that the cell has no room for.
func (c *cell) withholds() bool {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	full := c.bytes > mostCellBytes
	if full {
		c.withheld++
	}
	return full
}

func (c *cell) note(text string) {
	if c.withholds() {
		return
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.bytes += len(text) + 1
	c.write("stderr", "note: "+printable(shortenText(text)))
}

// show sends b as the cell's result, or as a display without a number.
func (c *cell) show(b bundle, isResult bool) {
	c.latest.Store(nil)
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.bytes += len(b.Plain) + len(b.SVG)/pictureDiscount + 1
	if !isResult && b == (bundle{Plain: b.Plain}) || c.displays >= mostDisplays || c.bytes > mostTypeset {
		c.write("stdout", b.Plain)
		return
	}
	c.flush()
	c.displays++
	if isResult {
		c.publish("execute_result", object{"data": b, "metadata": object{}, "execution_count": c.count})
	} else {
		c.publish("display_data", object{"data": b, "metadata": object{}})
	}
}

// output takes what the interpreter says to the cell that is running.
type output struct {
	*printer
	kernel *kernel
}

func (o output) Print(values ...interp.Value) error {
	if c := o.kernel.running.Load(); !c.withholds() {
		c.show(o.display(values), len(values) == 1 && values[0].Type() != "string")
	}
	return nil
}

func (o output) Note(text string) { o.kernel.running.Load().note(text) }

// Picture implements stdlib.Screen.
func (o output) Picture(svg string) {
	if c := o.kernel.running.Load(); !c.withholds() {
		c.show(bundle{Plain: "(a picture)", SVG: svg}, false)
	}
}
