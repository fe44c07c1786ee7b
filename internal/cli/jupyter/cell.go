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
	mostTypeset   = 100_000 // bytes of plain text, after which values come as that alone
	mostCellBytes = 300_000 // after which values are only counted

	pictureDiscount = 50 // a byte of SVG costs a browser this much less than a byte of a formula
)

// JupyterLab hides all but the first 50 outputs of a cell, and an error comes last. So after some single
// outputs, results share one in groups, and after those they are one run of plain text. That leaves room for
// the progress line, which parts that run in two, and for the error.
const (
	mostSingles = 30
	mostOutputs = 44 // the last group may still come after them
	groupSize   = 12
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

	mutex      sync.Mutex
	outputs    int             // as a notebook counts them
	endsInText bool            // further text joins the last output
	unsent     strings.Builder // text
	group      group           // the latest
	bytes      int
	withheld   int
	progressID string // of the progress line, once there is one
}

// A group is several results in one output, which grows as they come.
type group struct {
	id      string // once it has been sent
	members []bundle
	sent    int // of the members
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

	stop := repl.Tick(flushInterval, flushInterval, c.tick, c.finish)
	err := c.run()
	stop()
	if err == nil {
		return object{"status": "ok", "execution_count": c.count, "payload": []string{}, "user_expressions": object{}}, false
	}
	reply = failure(err)
	c.publish("error", reply)
	reply["status"], reply["execution_count"] = "error", c.count
	return reply, true
}

func (c *cell) run() error {
	in, code := c.kernel.interpreter, c.request.content.Code
	if subject, isQuestion := question(in, code); isQuestion {
		switch page := describe(in, subject); {
		case page != "":
			c.show(bundle{Plain: page}, false)
			return nil
		case strings.ContainsAny(subject, ".["): // its own error says what it lacks
			code = subject
		default:
			in, code = helpDesk(output{new(printer), c.kernel}), helpOn(subject)
		}
	}
	return withNotebookFix(in.Run(c.ctx, fmt.Sprintf("In[%d]", c.count), code))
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

// tick sends gathered text and the progress line.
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
		c.write(fmt.Sprintf("note: %d more results and notes are not shown; write(path, x) saves values of any size", c.withheld))
	}
	c.flush()
	if c.progressID != "" {
		c.showProgress(fmt.Sprintf("time: %.1f s", elapsed.Seconds()))
	}
}

// showProgress keeps one line of the cell's output up to date.
func (c *cell) showProgress(text string) { c.update(&c.progressID, bundle{Plain: printable(text)}) }

// update replaces the output that has the id. For an empty id it adds one, and sets the id.
func (c *cell) update(id *string, b bundle) {
	content := object{"data": b, "metadata": object{}}
	isNew := *id == ""
	if isNew {
		*id = rand.Text()
	}
	content["transient"] = object{"display_id": *id}
	if isNew {
		c.add("display_data", content)
	} else {
		c.publish("update_display_data", content)
	}
}

func (c *cell) add(kind string, content object) {
	isText := kind == "stream"
	if !isText || !c.endsInText {
		c.outputs++
	}
	c.endsInText = isText
	c.publish(kind, content)
}

// write gathers lines, since Jupyter's server cuts off a kernel that sends many messages a second.
func (c *cell) write(line string) { c.unsent.WriteString(line + "\n") }

// flush sends what has been gathered. No group grows once text has followed it.
func (c *cell) flush() {
	if g := &c.group; g.sent < len(g.members) {
		c.update(&g.id, together(g.members))
		g.sent = len(g.members)
	}
	if c.unsent.Len() > 0 {
		c.add("stream", object{"name": "stdout", "text": c.unsent.String()})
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

// note sends text as results are sent, since Jupyter gives standard error the red of a failure.
func (c *cell) note(text string) {
	if !c.withholds() {
		c.place(bundle{Plain: "note: " + printable(shortenText(text))}, false)
	}
}

// show sends b as the cell's result, or as a display without a number.
func (c *cell) show(b bundle, isResult bool) {
	c.latest.Store(nil)
	c.place(b, isResult)
}

func (c *cell) place(b bundle, isResult bool) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.bytes += len(b.Plain) + len(b.SVG)/pictureDiscount + 1
	isText := !isResult && b == bundle{Plain: b.Plain}
	switch size := len(c.group.members); {
	case c.bytes > mostTypeset, isText && size == 0:
		c.write(b.Plain)
	case 0 < size && size < groupSize:
		c.group.members = append(c.group.members, b)
	case c.outputs >= mostOutputs:
		c.write(b.Plain)
	default:
		c.start(b, isResult)
	}
}

// start makes b the first of a new output.
func (c *cell) start(b bundle, isResult bool) {
	c.flush()
	switch {
	case c.outputs >= mostSingles:
		c.group = group{members: []bundle{b}}
	case isResult:
		c.add("execute_result", object{"data": b, "metadata": object{}, "execution_count": c.count})
	default:
		c.add("display_data", object{"data": b, "metadata": object{}})
	}
}

// output takes what the interpreter says to the cell that is running.
type output struct {
	*printer
	kernel *kernel
}

func (o output) Print(values ...interp.Value) error {
	c := o.kernel.running.Load()
	if c.withholds() {
		return nil
	}
	printer := *o.printer // the next cell may change the notation
	shown, err := job.Await(c.ctx, func() (bundle, error) { return printer.display(values), nil })
	if err == nil {
		c.show(shown, len(values) == 1 && values[0].Type() != "string")
	}
	return err
}

func (o output) Note(text string) { o.kernel.running.Load().note(text) }

// Picture implements stdlib.Screen.
func (o output) Picture(svg string) {
	if c := o.kernel.running.Load(); !c.withholds() {
		c.show(bundle{Plain: "(a picture)", Markdown: markdownPicture(svg), SVG: svg}, false)
	}
}
