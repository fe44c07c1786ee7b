package multivariate

import (
	"context"
	"fmt"
	"math"
	"slices"

	"ibp/internal/modular"
)

// A grid is a set of monomials that holds the divisors of each. The monomial with
// the exponents e stands also for the point whose coordinate v is node e[v] of
// variable v. A polynomial in such a set is fixed by its values at those points.
type grid struct {
	variables int
	exponents []uint16 // one monomial after another
	numbers   map[string]int32
	degrees   []int
	next      [][]int32 // [v][m]: monomial m times variable v, or -1; set by link
}

// maxMonomials bounds a grid. The samples for it would take weeks.
const maxMonomials = 1 << 26

func newGrid(variables int) *grid {
	return &grid{variables: variables, numbers: map[string]int32{}, degrees: make([]int, variables)}
}

func (g *grid) size() int { return len(g.exponents) / g.variables }

func (g *grid) exponentsOf(m int32) []uint16 {
	return g.exponents[int(m)*g.variables:][:g.variables]
}

func key(buffer []byte, exponents []uint16) []byte {
	for _, e := range exponents {
		buffer = append(buffer, byte(e), byte(e>>8))
	}
	return buffer
}

// within adds the monomials whose degree in each set is within its bound, and returns their numbers.
func (g *grid) within(ctx context.Context, sets []variableSet, bounds []int) (monomials []int32, err error) {
	setsOf, room := make([][]int, g.variables), slices.Clone(bounds)
	for k, set := range sets {
		for v := range setsOf {
			if set.has(v) {
				setsOf[v] = append(setsOf[v], k)
			}
		}
	}
	exponents, buffer := make([]uint16, g.variables), make([]byte, 0, 2*g.variables)
	var extend func(v int)
	extend = func(v int) {
		if v == g.variables {
			monomials = append(monomials, g.add(key(buffer, exponents), exponents))
			if g.size() > maxMonomials {
				err = fmt.Errorf("a coefficient may have more than %d terms; give some symbols values, or try basis=\"factorised\"", maxMonomials)
			} else if len(monomials)%4096 == 0 {
				err = context.Cause(ctx)
			}
			return
		}
		most := math.MaxUint16
		for _, k := range setsOf[v] {
			most = min(most, room[k])
		}
		e := 0
		for ; e <= most && err == nil; e++ {
			exponents[v] = uint16(e)
			extend(v + 1)
			for _, k := range setsOf[v] {
				room[k]--
			}
		}
		for _, k := range setsOf[v] {
			room[k] += e
		}
	}
	extend(0)
	return monomials, err
}

func (g *grid) add(key []byte, exponents []uint16) int32 {
	m, known := g.numbers[string(key)]
	if !known {
		m = int32(g.size())
		g.numbers[string(key)], g.exponents = m, append(g.exponents, exponents...)
		for v, e := range exponents {
			g.degrees[v] = max(g.degrees[v], int(e))
		}
	}
	return m
}

// link finds the neighbours, once all monomials are there.
func (g *grid) link() {
	g.next = make([][]int32, g.variables)
	var buffer []byte
	for v := range g.next {
		g.next[v] = slices.Repeat([]int32{-1}, g.size())
		for m := range int32(g.size()) {
			exponents := g.exponentsOf(m)
			exponents[v]++
			buffer = key(buffer[:0], exponents)
			exponents[v]--
			if next, known := g.numbers[string(buffer)]; known {
				g.next[v][m] = next
			}
		}
	}
}

// reordered returns the grid of some monomials in the given order, and their new numbers.
func (g *grid) reordered(order []int32) (*grid, []int32) {
	sorted, numbers := newGrid(g.variables), make([]int32, g.size())
	var buffer []byte
	for _, m := range order {
		buffer = key(buffer[:0], g.exponentsOf(m))
		numbers[m] = sorted.add(buffer, g.exponentsOf(m))
	}
	sorted.link()
	return sorted, numbers
}

func gridNodes(f modular.Field, v, degree int) []uint64 {
	xs := make([]uint64, degree+1)
	for e := range xs {
		xs[e] = f.Point(1<<61 + uint64(v)<<32 + uint64(e))
	}
	return xs
}

func (g *grid) points(f modular.Field) []point {
	points, coordinates := make([]point, g.size()), make([]uint64, len(g.exponents))
	for v, degree := range g.degrees {
		xs := gridNodes(f, v, degree)
		for m := range points {
			points[m] = coordinates[m*g.variables:][:g.variables]
			points[m][v] = xs[g.exponents[m*g.variables+v]]
		}
	}
	return points
}
