package flow

import (
	"context"
	"fmt"
	"maps"
	"math/big"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/scalar"
	"ibp/internal/algebra/upoly"
	"ibp/internal/feynman/family"
	"ibp/internal/reduce/identity"
)

// A pair is the scalar product of two momenta, the lower number first.
type pair [2]int

func pairOf(i, k int) pair { return pair{min(i, k), max(i, k)} }

// An integrand is a product of pairs over powers of the lines of a graph.
type integrand struct {
	powers    []int
	numerator []pair
}

// A combination is a sum of rational multiples of lists of powers.
type combination map[string]multiple

type multiple struct {
	powers []int
	factor *big.Rat
}

func (c combination) add(powers []int, factor *big.Rat) {
	key := fmt.Sprint(powers)
	if old, present := c[key]; present {
		factor = rationals.Add(factor, old.factor)
	}
	c[key] = multiple{powers, factor}
	if factor.Sign() == 0 {
		delete(c, key)
	}
}

func (c combination) sorted() (list []multiple) {
	for _, key := range slices.Sorted(maps.Keys(c)) {
		list = append(list, c[key])
	}
	return list
}

// times multiplies by a sum of denominators.
func (c combination) times(l family.Linear[*big.Rat]) combination {
	result := combination{}
	for _, m := range c {
		result.add(m.powers, rationals.Mul(m.factor, l.Constant))
		for a, factor := range l.Coefficients {
			if factor.Sign() != 0 {
				result.add(shifted(m.powers, a, -1), rationals.Mul(m.factor, factor))
			}
		}
	}
	return result
}

func shifted(powers []int, a, step int) []int {
	powers = slices.Clone(powers)
	powers[a] += step
	return powers
}

// integrals reduces integrands. The lines of the graph may depend on each other.
func (p *planner) integrals(ctx context.Context, g graph, list []integrand) ([]*quantity, error) {
	type part struct {
		lines  []int
		family *family.Family
		sums   []identity.Target
	}
	var parts []*part
	results, relations := make([]*quantity, len(list)), newRelations(g)
	for i, in := range list {
		results[i] = &quantity{}
		below, above := make([]int, len(g.lines)), []int(nil)
		for a, n := range in.powers {
			below[a], above = max(n, 0), append(above, slices.Repeat([]int{a}, max(-n, 0))...)
		}
		for _, m := range relations.apart(below) {
			if g.loops == 0 {
				for _, a := range above {
					m.factor = rationals.Mul(m.factor, relations.constants[a])
				}
				for _, q := range in.numerator {
					m.factor = rationals.Mul(m.factor, g.gram[q[0]][q[1]])
				}
				results[i].terms = append(results[i].terms, product{coefficient: scalar.FromRat(m.factor)})
				continue
			}
			if len(g.independent(positive(m.powers))) < g.loops {
				continue // a loop has no scale
			}
			at := slices.IndexFunc(parts, func(p *part) bool { return total(pick(m.powers, p.lines)) == total(m.powers) })
			if at < 0 {
				lines := relations.extend(positive(m.powers), list)
				f, err := g.only(lines).family()
				if err != nil {
					return nil, err
				}
				at, parts = len(parts), append(parts, &part{lines, f, make([]identity.Target, len(list))})
			}
			f, sum := parts[at].family, combination{}
			sum.add(padded(pick(m.powers, parts[at].lines), f.Size()), m.factor)
			for _, q := range in.numerator {
				sum = sum.times(f.Product(q[0], q[1]))
			}
			for _, a := range above {
				sum = sum.times(f.Express(g.lines[a].denominator()))
			}
			for _, t := range sum.sorted() {
				parts[at].sums[i] = append(parts[at].sums[i], weighted(t.powers, upoly.New(t.factor), upoly.New(one)))
			}
		}
	}
	for _, part := range parts {
		reduced, err := p.reduce(ctx, part.family, g.only(part.lines), slices.Repeat([]*big.Rat{one}, len(part.lines)), part.sums)
		if err != nil {
			return nil, err
		}
		for i, terms := range reduced {
			results[i].terms = append(results[i].terms, terms...)
		}
	}
	return results, nil
}

func padded(powers []int, size int) []int {
	return slices.Concat(powers, make([]int, size-len(powers)))
}

// relations finds the linear relations among the lines of a graph.
type relations struct {
	// Line a is constants[a] plus a sum of pairs with loop momenta, whose factors are in forms[a].
	forms     [][]*big.Rat
	constants []*big.Rat
}

func newRelations(g graph) relations {
	var r relations
	for _, l := range g.lines {
		var form []*big.Rat
		for i, c := range l.momentum[:g.loops] {
			form = append(form, linalg.Scale(rationals, c, l.momentum[i:])...)
		}
		r.forms, r.constants = append(r.forms, form), append(r.constants, rationals.Add(l.mass, g.square(l.momentum[g.loops:])))
	}
	return r
}

// among returns factors for some lines that make their sum constant, or nil.
func (r relations) among(lines []int) []*big.Rat {
	if len(lines) == 0 {
		return nil
	}
	if kernel := linalg.Kernel(rationals, linalg.Transpose(pick(r.forms, lines)), len(lines)); len(kernel) > 0 {
		return kernel[0]
	}
	return nil
}

// extend adds to independent lines as many as it can of those that the integrands have.
func (r relations) extend(lines []int, list []integrand) []int {
	for a := range r.forms {
		used := slices.ContainsFunc(list, func(in integrand) bool { return in.powers[a] > 0 })
		if used && r.among(append(slices.Clip(lines), a)) == nil {
			lines = append(lines, a)
		}
	}
	slices.Sort(lines)
	return lines
}

// apart returns partial fractions, each with independent lines.
func (r relations) apart(powers []int) []multiple {
	done, pending := combination{}, combination{}
	for pending.add(powers, one); len(pending) > 0; {
		next := combination{}
		for _, m := range pending {
			lines := positive(m.powers)
			factors := r.among(lines)
			if factors == nil {
				done.add(m.powers, m.factor)
				continue
			}
			// Multiply by 1: the sum over its value, or if that is 0, the other lines over the first.
			divisor, start := linalg.Dot(rationals, factors, pick(r.constants, lines)), m.powers
			if divisor.Sign() == 0 {
				first := slices.IndexFunc(factors, func(c *big.Rat) bool { return c.Sign() != 0 })
				divisor, start, factors[first] = rationals.Sub(zero, factors[first]), shifted(start, lines[first], 1), zero
			}
			for j, c := range factors {
				next.add(shifted(start, lines[j], -1), rationals.Mul(m.factor, new(big.Rat).Quo(c, divisor)))
			}
		}
		pending = next
	}
	return done.sorted()
}
