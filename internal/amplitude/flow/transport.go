package flow

import (
	"context"
	"errors"
	"math"
	"math/big"
	"math/cmplx"
	"slices"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/bigcomplex"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/scalar"
	"ibp/internal/algebra/upoly"
)

// A transport carries the masters of an equation from infinite eta to 0.
type transport struct {
	infinity *infinity
	origin   *origin
	slope    matrix
	blocks   [][]int
	// The singular points other than 0 are these, and the roots of factors that hold d.
	fixed  []complex128
	moving []mpoly.Poly
	// results holds each goal. Together they are computed from one path.
	results []*quantity
}

func (p *planner) newTransport(ctx context.Context, e *equation) (t *transport, err error) {
	t = &transport{slope: newMatrix(e.slope), blocks: blocksOf(e.slope)}
	var factors []mpoly.Poly
	for _, entry := range slices.Concat(e.slope...) {
		rest := entry.Denominator()
		for _, known := range factors {
			for quotient, divides := rest.Quo(known); divides; quotient, divides = rest.Quo(known) {
				rest = quotient
			}
		}
		for _, factor := range rest.Irreducibles() {
			factors = append(factors, factor.Poly)
		}
	}
	for _, factor := range factors {
		if q, free := factor.Univariate(variable); free {
			t.fixed, err = appendRoots(ctx, t.fixed, q)
		} else if factor.Has(variable) {
			t.moving = append(t.moving, factor)
		}
		if err != nil {
			return nil, err
		}
	}
	t.infinity, err = p.newInfinity(ctx, e)
	return t, err
}

var errScales = errors.New("this cannot be evaluated: its masses and invariants are too large or too small; choose another unit")

// appendRoots leaves out 0.
func appendRoots(ctx context.Context, list []complex128, q upoly.Poly) ([]complex128, error) {
	roots, err := algebraic.Roots(ctx, q)
	for _, root := range roots {
		if root.IsZero() {
			continue
		}
		re, im := root.Numeric(8)
		x, _ := re.Float64()
		y, _ := im.Float64()
		if math.Abs(math.Log2(math.Hypot(x, y))) > 900 {
			return nil, errScales
		}
		list = append(list, complex(x, y))
	}
	return list, err
}

// needs returns the values on the boundary.
func (t *transport) needs() (list []*quantity) {
	for _, b := range t.infinity.branches {
		for _, c := range b.conditions {
			if c.value != nil {
				list = append(list, c.value)
			}
		}
	}
	return list
}

// aimAt makes some open masters the goals of the equation.
func (t *transport) aimAt(e *equation, goals []*quantity) (err error) {
	if t.origin, err = newOrigin(e); err != nil {
		return err
	}
	t.results = goals
	for _, q := range goals {
		q.open, q.formula = nil, func(s *sample) (bigcomplex.Complex, error) {
			err := t.run(s)
			return s.values[q], err
		}
	}
	return nil
}

// run enters the goals in a sample.
func (t *transport) run(s *sample) (err error) {
	singular := slices.Clone(t.fixed)
	for _, factor := range t.moving {
		atD, _ := scalar.FromPoly(factor).Substitute(scalar.NameD, scalar.FromRat(s.d))
		q, _ := atD.Numerator().Univariate(variable)
		if singular, err = appendRoots(s.ctx, singular, q); err != nil {
			return err
		}
	}
	way := choosePath(singular, s.run)
	if way.points == nil {
		return errUnluckySample
	}
	point := func(i int) bigcomplex.Complex { return bigcomplex.FromComplex128(way.points[i], s.bits) }
	masters, err := t.infinity.masters(s, point(0), way.outer)
	if err != nil {
		return err
	}
	rows := t.slope.at(s.d)
	for i, to := range way.points[1:] {
		from := way.points[i]
		masters = step(local{rows, t.blocks}, masters, from, to, cmplx.Abs(to-from)/clearance(singular, from), s.bits)
	}
	limit, err := t.origin.limits(s, point(len(way.points)-1), way.inner, masters)
	if err != nil {
		return err
	}
	for i, q := range t.results {
		s.values[q] = limit(i)
	}
	return nil
}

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
	// powers[k][m] is the coefficient of t^m in eta^k, and in the derivative of eta^k/k too
	// when it is multiplied by m/k. All have a common factor that makes them whole.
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
