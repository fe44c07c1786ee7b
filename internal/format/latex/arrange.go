package latex

import (
	"cmp"
	"math/big"
	"slices"
	"strings"

	"ibp/internal/algebra/scalar"
	"ibp/internal/symbolic/expr"
	"ibp/internal/symbolic/operator"
	"ibp/internal/symbolic/shift"
)

// Arranged prints x with its operators grouped as the paper groups them: a common fraction in
// front, as in (5.1), and each power of alpha outside one bracket, as in (5.6). Like x's own
// text, the result reads back as x.
func Arranged(x expr.Expr) string {
	_, isSeries := x.Order()
	terms := x.Terms()
	switch {
	case len(x.Change()) > 0:
		return withArrangedShift(x)
	case isSeries, len(terms) < 2, x.Kind() != expr.KindOperator && x.Kind() != expr.KindRelation:
		return x.String()
	}
	inAlpha := slices.ContainsFunc(terms, func(t expr.Term) bool { return t.Coefficient.NeedsAlpha() })
	var groups []string
	for len(terms) > 0 {
		function, length := terms[0].Function, 1
		for length < len(terms) && terms[length].Function == function {
			length++
		}
		switch summands := operatorSum(terms[:length], inAlpha); {
		case function == nil:
			groups = append(groups, summands...)
		case length == 1:
			groups = append(groups, terms[0].Coefficient.Factored(inAlpha).Times(strings.TrimPrefix(terms[0].Operator.String()+"*"+function.Name(), "*")))
		case len(summands) == 1:
			groups = append(groups, summands[0]+"*"+function.Name())
		default:
			groups = append(groups, "("+scalar.JoinSum(summands)+")*"+function.Name())
		}
		terms = terms[length:]
	}
	return scalar.JoinSum(groups)
}

// withArrangedShift writes the exponent of a change of function in alpha, as (4.1) does.
func withArrangedShift(x expr.Expr) string {
	var terms []expr.Term
	for _, l := range x.Change() {
		switch l.Kind {
		case shift.Hard:
			terms = append(terms, expr.Term{Coefficient: l.Lambda, Operator: operator.Lower(l.Line)})
		case shift.Soft:
			terms = append(terms, expr.Term{Coefficient: l.Lambda, Operator: operator.Raise(l.Line)})
		}
	}
	text := x.String()
	if len(terms) == 0 {
		return text
	}
	factors, signs := split(text, "*", " + ", " - ")
	for i, factor := range factors {
		if strings.HasPrefix(factor, "exp(") {
			factor = "exp(" + scalar.JoinSum(operatorSum(terms, true)) + ")"
		}
		factors[i] = signs[i] + factor
	}
	return strings.Join(factors, "")
}

// operatorSum returns a summand for each power of alpha, and the terms without alpha singly.
func operatorSum(terms []expr.Term, inAlpha bool) (summands []string) {
	power := func(t expr.Term) int {
		if k := t.Coefficient.Valuation(); inAlpha && !t.Coefficient.Mul(scalar.AlphaPower(-k)).HasDimension() {
			return k
		}
		return 0
	}
	slices.SortStableFunc(terms, func(a, b expr.Term) int { return cmp.Or(power(a)-power(b), place(a.Operator)-place(b.Operator)) })
	for rest := terms; len(rest) > 0; {
		k, length := power(rest[0]), 1
		for length < len(rest) && power(rest[length]) == k {
			length++
		}
		outside := scalar.Int(1)
		if length > 1 && (k != 0 || length == len(terms)) {
			outside = commonFraction(rest[:length], k, inAlpha).Mul(scalar.AlphaPower(k))
		}
		inside := make([]string, length)
		for i, t := range rest[:length] {
			inside[i] = t.Coefficient.Mul(scalar.Field{}.Inv(outside)).Factored(inAlpha).Times(t.Operator.String())
		}
		if !outside.IsOne() {
			inside = []string{outside.Factored(inAlpha).Times("(" + scalar.JoinSum(inside) + ")")}
		}
		summands, rest = append(summands, inside...), rest[length:]
	}
	return summands
}

// place puts the term without operators first, and those that only raise last.
func place(m operator.Monomial) int {
	switch {
	case len(m) == 0:
		return 0
	case slices.ContainsFunc(m, func(p operator.Power) bool { return p.Lower > 0 }):
		return 1
	}
	return 2
}

// commonFraction returns 1/m if m clears the numerical denominator of every term, and is that of
// some term. The terms lose a power of alpha first.
func commonFraction(terms []expr.Term, power int, inAlpha bool) scalar.Scalar {
	var denominators []*big.Int
	for _, t := range terms {
		c := t.Coefficient.Mul(scalar.AlphaPower(-power)).Factored(inAlpha)
		number, isRational := c.Number.Rat()
		if !isRational || c.Whole != nil {
			return scalar.Int(1)
		}
		denominators = append(denominators, number.Denom())
	}
	largest := slices.MaxFunc(denominators, (*big.Int).Cmp)
	if slices.ContainsFunc(denominators, func(k *big.Int) bool { return new(big.Int).Rem(largest, k).Sign() != 0 }) {
		return scalar.Int(1)
	}
	return scalar.FromRat(new(big.Rat).SetFrac(big.NewInt(1), largest))
}
