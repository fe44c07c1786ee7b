package repl

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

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

// A keyboard stands between the terminal and readline, and makes pasting safe: readline would
// complete at a pasted tab, end at a NUL, and redraw a long line for each of its characters.
// It hands over one line at a time, so that the loop can see what else has been pasted.
type keyboard struct {
	source io.Reader

	mutex   sync.Mutex
	queue   []byte
	folded  [][]byte // long pastes, which the line shows as labels
	folding bool     // the latest read ended in a long paste, which the next may continue
}

const longPaste = 1000 // bytes without a control character, in one read

func (k *keyboard) Read(p []byte) (int, error) {
	for k.pending() == "" {
		chunk := make([]byte, 1<<16)
		n, err := k.source.Read(chunk)
		if n == 0 && err != nil {
			return 0, err
		}
		k.accept(chunk[:n])
	}
	k.mutex.Lock()
	defer k.mutex.Unlock()
	line := k.queue
	if end := bytes.IndexAny(line, "\r\n"); end >= 0 {
		line = line[:end+1]
	}
	n := copy(p, line)
	k.queue = k.queue[n:]
	return n, nil
}

// keySpellings respells keys that readline does not know: Home, End, Alt-Enter, and Ctrl or Alt with an arrow.
// Delete works on a line with one more blank, since on an empty one readline takes it for Ctrl-D.
var keySpellings = strings.NewReplacer(
	"\r\n", "\r", "\x00", " ", "\x1b\r", string(keyBreakLine),
	"\x1b[1~", "\x01", "\x1b[7~", "\x01", "\x1b[4~", "\x05", "\x1b[8~", "\x05",
	"\x1b[1;5D", "\x1bb", "\x1b[1;3D", "\x1bb", "\x1b[1;5C", "\x1bf", "\x1b[1;3C", "\x1bf",
	"\x1b[3~", " \x04\x7f",
)

var printableRun = regexp.MustCompile(`[^\x00-\x1f\x7f]+`)

// accept queues what one read brought. Nobody types fast enough to send text after a tab in the
// same read, so such a tab was pasted.
func (k *keyboard) accept(chunk []byte) {
	k.mutex.Lock()
	defer k.mutex.Unlock()
	chunk = []byte(keySpellings.Replace(string(chunk)))
	for _, marker := range []string{"\x1b[200~", "\x1b[201~"} { // of a bracketed paste
		if bytes.Contains(chunk, []byte(marker)) {
			chunk = bytes.ReplaceAll(bytes.ReplaceAll(chunk, []byte(marker), nil), []byte("\t"), []byte(" "))
		}
	}
	pasted := len(bytes.TrimRight(chunk, "\t\r\n"))
	if len(chunk) > longPaste || bytes.ContainsAny(chunk[:pasted], "\r\n") {
		pasted = len(chunk)
	}
	copy(chunk, bytes.ReplaceAll(chunk[:pasted], []byte("\t"), []byte(" ")))

	done, continues := 0, k.folding
	k.folding = false
	for _, run := range printableRun.FindAllIndex(chunk, -1) {
		start, end := run[0], run[1]
		if end-start < longPaste && !(continues && start == 0 && !utf8.RuneStart(chunk[0])) {
			continue
		}
		if !continues || start > 0 {
			for !utf8.RuneStart(chunk[start]) && start < end-1 {
				start++ // the rest of a character whose start is already in the line
			}
			k.folded = append(k.folded, nil)
			k.queue = append(append(k.queue, chunk[done:start]...), pasteLabel(len(k.folded))...)
		}
		last := &k.folded[len(k.folded)-1]
		*last, done, k.folding = append(*last, chunk[start:end]...), end, end == len(chunk)
	}
	k.queue = append(k.queue, chunk[done:]...)
}

func pasteLabel(number int) string { return fmt.Sprintf("«long paste %d»", number) }

// unfold puts the long pastes back into finished lines.
func (k *keyboard) unfold(lines []string) []string {
	k.mutex.Lock()
	defer k.mutex.Unlock()
	if k.folded == nil {
		return lines
	}
	unfolded := slices.Clone(lines)
	for i, line := range lines {
		for n := 0; n < len(k.folded) && strings.Contains(line, "«"); n++ {
			unfolded[i] = strings.ReplaceAll(unfolded[i], pasteLabel(n+1), string(k.folded[n]))
		}
	}
	return unfolded
}

func (k *keyboard) pending() string {
	k.mutex.Lock()
	defer k.mutex.Unlock()
	return string(k.queue)
}

func (k *keyboard) drop() {
	k.mutex.Lock()
	defer k.mutex.Unlock()
	k.queue = nil
}
