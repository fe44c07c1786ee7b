package tape

import (
	"math/bits"
	"unsafe"

	"ibp/internal/algebra/modular"
)

//go:generate go run ./generate -out kernel_amd64.s -pkg tape

// A kernel runs instructions without inversions, on registers in a form of its own.
type kernel struct {
	name string
	run  func(code []Slot, registers []Vector, m *modulus)
	// enter brings residues into that form, and leave brings them back.
	enter func(x uint64, m *modulus) uint64
	leave func(result, x *Vector, m *modulus)
	// combine sets result to the sum of 1 to maxPairs weights times consecutive vectors of residues, over 2^52.
	combine func(result *Vector, weights []uint64, first *Vector, m *modulus)
}

// montgomery returns a kernel whose registers hold x 2^52 modulo the prime, fully reduced.
func montgomery(name string, run func([]Slot, []Vector, *modulus), combine func(*Vector, []uint64, *Vector, *modulus)) kernel {
	one := []uint64{1}
	return kernel{
		name: name, run: run, combine: combine,
		enter: func(x uint64, m *modulus) uint64 { return m.field.Mul(x, m.one) },
		leave: func(result, x *Vector, m *modulus) { combine(result, one, x, m) },
	}
}

var portable = montgomery("portable", runPortable, combinePortable)

const (
	montgomeryBits = 52
	montgomeryMask = 1<<montgomeryBits - 1
)

// modulus holds a prime's constants. The assembly reads them by offset.
type modulus struct {
	p              uint64
	negative       uint64  // -1/p modulo 2^52
	gap            uint64  // 2^50 - p, which is below 2^32
	one            uint64  // 2^52 modulo p
	float, inverse float64 // p and 1/p
	field          modular.Field
}

func newModulus(field modular.Field) modulus {
	inverse := field.P
	for range 5 { // Newton's iteration doubles the correct bits, from three.
		inverse *= 2 - field.P*inverse
	}
	return modulus{field.P, -inverse & montgomeryMask, 1<<modular.PrimeBits - field.P, 1 << montgomeryBits % field.P, float64(field.P), 1 / float64(field.P), field}
}

// reduce returns (hi 2^64 + lo) / 2^52 modulo p, for a sum of up to maxPairs products.
func (m *modulus) reduce(hi, lo uint64) uint64 {
	carryHi, carryLo := bits.Mul64(lo*m.negative&montgomeryMask, m.p)
	lo, carry := bits.Add64(lo, carryLo, 0)
	x := (hi+carryHi+carry)<<(64-montgomeryBits) | lo>>montgomeryBits
	x = x&(1<<modular.PrimeBits-1) + x>>modular.PrimeBits*m.gap
	return min(x, x-m.p)
}

func (m *modulus) mul(a, b uint64) uint64 { return m.reduce(bits.Mul64(a, b)) }

func runPortable(code []Slot, registers []Vector, m *modulus) {
	for len(code) > 0 {
		end := headerWords + 2*int(code[headPairs])
		var hi, lo Vector
		for pairs := code[headerWords:end]; len(pairs) >= 2; pairs = pairs[2:] {
			a, b := &registers[pairs[0]], &registers[pairs[1]]
			for lane := range Lanes {
				h, l := bits.Mul64(a[lane], b[lane])
				l, carry := bits.Add64(lo[lane], l, 0)
				lo[lane] = l
				hi[lane], _ = bits.Add64(hi[lane], h, carry)
			}
		}
		result, scale := &registers[code[headDestination]], &registers[code[headScale]]
		for lane := range Lanes {
			sum := m.reduce(hi[lane], lo[lane])
			if code[headScale] != One {
				sum = m.mul(sum, scale[lane])
			}
			result[lane] = sum
		}
		code = code[end:]
	}
}

func combinePortable(result *Vector, weights []uint64, first *Vector, m *modulus) {
	var hi, lo Vector
	vectors := unsafe.Slice(first, len(weights))
	for i, weight := range weights {
		for lane, x := range &vectors[i] {
			h, l := bits.Mul64(weight, x)
			l, carry := bits.Add64(lo[lane], l, 0)
			lo[lane] = l
			hi[lane], _ = bits.Add64(hi[lane], h, carry)
		}
	}
	for lane := range Lanes {
		result[lane] = m.reduce(hi[lane], lo[lane])
	}
}
