package tape

import (
	"context"
	"sync"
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
	piece     []Slot  // of a program on the disk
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
	m.enter(field, point)
	if singular, err = m.runAll(ctx); err != nil {
		return 0, err
	}
	for i := range m.program.Outputs {
		m.Output(i, &outputs[i])
	}
	return singular, context.Cause(ctx)
}

// Output gives one result of the latest replay.
func (m *Machine) Output(i int, result *Vector) {
	m.kernel.leave(result, &m.registers[m.program.Outputs[i]], &m.modulus)
}

func (m *Machine) enter(field modular.Field, point []Vector) {
	if m.modulus.p != field.P {
		m.loadConstants(field)
	}
	for i := range 1 + m.program.Symbols {
		for lane, x := range &point[i] {
			m.registers[int(D)+i][lane] = m.kernel.enter(x, &m.modulus)
		}
	}
}

func (m *Machine) runAll(ctx context.Context) (singular uint32, err error) {
	err = m.program.eachPiece(&m.piece, func(piece []Slot, breaks []int) error {
		zeros, err := m.run(ctx, piece, breaks)
		singular |= zeros
		return err
	})
	return singular, err
}

// run carries out code up to its last break.
func (m *Machine) run(ctx context.Context, piece []Slot, breaks []int) (singular uint32, err error) {
	start := 0
	for _, end := range breaks {
		if code := piece[start:end]; code[headPairs] == 0 {
			singular |= m.negativeInverse(&m.registers[code[headDestination]], &m.registers[code[headScale]])
		} else if ctx.Err() != nil {
			return 0, context.Cause(ctx)
		} else {
			m.kernel.run(code, m.registers, &m.modulus)
		}
		start = end
	}
	return singular, nil
}

// negativeInverse shares one inversion among the lanes, and returns those that are zero.
// Node i of the tree is the product of nodes 2i and 2i+1, and then its negative inverse.
func (m *Machine) negativeInverse(result, x *Vector) (zero uint32) {
	var tree [2 * Lanes]uint64
	f := m.modulus.field
	m.kernel.leave(result, x, &m.modulus)
	for lane, value := range result {
		if value == 0 {
			value, zero = 1, zero|1<<lane
		}
		tree[Lanes+lane] = value
	}
	for i := Lanes - 1; i > 0; i-- {
		tree[i] = f.Mul(tree[2*i], tree[2*i+1])
	}
	tree[1] = f.Neg(f.Inv(tree[1]))
	for i := 1; i < Lanes; i++ {
		tree[2*i], tree[2*i+1] = f.Mul(tree[i], tree[2*i+1]), f.Mul(tree[i], tree[2*i])
	}
	for lane, value := range tree[Lanes:] {
		result[lane] = m.kernel.enter(value, &m.modulus)
	}
	return zero
}

func (m *Machine) loadConstants(field modular.Field) {
	m.modulus = newModulus(field)
	m.registers[One] = Broadcast(m.kernel.enter(1, &m.modulus))
	for i, c := range m.program.Constants {
		m.registers[int(Symbol(m.program.Symbols))+i] = Broadcast(m.kernel.enter(field.FromBig(c), &m.modulus))
	}
}

// Broadcast returns x in every lane.
func Broadcast(x uint64) (v Vector) {
	for lane := range v {
		v[lane] = x
	}
	return v
}

// Pool replays one program on any number of goroutines. It makes machines as they need them.
type Pool struct {
	program *Program

	lock sync.Mutex
	idle []*Machine
}

// NewPool returns a pool without machines.
func NewPool(p *Program) *Pool { return &Pool{program: p} }

// Outputs returns how many the program has.
func (p *Pool) Outputs() int { return len(p.program.Outputs) }

// Replay is Machine.ReplayInto.
func (p *Pool) Replay(ctx context.Context, field modular.Field, point, outputs []Vector) (singular uint32, err error) {
	machine, err := p.take(ctx)
	if err != nil {
		return 0, err
	}
	defer p.put(machine)
	return machine.ReplayInto(ctx, field, point, outputs)
}

func (p *Pool) put(machine *Machine) {
	p.lock.Lock()
	defer p.lock.Unlock()
	p.idle = append(p.idle, machine)
}

func (p *Pool) take(ctx context.Context) (*Machine, error) {
	p.lock.Lock()
	if len(p.idle) == 0 {
		p.lock.Unlock()
		return NewMachine(ctx, p.program)
	}
	defer p.lock.Unlock()
	machine := p.idle[len(p.idle)-1]
	p.idle = p.idle[:len(p.idle)-1]
	return machine, nil
}
