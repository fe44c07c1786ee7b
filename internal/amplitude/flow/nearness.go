package flow

import (
	"context"
	"math/big"

	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/upoly"
)

// usualBits is how near to a whole d the ordinary roots of a coefficient seem to be, by the bound of closeness.
const usualBits = 8

// nearness says by how many bits the samples must lie nearer to d0 than to an ordinary whole d. From beyond
// a pole or a zero, both runs would agree on a series around that point, and not around d0.
func nearness(ctx context.Context, targets []*target, d0 *big.Rat) int {
	bits := d0.Denom().BitLen() - 1 // the masters have their poles at simple fractions
	for _, target := range targets {
		for _, t := range target.given {
			if t.reading != nil {
				bits = max(bits, t.graph.nearness(d0))
			}
		}
		sharedZero := 0
		for i, t := range target.terms {
			if ctx.Err() != nil {
				return bits
			}
			num, den, _ := t.coefficient.Fraction()
			bits = max(bits, closeness(den, d0)-usualBits)
			if i == 0 {
				sharedZero = closeness(num, d0)
			} else if sharedZero > usualBits {
				sharedZero = min(sharedZero, closeness(num, d0))
			}
		}
		bits = max(bits, sharedZero-usualBits)
	}
	return bits
}

// nearness is that of the poles that offsets move. Their places are fractions with the offsets' denominators,
// and are denser if the offsets change quickly with d.
func (g graph) nearness(d0 *big.Rat) int {
	common, speed := d0.Denom(), one
	for _, l := range g.lines {
		_, perD := linearParts(l.offset)
		common = modular.LCM(common, valueAt(l.offset, d0).Denom())
		speed = rationals.Add(speed, new(big.Rat).Abs(perD))
	}
	return common.BitLen() - 1 + int(log2(speed)+0.5)
}

// closeness returns an n for which p has no root within about 2^-n of x, but for x itself. It is Fujiwara's bound.
func closeness(p upoly.Poly, x *big.Rat) (n int) {
	coefficients, _ := p.Compose(upoly.New(x, one)).Cleared()
	lowest := valuation(coefficients)
	for k, c := range coefficients[lowest+1:] {
		n = max(n, (c.BitLen()-coefficients[lowest].BitLen())/(k+1))
	}
	return n
}
