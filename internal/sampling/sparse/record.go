package sparse

import (
	"context"
	"math/big"
	"slices"

	"ibp/internal/sampling/tape"
	"ibp/internal/support/job"
)

// Record is Solve on a tape. The slots hold the coefficients, and the builder's field must be that of the echelon.
//
// The tape leaves out what is zero in the echelon, and takes what is a short fraction there for a
// constant. So the caller must confirm its outputs at another prime.
func (e *Echelon) Record(ctx context.Context, b *tape.Builder, rows []Row, slots []tape.Slot, definitions Group) ([][]Entry, error) {
	places := e.define(rows, definitions)
	if err := e.substituteBack(ctx, places); err != nil {
		return nil, err
	}
	r := &recording{Echelon: e, rows: rows, slots: slots, constants: newShortFractions(b)}
	r.placeResults(b, places)
	if err := r.emit(ctx, b); err != nil {
		return nil, err
	}
	values := make([][]Entry, len(places))
	for i, place := range places {
		step := e.solving[place]
		for k, term := range e.steps[step].rest {
			values[i] = append(values[i], Entry{e.order[term.of], r.results[step][k]})
		}
	}
	return values, nil
}

// A recording repeats the steps of an echelon on a tape. The slots of their results
// are set aside first, so that threads can write the instructions of any steps.
type recording struct {
	*Echelon
	rows      []Row
	slots     []tape.Slot
	constants *shortFractions
	first     tape.Slot     // of the results that are no constants
	results   [][]tape.Slot // by step: those of its rest
	computed  []uint32      // the steps that the columns need, and that have such results
}

func (r *recording) placeResults(b *tape.Builder, places []uint32) {
	needed := make([]bool, len(r.steps))
	for _, place := range places {
		needed[r.solving[place]] = true
	}
	r.first = b.Next()
	r.results = make([][]tape.Slot, len(r.steps))
	next := int(r.first)
	for number := len(r.steps) - 1; number >= 0; number-- {
		if !needed[number] {
			continue
		}
		step := &r.steps[number]
		before := next
		results := make([]tape.Slot, len(step.rest))
		for k := range results {
			if results[k] = r.constants.find(step.rest[k].value()); results[k] == tape.Zero {
				results[k] = tape.Slot(job.Index(next))
				next++
			}
		}
		r.results[number] = results
		if next == before {
			continue
		}
		r.computed = append(r.computed, uint32(number))
		for _, used := range step.used {
			needed[used.of] = true
		}
		if step.fromStep {
			needed[step.origin] = true
		}
	}
	slices.Reverse(r.computed)
	b.SetAside(next - int(r.first))
}

// shareProducts is about the work that one thread writes at a time.
const shareProducts = 1 << 20

func (r *recording) emit(ctx context.Context, b *tape.Builder) error {
	var shares [][]uint32
	start, products := 0, 0
	for i, number := range r.computed {
		for _, used := range r.steps[number].used {
			products += 1 + len(r.steps[used.of].rest)
		}
		if products >= shareProducts || i == len(r.computed)-1 {
			shares = append(shares, r.computed[start:i+1])
			start, products = i+1, 0
		}
	}
	forks := make([]*tape.Builder, len(shares))
	idle := make(chan *scribe, job.Threads(ctx))
	err := job.EachInPhase(ctx, "recording the elimination", len(shares), func(ctx context.Context, i int) error {
		var s *scribe
		select {
		case s = <-idle:
		default:
			s = &scribe{recording: r, lists: make([]uint32, len(r.order))}
		}
		defer func() { idle <- s }()
		forks[i] = b.Fork()
		s.fork = forks[i]
		for _, number := range shares[i] {
			s.write(number)
		}
		return forks[i].Relieve(ctx)
	})
	if err != nil {
		return err
	}
	for _, fork := range forks {
		b.Join(fork)
	}
	return b.Relieve(ctx)
}

// A scribe writes the instructions of one step at a time. It gathers the
// products of each column, so that their sum is one instruction.
type scribe struct {
	*recording
	fork     *tape.Builder
	lists    []uint32 // by place: its number in products, counted from 1; 0 if the step has no use for it
	products [][]tape.Slot
}

func (s *scribe) write(number uint32) {
	step := &s.steps[number]
	results := s.results[number]
	count := uint32(0)
	want := func(place uint32) {
		if int(count) == len(s.products) {
			s.products = append(s.products, nil)
		}
		s.products[count] = s.products[count][:0]
		count++
		s.lists[place] = count
	}
	for i := range step.used {
		if used := &step.used[i]; len(s.steps[used.of].rest) > 0 && s.constants.find(used.value()) == tape.Zero {
			want(s.steps[used.of].lead)
		}
	}
	for k, result := range results {
		if result >= s.first {
			want(step.rest[k].of)
		}
	}
	scale := s.constants.find(step.scale)
	if scale == tape.Zero {
		want(step.lead)
	}

	s.load(step)
	for i := range step.used {
		used := &step.used[i]
		if pivot := &s.steps[used.of]; s.lists[pivot.lead] != 0 {
			s.addMultiple(s.fork.Sum(s.take(pivot.lead)), used.of)
		} else if len(pivot.rest) > 0 {
			s.addMultiple(s.constants.find(used.value()), used.of)
		}
	}
	if scale == tape.Zero {
		scale = s.fork.Invert(s.fork.Sum(s.take(step.lead)))
	}
	for k, result := range results {
		if result >= s.first {
			s.fork.Define(result, scale, s.take(step.rest[k].of))
		}
	}
}

func (s *scribe) load(step *solvedRow) {
	if step.fromStep {
		s.add(s.steps[step.origin].lead, s.constants.integer(-1), tape.One)
		s.addMultiple(tape.One, step.origin)
		return
	}
	for _, a := range s.rows[step.origin] {
		s.add(s.places[a.Column], s.constants.integer(a.Multiple), s.slots[a.Coefficient])
	}
}

func (s *scribe) add(place uint32, a, b tape.Slot) {
	if list := s.lists[place]; list != 0 {
		s.products[list-1] = append(s.products[list-1], a, b)
	}
}

func (s *scribe) addMultiple(multiple tape.Slot, step uint32) {
	rest := s.steps[step].rest
	for k, result := range s.results[step] {
		s.add(rest[k].of, multiple, result)
	}
}

func (s *scribe) take(place uint32) []tape.Slot {
	pairs := s.products[s.lists[place]-1]
	s.lists[place] = 0
	return pairs
}

// shortFractions has constants for the residues of the fractions with a short numerator and denominator.
// Many values of an elimination are such, since d multiplies only one term of a relation.
type shortFractions struct {
	integers []tape.Slot // from -longestNumerator on
	residues [1 << fractionBits]uint64
	slots    [1 << fractionBits]tape.Slot
}

const (
	longestNumerator   = 128 // which covers every index
	longestDenominator = 8
	fractionBits       = 13
)

func newShortFractions(b *tape.Builder) *shortFractions {
	c := &shortFractions{}
	for n := int64(-longestNumerator); n <= longestNumerator; n++ {
		c.integers = append(c.integers, b.Constant(big.NewInt(n)))
	}
	for den := int32(1); den <= longestDenominator; den++ {
		inverse := b.NegativeInverse(c.integer(-den))
		for _, num := range c.integers {
			value := b.Field().Mul(b.Value(num), b.Value(inverse))
			if at := c.search(value); value != 0 && c.residues[at] == 0 {
				c.residues[at] = value
				c.slots[at] = b.Dot(tape.One, num, inverse)
			}
		}
	}
	return c
}

func (c *shortFractions) integer(n int32) tape.Slot { return c.integers[longestNumerator+n] }

// search returns the place that holds a residue, or is free for it.
func (c *shortFractions) search(value uint64) uint64 {
	at := value * 0x9e3779b97f4a7c15 >> (64 - fractionBits)
	for c.residues[at] != value && c.residues[at] != 0 {
		at = (at + 1) % (1 << fractionBits)
	}
	return at
}

// find returns tape.Zero for any other residue.
func (c *shortFractions) find(value uint64) tape.Slot { return c.slots[c.search(value)] }
