package algebraic

import "math/big"

// Conj returns the complex conjugate.
func (x Number) Conj() Number {
	if x.IsReal() {
		return x
	}
	if terms, denominator, ok := x.Radicals(); ok {
		var sum Number
		for _, r := range terms {
			term := FromRat(new(big.Rat).SetFrac(r.Coefficient, denominator)).Mul(FromRat(new(big.Rat).SetInt(r.Radicand)).Sqrt())
			if r.Radicand.Sign() < 0 {
				term = term.Neg()
			}
			sum = sum.Add(term)
		}
		return sum
	}
	// The conjugate is the only root that stays the mirror image of x as the digits grow.
	candidates := Conjugates(x.MinPoly())
	for digits := 20; len(candidates) > 1; digits *= 2 {
		re, im := x.Numeric(digits)
		tolerance := new(big.Rat).Add(new(big.Rat).Abs(re), new(big.Rat).Abs(im))
		tolerance.Mul(tolerance, powerOfTen(3-digits))
		var near []Number
		for _, y := range candidates {
			a, b := y.Numeric(digits)
			if new(big.Rat).Abs(new(big.Rat).Sub(a, re)).Cmp(tolerance) <= 0 && new(big.Rat).Abs(new(big.Rat).Add(b, im)).Cmp(tolerance) <= 0 {
				near = append(near, y)
			}
		}
		candidates = near
	}
	return candidates[0]
}

// Abs returns the absolute value.
func (x Number) Abs() Number {
	switch {
	case !x.IsReal():
		return x.Mul(x.Conj()).Sqrt()
	case x.Compare(Number{}) < 0:
		return x.Neg()
	}
	return x
}
