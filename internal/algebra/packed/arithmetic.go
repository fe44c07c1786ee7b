package packed

import (
	"math/big"

	"ibp/internal/algebra/zpoly"
	"ibp/internal/support/job"
)

// Add returns x + y, or nil for zero. It needs no common divisor: the denominators are known
// factor by factor, and only a factor that has the same power in both can cancel.
func Add(x, y *Fraction) *Fraction {
	variables := variablesOf(x, y)
	a, b := x.draft(variables), y.draft(variables)
	sum := draft{variables: variables}
	var shared []int
	pairPowers(a.powers, b.powers, func(f *Factor, inA, inB int) {
		if inA == inB {
			shared = append(shared, len(sum.powers))
		}
		common := min(inA, inB)
		sum.powers = append(sum.powers, Power{f, common})
		a.rest, b.rest = f.times(a.rest, variables, inA-common), f.times(b.rest, variables, inB-common)
	})
	ratio := new(big.Rat).Quo(a.content, b.content)
	sum.content = new(big.Rat).SetInt(ratio.Denom())
	sum.content.Quo(b.content, sum.content)
	sum.rest = cancel(zpoly.Combine(ratio.Num(), a.rest, ratio.Denom(), b.rest), variables, sum.powers, shared)
	return sum.fraction()
}

// times returns p f^n.
func (f *Factor) times(p zpoly.Poly, variables []string, n int) zpoly.Poly {
	for k := range n {
		p = p.Mul(f.in(variables).flat)
		if k > 16 {
			job.Poll()
		}
	}
	return p
}

// Mul returns x y.
func Mul(x, y *Fraction) *Fraction {
	variables := variablesOf(x, y)
	a, b := x.draft(variables), y.draft(variables)
	product := draft{variables: variables, content: new(big.Rat).Mul(a.content, b.content)}
	var newToA, newToB []int // the factors to which a rest is not known to be coprime
	pairPowers(a.powers, b.powers, func(f *Factor, inA, inB int) {
		if inA >= 0 {
			newToA = append(newToA, len(product.powers))
		}
		if inB >= 0 {
			newToB = append(newToB, len(product.powers))
		}
		product.powers = append(product.powers, Power{f, inA + inB})
	})
	product.rest = cancel(a.rest, variables, product.powers, newToA).Mul(cancel(b.rest, variables, product.powers, newToB))
	return product.fraction()
}

// Inv returns 1/x. It fails if the Rest is too hard to factorise.
func Inv(x *Fraction) (*Fraction, bool) {
	if x.Rest.terms > zpoly.QuickTerms {
		return nil, false
	}
	d := x.draft(x.Variables)
	content, powers, ok := factorised(d.rest, d.variables)
	if !ok {
		return nil, false
	}
	inverse := draft{d.variables, big.NewRat(1, 1), zpoly.Constant(len(d.variables), big.NewInt(1)), nil}
	inverse.multiplyBy(d.content, d.powers, -1)
	inverse.multiplyBy(new(big.Rat).SetInt(content), powers, -1)
	return inverse.fraction(), true
}
