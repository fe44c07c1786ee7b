package repl

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/chzyer/readline"
	"github.com/fatih/color"
	"golang.org/x/term"

	"ibp/internal/decode"
	"ibp/lang"
)

// An editor is where the loop's lines come from.
type editor interface {
	// readLine fails with io.EOF at Ctrl-D, and with errCancelled at Ctrl-C.
	readLine(prompt string) (string, error)
	remember(line string)
	// pending returns text that has been pasted but not yet read.
	pending() string
	dropPending()
	close()
}

var errCancelled = errors.New("the line was cancelled")

// StdinIsTerminal reports whether a person can type to the process.
func StdinIsTerminal() bool { return term.IsTerminal(int(os.Stdin.Fd())) }

func openEditor(s *Session) (editor, error) {
	out := s.console.messages
	if !StdinIsTerminal() {
		return &plainEditor{bufio.NewReader(os.Stdin), io.Discard}, nil
	}
	if !out.escapes {
		return &plainEditor{bufio.NewReader(os.Stdin), out}, nil
	}
	e := &lineEditor{out: out, keys: &keyboard{source: readline.Stdin}, release: holdInput(os.Stdin)}
	var err error
	e.Instance, err = readline.NewEx(&readline.Config{
		Stdin: io.NopCloser(e.keys), Stdout: readline.Stderr, // the prompt is no result
		FuncGetWidth: out.width, FuncIsTerminal: func() bool { return true },
		HistoryFile: historyFile(), HistoryLimit: 5000, DisableAutoSaveHistory: true, HistorySearchFold: true,
		AutoComplete: completer{s}, Painter: e,
	})
	if err != nil {
		e.release()
	}
	return e, err
}

// historyFile creates the file for its owner alone. Without one, history lasts for the session.
func historyFile() string {
	path, set := os.LookupEnv("IBP_HISTORY")
	if home, err := os.UserHomeDir(); !set && err == nil {
		path = filepath.Join(home, ".ibp_history")
	}
	file, err := os.OpenFile(path, os.O_CREATE|os.O_APPEND|os.O_WRONLY, 0o600)
	if err != nil {
		return ""
	}
	file.Close()
	return path
}

// A lineEditor has history, completion and colours.
type lineEditor struct {
	*readline.Instance
	out     stream
	keys    *keyboard
	release func()
}

func (e *lineEditor) readLine(prompt string) (string, error) {
	e.SetPrompt(e.out.paint(prompt, color.FgBlue, color.Bold))
	line, err := e.Readline()
	if errors.Is(err, readline.ErrInterrupt) {
		return "", errCancelled
	}
	return e.keys.unfold(line), err
}

// Paint implements readline.Painter.
func (e *lineEditor) Paint(line []rune, _ int) []rune { return []rune(e.out.highlight(string(line))) }

func (e *lineEditor) remember(line string) {
	_ = e.SaveHistory(line) // a full disk costs the history only
}

func (e *lineEditor) pending() string { return e.keys.pending() }

func (e *lineEditor) dropPending() { e.keys.drop() }

func (e *lineEditor) close() {
	e.Close()
	e.release()
}

// A plainEditor serves pipes and dumb terminals, where readline would garble the text.
type plainEditor struct {
	in      *bufio.Reader
	prompts io.Writer
}

func (e *plainEditor) readLine(prompt string) (string, error) {
	fmt.Fprint(e.prompts, prompt)
	line, err := e.in.ReadBytes('\n')
	return strings.TrimSuffix(decode.Bytes(line), "\n"), err
}

func (e *plainEditor) pending() string {
	buffered, _ := e.in.Peek(e.in.Buffered())
	return string(buffered)
}

func (e *plainEditor) dropPending()  { e.in.Discard(e.in.Buffered()) }
func (*plainEditor) remember(string) {}
func (*plainEditor) close()          {}

// openBrackets returns the brackets that code leaves open, outermost first.
func openBrackets(code string) (open string) {
	for t := range lang.Scan(code) {
		open = afterToken(open, t)
	}
	return open
}

func afterToken(open string, t lang.Token) string {
	switch {
	case t.Kind == lang.KindSign && strings.Contains("([{", t.Text):
		return open + t.Text
	case t.Kind == lang.KindSign && strings.Contains(")]}", t.Text) && open != "":
		return open[:len(open)-1]
	}
	return open
}

// oneLine joins an input of several lines into one with the same meaning, so that the history
// brings it back whole, to be edited.
func oneLine(input string) string {
	if !strings.Contains(input, "\n") {
		return input
	}
	var joined strings.Builder
	var previous lang.Token
	open, broken := "", false
	for t := range lang.Scan(input) {
		if t.Kind == lang.KindComment || input[t.Start] == '\n' {
			broken = true
			continue
		}
		switch {
		case joined.Len() == 0:
		case !broken:
			joined.WriteString(input[previous.End:t.Start])
		case strings.HasSuffix(open, "(") || strings.HasSuffix(open, "[") || !endsStatement(input, previous) ||
			t.Kind != lang.KindString && slices.Contains([]string{"else", "{", "}"}, t.Text):
			joined.WriteString(" ")
		default:
			joined.WriteString("; ")
		}
		joined.WriteString(input[t.Start:t.End])
		open, previous, broken = afterToken(open, t), t, false
	}
	return joined.String()
}

// endsStatement reports whether t can be the last token of a statement.
func endsStatement(input string, t lang.Token) bool {
	switch t.Kind {
	case lang.KindSign:
		return strings.Contains(")]}", t.Text)
	case lang.KindKeyword:
		return slices.Contains([]string{"true", "false", "print", "return"}, t.Text) || strings.HasSuffix(input[:t.Start], ".")
	}
	return t.Kind != lang.KindEnd
}
