package tape

import (
	"context"
	"unsafe"

	"ibp/internal/algebra/modular"
	"ibp/internal/support/job"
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
	modulus   modulus // of the constants in the registers
}

// NewMachine returns a machine that uses the fastest kernel of this processor.
func NewMachine(ctx context.Context, p *Program) (*Machine, error) {
	if err := job.Reserve(ctx, int64(p.Registers)*int64(unsafe.Sizeof(Vector{}))); err != nil {
		return nil, err
	}
	return &Machine{program: p, registers: job.LargeSlice[Vector](p.Registers)[:p.Registers], kernel: kernels()[0]}, nil
}

// Replay returns the outputs at the given values of d and of the symbols, modulo
// one of modular.Prime. They mean nothing at the points where a divisor vanished,
// which it reports as bits of `singular`.
func (m *Machine) Replay(ctx context.Context, field modular.Field, point ...Vector) (outputs []Vector, singular uint32, err error) {
	outputs = make([]Vector, len(m.program.Outputs))
	singular, err = m.ReplayInto(ctx, field, point, outputs)
	return outputs, singular, err
}

// ReplayInto is Replay into the caller's memory, which may be that of the point.
func (m *Machine) ReplayInto(ctx context.Context, field modular.Field, point, outputs []Vector) (singular uint32, err error) {
	p := m.program
	if m.modulus.p != field.P {
		m.loadConstants(field)
	}
	// The kernels divide by 2^52, which takes a value to Montgomery's form and back.
	entering, leaving := []uint64{field.Mul(m.modulus.one, m.modulus.one)}, []uint64{1}
	for i := range 1 + p.Symbols {
		m.kernel.combine(&m.registers[int(D)+i], entering, &point[i], &m.modulus)
	}
	start := 0
	for _, end := range p.Breaks {
		if code := p.Code[start:end]; code[headPairs] == 0 {
			singular |= m.modulus.negativeInverse(field, &m.registers[code[headDestination]], m.registers[code[headScale]])
		} else if ctx.Err() != nil {
			return 0, context.Cause(ctx)
		} else {
			m.kernel.run(code, m.registers, &m.modulus)
		}
		start = end
	}
	for i, s := range p.Outputs {
		m.kernel.combine(&outputs[i], leaving, &m.registers[s], &m.modulus)
	}
	return singular, context.Cause(ctx)
}

func (m *Machine) loadConstants(field modular.Field) {
	m.modulus = newModulus(field)
	m.registers[One] = Broadcast(m.modulus.one)
	for i, c := range m.program.Constants {
		m.registers[int(Symbol(m.program.Symbols))+i] = Broadcast(field.Mul(field.FromBig(c), m.modulus.one))
	}
}

// Broadcast returns x in every lane.
func Broadcast(x uint64) (v Vector) {
	for lane := range v {
		v[lane] = x
	}
	return v
}
