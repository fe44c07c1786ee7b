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
