package scalar

import (
	"cmp"
	"context"

	"ibp/internal/support/limit"
	"ibp/internal/support/lists"
)

// SymbolPower returns symbol^n.
func SymbolPower(symbol string, n int) Scalar { return monomial(unit, symbol, n) }

// ValuationIn returns the power with which s starts where a symbol is small, and 0 for zero.
func (s Scalar) ValuationIn(symbol string) int {
	x := s.parts()
	if x.atomsWith(symbol) != nil {
		return s.valuationWithAtoms(symbol)
	}
	return x.num.Lowest(symbol) - x.den.Lowest(symbol)
}

// valuationWithAtoms gives 0 where s has no series. Whoever needs that series then gets the error.
func (s Scalar) valuationWithAtoms(variable string) int {
	a, _ := Within(context.Background()).laurentWithAtoms(s, variable, 1, func(a series) bool { return len(a.terms) > 0 })
	return a.start
}

// Term is Coefficient times a Power of a series' variable, of which the coefficient is free.
type Term struct {
	Power       int
	Coefficient Scalar
}

// Laurent returns the terms of s below variable^order, lowest power first. The variable is a
// small symbol, or alpha for the series at large d.
func (s Scalar) Laurent(ctx context.Context, variable string, order int) ([]Term, error) {
	f := Within(ctx)
	x := f.multipliedOut(f.held(s))
	if x == zero || f.Err() != nil {
		return nil, f.Err()
	}
	if x.atomsWith(variable) != nil {
		a, err := f.laurentWithAtoms(s, variable, max(order, 1), func(a series) bool { return a.end() >= order })
		var terms []Term
		for power := a.start; power < min(order, a.end()); power++ {
			if c := a.at(power); !c.IsZero() {
				terms = append(terms, Term{power, c})
			}
		}
		return terms, err
	}
	if variable == NameAlpha {
		return f.divideSeries(x.inAlpha(), variable, order, expansionTerms)
	}
	// The factors that are free of the symbol stay aside, which spares the division its common divisors.
	free, den := f.ring.SplitContent(x.den, variable)
	terms, err := f.divideSeries(&fraction{number: x.number, num: x.num, den: den}, variable, order, limit.Products)
	inverse := f.Inv(FromPoly(free))
	for i, t := range terms {
		terms[i].Coefficient = f.Mul(t.Coefficient, inverse)
	}
	return terms, cmp.Or(err, f.Err())
}

// divideSeries divides the numerator by the denominator as power series in a variable.
func (f Field) divideSeries(x *fraction, variable string, order, mostTerms int) (terms []Term, _ error) {
	above, below := x.num.Lowest(variable), x.den.Lowest(variable)
	num, den := x.num.In(variable)[above:], x.den.In(variable)[below:]
	count := order - (above - below)
	if len(den) == 1 {
		count = min(count, len(num))
	}
	divisors := lists.Map(den, FromPoly)
	number, inverse := FromNumber(x.number), f.Inv(divisors[0])
	var quotients []Scalar
	handled := 0
	for k := 0; k < count && f.Err() == nil; k++ {
		var rest Scalar
		if k < len(num) {
			rest = FromPoly(num[k])
		}
		for j := 1; j <= min(k, len(den)-1); j++ {
			if divisors[j].IsZero() || quotients[k-j].IsZero() {
				continue
			}
			handled += den[j].Len()*quotients[k-j].held().num.Len() - 1
			if handled > mostTerms {
				return nil, errLongExpansion
			}
			rest = f.Sub(rest, f.Mul(divisors[j], quotients[k-j]))
		}
		quotients = append(quotients, f.Mul(rest, inverse))
		if !rest.IsZero() {
			terms = append(terms, Term{above - below + k, f.Mul(quotients[k], number)})
		}
	}
	return terms, f.Err()
}

// Truncate returns the sum of the Laurent terms.
func (s Scalar) Truncate(ctx context.Context, variable string, order int) (Scalar, error) {
	if x := s.parts(); x.endsBelow(variable, order) && x.atomsWith(variable) == nil {
		return s, nil
	}
	series, err := s.Laurent(ctx, variable, order)
	if err != nil {
		return Scalar{}, err
	}
	terms := make([]Scalar, len(series))
	for i, t := range series {
		terms[i] = t.Coefficient.Mul(PowerOf(variable, t.Power))
	}
	return Total(ctx, terms)
}

// PowerOf returns that of a symbol or of alpha.
func PowerOf(variable string, n int) Scalar {
	if variable == NameAlpha {
		return AlphaPower(n)
	}
	return SymbolPower(variable, n)
}

// endsBelow reports whether x is a finite sum of powers of a variable below the order.
func (x *fraction) endsBelow(variable string, order int) bool {
	if variable == NameAlpha && x.has(NameD) {
		shift := x.den.Degree(NameD)
		return x.den.Lowest(NameD) == shift && 2*(shift-x.num.Lowest(NameD)) < order
	}
	shift := x.den.Degree(variable)
	return x.den.Lowest(variable) == shift && x.num.Degree(variable)-shift < order
}
