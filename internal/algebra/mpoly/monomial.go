package mpoly

import (
	"slices"
	"strings"

	"ibp/internal/algebra/algebraic"
)

// Power is a variable raised to a positive exponent.
type Power struct {
	Variable string
	Exponent int
}

// Monomial is one term of a polynomial. Its powers are sorted by name.
type Monomial struct {
	Coefficient algebraic.Number
	Powers      []Power
}

// Monomials returns the terms of p in falling lexicographic order.
func (p Poly) Monomials() []Monomial {
	var monomials []Monomial
	var visit func(tree poly, powers []Power)
	visit = func(tree poly, powers []Power) {
		if tree.isConstant() {
			if !tree.isZero() {
				monomials = append(monomials, Monomial{tree.constant.number(), slices.Clone(powers)})
			}
			return
		}
		for k := len(tree.coefficients) - 1; k > 0; k-- {
			visit(tree.coefficients[k], append(powers, Power{tree.variable, k}))
		}
		visit(tree.coefficients[0], powers)
	}
	visit(p.tree, nil)
	return monomials
}

// FromMonomials returns the sum of the monomials. They, and the powers of each, may come in any order.
func FromMonomials(monomials []Monomial) Poly {
	var sum poly
	var powers []Power
	for _, m := range monomials {
		powers = append(powers[:0], m.Powers...)
		slices.SortFunc(powers, func(a, b Power) int { return strings.Compare(a.Variable, b.Variable) })
		addTerm(&sum, powers, fromNumber(m.Coefficient))
	}
	return Poly{tree: convert(sum, func(c coefficient) coefficient { return c })} // drops what has cancelled
}

// addTerm changes a tree that nothing shares yet, and may leave zeros on top.
func addTerm(tree *poly, powers []Power, c coefficient) {
	for len(powers) > 0 || !tree.isConstant() {
		exponent := 0
		if len(powers) > 0 && (tree.isConstant() || powers[0].Variable < tree.variable) {
			*tree = poly{variable: powers[0].Variable, coefficients: []poly{*tree}}
		}
		for len(powers) > 0 && powers[0].Variable == tree.variable {
			exponent, powers = exponent+powers[0].Exponent, powers[1:]
		}
		if missing := exponent + 1 - len(tree.coefficients); missing > 0 {
			tree.coefficients = append(tree.coefficients, make([]poly, missing)...)
		}
		tree = &tree.coefficients[exponent]
	}
	tree.constant = field.Add(tree.constant, c)
}
