package repl

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"time"

	"github.com/fatih/color"
	"github.com/mattn/go-runewidth"

	"ibp/examples"
	"ibp/interp"
	"ibp/lang"
	"ibp/stdlib"
)

const inputName = "<input>"

// A loop is the interactive part of a session.
type loop struct {
	*Session
	editor     editor
	alwaysTime bool
	tour       *tour // nil outside the tour
	saved      map[string]bool
}

// errQuit ends the loop without a complaint.
var errQuit = errors.New("quit")

// Interact reads and runs statements until the user leaves. It reports their errors and goes on.
// With withTour it starts in the guided tour.
func (s *Session) Interact(withTour bool) error {
	// Ctrl-C between two statements must not end the process.
	ignored := make(chan os.Signal, 1)
	signal.Notify(ignored, os.Interrupt)
	defer signal.Stop(ignored)

	s.interactive = true
	l := &loop{Session: s, saved: map[string]bool{}}
	var err error
	if l.editor, err = openEditor(s); err != nil {
		return err
	}
	defer l.editor.close()
	if withTour {
		err = l.startTour("")
	} else if StdinIsTerminal() {
		s.console.say(s.console.messages.fit("ibp: integration by parts at large d. Type help, tour, :help or quit."))
	}
	for ; err != errQuit && err != errAbandoned; err = l.turn() {
		if errors.Is(err, ErrInterrupted) {
			l.editor.dropPending()
			s.console.say("interrupted")
		} else if err != nil {
			s.Report(err)
		}
	}
	if err == errQuit {
		return nil
	}
	return err
}

// turn reads one input and acts on it.
func (l *loop) turn() error {
	input, err := l.read()
	switch {
	case err == errCancelled:
		return nil
	case err == io.EOF && strings.TrimSpace(input) == "":
		return errQuit
	case err != nil && err != io.EOF:
		l.Report(err)
		return errQuit
	}
	if strings.TrimSpace(input) == "" {
		return l.advanceTour()
	}
	l.editor.remember(input)
	if name, argument, ok := l.asCommand(input); ok {
		return l.runCommand(name, argument)
	}
	return l.timed(input, l.alwaysTime)
}

// read gathers lines until they make whole statements, or a mistake that no further line can mend.
func (l *loop) read() (string, error) {
	depth := 0
	return l.editor.read(func(lines []string) bool {
		depth += opened(lines[len(lines)-1])
		// While a paste is arriving, open brackets are enough of a sign, and far cheaper than a parse.
		pasted := firstWord(l.editor.pending())
		return pasted != "else" && pasted != "{" && (pasted == "" || depth <= 0) && !IsIncomplete(strings.Join(lines, "\n"))
	})
}

// opened returns how many more brackets a line opens than it closes.
func opened(line string) (count int) {
	for t := range lang.Scan(line) {
		count += t.Opens()
	}
	return count
}

func firstWord(code string) string {
	for t := range lang.Scan(code) {
		if t.Kind != lang.KindEnd && t.Kind != lang.KindComment {
			return code[t.Start:t.End]
		}
	}
	return ""
}

// IsIncomplete reports whether code stops short, so that more lines could complete it.
func IsIncomplete(code string) bool {
	_, err := lang.Parse(context.Background(), &lang.Source{Text: code})
	e, ok := errors.AsType[*lang.Error](err)
	return ok && e.Incomplete
}

// timed runs code, and says how long it took if asked to or if that was long.
func (l *loop) timed(code string, always bool) error {
	began := time.Now()
	err := l.Run(inputName, code)
	if elapsed := time.Since(began); err == nil && (always || elapsed > time.Second) {
		l.console.say(l.console.messages.paint(fmt.Sprintf("time: %.3f s", elapsed.Seconds()), color.Faint))
	}
	return err
}

// A command is a line for the prompt itself, written after a colon.
type command struct {
	name, argument, summary string
	run                     func(l *loop, argument string) error
}

func commands() []command {
	return []command{
		{"vars", "", "list the bindings", (*loop).listBindings},
		{"time", "[CODE]", "time the code; alone, switch the timing of every input on or off", (*loop).time},
		{"save", "FILE", "save what ran without error as a script; :save! overwrites", saver(false)},
		{"save!", "FILE", "", saver(true)},
		{"tour", "", "walk through section 5 of the paper, or leave that tour", (*loop).startTour},
		{"help", "[NAME]", "show this list, or the help on a name", (*loop).help},
		{"quit", "", "leave, as Ctrl-D does", func(*loop, string) error { return errQuit }},
	}
}

// asCommand recognises ":name argument". The commands that people try first also work without the
// colon, unless their name is bound.
func (l *loop) asCommand(input string) (name, argument string, ok bool) {
	line, hasColon := strings.CutPrefix(strings.TrimSpace(input), ":")
	name, argument, _ = strings.Cut(line, " ")
	argument = strings.TrimSpace(argument)
	if name == "exit" || name == "exit()" || name == "quit()" || hasColon && name == "q" {
		name = "quit"
	}
	_, bound := l.interpreter.Lookup(strings.TrimSuffix(strings.Fields(input)[0], "()"))
	bare := argument == "" && slices.Contains([]string{"vars", "tour", "quit"}, name) || name == "save" && strings.HasPrefix(argument, `"`)
	if name == "help" && slices.ContainsFunc(commands(), func(c command) bool { return c.name == argument && argument != name }) {
		return name, "", true
	}
	return name, argument, hasColon || bare && !bound
}

func (l *loop) runCommand(name, argument string) error {
	for _, c := range commands() {
		if c.name == name {
			return c.run(l, argument)
		}
	}
	return fmt.Errorf("there is no command :%s; :help lists them", name)
}

func (l *loop) help(name string) error {
	if name != "" {
		return l.Run(inputName, "help "+name)
	}
	for _, c := range commands() {
		if c.summary != "" {
			l.console.say(fmt.Sprintf("  %-14s %s", ":"+c.name+" "+c.argument, c.summary))
		}
	}
	l.console.say("ans is the last result. Tab completes, Ctrl-R searches the history, Ctrl-C stops work.\nUp and Down move through the lines of a block, and Alt-Enter breaks a line.\nType help for the language and its functions.")
	return nil
}

func (l *loop) listBindings(string) error {
	names := l.interpreter.Bindings()
	if len(names) == 0 {
		l.console.say("nothing is bound yet")
	}
	column := 0
	for _, name := range names {
		column = max(column, runewidth.StringWidth(name))
	}
	for _, name := range names {
		v, _ := l.interpreter.Lookup(name)
		line := fmt.Sprintf("%s  %-11s  %s", runewidth.FillRight(name, column), v.Type(), Glimpse(v))
		l.console.say(runewidth.Truncate(line, l.console.messages.width()-1, "..."))
	}
	return nil
}

// Glimpse is a line about v that costs little, however large v is.
func Glimpse(v interp.Value) string {
	switch v := v.(type) {
	case *interp.Family:
		return fmt.Sprintf("%d loops, %d indices", len(v.Symbolic.Loops), v.Symbolic.Size())
	case interp.Expr:
		if !interp.IsSmall(v) {
			return fmt.Sprintf("%d terms", v.Len())
		}
	case interp.List:
		if !interp.IsSmall(v) {
			return fmt.Sprintf("%d entries", len(v.Items()))
		}
	}
	if !interp.IsSmall(v) {
		return "..."
	}
	line, _, _ := strings.Cut(v.String(), "\n")
	return line
}

func (l *loop) time(code string) error {
	if code != "" {
		return l.timed(code, true)
	}
	l.alwaysTime = !l.alwaysTime
	if l.alwaysTime {
		l.console.say("timing is on")
	} else {
		l.console.say("timing is off")
	}
	return nil
}

// A tour plays the two-loop example a paragraph at a time. Between two, the prompt works as usual.
type tour struct {
	paragraphs []string
	// outer is the session as it was, if it had bindings that the tour must not overwrite.
	outer *Session
}

func (l *loop) startTour(string) error {
	if l.tour != nil {
		l.endTour()
		return nil
	}
	script, _ := examples.Find("two-loop")
	l.tour = &tour{paragraphs: strings.Split(strings.TrimSpace(script.Code), "\n\n")}
	if len(l.interpreter.Bindings()) > 0 {
		l.tour.outer = new(*l.Session)
		l.interpreter, l.transcript = interp.New(stdlib.Library(), l.console), nil
	}
	err := l.advanceTour()
	for err == nil && l.tour != nil && !StdinIsTerminal() {
		err = l.advanceTour()
	}
	return err
}

func (l *loop) advanceTour() error {
	if l.tour == nil {
		return nil
	}
	paragraph := l.tour.paragraphs[0]
	l.tour.paragraphs = l.tour.paragraphs[1:]
	for line := range strings.SplitSeq(paragraph, "\n") {
		if prose, ok := strings.CutPrefix(line, "# "); ok {
			l.console.say(l.console.messages.paint(l.console.messages.fit(prose), color.Bold))
		} else {
			l.console.say("  " + l.console.messages.highlight(line))
		}
	}
	err := l.Run("<tour>", paragraph)
	if len(l.tour.paragraphs) == 0 {
		l.endTour()
	} else if StdinIsTerminal() {
		l.console.say(l.console.messages.paint(l.console.messages.fit("Enter goes on, and :tour leaves. You can also type code of your own."), color.Faint))
	}
	return err
}

func (l *loop) endTour() {
	message := "The tour is over. Its bindings stay: see :vars."
	if l.tour.outer != nil {
		*l.Session, message = *l.tour.outer, "The tour is over, and your own bindings are back."
	}
	l.tour = nil
	l.console.say(message)
}
