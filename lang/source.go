// Package lang reads the text of a script into a syntax tree with positions.
//
// Text passes through four stages: scan.go cuts it into tokens, layout.go decides what newlines and
// brackets mean, grammar.go is the participle grammar, and lower.go folds
// its parse tree into the nodes of ast.go.
//
// A program that embeds ibp may rely on [Error], with its fields Pos, Cause and Fix, and on
// [Pos.LineColumn]. All else serves ibp's own packages, and may change in any release.
package lang

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/mattn/go-runewidth"
)

// A Source is the decoded text of a script, with the name that errors call it by.
type Source struct {
	Name string
	Text string
	// LinesBefore counts those of the script that came earlier, if Text is only a piece of it.
	LinesBefore int
}

// A Pos is a place in a source. Every node embeds the place that an error in it points at.
type Pos struct {
	Source *Source
	Offset int // in bytes
}

// Position returns p, and so makes a Node of whatever embeds it.
func (p Pos) Position() Pos { return p }

// LineColumn counts both from 1, the column in characters.
func (p Pos) LineColumn() (line, column int) {
	before, _ := p.splitLine()
	return 1 + p.Source.LinesBefore + strings.Count(p.Source.Text[:p.Offset], "\n"), 1 + utf8.RuneCountInString(before)
}

// Location is "file:line:column".
func (p Pos) Location() string {
	line, column := p.LineColumn()
	return fmt.Sprintf("%s:%d:%d", p.Source.Name, line, column)
}

// splitLine returns the text of p's line on either side of p.
func (p Pos) splitLine() (before, after string) {
	before = p.Source.Text[:p.Offset]
	after, _, _ = strings.Cut(p.Source.Text[p.Offset:], "\n")
	return before[strings.LastIndexByte(before, '\n')+1:], after
}

// excerpt returns p's line, shortened if it is very long, and a line with a caret under p.
func (p Pos) excerpt() (line, caret string) {
	const reach = 100
	before, after := p.splitLine()
	if runes := []rune(before); len(runes) > reach {
		before = "..." + string(runes[len(runes)-reach/2:])
	}
	if runes := []rune(after); len(runes) > reach {
		after = string(runes[:reach/2]) + "..."
	}
	before, after = strings.Map(printable, before), strings.Map(printable, after)
	return before + after, strings.Repeat(" ", runewidth.StringWidth(before)) + "^"
}

// printable keeps a file's control characters from reaching the terminal.
func printable(r rune) rune {
	switch {
	case unicode.IsSpace(r):
		return ' '
	case unicode.IsControl(r):
		return '?'
	}
	return r
}

// An Error is a mistake in a script, found while reading or running it.
type Error struct {
	Pos        Pos
	Cause      error
	Fix        string // how to put it right, where that is known
	Trace      []Step // the calls and imports that led here, innermost first
	Incomplete bool   // the text stops short, and more lines could complete it
}

// A Step is a call or an import on the way to an error.
type Step struct {
	Pos  Pos
	What string // such as "imported"
}

// Errorf returns an error at a node.
func Errorf(at Node, format string, args ...any) *Error {
	return &Error{Pos: at.Position(), Cause: fmt.Errorf(format, args...)}
}

// WithFix sets the fix and returns e.
func (e *Error) WithFix(format string, args ...any) *Error {
	e.Fix = fmt.Sprintf(format, args...)
	return e
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Cause }

// Error gives the place and the cause, then the source line with a caret, further lines of the
// cause, the fix and the trace.
func (e *Error) Error() string {
	headline, details, _ := strings.Cut(e.Cause.Error(), "\n")
	line, caret := e.Pos.excerpt()
	lines := []string{e.Pos.Location() + ": " + headline, "    " + line, "    " + caret}
	if details != "" {
		lines = append(lines, details)
	}
	if e.Fix != "" {
		lines = append(lines, "fix: "+e.Fix)
	}
	const shown = 4 // at either end of a long trace
	for i, step := range e.Trace {
		if i < shown || i >= len(e.Trace)-shown {
			lines = append(lines, step.What+" at "+step.Pos.Location())
		} else if i == shown {
			lines = append(lines, "...")
		}
	}
	return strings.Join(lines, "\n")
}
