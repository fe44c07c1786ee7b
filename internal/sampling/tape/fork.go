package tape

import "ibp/internal/support/job"

// maxSectionWords bounds the pieces that code is written in, so that it never moves.
const maxSectionWords = 1 << 21

// A section is a piece of code, and how to read its slots.
type section struct {
	code   []Slot
	stored extent // in its place, once it is on the disk
	Renaming
}

// Renaming turns the slots of a fork into those of the builder that it joined.
type Renaming struct {
	first, offset Slot
}

// Apply returns the new name of a slot.
func (r Renaming) Apply(s Slot) Slot {
	if s >= r.first {
		return s + r.offset
	}
	return s
}

func (b *Builder) emit(destination, scale Slot, pairs []Slot) {
	if words := headerWords + len(pairs); cap(b.code)-len(b.code) < words {
		size := min(2*cap(b.code)+words+64, maxSectionWords)
		b.endSection()
		b.code = job.LargeSlice[Slot](size)
	}
	b.code = append(append(b.code, destination, Slot(len(pairs)/2), scale), pairs...)
}

func (b *Builder) endSection() {
	b.overflow.words.Add(int64(len(b.code)))
	b.sections, b.code = append(b.sections, section{code: b.code}), nil
}

// Fork returns a builder for another goroutine, which can use the slots that b
// has now. A fork cannot be forked.
func (b *Builder) Fork() *Builder {
	fork := newBuilder(b.field, b.values, nil)
	fork.overflow = b.overflow
	return fork
}

// Join appends what a fork has recorded, and ends the fork.
func (b *Builder) Join(fork *Builder) Renaming {
	r := Renaming{Slot(len(fork.inherited)), Slot(len(b.values) - len(fork.inherited))}
	b.endSection()
	fork.endSection()
	for _, s := range fork.sections {
		b.sections = append(b.sections, section{s.code, s.stored, r})
	}
	for s, n := range fork.constants {
		b.constants[r.Apply(s)] = n
	}
	b.values = append(job.Grow(b.values, len(fork.values)), fork.values...)
	*fork = Builder{}
	return r
}
