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
func Prime(i int) Field {
	primes.Lock()
	defer primes.Unlock()
	candidate := uint64(1<<PrimeBits + 1)
	if n := len(primes.found); n > 0 {
		candidate = primes.found[n-1].P
	}
	for len(primes.found) <= i {
		candidate -= 2
		// ProbablyPrime is exact below 2^64.
		if new(big.Int).SetUint64(candidate).ProbablyPrime(0) {
			primes.found = append(primes.found, NewField(candidate))
		}
	}
	return primes.found[i]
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
