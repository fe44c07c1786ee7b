package job

import (
	"errors"
	"fmt"
	"math"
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

// ErrTooLarge says that a count has outgrown the 32 bits in which it is held.
var ErrTooLarge = errors.New("this reduction needs more than 2^32 terms or values in one place; ask for fewer or lower integrals at a time")

// Index returns a place in a list in 32 bits, and ends the work with ErrTooLarge if it does not fit.
func Index(n int) uint32 {
	if uint64(n) > math.MaxUint32 {
		panic(aborted{ErrTooLarge})
	}
	return uint32(n)
}
