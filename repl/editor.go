package repl

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	"ibp/internal/support/decode"
)

// An editor is where the loop's inputs come from.
type editor interface {
	// read takes lines until finished accepts them. It fails with io.EOF at Ctrl-D, and with
	// errCancelled at Ctrl-C.
	read(finished func(lines []string) bool) (string, error)
	remember(input string)
	// pending returns text that has been pasted but not yet read.
	pending() string
	dropPending()
	close()
}

var errCancelled = errors.New("the line was cancelled")

// promptOf takes the number of a line in its input, from 0.
func promptOf(line int) string {
	if line == 0 {
		return "ibp> "
	}
	return "...> "
}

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
	return openBlockEditor(out, completer{s})
}

// A plainEditor serves pipes and dumb terminals, where readline would garble the text.
type plainEditor struct {
	in      *bufio.Reader
	prompts io.Writer
}

func (e *plainEditor) read(finished func([]string) bool) (string, error) {
	var lines []string
	for {
		fmt.Fprint(e.prompts, promptOf(len(lines)))
		line, err := e.in.ReadBytes('\n')
		lines = append(lines, strings.TrimSuffix(decode.Bytes(line), "\n"))
		if err != nil || finished(lines) {
			return strings.Join(lines, "\n"), err
		}
	}
}

func (e *plainEditor) pending() string {
	buffered, _ := e.in.Peek(e.in.Buffered())
	return string(buffered)
}

func (e *plainEditor) dropPending()  { e.in.Discard(e.in.Buffered()) }
func (*plainEditor) remember(string) {}
func (*plainEditor) close()          {}
