package equations

import (
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/support/lists"
)

// A scaling gives each symbol and each unknown a weight, such that all terms of an equation weigh the same.
// Mass dimension is one. A coefficient of the solution then has the weight of its target, less that of its master.
type scaling struct {
	unit    int // a symbol of weight 1
	symbols []int
	columns []int
}

// A degree has an exponent for each symbol.
type degree []int

func (a degree) add(multiple int, b degree) {
	for i := range a {
		a[i] += multiple * b[i]
	}
}

func (a degree) weight(weights []int) (sum int) {
	for i := range a {
		sum += a[i] * weights[i]
	}
	return sum
}

// degrees is a list of them in one piece of memory.
type degrees struct {
	symbols   int
	exponents []int
}

func newDegrees(symbols, count int) degrees { return degrees{symbols, make([]int, symbols*count)} }

func (l degrees) at(i int) degree { return l.exponents[i*l.symbols:][:l.symbols] }

// candidates are a basis of the symbols' weights that meet all conditions so far.
type candidates [][]int

// heaviest bounds a weight, and so keeps all sums far from overflow. A heavier one would save no work.
const heaviest = 1 << 10

// require keeps the weights at which a degree weighs nothing.
func (c *candidates) require(zero degree) {
	first := slices.IndexFunc(*c, func(weights []int) bool { return zero.weight(weights) != 0 })
	if first < 0 {
		return
	}
	pivot := (*c)[first]
	*c = slices.Delete(*c, first, first+1)
	*c = slices.DeleteFunc(*c, func(weights []int) bool {
		a, b := zero.weight(pivot), zero.weight(weights)
		common := 0
		for i := range weights {
			weights[i] = a*weights[i] - b*pivot[i]
			common = modular.GCD(common, weights[i])
		}
		for i := range weights {
			weights[i] /= common
		}
		return max(slices.Max(weights), -slices.Min(weights)) > heaviest
	})
}

// findScaling looks for a scaling in the symbols, each of which stands for its power steps[name].
func (s *System) findScaling(symbols []string, steps map[string]int, columns int) (_ scaling, found bool) {
	c := make(candidates, len(symbols))
	for i := range c {
		c[i] = make([]int, len(symbols))
		c[i][i] = 1
	}
	ratios := s.coefficients.degrees(symbols, steps, &c)
	if len(c) == 0 {
		return scaling{}, false
	}
	f := newForest(len(symbols), columns)
	uses := make([]int, len(symbols))
	difference := make(degree, len(symbols))
	for _, row := range s.rows {
		for i := 1; i < len(row) && len(c) > 0; i++ {
			copy(difference, ratios.at(int(row[i-1].Coefficient)))
			difference.add(-1, ratios.at(int(row[i].Coefficient)))
			for symbol, exponent := range difference {
				uses[symbol] += min(exponent*exponent, 1)
			}
			if !f.join(row[i].Column, row[i-1].Column, difference) {
				c.require(difference)
			}
		}
	}
	best, found := c.choose(uses)
	for column := 0; found && column < columns; column++ {
		f.root(uint32(column))
		best.columns = append(best.columns, f.offsets.at(column).weight(best.symbols))
	}
	return best, found
}

// choose takes for the unit the symbol that is used most, since that has the highest powers in the results.
func (c candidates) choose(uses []int) (best scaling, found bool) {
	for _, weights := range c {
		for symbol, w := range weights {
			if w*w != 1 || found && uses[symbol] <= uses[best.unit] {
				continue
			}
			best = scaling{unit: symbol, symbols: make([]int, len(weights))}
			degree(best.symbols).add(w, weights)
			found = true
		}
	}
	return best, found
}

// degrees returns that of one term in each ratio, and requires that all its terms weigh the same.
func (c *coefficients) degrees(symbols []string, steps map[string]int, weights *candidates) degrees {
	monomials := newDegrees(len(symbols), len(c.monomials))
	for i, powers := range c.monomials {
		for _, p := range powers {
			if symbol := slices.Index(symbols, p.Variable); symbol >= 0 {
				monomials.at(i)[symbol] = p.Exponent / steps[p.Variable]
			}
		}
	}
	difference := make(degree, len(symbols))
	for _, p := range c.polynomials {
		for i := 1; i < len(p); i++ {
			copy(difference, monomials.at(p[i].monomial))
			difference.add(-1, monomials.at(p[0].monomial))
			weights.require(difference)
		}
	}
	ratios := newDegrees(len(symbols), len(c.ratios))
	for i, r := range c.ratios {
		if num := c.polynomials[r.num]; len(num) > 0 {
			ratios.at(i).add(1, monomials.at(num[0].monomial))
			ratios.at(i).add(-1, monomials.at(c.polynomials[r.den][0].monomial))
		}
	}
	return ratios
}

// A forest has a tree for each set of columns that equations connect. A column weighs as its parent times its offset.
type forest struct {
	parents []uint32
	offsets degrees
	path    []uint32
}

func newForest(symbols, columns int) *forest {
	return &forest{parents: lists.UpTo(uint32(columns)), offsets: newDegrees(symbols, columns)}
}

// root returns that of a column's tree, and makes it the column's parent.
func (f *forest) root(column uint32) uint32 {
	f.path = f.path[:0]
	for ; f.parents[column] != column; column = f.parents[column] {
		f.path = append(f.path, column)
	}
	for _, node := range slices.Backward(f.path) {
		f.offsets.at(int(node)).add(1, f.offsets.at(int(f.parents[node])))
		f.parents[node] = column
	}
	return column
}

// join says that a weighs as b times a degree. If they are connected already it returns false, and turns the
// degree into one that must weigh nothing.
func (f *forest) join(a, b uint32, ratio degree) bool {
	rootA, rootB := f.root(a), f.root(b)
	ratio.add(1, f.offsets.at(int(b)))
	ratio.add(-1, f.offsets.at(int(a)))
	if rootA == rootB {
		return false
	}
	f.parents[rootA] = rootB
	copy(f.offsets.at(int(rootA)), ratio)
	return true
}
