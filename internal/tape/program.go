package tape

import (
	"maps"
	"math/big"
	"slices"
)

// segmentWords bounds a call into a kernel, which cannot be interrupted.
const segmentWords = 1 << 16

// Program is a finished tape: only the operations that its outputs need, on
// registers that are reused as soon as their values are dead. It is plain
// data, and safe for concurrent replays.
type Program struct {
	Registers int
	// Constants are loaded into the registers that follow D.
	Constants []*big.Int
	Code      []Slot
	Outputs   []Slot
	// Breaks cut Code into segments. An inversion is a segment of its own.
	Breaks []int
}

// Finish ends the recording; the builder must not be used again.
func (b *Builder) Finish(outputs []Slot) *Program {
	var starts []int
	for at := 0; at < len(b.code); at += headerWords + 2*int(b.code[at+headPairs]) {
		starts = append(starts, at)
	}
	p := &Program{}
	registers := b.placeConstants(p)

	// Going backwards, a value gets a register at its last use and frees it
	// where it is made.
	var free []Slot
	use := func(s Slot) Slot {
		if s < firstFree {
			return s
		}
		if registers[s] == 0 {
			if len(free) == 0 {
				free = append(free, Slot(p.Registers))
				p.Registers++
			}
			registers[s], free = free[len(free)-1], free[:len(free)-1]
		}
		return registers[s]
	}
	for _, s := range outputs {
		p.Outputs = append(p.Outputs, use(s))
	}
	end := len(b.code)
	for _, at := range slices.Backward(starts) {
		instruction := b.instruction(at)
		destination := registers[instruction[headDestination]]
		if destination == 0 {
			continue
		}
		instruction[headDestination], free = destination, append(free, destination)
		for i := headScale; i < len(instruction); i++ {
			instruction[i] = use(instruction[i])
		}
		end -= len(instruction)
		copy(b.code[end:], instruction)
	}
	p.Code = b.code[end:]
	p.Breaks = breaks(p.Code)
	*b = Builder{}
	return p
}

func (b *Builder) instruction(at int) []Slot {
	return b.code[at : at+headerWords+2*int(b.code[at+headPairs])]
}

// placeConstants gives the constants their registers, and returns the register
// of every slot, 0 for none yet.
func (b *Builder) placeConstants(p *Program) []Slot {
	registers := make([]Slot, len(b.values))
	for _, s := range slices.Sorted(maps.Keys(b.constants)) {
		registers[s] = firstFree + Slot(len(p.Constants))
		p.Constants = append(p.Constants, b.constants[s])
	}
	p.Registers = int(firstFree) + len(p.Constants)
	return registers
}

func breaks(code []Slot) []int {
	var breaks []int
	start := 0
	for at := 0; at < len(code); {
		inversion := code[at+headPairs] == 0
		if at > start && (inversion || at-start > segmentWords) {
			breaks, start = append(breaks, at), at
		}
		at += headerWords + 2*int(code[at+headPairs])
		if inversion || at == len(code) {
			breaks, start = append(breaks, at), at
		}
	}
	return breaks
}
