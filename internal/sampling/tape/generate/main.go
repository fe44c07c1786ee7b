// Command generate writes the vector kernels of package tape, with avo.
// Each is the assembly twin of runPortable or of combinePortable.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layout of package tape: byte offsets in an instruction and in a modulus.
const (
	destinationAt, pairsAt, scaleAt, headerBytes = 0, 4, 8, 12
	primeAt, negativeAt, gapAt                   = 0, 8, 16
	floatAt, inverseAt                           = 32, 40

	vectorShift = 7 // a register has 2^7 bytes
	slotOne     = 1
	primeBits   = 50

	prefetchBytes = 192
)

func main() {
	run := newFrame("runIFMA")
	run.loop(ifma(run))
	runFMA()
	leaveFMA()
	combine("combineIFMA", ifma, 0)
	combine("combineAVX2", avx2, 0, 64)
	build.Generate()
}

// frame holds the arguments of a kernel.
type frame struct {
	code, end, registers, modulus reg.Register
}

func newFrame(name string) frame {
	build.TEXT(name, build.NOSPLIT, "func(code []uint32, registers [][16]uint64, m *[4]uint64)")
	f := frame{
		code:      build.Load(build.Param("code").Base(), build.GP64()),
		end:       build.Load(build.Param("code").Len(), build.GP64()),
		registers: build.Load(build.Param("registers").Base(), build.GP64()),
		modulus:   build.Load(build.Param("m"), build.GP64()),
	}
	build.LEAQ(operand.Mem{Base: f.code, Index: f.end, Scale: 4}, f.end)
	return f
}

// register returns the memory of the register whose number stands at an address.
func (f frame) register(base reg.Register, offset int) operand.Mem {
	index := build.GP64()
	build.MOVL(operand.Mem{Base: base, Disp: offset}, index.As32())
	build.SHLQ(operand.U8(vectorShift), index)
	return operand.Mem{Base: f.registers, Index: index, Scale: 1}
}

// prefetch asks for the registers that some words further on name, since those of
// a long tape do not fit the cache. A count among the words does no harm.
func (f frame) prefetch(at reg.Register, words int) {
	ahead, last := build.GP64(), build.GP64()
	build.LEAQ(operand.Mem{Base: at, Disp: prefetchBytes}, ahead)
	build.LEAQ(operand.Mem{Base: f.end, Disp: -4 * words}, last)
	build.CMPQ(ahead, last)
	build.CMOVQHI(last, ahead)
	for word := range words {
		register := f.register(ahead, 4*word)
		build.PREFETCHT0(register)
		build.PREFETCHT0(register.Offset(64))
	}
}

func (f frame) constant(offset int) operand.Mem {
	return operand.Mem{Base: f.modulus, Disp: offset}
}

// arithmetic is what differs between the instruction sets. It covers some of the lanes.
type arithmetic struct {
	clear      func()
	accumulate func(a, b operand.Mem)
	weigh      func(weight, b operand.Mem) // accumulate, with one word for all lanes
	reduce     func()
	multiply   func(scale operand.Mem) // starts a new sum: the reduced one times scale
	store      func(result operand.Mem)
}

// loop emits the body of a kernel whose arithmetic covers all lanes.
func (f frame) loop(a arithmetic) {
	build.Label("instruction")
	f.prefetch(f.code, headerBytes/4)
	pair, count := build.GP64(), build.GP32()
	build.MOVL(operand.Mem{Base: f.code, Disp: pairsAt}, count)
	build.LEAQ(operand.Mem{Base: f.code, Disp: headerBytes}, pair)
	a.clear()
	build.Label("pair")
	f.prefetch(pair, 2)
	a.accumulate(f.register(pair, 0), f.register(pair, 4))
	build.ADDQ(operand.U8(8), pair)
	build.DECL(count)
	build.JNZ(operand.LabelRef("pair"))
	a.reduce()
	build.CMPL(operand.Mem{Base: f.code, Disp: scaleAt}, operand.U8(slotOne))
	build.JE(operand.LabelRef("store"))
	a.multiply(f.register(f.code, scaleAt))
	a.reduce()
	build.Label("store")
	a.store(f.register(f.code, destinationAt))
	f.next(pair)
}

// next goes on with the instruction at an address, or returns at the end.
func (f frame) next(at reg.Register) {
	build.MOVQ(at, f.code)
	build.CMPQ(f.code, f.end)
	build.JB(operand.LabelRef("instruction"))
	build.VZEROUPPER()
	build.RET()
}

// combine emits a kernel that adds up consecutive vectors with weights.
func combine(name string, instructions func(frame) arithmetic, offsets ...int) {
	build.TEXT(name, build.NOSPLIT, "func(result *[16]uint64, weights []uint64, first *[16]uint64, m *[4]uint64)")
	a := instructions(frame{modulus: build.Load(build.Param("m"), build.GP64())})
	for pass, offset := range offsets {
		weight := build.Load(build.Param("weights").Base(), build.GP64())
		count := build.Load(build.Param("weights").Len(), build.GP64())
		vector := build.Load(build.Param("first"), build.GP64())
		a.clear()
		label := "term" + string(rune('A'+pass))
		build.Label(label)
		a.weigh(operand.Mem{Base: weight}, operand.Mem{Base: vector, Disp: offset})
		build.ADDQ(operand.U8(8), weight)
		build.ADDQ(operand.U32(1<<vectorShift), vector)
		build.DECQ(count)
		build.JNZ(operand.LabelRef(label))
		a.reduce()
		a.store(operand.Mem{Base: build.Load(build.Param("result"), build.GP64()), Disp: offset})
	}
	build.VZEROUPPER()
	build.RET()
}

// lowBits fills a register with 2^bits - 1 in every lane.
func lowBits(bits uint, mask reg.VecVirtual) reg.VecVirtual { return broadcastBits(1<<bits-1, mask) }

func broadcastBits(bits uint64, into reg.VecVirtual) reg.VecVirtual {
	word, narrow := build.GP64(), build.XMM()
	build.MOVQ(operand.U64(bits), word)
	build.VMOVQ(word, narrow)
	build.VPBROADCASTQ(narrow, into)
	return into
}
