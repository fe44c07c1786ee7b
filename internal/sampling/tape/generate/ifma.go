package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// ifma sums the low and the high 52 bits of the products apart, for all
// sixteen lanes in two registers.
func ifma(f frame) arithmetic {
	prime, negative, gap := build.ZMM(), build.ZMM(), build.ZMM()
	build.VPBROADCASTQ(f.constant(primeAt), prime)
	build.VPBROADCASTQ(f.constant(negativeAt), negative)
	build.VPBROADCASTQ(f.constant(gapAt), gap)
	mask := lowBits(primeBits, build.ZMM())
	lo, hi := [2]reg.VecVirtual{build.ZMM(), build.ZMM()}, [2]reg.VecVirtual{build.ZMM(), build.ZMM()}

	zero := func(x reg.VecVirtual) { build.VPXORQ(mask, mask, x) }
	add := func(half int, a reg.VecVirtual, b operand.Op) {
		build.VPMADD52LUQ(b, a, lo[half])
		build.VPMADD52HUQ(b, a, hi[half])
	}
	return arithmetic{
		clear: func() {
			for half := range 2 {
				zero(lo[half])
				zero(hi[half])
			}
		},
		accumulate: func(a, b operand.Mem) {
			for half := range 2 {
				x, y := build.ZMM(), build.ZMM()
				build.VMOVDQU64(a.Offset(64*half), x)
				build.VMOVDQU64(b.Offset(64*half), y)
				add(half, x, y)
			}
		},
		weigh: func(weight, b operand.Mem) {
			x := build.ZMM()
			build.VPBROADCASTQ(weight, x)
			for half := range 2 {
				y := build.ZMM()
				build.VMOVDQU64(b.Offset(64*half), y)
				add(half, x, y)
			}
		},
		reduce: func() {
			for half, sum := range hi {
				t := build.ZMM()
				zero(t)
				build.VPMADD52LUQ(negative, lo[half], t)
				add(half, t, prime)
				build.VPSRLQ(operand.U8(52), lo[half], t)
				build.VPADDQ(t, sum, sum)
				build.VPSRLQ(operand.U8(primeBits), sum, t)
				build.VPANDQ(mask, sum, sum)
				build.VPMADD52LUQ(gap, t, sum)
				build.VPSUBQ(prime, sum, t)
				build.VPMINUQ(t, sum, sum)
			}
		},
		multiply: func(scale operand.Mem) {
			for half := range 2 {
				x := build.ZMM()
				build.VMOVDQA64(hi[half], x)
				zero(lo[half])
				zero(hi[half])
				add(half, x, scale.Offset(64*half))
			}
		},
		store: func(result operand.Mem) {
			for half, sum := range hi {
				build.VMOVDQU64(sum, result.Offset(64*half))
			}
		},
	}
}
