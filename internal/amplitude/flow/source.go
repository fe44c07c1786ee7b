package flow

import (
	"math/big"
	"math/bits"
)

// source sets z to the sum of some weights times their coefficients, without the words below 0.
func (w *workspace) source(z *big.Int, weights []weight, window [][]big.Int) {
	for side := range w.words {
		clear(w.words[side])
		clear(w.carries[side])
	}
	for k := range weights {
		t := &weights[k]
		c := &window[t.lag][t.slot]
		words := c.Bits()
		if len(words) == 0 {
			continue
		}
		for int(t.offset)+len(t.digits)+len(words)+2 > len(w.words[0]) {
			for side := range w.words {
				w.words[side], w.carries[side] = append(w.words[side], 0), append(w.carries[side], 0)
			}
		}
		side := 0
		if t.negative != (c.Sign() < 0) {
			side = 1
		}
		addProduct(w.words[side], w.carries[side], t.digits, words, int(t.offset))
	}
	for side, words := range w.words {
		var carry uint
		for i, c := range w.carries[side] {
			var sum uint
			sum, carry = bits.Add(uint(words[i]), uint(c), carry)
			words[i] = big.Word(sum)
		}
	}
	z.Sub(w.positive.SetBits(w.words[0]), w.negative.SetBits(w.words[1]))
}

// addProduct adds a b, moved up by offset words. What would run on through the sum is counted in carries.
func addProduct(sum, carries, a, b []big.Word, offset int) {
	for i, digit := range a {
		at := offset + i
		skipped := max(-at, 0)
		if skipped >= len(b) {
			continue
		}
		part := b[skipped:]
		target := sum[at+skipped:][:len(part)]
		var high uint
		for j, word := range part {
			hi, lo := bits.Mul(uint(digit), uint(word))
			lo, carry := bits.Add(lo, uint(target[j]), 0)
			hi, _ = bits.Add(hi, 0, carry)
			lo, carry = bits.Add(lo, high, 0)
			high, _ = bits.Add(hi, 0, carry)
			target[j] = big.Word(lo)
		}
		top, carry := bits.Add(uint(sum[at+len(b)]), high, 0)
		sum[at+len(b)] = big.Word(top)
		carries[at+len(b)+1] += big.Word(carry)
	}
}
