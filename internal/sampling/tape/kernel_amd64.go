package tape

import "golang.org/x/sys/cpu"

//go:noescape
func runIFMA(code []Slot, registers []Vector, m *modulus)

//go:noescape
func runAVX2(code []Slot, registers []Vector, m *modulus)

//go:noescape
func combineIFMA(result *Vector, weights []uint64, first *Vector, m *modulus)

//go:noescape
func combineAVX2(result *Vector, weights []uint64, first *Vector, m *modulus)

// kernels lists those that this processor can run, fastest first.
func kernels() []kernel {
	var usable []kernel
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512IFMA {
		usable = append(usable, kernel{"ifma", runIFMA, combineIFMA})
	}
	if cpu.X86.HasAVX2 {
		usable = append(usable, kernel{"avx2", runAVX2, combineAVX2})
	}
	return append(usable, portable)
}
