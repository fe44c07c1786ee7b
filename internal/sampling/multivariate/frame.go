package multivariate

import (
	"math"
	"slices"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/scalar"
	"ibp/internal/support/lists"
)

// Frame says how the sampled variables stand for those of the result. It saves
// the samples for what is known beforehand: that a symbol comes only in even
// powers, and that one symbol follows from the others by dimension.
type Frame struct {
	// Sampled names d, and then the sampled symbols in sorted order.
	Sampled []string
	// A sampled variable is its symbol to the power Steps[name], or itself if that is absent.
	Steps map[string]int
	// Unit, unless it is empty, is a symbol that is sampled at 1. Each function is
	// homogeneous if that has the weight 1, and the sampled variables have Weights.
	Unit    string
	Weights map[string]int
}

func (f Frame) step(name string) int { return max(f.Steps[name], 1) }

// names lists the variables of the result.
func (f Frame) names() []string {
	names := slices.Clone(f.Sampled)
	if f.Unit != "" {
		names = append(names, f.Unit)
		slices.Sort(names[1:])
	}
	return names
}

// restored is a polynomial in the variables of the result, made homogeneous with
// the fewest powers of the unit.
type restored struct {
	negative bool
	factors  []*scalar.Factor // irreducible and distinct, or one repeated
	weight   int
}

func (f Frame) restore(p mpoly.Poly) restored {
	monomials, r := p.Monomials(), restored{weight: math.MinInt}
	weights := make([]int, len(monomials))
	for i, m := range monomials {
		for _, power := range m.Powers {
			weights[i] += f.Weights[power.Variable] * power.Exponent
		}
		r.weight = max(r.weight, weights[i])
	}
	stepped := false
	for i, m := range monomials {
		names, exponents := []string{f.Unit}, []int{r.weight - weights[i]}
		for _, power := range m.Powers {
			names, exponents = append(names, power.Variable), append(exponents, power.Exponent)
		}
		for k, name := range names {
			exponents[k] *= f.step(name)
			stepped = stepped || exponents[k] > 0 && f.step(name) > 1
		}
		monomials[i] = newMonomial(m.Coefficient, names, exponents)
	}
	sign, whole := mpoly.FromMonomials(monomials).Primitive()
	r.negative = !sign.Equal(algebraic.FromInt(1))
	factors := []mpoly.Factor{{Poly: whole, Power: 1}}
	if stepped {
		factors = whole.Irreducibles()
	}
	for _, factor := range factors {
		r.factors = append(r.factors, slices.Repeat([]*scalar.Factor{scalar.NewFactor(factor.Poly)}, factor.Power)...)
	}
	return r
}

// A layout writes the monomials of a grid in the variables of the result.
type layout struct {
	names   []string
	unit    int     // its place among the names, or -1
	step    int     // of the unit
	rank    []int32 // of each monomial, in falling order
	weights []int
	// exponents has those of each monomial in turn, with minus its weight for the unit.
	exponents []int
}

// layout takes a grid in the last of the sampled variables. It holds the squares of those that are even.
func (f Frame) layout(g *grid, even variableSet) *layout {
	l := &layout{names: f.names(), step: f.step(f.Unit), rank: make([]int32, g.size()), weights: make([]int, g.size())}
	l.unit, l.exponents = slices.Index(l.names, f.Unit), make([]int, g.size()*len(l.names))
	for v, name := range f.Sampled[len(f.Sampled)-g.variables:] {
		place, step, weight := slices.Index(l.names, name), f.step(name), f.Weights[name]
		for m := range int32(g.size()) {
			e := int(g.exponentsOf(m)[v]) * even.power(v)
			l.of(m)[place] = e * step
			l.weights[m] += e * weight
			if l.unit >= 0 {
				l.of(m)[l.unit] -= e * weight * l.step
			}
		}
	}
	order := firstPoints(g.size())
	slices.SortFunc(order, func(a, b int32) int { return slices.Compare(l.of(b), l.of(a)) })
	for rank, m := range order {
		l.rank[m] = int32(rank)
	}
	return l
}

func (l *layout) of(m int32) []int { return l.exponents[int(m)*len(l.names):][:len(l.names)] }

// falling returns the places of some monomials in the order of the result.
func (l *layout) falling(monomials []int32) []int32 {
	keys := make([]uint64, len(monomials))
	for i, m := range monomials {
		keys[i] = uint64(l.rank[m])<<32 | uint64(i)
	}
	slices.Sort(keys)
	return lists.Map(keys, func(key uint64) int32 { return int32(key) })
}
