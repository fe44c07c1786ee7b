package repl

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/chzyer/readline"
	"github.com/fatih/color"
	"github.com/mattn/go-runewidth"
)

// A blockEditor has history, completion and colours. Readline knows single lines only, so the
// editor takes over the keys that lead from one line of a block to another.
type blockEditor struct {
	*readline.Instance
	keys    *keyboard
	release func()
	history *history
	block   *block
	search  *search // nil outside Ctrl-R
	column  int     // where the cursor belongs after such a key; -1 after any other
}

const (
	keyBreakLine = 'O' - '@' // Ctrl-O
	// keyTaken replaces a key that the editor has dealt with. Readline does nothing at it, whereas
	// after a key that was dropped it would read on while the input runs.
	keyTaken = readline.CharBell
)

func openBlockEditor(out stream, completer readline.AutoCompleter) (editor, error) {
	e := &blockEditor{keys: &keyboard{source: readline.Stdin}, release: holdInput(os.Stdin), block: newBlock(out)}
	path := historyFile()
	var err error
	e.Instance, err = readline.NewEx(&readline.Config{
		Stdin: io.NopCloser(e.keys), Stdout: readline.Stderr, // the prompt is no result
		FuncGetWidth: out.width, FuncIsTerminal: func() bool { return true },
		HistoryFile: path, HistoryLimit: historyLimit, DisableAutoSaveHistory: true,
		AutoComplete: completer, Painter: e, Listener: e, FuncFilterInputRune: e.filter,
	})
	if err != nil {
		e.release()
	}
	e.history = readHistory(path)
	return e, err
}

func (e *blockEditor) read(finished func([]string) bool) (string, error) {
	e.history.rewind()
	e.block, e.search = newBlock(e.block.out), nil
	for b := e.block; ; b.extend() {
		e.SetPrompt(b.prompt(b.current))
		line, err := e.Readline()
		if errors.Is(err, readline.ErrInterrupt) {
			return "", errCancelled
		}
		b.lines[b.current] = line
		lines := e.keys.unfold(b.lines)
		if err != nil || finished(lines) {
			return strings.Join(lines, "\n"), err
		}
	}
}

// filter sees each key before readline does.
func (e *blockEditor) filter(key rune) (_ rune, passOn bool) {
	b := e.block
	e.column = -1
	if key != readline.CharCtrlZ && e.Operation.IsInCompleteSelectMode() {
		return key, true
	}
	if e.search != nil && !isSearchKey(key) {
		e.endSearch(key != readline.CharBell && key != readline.CharInterrupt)
	}
	switch isEnter := key == readline.CharEnter || key == readline.CharCtrlJ; {
	case isEnter, key == readline.CharInterrupt, key == readline.CharDelete && b.lines[b.current] == "", key == 0:
		e.leave(isEnter)
		return key, true
	case key == readline.CharCtrlZ:
		e.suspend()
	case key == readline.CharPrev:
		e.step(-1)
	case key == readline.CharNext:
		e.step(+1)
	case key == readline.CharBckSearch:
		e.searchOn(-1)
	case key == readline.CharFwdSearch:
		e.searchOn(+1)
	case key == keyBreakLine:
		b.breakLine()
	case (key == readline.CharBackspace || key == readline.CharCtrlH) && b.column == 0 && b.current > 0:
		b.joinPrevious()
	default:
		return key, true
	}
	e.redraw(b.window())
	return keyTaken, true
}

// step goes up (-1) or down (+1): through the block's lines, and past them through the history.
func (e *blockEditor) step(direction int) {
	b := e.block
	if line := b.current + direction; 0 <= line && line <= b.last() {
		b.moveTo(line)
		return
	}
	input, exists := e.history.step(direction, strings.Join(b.lines, "\n"))
	if exists {
		b.replace(0, b.last(), input)
	}
}

// leave goes to the block's last line, for a key that ends the line: what follows belongs below the block.
func (e *blockEditor) leave(isEnter bool) {
	b := e.block
	if isEnter {
		e.Operation.ExitCompleteMode(false)
	}
	if b.current == b.last() {
		return
	}
	if isEnter && b.lines[b.last()] == "" {
		b.lines = b.lines[:b.last()] // an unfinished block gets it back
	}
	b.moveTo(b.last())
	b.end = len(b.lines)
	e.redraw(0)
}

// suspend takes over Ctrl-Z, at which readline waits for ever if no shell is there to stop it.
func (e *blockEditor) suspend() {
	e.Clean()
	_ = e.Terminal.ExitRawMode() // the shell sets its own mode anyway
	suspend()
	_ = e.Terminal.EnterRawMode()
	e.block.rowsAbove = 0
}

func (e *blockEditor) redraw(first int) {
	b := e.block
	e.column = b.column
	e.Clean()
	io.WriteString(readline.Stderr, b.above(first))
	e.SetPrompt(b.prompt(b.current))
	e.Operation.SetBuffer(b.lines[b.current])
}

// OnChange implements readline.Listener, which alone can place the cursor.
func (e *blockEditor) OnChange(line []rune, _ int, key rune) (_ []rune, column int, moved bool) {
	if key != keyTaken || e.column < 0 {
		return nil, 0, false
	}
	return line, min(e.column, len(line)), true
}

// Paint implements readline.Painter. It is called after every change, and so keeps the block up to date.
func (e *blockEditor) Paint(line []rune, column int) []rune {
	b := e.block
	b.lines[b.current], b.column = string(line), column
	if e.search != nil {
		e.showFound()
	}
	return []rune(b.out.highlight(string(line)) + b.below())
}

func (e *blockEditor) remember(input string) {
	e.history.add(input)
	_ = e.SaveHistory(strings.ReplaceAll(input, "\n", lineMark)) // a full disk costs the history only
}

func (e *blockEditor) pending() string { return e.keys.pending() }

func (e *blockEditor) dropPending() { e.keys.drop() }

func (e *blockEditor) close() {
	e.Close()
	e.release()
}

// A search is Ctrl-R at work. It stands in for readline's own, which garbles an input of several rows.
type search struct {
	before string // the block as it was
	text   string
	place  int // in the history
	found  bool
}

func isSearchKey(key rune) bool {
	return key >= ' ' || key == readline.CharBckSearch || key == readline.CharFwdSearch || key == readline.CharCtrlH
}

// searchOn starts a search, or goes to an earlier (-1) or later (+1) input that it finds.
func (e *blockEditor) searchOn(direction int) {
	b := e.block
	if e.search == nil {
		e.search, b.searching = &search{before: strings.Join(b.lines, "\n")}, true
		b.replace(0, b.last(), "")
		return
	}
	place, found := e.history.find(e.search.text, e.search.place+direction, direction)
	if e.search.found && found {
		e.search.place = place
	}
}

// showFound puts what the first line finds below it.
func (e *blockEditor) showFound() {
	b, s := e.block, e.search
	if s.text != b.lines[0] {
		s.text = b.lines[0]
		s.place, s.found = e.history.find(s.text, len(e.history.inputs)-1, -1)
	}
	b.lines = b.lines[:1]
	if s.found {
		b.lines = append(b.lines, strings.Split(e.history.inputs[s.place], "\n")...)
	}
	b.window()
}

// endSearch goes back to editing: what was found if that is to be taken, and else the block as it was.
func (e *blockEditor) endSearch(take bool) {
	b, s := e.block, e.search
	input := s.before
	if take && s.found {
		input, _ = e.history.step(s.place-e.history.place, s.before)
	}
	e.search, b.searching = nil, false
	b.replace(0, b.last(), input)
	e.redraw(b.window())
}

// A block is an input of one or more lines, as it stands on the terminal. Readline edits and draws
// the current line; the block draws those above and below it.
type block struct {
	out       stream
	lines     []string
	current   int
	column    int // of the cursor, in characters
	rowsAbove int // on the screen, between the block's top and the current line
	end       int // the lines from here on are not on the screen
	// searching says that the first line is the text to find, and the others what was found.
	searching bool
}

func newBlock(out stream) *block { return &block{out: out, lines: []string{""}, end: 1} }

func (b *block) last() int { return len(b.lines) - 1 }

func (b *block) label(line int) string {
	switch {
	case !b.searching:
		return promptOf(line)
	case line == 0:
		return "search: "
	}
	return promptOf(line - 1)
}

func (b *block) prompt(line int) string { return b.out.paint(b.label(line), color.FgBlue, color.Bold) }

func (b *block) cells(line int) int { return len(b.label(line)) + runewidth.StringWidth(b.lines[line]) }

func (b *block) rows(line int) int { return (b.cells(line)-1)/b.out.width() + 1 }

// extend adds an empty line, once readline has finished the last one.
func (b *block) extend() {
	b.rowsAbove += b.rows(b.last())
	b.lines = append(b.lines, "")
	b.current, b.column, b.end = b.last(), 0, len(b.lines)
}

// replace puts text, which may have several lines, in place of the lines from first to last, and
// the cursor at its end.
func (b *block) replace(first, last int, text string) {
	lines := strings.Split(text, "\n")
	b.lines = slices.Replace(b.lines, first, last+1, lines...)
	b.current = first + len(lines) - 1
	b.column = len([]rune(b.lines[b.current]))
}

func (b *block) breakLine() {
	line := []rune(b.lines[b.current])
	b.replace(b.current, b.current, string(line[:b.column])+"\n"+string(line[b.column:]))
	b.column = 0
}

func (b *block) joinPrevious() {
	previous := b.lines[b.current-1]
	b.replace(b.current-1, b.current, previous+b.lines[b.current])
	b.column = len([]rune(previous))
}

// moveTo keeps the cursor in its column, or at the end if it was there.
func (b *block) moveTo(line int) {
	length := len([]rune(b.lines[line]))
	if b.column == len([]rune(b.lines[b.current])) {
		b.column = length
	}
	b.current, b.column = line, min(b.column, length)
}

// window chooses the lines around the current one that fit the screen, and returns the first.
func (b *block) window() (first int) {
	first, b.end = b.current, b.current+1
	room := b.out.height() - 1 - b.rows(b.current)
	for grown := true; grown; {
		grown = false
		if first > 0 && b.rows(first-1) <= room {
			first--
			room, grown = room-b.rows(first), true
		}
		if b.end < len(b.lines) && b.rows(b.end) <= room {
			room, grown = room-b.rows(b.end), true
			b.end++
		}
	}
	return first
}

// above returns what erases the block, from the start of the current line, and draws it again from
// the line first up to the current one.
func (b *block) above(first int) string {
	var text strings.Builder
	text.WriteString(cursorUp(b.rowsAbove) + "\r\x1b[J")
	b.rowsAbove = 0
	for line := first; line < b.current; line++ {
		text.WriteString(b.prompt(line) + b.out.highlight(b.lines[line]) + "\r\n")
		b.rowsAbove += b.rows(line)
	}
	return text.String()
}

// below returns what draws the later lines, from the end of the current one, and goes back there.
func (b *block) below() string {
	if b.end <= b.current+1 {
		return ""
	}
	var text strings.Builder
	column, rows := b.cells(b.current)%b.out.width(), 0
	if column == 0 {
		text.WriteString("\r\n") // after a full row, readline has the cursor on the next
	}
	for line := b.current + 1; line < b.end; line++ {
		text.WriteString("\r\n" + b.prompt(line) + b.out.highlight(b.lines[line]))
		rows += b.rows(line)
	}
	return text.String() + cursorUp(rows) + fmt.Sprintf("\x1b[%dG", column+1)
}

func cursorUp(rows int) string {
	if rows == 0 {
		return "" // a terminal takes 0 for 1
	}
	return fmt.Sprintf("\x1b[%dA", rows)
}
