package tape

import (
	"context"

	"ibp/internal/algebra/modular"
)

// At returns the outputs at one value of d and of each symbol, modulo a prime
// that the kernels cannot take. They mean nothing unless the point is regular.
func (p *Program) At(ctx context.Context, field modular.AnyField, point []uint64) (outputs []uint64, regular bool, err error) {
	registers := make([]uint64, p.Registers)
	registers[One] = 1
	copy(registers[D:Symbol(p.Symbols)], point)
	for i, c := range p.Constants {
		registers[int(Symbol(p.Symbols))+i] = field.FromBig(c)
	}
	regular = true
	err = p.EachPiece(func(code []Slot) error {
		for count := 0; len(code) > 0 && regular; count++ {
			if count%4096 == 0 && ctx.Err() != nil {
				return context.Cause(ctx)
			}
			length, value := headerWords+2*int(code[headPairs]), registers[code[headScale]]
			if length > headerWords {
				var sum uint64
				for i := headerWords; i < length; i += 2 {
					sum = field.Add(sum, field.Mul(registers[code[i]], registers[code[i+1]]))
				}
				value = field.Mul(value, sum)
			} else {
				regular, value = value != 0, field.Sub(0, field.Inv(value))
			}
			registers[code[headDestination]], code = value, code[length:]
		}
		return nil
	})
	if err != nil || !regular {
		return nil, false, err
	}
	outputs = make([]uint64, len(p.Outputs))
	for i, s := range p.Outputs {
		outputs[i] = registers[s]
	}
	return outputs, true, nil
}
