package tape

import (
	"context"
	"unsafe"

	"ibp/internal/grow"
	"ibp/internal/job"
	"ibp/internal/modular"
)

// Lanes is the number of points in one replay.
const Lanes = 16

// Vector holds one value at each point.
type Vector [Lanes]uint64

// Machine is the memory for replays of one program, one at a time.
type Machine struct {
	program   *Program
	registers []Vector
	kernel    kernel
}

// NewMachine returns a machine that uses the fastest kernel of this processor.
func NewMachine(ctx context.Context, p *Program) (*Machine, error) {
	if err := job.Reserve(ctx, int64(p.Registers)*int64(unsafe.Sizeof(Vector{}))); err != nil {
		return nil, err
	}
	return &Machine{program: p, registers: grow.Make[Vector](p.Registers)[:p.Registers], kernel: kernels()[0]}, nil
}

// Replay returns the outputs at the given values of d, modulo one of
// modular.Prime. They mean nothing at the points where a divisor vanished,
// which it reports as bits of `singular`.
func (m *Machine) Replay(ctx context.Context, field modular.Field, d Vector) (outputs []Vector, singular uint32, err error) {
	p, modulus := m.program, newModulus(field)
	for lane := range Lanes {
		m.registers[One][lane] = modulus.one
		m.registers[D][lane] = field.Mul(d[lane], modulus.one)
	}
	for i, c := range p.Constants {
		value := field.Mul(field.FromBig(c), modulus.one)
		for lane := range Lanes {
			m.registers[int(firstFree)+i][lane] = value
		}
	}
	start := 0
	for _, end := range p.Breaks {
		if ctx.Err() != nil {
			return nil, 0, context.Cause(ctx)
		}
		if code := p.Code[start:end]; code[headPairs] == 0 {
			singular |= modulus.negativeInverse(field, &m.registers[code[headDestination]], m.registers[code[headScale]])
		} else {
			m.kernel.run(code, m.registers, &modulus)
		}
		start = end
	}
	outputs = make([]Vector, len(p.Outputs))
	for i, s := range p.Outputs {
		for lane, value := range m.registers[s] {
			outputs[i][lane] = modulus.reduce(0, value)
		}
	}
	return outputs, singular, nil
}
