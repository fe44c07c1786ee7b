package sparse

import (
	"math/bits"
	"slices"
)

// A tournament keeps the cheapest of some rows on top. Each node holds the lesser
// of its children, as a cost in the high half and a row in the low half.
type tournament []uint64

const withdrawn = ^uint64(0)

func newTournament(rows int) tournament {
	return slices.Repeat([]uint64{withdrawn}, 2<<bits.Len(uint(rows)))
}

func (t tournament) best() uint32 { return uint32(t[1]) }

func (t tournament) set(row uint32, cost uint64) { t.place(row, min(cost, 1<<32-2)<<32|uint64(row)) }

func (t tournament) withdraw(row uint32) { t.place(row, withdrawn) }

func (t tournament) place(row uint32, key uint64) {
	for at := len(t)/2 + int(row); at > 0 && t[at] != key; at /= 2 {
		t[at] = key
		key = min(key, t[at^1])
	}
}

// eachBest visits up to some number of the cheapest, in order.
func (t tournament) eachBest(count int, visit func(row uint32)) {
	if key := t[1]; count > 0 && key != withdrawn {
		visit(uint32(key))
		t.withdraw(uint32(key))
		t.eachBest(count-1, visit)
		t.place(uint32(key), key)
	}
}
