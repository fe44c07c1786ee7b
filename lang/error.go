package lang

import (
	"fmt"
	"strings"
)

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
