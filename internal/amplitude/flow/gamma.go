package flow

import (
	"math/big"

	"ibp/internal/algebra/scalar"
)

// An exponent is whole + halves d/2.
type exponent struct{ whole, halves int }

// halfD is d/2.
var halfD = exponent{0, 1}

func (a exponent) plus(b exponent) exponent  { return exponent{a.whole + b.whole, a.halves + b.halves} }
func (a exponent) minus(b exponent) exponent { return exponent{a.whole - b.whole, a.halves - b.halves} }

func (a exponent) scalar() scalar.Scalar {
	return scalar.D().Mul(scalar.FromRat(big.NewRat(int64(a.halves), 2))).Add(scalar.Int(int64(a.whole)))
}

type gammaKey struct {
	halves  int
	inverse bool
}

// gammas returns the Gamma functions of above over those of below. All with the same
// multiple of d share one quantity. No argument above is a whole number below 1.
func (p *planner) gammas(above, below []exponent) product {
	result := product{coefficient: scalar.Int(1)}
	for side, arguments := range [][]exponent{above, below} {
		for _, a := range arguments {
			base, factor := exponent{0, a.halves}, scalar.Int(1)
			if a.halves == 0 {
				base.whole = 1
				if a.whole < 1 {
					return product{}
				}
			}
			for n := base.whole; n < a.whole; n++ {
				factor = factor.Mul(exponent{n, a.halves}.scalar())
			}
			for n := a.whole; n < base.whole; n++ {
				factor = factor.Mul(scalars.Inv(exponent{n, a.halves}.scalar()))
			}
			key := gammaKey{a.halves, side == 1}
			if key.inverse {
				factor = scalars.Inv(factor)
			}
			result.coefficient = result.coefficient.Mul(factor)
			if a.halves != 0 {
				if p.gamma[key] == nil {
					p.gamma[key] = gammaPower(key.halves, key.inverse)
				}
				result.factors = append(result.factors, p.gamma[key])
			}
		}
	}
	return result
}

// radial returns the integral of (q^2)^s/(q^2 + 1)^n over q.
func (p *planner) radial(s exponent, n int) product {
	a, all := s.plus(halfD), exponent{n, 0}
	return p.gammas([]exponent{a, all.minus(a)}, []exponent{halfD, all})
}
