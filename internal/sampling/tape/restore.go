package tape

import (
	"errors"
	"math/big"
	"slices"
)

// Restore rebuilds a program from parts that were stored. It refuses any that
// would take a kernel outside the registers, since the assembly checks nothing.
func Restore(registers, symbols int, constants []*big.Int, code, outputs []Slot) (*Program, error) {
	inputs := int(firstFree) + symbols + len(constants)
	if symbols < 0 || symbols > registers || registers < inputs || registers > inputs+len(code)/headerWords {
		return nil, errors.New("its tape has an impossible number of registers")
	}
	outside := func(s Slot) bool { return int(s) >= registers }
	for rest := code; len(rest) > 0; {
		if len(rest) < headerWords || rest[headPairs] > maxPairs || len(rest) < headerWords+2*int(rest[headPairs]) {
			return nil, errors.New("its tape has an instruction of an impossible length")
		}
		end := headerWords + 2*int(rest[headPairs])
		if target := rest[headDestination]; int(target) < inputs || outside(target) || slices.ContainsFunc(rest[headScale:end], outside) {
			return nil, errors.New("its tape has an instruction with an impossible register")
		}
		rest = rest[end:]
	}
	if slices.ContainsFunc(outputs, outside) {
		return nil, errors.New("its tape has an output outside the registers")
	}
	return &Program{Registers: registers, Symbols: symbols, Constants: constants, Code: code, Outputs: outputs, Breaks: breaks(code)}, nil
}
