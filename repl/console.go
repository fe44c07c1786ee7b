package repl

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fatih/color"
	"github.com/mattn/go-runewidth"
	"golang.org/x/term"

	"ibp/internal/jsonvalue"
	"ibp/internal/support/job"
	"ibp/internal/support/message"
	"ibp/interp"
	"ibp/lang"
)

// A stream is standard output or standard error. Each decides for itself about colour, since either
// may be redirected.
type stream struct {
	*os.File
	terminal bool
	escapes  bool // the cursor can be moved
	coloured bool
}

func newStream(file *os.File) stream {
	s := stream{File: file, terminal: term.IsTerminal(int(file.Fd()))}
	s.escapes = s.terminal && os.Getenv("TERM") != "dumb"
	s.coloured = s.escapes && os.Getenv("NO_COLOR") == ""
	return s
}

func (s stream) width() int {
	if width, _, err := term.GetSize(int(s.Fd())); err == nil && width > 0 {
		return width
	}
	return 80
}

func (s stream) height() int {
	if _, height, err := term.GetSize(int(s.Fd())); err == nil && height > 0 {
		return height
	}
	return 24
}

// fit breaks a line of prose between its words, on a terminal.
func (s stream) fit(text string) string {
	if !s.terminal || strings.Contains(text, "\n") {
		return text
	}
	return message.WrapProse(text, s.width())
}

func (s stream) paint(text string, attributes ...color.Attribute) string {
	if !s.coloured || text == "" {
		return text
	}
	c := color.New(attributes...)
	c.EnableColor()
	return c.Sprint(text)
}

var syntaxColours = map[lang.Kind]color.Attribute{
	lang.KindKeyword: color.FgMagenta, lang.KindNumber: color.FgCyan, lang.KindSuperscript: color.FgCyan,
	lang.KindString: color.FgGreen, lang.KindShift: color.FgYellow, lang.KindComment: color.Faint,
}

// highlight colours code by its tokens.
func (s stream) highlight(code string) string {
	if !s.coloured {
		return code
	}
	var painted strings.Builder
	done := 0
	for t := range lang.Scan(code) {
		isField := strings.HasSuffix(code[:t.Start], ".") && t.Kind == lang.KindKeyword
		if colour, ok := syntaxColours[t.Kind]; ok && !isField {
			painted.WriteString(code[done:t.Start] + s.paint(code[t.Start:t.End], colour))
			done = t.End
		}
	}
	return painted.String() + code[done:]
}

// A console is the interp.Output of a session.
type console struct {
	results, messages stream
	json              bool
	progress          *progress
	running           context.Context // of the latest work
}

func newConsole(json bool) *console {
	c := &console{results: newStream(os.Stdout), messages: newStream(os.Stderr), json: json}
	c.progress = &progress{out: c.messages}
	return c
}

func (c *console) Print(values ...interp.Value) error {
	if c.json {
		return c.printJSON(values)
	}
	spelled, err := interp.Spelled(c.running, values)
	if err == nil && c.results.terminal {
		plain := spelled
		spelled, err = job.Await(c.running, func() ([]interp.Value, error) { return c.forTerminal(values, plain), nil })
	}
	if err != nil {
		return err
	}
	return interp.PlainOutput{Results: c}.Print(spelled...)
}

func (c *console) printJSON(values []interp.Value) error {
	for _, v := range values {
		line, err := jsonvalue.Encoder{}.Encode(c.running, v)
		if err == nil {
			err = jsonvalue.WriteLine(c, line)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Write takes finished results. Only now does it hold the screen: spelling a value may take long,
// and so may a pipe, and meanwhile Ctrl-C must be answered.
func (c *console) Write(text []byte) (int, error) {
	release := c.progress.hide()
	if c.results.terminal {
		defer release()
	} else {
		release()
	}
	return c.results.Write(text)
}

// forTerminal spells values in colour. If they are too wide for a line, the last one is laid out
// below the others, which usually are its label.
func (c *console) forTerminal(values, plain []interp.Value) []interp.Value {
	spelled := make([]interp.Value, len(values))
	column, width := 0, c.results.width()
	for i, v := range values {
		text := interp.Text(plain[i])
		column += runewidth.StringWidth(text) + 1
		switch v := v.(type) {
		case interp.Page:
			text = v.Set(width)
		case interp.Prose:
		default:
			switch table, isTable := asTable(v); {
			case isTable && len(values) == 1:
				text = table
			case column <= width || i < len(values)-1:
			case i == 0:
				text = message.WrapFormula(layOut(v, "", width), width)
			default:
				const margin = indentStep + indentStep
				text = "\n" + message.WrapFormula(margin+layOut(v, margin, width), width)
			}
			text = c.results.highlight(text)
		}
		spelled[i] = interp.String(text)
	}
	return spelled
}

func (c *console) Note(text string) {
	c.say(c.messages.paint(c.messages.fit("note: "+text), color.Faint))
}

// say writes a line that is no result.
func (c *console) say(text string) {
	defer c.progress.hide()()
	fmt.Fprintln(c.messages, text)
}

func (c *console) report(err error) {
	lines := strings.Split(err.Error(), "\n")
	if _, placed := errors.AsType[*lang.Error](err); placed {
		if c.messages.terminal {
			lines[1], lines[2] = aroundCaret(lines[1], lines[2], c.messages.width())
		}
		lines[2] = c.messages.paint(lines[2], color.FgRed, color.Bold) // the caret
	} else {
		lines[0] = "ibp: " + lines[0]
	}
	lines[0] = c.messages.paint(c.messages.fit(lines[0]), color.FgRed, color.Bold)
	for i, line := range lines {
		if strings.HasPrefix(line, "fix: ") {
			lines[i] = c.messages.paint(c.messages.fit(line), color.FgGreen)
		}
	}
	c.say(strings.Join(lines, "\n"))
}

// aroundCaret cuts an error's line of code to the width, since the caret would miss a line that wraps.
func aroundCaret(line, caret string, width int) (string, string) {
	const margin, gap = "    ", "..."
	room, column := max(width-1, 16), len(caret)-1
	if excess := min(column-room*2/3, runewidth.StringWidth(line)-room); excess > 0 && column >= room-len(gap) {
		line = runewidth.TruncateLeft(line, excess+len(margin+gap), margin+gap)
		caret = caret[excess:]
	}
	return runewidth.Truncate(line, room, gap), caret
}

// progress is the line on a terminal's standard error that says how far long work has come.
type progress struct {
	out    stream
	latest atomic.Pointer[job.Progress]

	screen  sync.Mutex // held by whoever writes to either stream
	visible bool
}

const (
	progressInterval = 100 * time.Millisecond
	progressDelay    = 400 * time.Millisecond // quick work shows none
	eraseLine        = "\r\x1b[K"
)

func (p *progress) report(state job.Progress) { p.latest.Store(&state) }

// start keeps the line up to date until stop is called.
func (p *progress) start() (stop func()) {
	if !p.out.escapes {
		return func() {}
	}
	return Tick(progressDelay, progressInterval, p.draw, func(time.Duration) { p.hide()() })
}

// Tick calls a function after a delay and then at intervals, until stop is called. That ends with a call of last.
// Both get the time since the start.
func Tick(delay, interval time.Duration, tick, last func(elapsed time.Duration)) (stop func()) {
	began, quit := time.Now(), make(chan struct{})
	var ticking sync.WaitGroup
	ticking.Go(func() {
		for next := delay; ; next = interval {
			select {
			case <-quit:
				return
			case <-time.After(next):
				tick(time.Since(began))
			}
		}
	})
	return func() {
		close(quit)
		ticking.Wait()
		last(time.Since(began))
	}
}

func (p *progress) draw(elapsed time.Duration) {
	text := runewidth.Truncate(ProgressLine(elapsed, p.latest.Load()), p.out.width()-1, "")
	p.screen.Lock()
	defer p.screen.Unlock()
	fmt.Fprint(p.out, eraseLine, p.out.paint(text, color.Faint))
	p.visible = true
}

// ProgressLine says how long work has run, and how far it has come. The state may be nil.
func ProgressLine(elapsed time.Duration, state *job.Progress) string {
	text := "working"
	if state != nil {
		text = state.Phase
		switch {
		case state.Total > 0:
			text += fmt.Sprintf(": %d of %d", state.Done, state.Total)
		case state.Done > 0:
			text += fmt.Sprintf(": %d", state.Done)
		}
		if state.Left > 0 {
			text += ", about " + message.Roughly(state.Left) + " left"
		}
	}
	return fmt.Sprintf("[%.1f s] %s", elapsed.Seconds(), text)
}

// hide clears the line, and keeps it away until release is called.
func (p *progress) hide() (release func()) {
	p.screen.Lock()
	p.latest.Store(nil)
	if p.visible {
		fmt.Fprint(p.out, eraseLine)
		p.visible = false
	}
	return p.screen.Unlock
}
