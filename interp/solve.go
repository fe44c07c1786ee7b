package interp

import (
	"fmt"
	"slices"

	"ibp/internal/algebra/groebner"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/scalar"
	"ibp/internal/symbolic/expr"
	"ibp/lang"
)

// solve gives a list of rules for each solution of a polynomial system.
func (f frame) solve(x *lang.Solve) (Value, error) {
	if err := checkNoComparison(x.Unknowns, "solve"); err != nil {
		return nil, err
	}
	equations, err := evalAs(f, asDifferences(x.Equations), func(v Value) ([]scalar.Scalar, error) {
		return convertAll(Flatten(v).items, func(leaf Value) (scalar.Scalar, error) {
			return part("a scalar, or a relation without operators", leaf, expr.Expr.Factor)
		})
	})
	if err != nil {
		return nil, err
	}
	unknowns, err := evalAs(f, x.Unknowns, asUnknowns)
	if err != nil {
		return nil, err
	}
	system, count, err := polynomialSystem(equations, unknowns)
	if err != nil {
		return nil, at(x.Equations, err)
	}
	points, err := groebner.Solve(f.ctx, count, system)
	return ListOf(points, func(p groebner.Point) Value {
		rules := make([]expr.Rule, len(unknowns))
		for i, name := range unknowns {
			rules[i] = expr.Rule{Left: f.symbol(name).Expr, Right: expr.FromNumber(p.Coordinates[i])}
		}
		return RuleList(rules)
	}), err
}

// asDifferences reads an equation a == b, alone or in a list that is written out, as a - b.
func asDifferences(x lang.Expr) lang.Expr {
	switch x := x.(type) {
	case *lang.Binary:
		if x.Op == "==" {
			return &lang.Chain{Pos: x.Pos, First: x.Left, Links: []lang.Link{{Pos: x.Pos, Op: "-", X: x.Right}}}
		}
	case *lang.List:
		differences := &lang.List{Pos: x.Pos}
		for _, item := range x.Items {
			differences.Items = append(differences.Items, asDifferences(item))
		}
		return differences
	}
	return x
}

func asUnknowns(v Value) (names []string, err error) {
	for leaf := range Leaves(v) {
		s, _ := asScalar(leaf)
		name, ok := s.Name()
		if !ok {
			return nil, mismatch("a symbol to solve for", leaf)
		}
		if slices.Contains(names, name) {
			return nil, fmt.Errorf("%s is listed twice", name)
		}
		names = append(names, name)
	}
	return names, nil
}

// polynomialSystem takes the numerators. A denominator q with an unknown in it adds an unknown t and
// the equation t q = 1, which keeps its poles out of the solutions.
func polynomialSystem(equations []scalar.Scalar, unknowns []string) (system []groebner.Poly, count int, err error) {
	all := slices.Clone(unknowns)
	var polynomials []mpoly.Poly
	for i, equation := range equations {
		polynomials = append(polynomials, equation.Numerator())
		if q := equation.Denominator(); slices.ContainsFunc(unknowns, q.Has) {
			all = append(all, fmt.Sprint(i)) // no symbol has such a name
			polynomials = append(polynomials, q.Mul(mpoly.Variable(all[len(all)-1], 1)).Sub(mpoly.One()))
		}
	}
	system, err = convertAll(polynomials, func(p mpoly.Poly) (groebner.Poly, error) {
		return convertAll(p.Monomials(), func(m mpoly.Monomial) (groebner.Term, error) {
			term := groebner.Term{Coefficient: m.Coefficient, Powers: make([]int, len(all))}
			for _, power := range m.Powers {
				i := slices.Index(all, power.Variable)
				if i < 0 {
					return term, withFix(fmt.Errorf("the equations depend on %s, which is not among the unknowns", power.Variable),
						"solve for it too, substitute a number for it, or take a coefficient")
				}
				term.Powers[i] = power.Exponent
			}
			return term, nil
		})
	})
	return system, len(all), err
}
