package tape

import (
	"context"
	"math/bits"

	"ibp/internal/algebra/modular"
	"ibp/internal/support/job"
)

// At returns the outputs at one value of d and of each symbol, modulo any prime below 2^63.
// They mean nothing unless the point is regular.
func (p *Program) At(ctx context.Context, field modular.AnyField, point []uint64) (outputs []uint64, regular bool, err error) {
	registers := job.LargeSlice[uint64](p.Registers)[:p.Registers]
	registers[One] = 1
	copy(registers[D:Symbol(p.Symbols)], point)
	for i, c := range p.Constants {
		registers[int(Symbol(p.Symbols))+i] = field.FromBig(c)
	}
	by := modular.NewDivisor(field)
	regular = true
	err = p.eachPiece(new([]Slot), func(piece []Slot, breaks []int) error {
		start := 0
		for _, end := range breaks {
			switch code := piece[start:end]; {
			case !regular:
				return nil
			case code[headPairs] == 0:
				x := registers[code[headScale]]
				regular = x != 0
				registers[code[headDestination]] = field.Sub(0, field.Inv(x))
			case ctx.Err() != nil:
				return context.Cause(ctx)
			default:
				runScalar(code, registers, by)
			}
			start = end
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

// runScalar runs instructions without inversions. It adds up the products of each in three words, and reduces once.
func runScalar(code []Slot, registers []uint64, by *modular.Divisor) {
	for len(code) > 0 {
		end := headerWords + 2*int(code[headPairs])
		top, hi, lo := sumOfProducts(code[headerWords:end], registers)
		if top != 0 || hi >= by.P {
			hi = by.Remainder(top, hi) // top is below p: it is not 0 unless p has over 59 bits, and counts at most maxPairs
		}
		sum := by.Remainder(hi, lo)
		if scale := code[headScale]; scale != One {
			sum = by.Mul(sum, registers[scale])
		}
		registers[code[headDestination]] = sum
		code = code[end:]
	}
}

func sumOfProducts(pairs []Slot, registers []uint64) (top, hi, lo uint64) {
	for i := 1; i < len(pairs); i += 2 {
		h, l := bits.Mul64(registers[pairs[i-1]], registers[pairs[i]])
		var carry uint64
		lo, carry = bits.Add64(lo, l, 0)
		hi, carry = bits.Add64(hi, h, carry)
		top, _ = bits.Add64(top, 0, carry)
	}
	return top, hi, lo
}
