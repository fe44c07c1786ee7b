package mpoly

import (
	"math/big"
	"slices"

	"ibp/internal/algebra/zpoly"
)

// Flat returns p, whose coefficients are integers, with a place for each of the names. They come
// in any order, and include those of p.
func (p Poly) Flat(variables []string) zpoly.Poly {
	b, exponents := zpoly.NewBuilder(len(variables), p.countTerms(1<<30)), make([]int, len(variables))
	var visit func(tree *poly)
	visit = func(tree *poly) {
		if tree.isConstant() {
			if tree.constant.integer != nil {
				b.Add(exponents, tree.constant.integer)
			}
			return
		}
		place := slices.Index(variables, tree.variable)
		for e := len(tree.coefficients) - 1; e >= 0; e-- {
			exponents[place] = e
			visit(&tree.coefficients[e])
		}
	}
	visit(&p.tree)
	return b.Poly()
}

// FromFlat is the inverse of Flat.
func FromFlat(p zpoly.Poly, variables []string) Poly {
	order := make([]int, len(variables)) // the places, by name
	for i, name := range slices.Sorted(slices.Values(variables)) {
		order[i] = slices.Index(variables, name)
	}
	var tree poly
	var powers []Power
	integers := make([]big.Int, 0, p.Len())
	words := make([]big.Word, 0, p.Len())
	for exponents, c := range p.Terms() {
		powers = powers[:0]
		for _, place := range order {
			if exponents[place] > 0 {
				powers = append(powers, Power{variables[place], exponents[place]})
			}
		}
		if cap(words)-len(words) < len(c.Bits()) {
			words = make([]big.Word, 0, len(c.Bits())*min(p.Len()-len(integers), 64))
		}
		integers = integers[:len(integers)+1]
		n, end := &integers[len(integers)-1], len(words)+len(c.Bits())
		n.SetBits(words[len(words):len(words):end]).Set(c)
		words = words[:end]
		addTerm(&tree, powers, coefficient{integer: n})
	}
	return Poly{tree, true}
}

// variablesOf returns the sorted names in some polynomials.
func variablesOf(polys ...Poly) (names []string) {
	var visit func(tree *poly)
	visit = func(tree *poly) {
		if !slices.Contains(names, tree.variable) {
			names = append(names, tree.variable)
		}
		for i := range tree.coefficients {
			if c := &tree.coefficients[i]; !c.isConstant() {
				visit(c)
			}
		}
	}
	for i := range polys {
		if tree := &polys[i].tree; !tree.isConstant() {
			visit(tree)
		}
	}
	slices.Sort(names)
	return names
}

// HasMoreTerms reports whether p has more than n terms, and counts no further.
func (p Poly) HasMoreTerms(n int) bool { return p.countTerms(n+1) > n }

func (p Poly) countTerms(atMost int) int { return countTerms(&p.tree, atMost) }

func countTerms(tree *poly, atMost int) (count int) {
	if tree.isConstant() && !tree.isZero() {
		return 1
	}
	for i := 0; i < len(tree.coefficients) && count < atMost; i++ {
		count += countTerms(&tree.coefficients[i], atMost-count)
	}
	return count
}

// paysToFlatten reports whether a product or a quotient is worth converting its operands.
func paysToFlatten(p, q Poly) bool {
	const products = 24
	m, n := p.countTerms(products), q.countTerms(products)
	return min(m, n) > 1 && m*n >= products && p.IsIntegral() && q.IsIntegral()
}
