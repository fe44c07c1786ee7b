package interp

import (
	"errors"
	"fmt"

	"ibp/lang"
)

// fixable is an error that knows its fix but not yet its place.
type fixable struct {
	error
	fix string
}

func (e fixable) Unwrap() error { return e.error }

func withFix(err error, format string, args ...any) error {
	return fixable{err, fmt.Sprintf(format, args...)}
}

// at gives err the place of node, unless it has a place already.
func at(node lang.Node, err error) error {
	if _, placed := errors.AsType[*lang.Error](err); placed || err == nil {
		return err
	}
	known, _ := errors.AsType[fixable](err)
	return &lang.Error{Pos: node.Position(), Cause: err, Fix: known.fix}
}

// traced adds a call or an import to the trace of err.
func traced(err error, what string, node lang.Node) error {
	if e, ok := errors.AsType[*lang.Error](err); ok {
		e.Trace = append(e.Trace, lang.Step{Pos: node.Position(), What: what})
	}
	return err
}
