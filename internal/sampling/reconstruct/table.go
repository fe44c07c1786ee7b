package reconstruct

import (
	"slices"
	"sync"
	"sync/atomic"

	"ibp/internal/algebra/modular"
	"ibp/internal/sampling/tape"
	"ibp/internal/support/lists"
)

// A table holds the values of the functions at the lucky points of one prime. All functions share
// the points, so Lagrange's weights are made once, and an interpolation is a product with them.
type table struct {
	field   modular.Field
	points  []uint64
	sources []source
	flawed  atomic.Bool // a function fits all values but a few, so more points cannot help

	prepare  sync.Once
	nodal    modular.Poly // vanishes at the points
	lagrange [][]uint64   // [k][i]: the coefficient of d^k in the polynomial that is 1 at point i alone
}

type source struct {
	values []tape.Vector
	lane   int
}

func (t *table) add(d tape.Vector, s Sample) {
	for lane, x := range d {
		if s.Unlucky>>lane&1 == 0 && !slices.Contains(t.points, x) {
			t.points, t.sources = append(t.points, x), append(t.sources, source{s.Values, lane})
		}
	}
}

// values returns those of a function, divided by its known factors. It reports
// false if a point is a zero of one.
func (t *table) values(function int, known factors) ([]uint64, bool) {
	f := t.field
	values, divisors := make([]uint64, len(t.points)), slices.Repeat([]uint64{1}, len(t.points))
	for i, s := range t.sources {
		values[i] = s.values[function][s.lane]
	}
	for l, power := range known {
		product, root := values, l.modulo(f)
		if power > 0 {
			product = divisors
		}
		for i, x := range t.points {
			value := f.Eval(root, x)
			for range max(power, -power) {
				product[i] = f.Mul(product[i], value)
			}
		}
	}
	ok := f.InvertAll(divisors)
	for i := range values {
		values[i] = f.Mul(values[i], divisors[i])
	}
	return values, ok
}

// fit returns a function over its known factors, or false if the points are too few.
func (t *table) fit(function int, known factors) (modular.Fraction, bool) {
	t.prepare.Do(t.prepareLagrange)
	f := t.field
	values, ok := t.values(function, known)
	interpolant := make(modular.Poly, len(values))
	for k, row := range t.lagrange {
		var sum modular.Wide
		for i, value := range values {
			sum = sum.AddProduct(row[i], value)
		}
		interpolant[k] = f.Narrow(sum)
	}
	fraction, checks := f.Approximant(interpolant.Trim(), t.nodal)
	if ok && checks < 0 {
		t.flawed.Store(true)
	}
	return fraction, ok && checks > 0
}

func (t *table) prepareLagrange() {
	var basis []modular.Poly
	basis, t.nodal = t.field.Lagrange(t.points)
	for k := range basis {
		t.lagrange = append(t.lagrange, lists.Map(basis, func(p modular.Poly) uint64 { return p[k] }))
	}
}
