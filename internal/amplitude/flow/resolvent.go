package flow

import (
	"math/big"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/modular"
	"ibp/internal/support/lists"
)

// A resolvent is the inverse of n - a for a matrix a, as a matrix of polynomials in n over one more.
type resolvent struct {
	adjugate    [][][]*big.Int
	determinant []*big.Int

	sources, results                    []gaussian
	n, entry, product, divisor, leftOut big.Int
}

// newResolvent takes the method of Faddeev and LeVerrier, for the whole matrix that is a times its denominator.
func newResolvent(a [][]*big.Rat) *resolvent {
	size, den := len(a), big.NewInt(1)
	for _, x := range slices.Concat(a...) {
		den = modular.LCM(den, x.Denom())
	}
	whole := linalg.Map(a, func(x *big.Rat) *big.Int {
		n := new(big.Int).Quo(den, x.Denom())
		return n.Mul(n, x.Num())
	})
	r := &resolvent{
		adjugate:    linalg.Map(a, func(*big.Rat) []*big.Int { return make([]*big.Int, size) }),
		determinant: make([]*big.Int, size+1),
	}
	b := linalg.Map(a, func(*big.Rat) *big.Int { return new(big.Int) })
	c := big.NewInt(1)
	for power := size; ; power-- {
		scale := new(big.Int).Exp(den, big.NewInt(int64(power)), nil)
		r.determinant[power] = new(big.Int).Mul(c, scale)
		if power == 0 {
			break
		}
		for i, list := range b {
			list[i].Add(list[i], c)
			for j, x := range list {
				r.adjugate[i][j][power-1] = new(big.Int).Mul(x, scale)
			}
		}
		columns := linalg.Transpose(b)
		c = new(big.Int)
		for i := range b {
			b[i] = lists.Map(columns, func(column []*big.Int) *big.Int { return dot(whole[i], column) })
			c.Sub(c, b[i][i])
		}
		c.Quo(c, big.NewInt(int64(size-power+1)))
	}
	removeContent(slices.Concat(r.determinant, slices.Concat(slices.Concat(r.adjugate...)...)))
	for range size {
		r.sources, r.results = append(r.sources, newGaussian()), append(r.results, newGaussian())
	}
	return r
}

// removeContent divides some numbers by their greatest common divisor.
func removeContent(list []*big.Int) {
	divisor := new(big.Int)
	for _, c := range list {
		if divisor.GCD(nil, nil, divisor, c).BitLen() == 1 {
			return
		}
	}
	for _, c := range list {
		c.Quo(c, divisor)
	}
}

// solve multiplies the sources by the resolvent at n. The results hold until the next call.
func (r *resolvent) solve(n int) []gaussian {
	r.n.SetInt64(int64(n))
	divisor := horner(&r.divisor, r.determinant, &r.n, &r.product)
	for i, result := range r.results {
		result[0].SetInt64(0)
		result[1].SetInt64(0)
		for j, source := range r.sources {
			entry := horner(&r.entry, r.adjugate[i][j], &r.n, &r.product)
			result[0].Add(result[0], r.product.Mul(entry, source[0]))
			result[1].Add(result[1], r.product.Mul(entry, source[1]))
		}
		for _, part := range result {
			part.QuoRem(r.product.Set(part), divisor, &r.leftOut)
		}
	}
	return r.results
}

// horner returns the value of a polynomial, which it may put in z.
func horner(z *big.Int, p []*big.Int, n, scratch *big.Int) *big.Int {
	if len(p) == 1 {
		return p[0]
	}
	z.Set(p[len(p)-1])
	for k := len(p) - 2; k >= 0; k-- {
		z.Add(scratch.Mul(z, n), p[k])
	}
	return z
}
