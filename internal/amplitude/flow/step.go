package flow

import (
	"math"
	"math/big"
	"slices"

	"ibp/internal/algebra/bigcomplex"
)

// A gaussian is a complex number with whole parts.
type gaussian [2]*big.Int

// addProduct adds a b to z.
func (z gaussian) addProduct(a, b gaussian, scratch *big.Int) {
	z[0].Add(z[0], scratch.Mul(a[0], b[0]))
	z[0].Sub(z[0], scratch.Mul(a[1], b[1]))
	z[1].Add(z[1], scratch.Mul(a[0], b[1]))
	z[1].Add(z[1], scratch.Mul(a[1], b[0]))
}

// dyadic returns two machine numbers as multiples of 2^exponent.
func dyadic(a, b complex128) (whole [2]gaussian, exponent int) {
	parts := []*big.Float{big.NewFloat(real(a)), big.NewFloat(imag(a)), big.NewFloat(real(b)), big.NewFloat(imag(b))}
	exponent = math.MaxInt
	for _, x := range parts {
		if x.Sign() != 0 {
			exponent = min(exponent, x.MantExp(nil)-int(x.MinPrec()))
		}
	}
	for i, x := range parts {
		whole[i/2][i%2], _ = x.SetMantExp(x, -exponent).Int(nil)
	}
	return whole, exponent
}

// step carries the solution of dy/d eta = slope y to another point, by the Taylor series in
// t = (eta - from)/(to - from). Each real and each imaginary part is an unknown of its own.
func step(l local, values []bigcomplex.Complex, from, to complex128, ratio float64, bits uint) []bigcomplex.Complex {
	ends, exponent := dyadic(from, to-from)
	centre, stride, scratch := ends[0], ends[1], new(big.Int)
	degree := 0
	for _, r := range l.rows {
		degree = max(degree, len(r.den)-1)
		for _, num := range r.nums {
			degree = max(degree, len(num))
		}
	}
	// In t, powers[k] is eta^k, and strides[k] is that times t d eta/dt, but for powers of 2^exponent.
	powers := [][]gaussian{{{big.NewInt(1), new(big.Int)}}}
	strides := [][]gaussian{}
	for k := range degree + 1 {
		next, scaled := newGaussians(k+2), newGaussians(k+2)
		for m, c := range powers[k] {
			next[m].addProduct(c, centre, scratch)
			next[m+1].addProduct(c, stride, scratch)
			scaled[m+1].addProduct(c, stride, scratch)
		}
		powers, strides = append(powers, next), append(strides, scaled)
	}
	// inT returns the sum of p[k] table[k], with the power k + extra of 2^exponent.
	inT := func(p []*big.Int, table [][]gaussian, extra int) []gaussian {
		sum, c := newGaussians(len(p)+extra), new(big.Int)
		for k := range p {
			c.Lsh(p[k], uint((k+extra)*exponent-degree*min(exponent, 0)))
			for m, g := range table[k] {
				sum[m][0].Add(sum[m][0], scratch.Mul(c, g[0]))
				sum[m][1].Add(sum[m][1], scratch.Mul(c, g[1]))
			}
		}
		return sum
	}
	r := recurrence{terms: make([][]term, 2*len(values))}
	for _, i := range slices.Concat(l.blocks...) {
		add := func(j, firstLag int, p []gaussian, weighted bool) {
			for lag := firstLag; lag < len(p); lag++ {
				re, im := p[lag][0], p[lag][1]
				r.terms[2*i] = append(r.terms[2*i], term{re, 2 * j, lag, weighted}, term{new(big.Int).Neg(im), 2*j + 1, lag, weighted})
				r.terms[2*i+1] = append(r.terms[2*i+1], term{im, 2 * j, lag, weighted}, term{re, 2*j + 1, lag, weighted})
			}
		}
		for k, j := range l.rows[i].columns {
			add(j, 1, inT(l.rows[i].nums[k], strides, 1), false)
		}
		den := inT(l.rows[i].den, powers, 0)
		add(i, 1, den, true)
		re, im := den[0][0], den[0][1]
		norm := dot(den[0][:], den[0][:])
		lead := max(re.BitLen(), im.BitLen())
		r.blocks = append(r.blocks, block{
			members: []int{2 * i, 2*i + 1}, leads: []int{lead, lead},
			adjugate: [][][]*big.Int{{{re}, {im}}, {{new(big.Int).Neg(im)}, {re}}}, determinant: []*big.Int{new(big.Int), norm},
		})
	}
	var start []*big.Float
	for _, v := range values {
		start = append(start, v.Re, v.Im)
	}
	sums := r.sum([][]*big.Float{start}, bigcomplex.FromInt(1, bits), ratio)
	values = make([]bigcomplex.Complex, len(values))
	for i := range values {
		values[i] = bigcomplex.Complex{Re: sums[2*i].Re, Im: sums[2*i+1].Re}
	}
	return values
}

func newGaussians(n int) []gaussian {
	list := make([]gaussian, n)
	for i := range list {
		list[i] = gaussian{new(big.Int), new(big.Int)}
	}
	return list
}
