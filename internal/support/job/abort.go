package job

import (
	"fmt"
	"runtime/debug"
)

// aborted is the value with which Abort panics.
type aborted struct{ error }

// Abort ends an operation that has no error result. Recover turns that into err.
func Abort(err error) { panic(aborted{err}) }

// PanicError is a panic other than Abort's. Unless the caller knows its value, it is a defect of ours.
type PanicError struct {
	Value any
	Stack []byte
}

func (e *PanicError) Error() string {
	return fmt.Sprintf("internal error, please report it: %v\n%s", e.Value, e.Stack)
}

// Recover, when deferred, turns a panic into an error.
func Recover(err *error) {
	if failure := recover(); failure != nil {
		*err = Recovered(failure)
	}
}

// Recovered returns the error for what recover gave, which is not nil.
func Recovered(failure any) error {
	if abort, ok := failure.(aborted); ok {
		return abort.error
	}
	return &PanicError{failure, debug.Stack()}
}
