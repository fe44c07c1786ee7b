package modular

import (
	"math/big"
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

// IndexFor returns an index of Prime that is chosen by a seed. The indices after
// it give primes that are independent of it and of each other, and so may repeat.
func IndexFor(seed uint64) int { return firstSeeded + int(Mix(seed)%(1<<30)) }

// The primes of PrimeFor lie between these distances below 2^PrimeBits. The first
// clears the counted primes of Prime, and the tape's kernels need the second.
const (
	nearestSeeded  = 1 << 26
	farthestSeeded = 1 << 32
)

var seeded sync.Map // from a seed to its Field

// PrimeFor returns the field of one of some 10^8 primes, all equally likely. If
// the seed is a hash of the input, no input can be built out of its own prime.
func PrimeFor(seed uint64) Field {
	if f, ok := seeded.Load(seed); ok {
		return f.(Field)
	}
	for state := Mix(seed); ; state++ {
		distance := nearestSeeded + Mix(state)%(farthestSeeded-nearestSeeded) | 1
		if candidate := 1<<PrimeBits - distance; isPrime(candidate) {
			f := NewField(candidate)
			seeded.Store(seed, f)
			return f
		}
	}
}

// isPrime is exact, as ProbablyPrime is below 2^64.
func isPrime(n uint64) bool { return new(big.Int).SetUint64(n).ProbablyPrime(0) }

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
