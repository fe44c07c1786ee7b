package repl

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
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

const historyLimit = 5000

// lineMark stands for a line break in the history's file, which has one input a line.
const lineMark = "␤"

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

// A history is what Up, Down and Ctrl-R walk through. Readline only saves it.
type history struct {
	inputs []string
	place  int    // len(inputs) at the input that is being written
	draft  string // that input, while an earlier one is shown
}

func readHistory(path string) *history {
	h := new(history)
	saved, _ := os.ReadFile(path)
	for line := range strings.Lines(string(saved)) {
		h.add(strings.ReplaceAll(strings.TrimSpace(line), lineMark, "\n"))
	}
	return h
}

func (h *history) add(input string) {
	if input != "" && (h.inputs == nil || h.inputs[len(h.inputs)-1] != input) {
		h.inputs = append(h.inputs, input)
	}
}

func (h *history) rewind() { h.place = len(h.inputs) }

// step returns the input so many places after the one that is shown.
func (h *history) step(places int, shown string) (input string, exists bool) {
	next := h.place + places
	if next < 0 || next > len(h.inputs) {
		return "", false
	}
	if h.place == len(h.inputs) {
		h.draft = shown
	}
	h.place = next
	if next == len(h.inputs) {
		return h.draft, true
	}
	return h.inputs[next], true
}

// find returns the place of the first input that holds text in any case, going from a place in a direction.
func (h *history) find(text string, from, direction int) (place int, found bool) {
	for place = from; 0 <= place && place < len(h.inputs); place += direction {
		if strings.Contains(strings.ToLower(h.inputs[place]), strings.ToLower(text)) {
			return place, true
		}
	}
	return from, false
}
