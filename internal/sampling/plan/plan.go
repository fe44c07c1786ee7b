// Package plan holds what a reduction method hands over: a tape that computes
// the masters' coefficients at any point, and the means to sample it.
//
// Whatever follows the method is a short plan of its own, which a Step records. A Source is the method's plan
// with those after it. It gives samples, values modulo any prime, or all its plans linked into one.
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

// Rows returns the values of the entries as a matrix, with a row for each target in a range and a column for each master.
func (l Layout) Rows(values []uint64, from, to int) [][]uint64 {
	rows := make([][]uint64, to-from)
	for i := range rows {
		rows[i] = make([]uint64, len(l.Masters))
	}
	for i, at := range l.Entries {
		if at.Target >= from && at.Target < to {
			rows[at.Target-from][at.Master] = values[i]
		}
	}
	return rows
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
