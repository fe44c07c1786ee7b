package packed

import (
	"slices"

	"ibp/internal/algebra/modular"
)

const (
	// A coefficient is read in chunks that are no longer than a residue, so that a Wide has room for their products.
	chunkBytes = modular.PrimeBits / 8
	// wideTerms is how many terms are added before the sum is reduced.
	wideTerms = 1 << 20
)

// Modulo evaluates p at a point, which has a residue for each variable.
func (p Poly) Modulo(f modular.Field, point []uint64) uint64 {
	n := len(p.degrees)
	// The buffers keep the tables of most polynomials off the heap.
	var powerBuffer [192]uint64
	var prefixBuffer, radixBuffer [16]uint64
	var startBuffer, exponentBuffer [16]int
	powers, starts, prefixes := powerBuffer[:0], startBuffer[:0], append(prefixBuffer[:0], 1)
	c := cursor{data: p.load(), exponents: exponentBuffer[:0]}
	for i, degree := range p.degrees {
		starts, prefixes, c.exponents = append(starts, len(powers)), append(prefixes, 1), append(c.exponents, 0)
		powers = append(powers, 1)
		for range degree {
			powers = append(powers, f.Mul(powers[len(powers)-1], point[i]))
		}
	}
	radices := append(radixBuffer[:0], 1, 1<<(8*chunkBytes)%f.P)
	var sum modular.Wide
	for term := range p.terms {
		c.next()
		monomial := prefixes[c.shared]
		for i := c.shared; i < n; i++ {
			monomial = f.Mul(monomial, powers[starts[i]+c.exponents[i]])
			prefixes[i+1] = monomial
		}
		magnitude := c.chunk(0, chunkBytes)
		if c.size > chunkBytes {
			long := modular.Wide{}.AddProduct(magnitude, 1)
			for k := 1; k*chunkBytes < c.size; k++ {
				if k == len(radices) {
					radices = append(radices, f.Mul(radices[k-1], radices[1]))
				}
				long = long.AddProduct(c.chunk(k*chunkBytes, chunkBytes), radices[k])
			}
			magnitude = f.Narrow(long)
		}
		if negated := f.P - monomial; c.negative {
			monomial = negated
		}
		sum = sum.AddProduct(magnitude, monomial)
		if term%wideTerms == wideTerms-1 {
			sum = modular.Wide{}.AddProduct(f.Narrow(sum), 1)
		}
	}
	return f.Narrow(sum)
}

// CheapFactors returns the power of each variable that divides p, and the small roots that p may have
// in the variable d. It misses none, and hardly ever lists another.
//
// A factor in d alone divides what multiplies each monomial of the symbols, and so it divides two
// sums of those polynomials with arbitrary weights.
func (p Poly) CheapFactors(d string, maxSlope, maxRoot int64) (lowest []int, roots []modular.SmallRoot) {
	if p.spelled != nil {
		return nil, nil
	}
	f, inD := modular.Prime(0), slices.Index(p.names, d)
	var sums [][2]modular.Wide // for each power of d
	if inD >= 0 && p.degrees[inD] > 0 {
		sums = make([][2]modular.Wide, p.degrees[inD]+1)
	}
	lowest = slices.Clone(p.degrees)
	radix := 1 << (8 * chunkBytes) % f.P
	c := p.cursor()
	for range p.terms {
		c.next()
		var monomial uint64
		for i, exponent := range c.exponents {
			lowest[i] = min(lowest[i], exponent)
			if i != inD {
				monomial = monomial*1_000_003 + uint64(exponent)
			}
		}
		if sums == nil {
			continue
		}
		offset := (c.size - 1) / chunkBytes * chunkBytes
		residue := c.chunk(offset, chunkBytes)
		for offset -= chunkBytes; offset >= 0; offset -= chunkBytes {
			residue = f.Add(f.Mul(residue, radix), c.chunk(offset, chunkBytes))
		}
		if c.negative {
			residue = f.P - residue
		}
		weights, sum := modular.Mix(monomial+1), &sums[c.exponents[inD]]
		sum[0] = sum[0].AddProduct(residue, weights>>32)
		sum[1] = sum[1].AddProduct(residue, weights&(1<<32-1))
	}
	first, second := make(modular.Poly, len(sums)), make(modular.Poly, len(sums))
	for e, sum := range sums {
		first[e], second[e] = f.Narrow(sum[0]), f.Narrow(sum[1])
	}
	return lowest, f.SmallRoots(f.PolyGCD(first.Trim(), second.Trim()), maxSlope, maxRoot)
}
