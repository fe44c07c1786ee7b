package tape

import (
	"context"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
)

// A scheduler records a program anew. It holds back an inversion, and all that depends
// on it, until so much is waiting that the registers would leave the cache.
type scheduler struct {
	*Builder
	slots      []Slot   // by value; Zero for a computed one that is not recorded yet
	computed   Slot     // the first value that is no input
	inversions [][]Slot // whose operands are recorded
	waiting    [][]Slot
	pairs      []Slot
	window     window // recorded instructions that are not yet written
}

const mostWaiting = 2000

// SharingInversions returns the program with its independent inversions gathered,
// so that they cost three products each. That pays after some dozens of replays.
// A program on the disk stays as it is.
func (p *Program) SharingInversions(ctx context.Context) (*Program, error) {
	if p.onDisk != nil {
		return p, nil
	}
	code := slices.Clone(p.Code)
	outputs, values := p.renameToValues(code)
	s := newScheduler(p, values)
	for len(code) > 0 {
		end := headerWords + 2*int(code[headPairs])
		if err := s.add(ctx, code[:end]); err != nil {
			return nil, err
		}
		code = code[end:]
	}
	if err := s.flush(ctx); err != nil {
		return nil, err
	}
	return s.Finish(ctx, renamed(outputs, s.slots))
}

func newScheduler(p *Program, values int) *scheduler {
	b := NewBuilder(modular.Prime(0), 0, make([]uint64, p.Symbols)...)
	s := &scheduler{Builder: b, slots: make([]Slot, values), computed: Slot(p.Registers)}
	s.SetScratch(p.scratch)
	s.placeInputs(p, s.slots)
	return s
}

// renameToValues gives the program's code, or a copy of it, a number for each value in place of registers.
// It returns the outputs in those numbers, and their count.
func (p *Program) renameToValues(code []Slot) (outputs []Slot, values int) {
	held := lists.UpTo(Slot(p.Registers))
	for values = p.Registers; len(code) > 0; values++ {
		end := headerWords + 2*int(code[headPairs])
		for i := headScale; i < end; i++ {
			code[i] = held[code[i]]
		}
		held[code[headDestination]] = Slot(job.Index(values))
		code[headDestination] = Slot(values)
		code = code[end:]
	}
	return renamed(p.Outputs, held), values
}

// add takes the next instruction.
func (s *scheduler) add(ctx context.Context, instruction []Slot) error {
	s.take(instruction)
	for len(s.waiting) > mostWaiting {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		s.invert()
	}
	return nil
}

// flush records all that is waiting.
func (s *scheduler) flush(ctx context.Context) error {
	for len(s.inversions) > 0 && ctx.Err() == nil {
		s.invert()
	}
	s.window.write(s.Builder)
	return context.Cause(ctx)
}

func (s *scheduler) take(instruction []Slot) {
	s.pairs = s.pairs[:0]
	for _, value := range instruction[headScale:] {
		if s.slots[value] == Zero && value >= s.computed {
			s.waiting = append(s.waiting, instruction)
			return
		}
		s.pairs = append(s.pairs, s.slots[value])
	}
	if instruction[headPairs] == 0 {
		s.inversions = append(s.inversions, instruction)
		return
	}
	result := s.newSlot(0) // nothing is chosen by its value
	s.window.add(s.Builder, result, s.pairs)
	s.slots[instruction[headDestination]] = result
}

// invert records the inversions that are ready, and what has waited for nothing else.
func (s *scheduler) invert() {
	xs := make([]Slot, len(s.inversions))
	for i, instruction := range s.inversions {
		xs[i] = s.slots[instruction[headScale]]
	}
	s.window.write(s.Builder)
	s.NegativeInverses(xs)
	for i, instruction := range s.inversions {
		s.slots[instruction[headDestination]] = xs[i]
	}
	waited := s.waiting
	s.inversions, s.waiting = s.inversions[:0], s.waiting[:0]
	for _, instruction := range waited {
		s.take(instruction)
	}
}
