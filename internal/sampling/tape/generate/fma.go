package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The FMA kernel holds a residue as a float of either sign, at most 0.6 p in size.
// A fused multiplication gives the exact rounding error of a product, and the exact
// remainder after a multiple of p. So no step rounds but the guess of that multiple.

const (
	// Adding 1.5 2^52 rounds a float to an integer.
	roundingBits = 0x4338000000000000
	// pairsPerSum products keep a sum below 2^53, where floats hold every integer.
	pairsPerSum = 8
	quarters    = 4 // of a vector, each in one register
)

// floats holds the constants of that arithmetic.
type floats struct{ prime, inverse, rounding reg.VecVirtual }

func newFloats(f frame) floats {
	c := floats{build.YMM(), build.YMM(), broadcastBits(roundingBits, build.YMM())}
	build.VBROADCASTSD(f.constant(floatAt), c.prime)
	build.VBROADCASTSD(f.constant(inverseAt), c.inverse)
	return c
}

// reduce takes the nearest multiple of the prime from x.
func (c floats) reduce(x reg.VecVirtual) {
	q := build.YMM()
	build.VMOVAPD(c.rounding, q)
	build.VFMADD231PD(c.inverse, x, q)
	build.VSUBPD(c.rounding, q, q)
	build.VFNMADD231PD(c.prime, q, x)
}

// multiply replaces x by its product with y.
func (c floats) multiply(x reg.VecVirtual, y operand.Mem) {
	rounded, factor := build.YMM(), build.YMM()
	build.VMOVUPD(y, factor)
	build.VMULPD(factor, x, rounded)
	build.VFMSUB213PD(rounded, factor, x)
	c.reduce(rounded)
	build.VADDPD(rounded, x, x)
}

// runFMA emits the twin of runPortable.
func runFMA() {
	f := newFrame("runFMA")
	c, pair, count := newFloats(f), build.GP64(), build.GP32()
	var sums [quarters]reg.VecVirtual
	for i := range sums {
		sums[i] = build.YMM()
	}
	product := func(take func(i int, x reg.VecVirtual)) {
		f.prefetch(pair, 2)
		a, b := f.register(pair, 0), f.register(pair, 4)
		for i := range sums {
			x := build.YMM()
			build.VMOVUPD(a.Offset(32*i), x)
			c.multiply(x, b.Offset(32*i))
			take(i, x)
		}
		build.ADDQ(operand.U8(8), pair)
		build.DECL(count)
	}

	build.Label("instruction")
	f.prefetch(f.code, headerBytes/4)
	build.MOVL(operand.Mem{Base: f.code, Disp: pairsAt}, count)
	build.LEAQ(operand.Mem{Base: f.code, Disp: headerBytes}, pair)
	product(func(i int, x reg.VecVirtual) { build.VMOVAPD(x, sums[i]) })
	build.JZ(operand.LabelRef("scale"))
	build.Label("pair")
	product(func(i int, x reg.VecVirtual) { build.VADDPD(x, sums[i], sums[i]) })
	build.TESTL(operand.U32(pairsPerSum-1), count)
	build.JNZ(operand.LabelRef("pair"))
	for _, sum := range sums {
		c.reduce(sum)
	}
	build.TESTL(count, count)
	build.JNZ(operand.LabelRef("pair"))

	build.Label("scale")
	build.CMPL(operand.Mem{Base: f.code, Disp: scaleAt}, operand.U8(slotOne))
	build.JE(operand.LabelRef("store"))
	scale := f.register(f.code, scaleAt)
	for i, sum := range sums {
		c.multiply(sum, scale.Offset(32*i))
	}
	build.Label("store")
	result := f.register(f.code, destinationAt)
	for i, sum := range sums {
		build.VMOVUPD(sum, result.Offset(32*i))
	}
	f.next(pair)
}

// leaveFMA emits the way from those floats to residues.
func leaveFMA() {
	build.TEXT("leaveFMA", build.NOSPLIT, "func(result, x *[16]uint64, m *[4]uint64)")
	result, from := build.Load(build.Param("result"), build.GP64()), build.Load(build.Param("x"), build.GP64())
	f := frame{modulus: build.Load(build.Param("m"), build.GP64())}
	rounding, prime := broadcastBits(roundingBits, build.YMM()), build.YMM()
	build.VPBROADCASTQ(f.constant(primeAt), prime)
	for i := range quarters {
		x, raised := build.YMM(), build.YMM()
		build.VADDPD(operand.Mem{Base: from, Disp: 32 * i}, rounding, x)
		build.VPSUBQ(rounding, x, x)
		build.VPADDQ(prime, x, raised)
		build.VBLENDVPD(x, raised, x, x) // takes the sum where x is negative
		build.VMOVDQU(x, operand.Mem{Base: result, Disp: 32 * i})
	}
	build.VZEROUPPER()
	build.RET()
}
