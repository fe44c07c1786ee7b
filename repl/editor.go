package repl

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/chzyer/readline"
	"github.com/fatih/color"
	"golang.org/x/term"

	"ibp/internal/support/decode"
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
		AutoComplete: completer{s}, Painter: e, FuncFilterInputRune: e.filter,
	})
	if err != nil {
		e.release()
	}
	return e, err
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

// filter takes over Ctrl-Z, at which readline waits for ever if no shell is there to stop it.
func (e *lineEditor) filter(key rune) (_ rune, passOn bool) {
	if key != readline.CharCtrlZ {
		return key, true
	}
	e.Clean()
	_ = e.Terminal.ExitRawMode() // the shell sets its own mode anyway
	suspend()
	_ = e.Terminal.EnterRawMode()
	return key, false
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
