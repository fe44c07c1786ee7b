// Package plan holds what a reduction method hands over: a tape that computes
// the masters' coefficients at any point, and the means to sample it.
package plan

import (
	"errors"

	"ibp/internal/sampling/tape"
)

// Entry is the place of one coefficient: that of a master in a target.
type Entry struct {
	Target, Master int
}

// Layout says what the values of a sample mean. Coefficients that it does not
// list are zero.
type Layout struct {
	Masters [][]int
	Entries []Entry
}

// Plan computes the coefficients at any point modulo any prime. Its program's
// outputs are the entries, and then checks that must vanish: they hold whatever
// the method left out because it was zero at the point where it learned.
type Plan struct {
	Layout
	Program *tape.Program
}

// ErrUnlucky says that learning went wrong at its random point, and should be
// repeated at another.
var ErrUnlucky = errors.New("the reduction is inconsistent at a random point")
