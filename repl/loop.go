package repl

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"time"

	"github.com/fatih/color"

	"ibp/lang"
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
