package tape

import "ibp/internal/support/job"

// A caller that has done its arithmetic already records it with the methods of this file.
// They compute nothing, so Value means nothing for their slots.

// SetAside makes the next slots free for Define, which the builder's forks may call too.
func (b *Builder) SetAside(count int) {
	b.values = job.Grow(b.values, count)[:job.Index(len(b.values)+count)]
}

// Define records Dot into a slot that was set aside.
func (b *Builder) Define(s, scale Slot, pairs []Slot) {
	if len(pairs) > 2*maxPairs {
		half := len(pairs) / 4 * 2
		pairs = []Slot{One, b.Sum(pairs[:half]), One, b.Sum(pairs[half:])}
	}
	b.emit(s, scale, pairs)
}

// Sum records the sum of one or more products.
func (b *Builder) Sum(pairs []Slot) Slot {
	if len(pairs) == 2 && min(pairs[0], pairs[1]) == One {
		return max(pairs[0], pairs[1])
	}
	s := b.newSlot(0)
	b.Define(s, One, pairs)
	return s
}

// Invert records -1/x.
func (b *Builder) Invert(x Slot) Slot {
	s := b.newSlot(0)
	b.emit(s, x, nil)
	return s
}
