package tape

import (
	"math"

	"golang.org/x/sys/cpu"
)

//go:noescape
func runIFMA(code []Slot, registers []Vector, m *modulus)

//go:noescape
func runFMA(code []Slot, registers []Vector, m *modulus)

//go:noescape
func leaveFMA(result, x *Vector, m *modulus)

// enterFMA returns the float that is nearest to 0 among those equal to x modulo the prime.
func enterFMA(x uint64, m *modulus) uint64 {
	if x > m.p/2 {
		x -= m.p
	}
	return math.Float64bits(float64(int64(x)))
}

//go:noescape
func combineIFMA(result *Vector, weights []uint64, first *Vector, m *modulus)

//go:noescape
func combineAVX2(result *Vector, weights []uint64, first *Vector, m *modulus)

// kernels lists those that this processor can run, fastest first.
func kernels() []kernel {
	var usable []kernel
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512IFMA {
		usable = append(usable, montgomery("ifma", runIFMA, combineIFMA))
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		usable = append(usable, kernel{"avx2", runFMA, enterFMA, leaveFMA, combineAVX2})
	}
	return append(usable, portable)
}
