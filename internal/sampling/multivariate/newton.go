package multivariate

import (
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/sampling/tape"
)

// An interpolator turns values on a grid into coefficients, modulo one prime.
//
// Along each variable in turn it takes divided differences, which gives the
// polynomial in Newton's basis, and then goes from that basis to powers. Both are
// triangular, so they stay within any set of monomials that holds its divisors.
// modular.Newton has only one variable, and is slower there: see BenchmarkNewton.
type interpolator struct {
	*grid
	field    modular.Field
	combiner *tape.Combiner
	// For each variable: [k] makes difference k from the values up to k, and the
	// coefficient of power k from the differences from k on.
	differences, powers [][]tape.Weights
}

func newInterpolator(g *grid, f modular.Field) *interpolator { return newEvenInterpolator(g, f, 0) }

// newEvenInterpolator takes a grid whose exponents count the squares of the even variables.
func newEvenInterpolator(g *grid, f modular.Field, even variableSet) *interpolator {
	n := &interpolator{grid: g, field: f, combiner: tape.NewCombiner(f)}
	for v, degree := range g.degrees {
		xs := gridNodes(f, v, degree)
		for i, x := range xs {
			xs[i] = f.Pow(x, uint64(even.power(v)))
		}
		powers, basis := make([]tape.Weights, len(xs)), modular.Poly{1}
		for _, x := range xs {
			for k, c := range n.combiner.Weights(slices.Clone(basis)) {
				powers[k] = append(powers[k], c)
			}
			basis = f.PolyMul(modular.Poly{f.Neg(x), 1}, basis)
		}
		n.differences, n.powers = append(n.differences, dividedDifferences(n.combiner, f, xs)), append(n.powers, powers)
	}
	return n
}

// dividedDifferences returns the weights of the values at the first k+1 nodes in difference k.
func dividedDifferences(c *tape.Combiner, f modular.Field, xs []uint64) []tape.Weights {
	rows, products := make([]tape.Weights, len(xs)), make([]uint64, len(xs))
	for k, x := range xs {
		products[k] = 1
		for i, other := range xs[:k] {
			products[i], products[k] = f.Mul(products[i], f.Sub(other, x)), f.Mul(products[k], f.Sub(x, other))
		}
		row := slices.Clone(products[:k+1])
		f.InvertAll(row)
		rows[k] = c.Weights(row)
	}
	return rows
}

// A workspace is the scratch memory of one goroutine.
type workspace struct {
	places []int32 // of each monomial of the grid among those at hand, counted from 1
	fibre  []int32
	values []tape.Vector
}

// mark notes the places of some monomials, until unmark is called.
func (w *workspace) mark(g *grid, monomials []int32) (unmark func()) {
	if missing := g.size() - len(w.places); missing > 0 {
		w.places = append(w.places, make([]int32, missing)...)
	}
	for i, m := range monomials {
		w.places[m] = int32(i + 1)
	}
	return func() {
		for _, m := range monomials {
			w.places[m] = 0
		}
	}
}

// toDifferences replaces the values at some monomials of the grid by their divided differences.
func (n *interpolator) toDifferences(monomials []int32, values []tape.Vector, w *workspace) {
	defer w.mark(n.grid, monomials)()
	for v := range n.variables {
		n.eachFibre(v, monomials, values, w, func() {
			for k, i := range w.fibre[1:] {
				n.combiner.Combine(&values[i], n.differences[v][k+1], w.values)
			}
		})
	}
}

// toPowers replaces divided differences by coefficients.
func (n *interpolator) toPowers(monomials []int32, values []tape.Vector, w *workspace) {
	defer w.mark(n.grid, monomials)()
	for v := range n.variables {
		n.eachFibre(v, monomials, values, w, func() {
			for k, i := range w.fibre[:len(w.fibre)-1] {
				n.combiner.Combine(&values[i], n.powers[v][k][:len(w.fibre)-k], w.values[k:])
			}
		})
	}
}

// eachFibre gathers the monomials that differ in one variable alone, and a copy of their values.
func (n *interpolator) eachFibre(v int, monomials []int32, values []tape.Vector, w *workspace, work func()) {
	next := n.next[v]
	for _, m := range monomials {
		if n.previous[v][m] >= 0 || next[m] < 0 || w.places[next[m]] == 0 {
			continue
		}
		w.fibre, w.values = w.fibre[:0], w.values[:0]
		for ; m >= 0 && w.places[m] > 0; m = next[m] {
			w.fibre, w.values = append(w.fibre, w.places[m]-1), append(w.values, values[w.places[m]-1])
		}
		work()
	}
}

// monomials returns the value of each of the grid's at a point.
func (n *interpolator) monomials(x point) tape.Weights {
	values := slices.Repeat([]uint64{1}, n.size())
	for m := int32(1); int(m) < len(values); m++ {
		v := n.lastVariable(m)
		values[m] = n.field.Mul(values[n.previous[v][m]], x[v])
	}
	return n.combiner.Weights(values)
}

// evaluate returns polynomials at the point whose monomials are given.
func (n *interpolator) evaluate(monomials []int32, coefficients []tape.Vector, at tape.Weights) (value tape.Vector) {
	weights := make(tape.Weights, len(monomials))
	for i, m := range monomials {
		weights[i] = at[m]
	}
	n.combiner.Combine(&value, weights, coefficients)
	return value
}
