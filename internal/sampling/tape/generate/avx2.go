package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const limbBits = 26

// avx2 serves combine alone. It splits each factor into two limbs of 26 bits and keeps a sum for each
// of the three weights. Sixteen registers hold eight lanes at a time.
func avx2(f frame) arithmetic {
	limb := lowBits(limbBits, build.YMM())
	var sums [2][3]reg.VecVirtual
	for half := range sums {
		sums[half] = [3]reg.VecVirtual{build.YMM(), build.YMM(), build.YMM()}
	}

	zero := func(half int) {
		for _, sum := range sums[half] {
			build.VPXOR(limb, limb, sum)
		}
	}
	addProduct := func(sum, a, b reg.VecVirtual) {
		t := build.YMM()
		build.VPMULUDQ(a, b, t)
		build.VPADDQ(t, sum, sum)
	}
	split := func(x reg.VecVirtual) (low, high reg.VecVirtual) {
		low, high = build.YMM(), build.YMM()
		build.VPAND(limb, x, low)
		build.VPSRLQ(operand.U8(limbBits), x, high)
		return low, high
	}
	load := func(from operand.Mem) reg.VecVirtual {
		x := build.YMM()
		build.VMOVDQU(from, x)
		return x
	}
	broadcast := func(offset int) reg.VecVirtual {
		x := build.YMM()
		build.VPBROADCASTQ(f.constant(offset), x)
		return x
	}
	add := func(half int, a0, a1 reg.VecVirtual, b operand.Mem) {
		b0, b1 := split(load(b))
		addProduct(sums[half][0], a0, b0)
		addProduct(sums[half][1], a0, b1)
		addProduct(sums[half][1], a1, b0)
		addProduct(sums[half][2], a1, b1)
	}
	return arithmetic{
		clear: func() {
			zero(0)
			zero(1)
		},
		weigh: func(weight, b operand.Mem) {
			x := build.YMM()
			build.VPBROADCASTQ(weight, x)
			a0, a1 := split(x)
			for half := range sums {
				add(half, a0, a1, b.Offset(32*half))
			}
		},
		reduce: func() {
			prime, negative, gap := broadcast(primeAt), broadcast(negativeAt), broadcast(gapAt)
			p0, p1 := split(prime)
			for _, sum := range sums {
				t := build.YMM()
				for weight := range 2 { // Montgomery's reduction, a limb at a time
					build.VPMULUDQ(negative, sum[weight], t)
					build.VPAND(limb, t, t)
					addProduct(sum[weight], t, p0)
					addProduct(sum[weight+1], t, p1)
					build.VPSRLQ(operand.U8(limbBits), sum[weight], t)
					build.VPADDQ(t, sum[weight+1], sum[weight+1])
				}
				build.VPSRLQ(operand.U8(primeBits), sum[2], t)
				build.VPSLLQ(operand.U8(64-primeBits), sum[2], sum[2])
				build.VPSRLQ(operand.U8(64-primeBits), sum[2], sum[2])
				addProduct(sum[2], t, gap)
				build.VPSUBQ(prime, sum[2], t)
				build.VBLENDVPD(t, sum[2], t, sum[2]) // keeps the sum where t is negative
			}
		},
		store: func(result operand.Mem) {
			for half, sum := range sums {
				build.VMOVDQU(sum[2], result.Offset(32*half))
			}
		},
	}
}
