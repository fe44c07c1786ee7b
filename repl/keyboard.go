package repl

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"
)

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
