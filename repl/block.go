package repl

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fatih/color"
	"github.com/mattn/go-runewidth"
)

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
