package modular

import (
	"crypto/sha256"
	"encoding/binary"
	"hash/fnv"
	"math/bits"
	"sync"
)

var primes struct {
	sync.Mutex
	found []Field
}

// Prime returns the field of the i-th prime below 2^PrimeBits, counted
// downwards from 0. The sequence is fixed, so every run does the same work.
// From the indices of IndexFor on, it goes on with the primes of PrimeFor.
func Prime(i int) Field {
	if i >= firstSeeded {
		return PrimeFor(uint64(i))
	}
	primes.Lock()
	defer primes.Unlock()
	candidate := uint64(1<<PrimeBits + 1)
	if n := len(primes.found); n > 0 {
		candidate = primes.found[n-1].P
	}
	for len(primes.found) <= i {
		candidate -= 2
		if isPrime(candidate) {
			primes.found = append(primes.found, NewField(candidate))
		}
	}
	return primes.found[i]
}

// firstSeeded is the first index of Prime that stands for a seed.
const firstSeeded = 1 << 20

// PointFor returns a value that depends on nothing but a name and the field.
func (f Field) PointFor(name string) uint64 {
	hash := fnv.New64a()
	hash.Write([]byte(name))
	return f.Point(hash.Sum64())
}

// Seed returns a cryptographic hash of a problem's text, to choose its primes by.
func Seed(text []byte) uint64 {
	sum := sha256.Sum256(text)
	return binary.LittleEndian.Uint64(sum[:])
}

// IndexFor returns an index of Prime that is chosen by a seed. The indices after
// it give primes that are independent of it and of each other, and so may repeat.
func IndexFor(seed uint64) int { return firstSeeded + int(Mix(seed)%(1<<30)) }

// The primes of PrimeFor lie between these distances below 2^PrimeBits. The first
// clears the counted primes of Prime, and the tape's kernels need the second.
const (
	nearestSeeded  = 1 << 26
	farthestSeeded = 1 << 32
)

// PrimeFor returns the field of one of some 10^8 primes, all equally likely. If
// the seed is a hash of the input, no input can be built out of its own prime.
func PrimeFor(seed uint64) Field {
	for state := Mix(seed); ; state++ {
		distance := nearestSeeded + Mix(state)%(farthestSeeded-nearestSeeded) | 1
		if candidate := 1<<PrimeBits - distance; isPrime(candidate) {
			return NewField(candidate)
		}
	}
}

// witnesses make the test of Miller and Rabin exact below 3.8 10^18 (Jiang and Deng, 2014).
var witnesses = [...]uint64{2, 3, 5, 7, 11, 13, 17, 19, 23}

// isPrime takes a number between the witnesses and 2^PrimeBits.
func isPrime(n uint64) bool {
	for _, w := range witnesses {
		if n%w == 0 {
			return false
		}
	}
	ring, twos := NewField(n), bits.TrailingZeros64(n-1) // Mul and Pow need no prime
	for _, w := range witnesses {
		x := ring.Pow(w, (n-1)>>twos)
		if x == 1 {
			continue
		}
		for i := 1; i < twos && x != n-1; i++ {
			x = ring.Mul(x, x)
		}
		if x != n-1 {
			return false
		}
	}
	return true
}

// Point returns the i-th of a fixed sequence of pseudo-random nonzero elements.
// Each prime has a sequence of its own.
func (f Field) Point(i uint64) uint64 {
	return 1 + Mix(Mix(f.P)+i)%(f.P-1)
}

// Mix scrambles a word one-to-one (the finaliser of SplitMix64).
func Mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
