package multivariate

import (
	"context"
	"fmt"

	"ibp/internal/algebra/modular"
)

// A grid is a set of monomials that holds the divisors of each; number 0 is 1. The
// monomial with the exponents e stands also for the point whose coordinate v is node
// e[v] of variable v. A polynomial in such a set is fixed by its values at those points.
type grid struct {
	variables int
	exponents []uint16 // one monomial after another
	degrees   []int
	// [v][m]: monomial m times variable v, or over it; -1 if the grid has none.
	next, previous [][]int32
}

// maxMonomials bounds a grid. The samples for it would take weeks.
const maxMonomials = 1 << 26

var errManyMonomials = fmt.Errorf(`the coefficients may have more than %d terms; give some symbols values, or try basis="factorised"`, maxMonomials)

func newGrid(variables int) *grid {
	g := &grid{variables: variables, exponents: make([]uint16, variables), degrees: make([]int, variables)}
	for range variables {
		g.next, g.previous = append(g.next, []int32{-1}), append(g.previous, []int32{-1})
	}
	return g
}

func (g *grid) size() int { return len(g.next[0]) }

func (g *grid) exponentsOf(m int32) []uint16 {
	return g.exponents[int(m)*g.variables:][:g.variables]
}

// lastVariable returns the last one in a monomial, or 0. Multiplying only by that
// and by later ones makes each monomial once.
func (g *grid) lastVariable(m int32) (v int) {
	for v = g.variables - 1; v > 0 && g.previous[v][m] < 0; v-- {
	}
	return v
}

// raise returns m times variable v, which it adds if its other divisors are there, or else -1.
func (g *grid) raise(m int32, v int) int32 {
	if g.next[v][m] >= 0 {
		return g.next[v][m]
	}
	var buffer [MaxVariables]int32
	divisors := buffer[:g.variables]
	for w := range divisors {
		divisors[w] = g.previous[w][m]
		if w == v {
			divisors[w] = m
		} else if divisors[w] >= 0 {
			divisors[w] = g.next[v][divisors[w]]
			if divisors[w] < 0 {
				return -1
			}
		}
	}
	product := int32(g.size())
	g.exponents = append(g.exponents, g.exponentsOf(m)...)
	g.exponentsOf(product)[v]++
	g.degrees[v] = max(g.degrees[v], int(g.exponentsOf(product)[v]))
	for w, divisor := range divisors {
		g.next[w], g.previous[w] = append(g.next[w], -1), append(g.previous[w], divisor)
		if divisor >= 0 {
			g.next[w][divisor] = product
		}
	}
	return product
}

// boundedGrid returns the monomials up to a total degree, and up to one in each variable.
func boundedGrid(ctx context.Context, total int, degrees []int) (*grid, error) {
	g := newGrid(len(degrees))
	for start := 0; total > 0; total-- {
		end := g.size()
		for m := int32(start); m < int32(end); m++ {
			for v := g.lastVariable(m); v < g.variables; v++ {
				if int(g.exponentsOf(m)[v]) < degrees[v] {
					g.raise(m, v)
				}
			}
			if g.size() > maxMonomials {
				return nil, errManyMonomials
			}
			if ctx.Err() != nil {
				return nil, context.Cause(ctx)
			}
		}
		start = end
	}
	return g, nil
}

func gridNodes(f modular.Field, v, degree int) []uint64 {
	xs := make([]uint64, degree+1)
	for e := range xs {
		xs[e] = f.Point(1<<61 + uint64(v)<<32 + uint64(e))
	}
	return xs
}

func (g *grid) points(f modular.Field, monomials []int32) []point {
	points, coordinates := make([]point, len(monomials)), make([]uint64, len(monomials)*g.variables)
	for v, degree := range g.degrees {
		xs := gridNodes(f, v, degree)
		for i, m := range monomials {
			points[i] = coordinates[i*g.variables:][:g.variables]
			points[i][v] = xs[g.exponentsOf(m)[v]]
		}
	}
	return points
}
