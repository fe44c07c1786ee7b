package bylaporta

import "math/bits"

// queue is a set of numbers that gives out the highest first. Each level of
// bits says which words of the level below are in use; the last is one word.
type queue [][]uint64

func newQueue(limit int) (q queue) {
	for len(q) == 0 || limit > 1 {
		limit = max(1, (limit+63)/64)
		q = append(q, make([]uint64, limit))
	}
	return q
}

func (q queue) push(n uint32) {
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

// drain yields and removes the numbers, those pushed meanwhile too.
func (q queue) drain(yield func(uint32) bool) {
	for q[len(q)-1][0] != 0 {
		var n uint32
		for i := len(q) - 1; i >= 0; i-- {
			n = 64*n + uint32(bits.Len64(q[i][n])) - 1
		}
		at := n
		for _, level := range q {
			level[at/64] &^= 1 << (at % 64)
			if level[at/64] != 0 {
				break
			}
			at /= 64
		}
		if !yield(n) {
			return
		}
	}
}
