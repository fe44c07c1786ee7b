package algebraic

import (
	"errors"
	"fmt"
	"math/big"

	"ibp/internal/algebra/upoly"
	"ibp/internal/support/job"
)

// MaxDegree bounds the polynomials whose roots are taken, and the product of
// the degrees of two numbers that meet in no common form.
const MaxDegree = 256

// LimitError says that exact arithmetic would take too long. Operations that
// return no error panic with it, as math/big does with ErrNaN; whoever runs a
// user's arithmetic recovers it.
type LimitError string

func (e LimitError) Error() string { return string(e) }

var errDegree = LimitError(fmt.Sprintf("this needs algebraic numbers of a degree above %d", MaxDegree))

// raise ends an operation that has met a limit, or the end of its run. It lets nil pass.
func raise(err error) {
	switch {
	case errors.Is(err, upoly.ErrTooHard), errors.Is(err, errDegree):
		panic(LimitError(err.Error()))
	case err != nil:
		job.Abort(err)
	}
}

// mixedSum finds x + y among the sums of a conjugate of x and one of y.
func mixedSum(x, y Number) Number {
	if x.Equal(y.Neg()) {
		return Number{}
	}
	a, b := conjugatePowerSums(x, y)
	sums := make([]*big.Rat, len(a))
	var pace job.Pacer
	for k := range sums {
		pace.Step(128 * k)
		sums[k] = new(big.Rat)
		binomial, term := big.NewRat(1, 1), new(big.Rat)
		for i := 0; i <= k; i++ {
			sums[k].Add(sums[k], term.Mul(term.Mul(a[i], b[k-i]), binomial))
			binomial.Mul(binomial, big.NewRat(int64(k-i), int64(i+1)))
		}
	}
	return identify(upoly.FromPowerSums(sums), func(scale uint) ball { return x.enclose(scale).add(y.enclose(scale)) })
}

// mixedProduct finds x y among the products of a conjugate of x and one of y.
func mixedProduct(x, y Number) Number {
	sums, b := conjugatePowerSums(x, y)
	for k, s := range sums {
		s.Mul(s, b[k])
	}
	return identify(upoly.FromPowerSums(sums), func(scale uint) ball { return x.enclose(scale).mul(y.enclose(scale)) })
}

func conjugatePowerSums(x, y Number) (a, b []*big.Rat) {
	p, q := x.MinPoly(), y.MinPoly()
	degree := p.Degree() * q.Degree()
	if degree > MaxDegree {
		panic(errDegree)
	}
	return p.PowerSums(degree), q.PowerSums(degree)
}

// identify returns the root of p that the shrinking balls close in on.
func identify(p upoly.Poly, enclose func(scale uint) ball) Number {
	factors, err := p.Factor(job.Current())
	raise(err)
	for scale := uint(firstScale); ; scale *= 2 {
		target := enclose(scale)
		if i, ok := only(len(factors), func(i int) ball { return target.eval(factors[i].Poly) }); ok {
			return locate(newConjugates(factors[i].Poly), enclose).number()
		}
	}
}

// Sqrt returns the square root with a positive real part, or else with an
// imaginary part that is not negative.
func (x Number) Sqrt() Number {
	if x.irrational == nil {
		if x.IsZero() {
			return x
		}
		return squareRoot(x.rational)
	}
	m := x.MinPoly()
	spread := make(upoly.Poly, 2*len(m)-1)
	for i := range spread {
		spread[i] = new(big.Rat)
		if i%2 == 0 {
			spread[i] = m[i/2]
		}
	}
	candidates, err := Roots(job.Current(), spread)
	raise(err)
	// Of each pair of opposite roots, the wanted one is in the upper half of the order.
	candidates = candidates[len(candidates)/2:]
	for scale := uint(firstScale); ; scale *= 2 {
		i, ok := only(len(candidates), func(i int) ball {
			root := candidates[i].enclose(scale)
			return root.mul(root).sub(x.enclose(scale))
		})
		if ok {
			return candidates[i]
		}
	}
}
