package modular

import (
	"math/big"
	"testing"
)

func TestSeededPrimesSuitTheKernelsAndAvoidTheCountedOnes(t *testing.T) {
	seen, lastCounted := map[uint64]bool{}, Prime(500).P
	for seed := range uint64(200) {
		for _, f := range []Field{PrimeFor(seed), Prime(IndexFor(seed)), Prime(IndexFor(seed) + 1)} {
			if !new(big.Int).SetUint64(f.P).ProbablyPrime(5) || f.P >= lastCounted || 1<<PrimeBits-f.P >= 1<<32 {
				t.Fatalf("seed %d gives %d", seed, f.P)
			}
			seen[f.P] = true
		}
	}
	if len(seen) != 600 {
		t.Errorf("600 seeds give only %d primes", len(seen))
	}
}

func TestIsPrimeAgainstBigIntegers(t *testing.T) {
	// The first is a strong pseudoprime to every base up to 19.
	numbers := []uint64{341550071728321, 3215031751, 29 * 29}
	for k := range uint64(5000) {
		numbers = append(numbers, 1<<PrimeBits-1-k, 24+k)
	}
	for _, n := range numbers {
		if got := isPrime(n); got != new(big.Int).SetUint64(n).ProbablyPrime(0) {
			t.Errorf("isPrime(%d) is %t", n, got)
		}
	}
}
