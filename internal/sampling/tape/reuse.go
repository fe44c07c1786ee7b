package tape

import (
	"slices"

	"ibp/internal/support/job"
)

// instructions returns where each instruction of a program starts, and its end.
func (p *Program) instructions() []int {
	var starts []int
	for at := 0; at < len(p.Code); at += headerWords + 2*int(p.Code[at+headPairs]) {
		starts = append(job.Grow(starts, 1), at)
	}
	return append(starts, len(p.Code))
}

// Only returns the part of a program that some of its outputs need, with those
// outputs in the given order. A program on the disk keeps all its code.
func (p *Program) Only(outputs []int) *Program {
	if p.onDisk != nil {
		q := *p
		q.Outputs = nil
		for _, i := range outputs {
			q.Outputs = append(q.Outputs, p.Outputs[i])
		}
		return &q
	}
	live, words := make([]bool, p.Registers), 0
	for _, i := range outputs {
		live[p.Outputs[i]] = true
	}
	starts := p.instructions()
	var needed [][]Slot
	for i := len(starts) - 2; i >= 0; i-- {
		if code := p.Code[starts[i]:starts[i+1]]; live[code[headDestination]] {
			live[code[headDestination]] = false
			for _, s := range code[headScale:] {
				live[s] = true
			}
			needed, words = append(job.Grow(needed, 1), code), words+len(code)
		}
	}

	// What is live now was never written, so it is an input or a constant.
	q := &Program{Symbols: p.Symbols, Code: job.LargeSlice[Slot](words)}
	inputs, renamed := Symbol(p.Symbols), make([]Slot, p.Registers)
	for s := range inputs {
		renamed[s] = s
	}
	for i, c := range p.Constants {
		if live[int(inputs)+i] {
			renamed[int(inputs)+i], q.Constants = inputs+Slot(len(q.Constants)), append(q.Constants, c)
		}
	}
	q.Registers = int(inputs) + len(q.Constants)
	for _, code := range slices.Backward(needed) {
		if to := &renamed[code[headDestination]]; *to == 0 {
			*to = Slot(q.Registers)
			q.Registers++
		}
		q.Code = append(q.Code, renamed[code[headDestination]], code[headPairs])
		for _, s := range code[headScale:] {
			q.Code = append(q.Code, renamed[s])
		}
	}
	for _, i := range outputs {
		q.Outputs = append(q.Outputs, renamed[p.Outputs[i]])
	}
	q.Breaks = breaks(q.Code)
	return q
}

// Call records a program anew, with some slots for its d and its symbols. It returns those of its outputs.
func (b *Builder) Call(p *Program, inputs []Slot) ([]Slot, error) {
	slots := make([]Slot, p.Registers)
	b.placeInputs(p, slots)
	copy(slots[D:], inputs)
	err := p.EachPiece(func(code []Slot) error {
		for len(code) > 0 {
			end := headerWords + 2*int(code[headPairs])
			operands := renamed(code[headScale:end], slots)
			if len(operands) == 1 {
				slots[code[headDestination]] = b.NegativeInverse(operands[0])
			} else {
				slots[code[headDestination]] = b.Dot(operands[0], operands[1:]...)
			}
			code = code[end:]
		}
		return nil
	})
	return renamed(p.Outputs, slots), err
}

// placeInputs finds the slots for the registers that a program starts with.
func (b *Builder) placeInputs(p *Program, slots []Slot) {
	for s := range Symbol(p.Symbols) {
		slots[s] = s
	}
	for i, c := range p.Constants {
		slots[int(Symbol(p.Symbols))+i] = b.Constant(c)
	}
}
