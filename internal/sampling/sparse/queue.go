package sparse

import "math/bits"

// Queue is a set of columns that gives out the highest first. Each level of
// bits says which words of the level below are in use; the last is one word.
type Queue [][]uint64

// NewQueue returns an empty queue for the columns below a limit.
func NewQueue(limit int) (q Queue) {
	for len(q) == 0 || limit > 1 {
		limit = max(1, (limit+63)/64)
		q = append(q, make([]uint64, limit))
	}
	return q
}

// Push adds a column, unless it is there.
func (q Queue) Push(n uint32) {
	for _, level := range q {
		word := &level[n/64]
		inUse := *word != 0
		*word |= 1 << (n % 64)
		if inUse {
			return
		}
		n /= 64
	}
}

// Drain yields and removes the columns. Those that are pushed meanwhile must be lower than the latest.
func (q Queue) Drain(yield func(uint32) bool) {
	// The level and the place of a word that holds the highest column, if it holds any.
	level, at := len(q)-1, uint32(0)
	for {
		word := &q[level][at]
		if *word == 0 {
			if level == len(q)-1 {
				return
			}
			level++
			q[level][at/64] &^= 1 << (at % 64)
			at /= 64
			continue
		}
		bit := uint32(bits.Len64(*word)) - 1
		if level > 0 {
			level, at = level-1, 64*at+bit
			continue
		}
		*word &^= 1 << bit
		if !yield(64*at + bit) {
			return
		}
	}
}
