package flow

import (
	"math"
	"math/big"
	"slices"

	"ibp/internal/algebra/bigcomplex"
	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/upoly"
)

// sum continues a power series that solves the equation, and returns its value at x, where it converges
// like the powers of ratio. Beyond the given orders, no indicial matrix is singular.
func (l local) sum(start [][]bigcomplex.Complex, x bigcomplex.Complex, ratio float64) []bigcomplex.Complex {
	exponent := int(math.Round(x.Log2()))
	r, x := l.recurrence(exponent), x.Shift(-exponent)
	part := func(of func(bigcomplex.Complex) *big.Float) []bigcomplex.Complex {
		scaled := make([][]*big.Float, len(start))
		for n, order := range start {
			for _, c := range order {
				scaled[n] = append(scaled[n], new(big.Float).SetMantExp(of(c), n*exponent))
			}
		}
		return r.sum(scaled, x, ratio)
	}
	sums := part(func(c bigcomplex.Complex) *big.Float { return c.Re })
	for i, im := range part(func(c bigcomplex.Complex) *big.Float { return c.Im }) {
		sums[i] = sums[i].Add(bigcomplex.Complex{Re: im.Neg().Im, Im: im.Re})
	}
	return sums
}

// recurrence returns that of the coefficients in x/2^exponent.
func (l local) recurrence(exponent int) recurrence {
	r := recurrence{terms: make([][]term, len(l.rows))}
	for _, members := range l.blocks {
		b, residue := block{members: members}, linalg.Zeros(rationals, len(members), len(members))
		var leads []*big.Int
		for at, i := range members {
			own := l.rows[i]
			degree := len(own.den)
			for _, num := range own.nums {
				degree = max(degree, len(num))
			}
			scaled := func(c *big.Int, lag int) *big.Int {
				return new(big.Int).Lsh(c, uint(lag*exponent-degree*min(exponent, 0)))
			}
			for k, j := range own.columns {
				for lag, c := range own.nums[k] {
					if place := slices.Index(members, j); place >= 0 && lag == 0 {
						residue[at][place] = new(big.Rat).SetFrac(c, own.den[0])
					} else {
						r.terms[i] = append(r.terms[i], term{scaled(c, lag), j, lag, false})
					}
				}
			}
			for lag := 1; lag < len(own.den); lag++ {
				r.terms[i] = append(r.terms[i], term{scaled(own.den[lag], lag), i, lag, true})
			}
			leads = append(leads, scaled(own.den[0], 0))
			b.leads = append(b.leads, leads[at].BitLen())
		}
		b.adjugate, b.determinant = resolvent(residue, leads)
		r.blocks = append(r.blocks, b)
	}
	return r
}

// resolvent returns the inverse of n - a, with each column over a divisor, as a matrix of polynomials
// in n over one more. It is the method of Faddeev and LeVerrier.
func resolvent(a [][]*big.Rat, divisors []*big.Int) (adjugate [][][]*big.Int, determinant []*big.Int) {
	size := len(a)
	all := make(upoly.Poly, size*size*size+size+1)
	characteristic, b := all[size*size*size:], linalg.Identity(rationals, size)
	characteristic[size] = one
	for power := size - 1; power >= 0; power-- {
		for i, row := range b {
			for j, c := range row {
				all[(i*size+j)*size+power] = new(big.Rat).Quo(c, new(big.Rat).SetInt(divisors[j]))
			}
		}
		b = linalg.Mul(rationals, a, b)
		trace := zero
		for i := range b {
			trace = rationals.Add(trace, b[i][i])
		}
		characteristic[power] = rationals.Mul(trace, big.NewRat(-1, int64(size-power)))
		for i := range b {
			b[i][i] = rationals.Add(b[i][i], characteristic[power])
		}
	}
	whole, _ := all.Cleared()
	entries := slices.Collect(slices.Chunk(whole[:size*size*size], size))
	return slices.Collect(slices.Chunk(entries, size)), whole[size*size*size:]
}
