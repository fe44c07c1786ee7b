package expr

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"math/big"
	"slices"

	"ibp/internal/algebra/formula"
	"ibp/internal/algebra/scalar"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/operator"
	"ibp/internal/symbolic/shift"
)

// String returns x in a form that reads back as an equal value.
func (x Expr) String() string { return x.Formula().String() }

// Formula returns all the Summands.
func (x Expr) Formula() formula.Sum { return slices.Collect(x.Summands()) }

// Summands yields the terms of x as they print. Each takes a search for factors, so a caller may want to stop early.
func (x Expr) Summands() iter.Seq[formula.Term] {
	return printer{Expr: x, inAlpha: x.needsAlpha()}.summands
}

// A printer makes the formula for an expression.
type printer struct {
	Expr
	inAlpha  bool
	arranged bool // see Arranged
}

func (p printer) summands(yield func(formula.Term) bool) {
	terms := p.Terms()
	if p.isSeries && p.Kind() == KindCombination {
		slices.SortStableFunc(terms, func(a, b Term) int {
			return cmp.Compare(p.small.Valuation(a.Coefficient), p.small.Valuation(b.Coefficient))
		})
	}
	for len(terms) > 0 {
		// The operators on one function, or before one change, stand in parentheses.
		length := 1
		for length < len(terms) && terms[length].Function == terms[0].Function && terms[0].Indices == nil {
			length++
		}
		for _, summand := range p.group(terms[:length]) {
			if !yield(summand) {
				return
			}
		}
		terms = terms[length:]
	}
	if p.isSeries {
		yield(p.remainder()[0])
	}
}

// needsAlpha reports whether x has an odd power of alpha, and so prints in alpha rather than d.
func (x Expr) needsAlpha() bool {
	for t := range x.all() {
		if t.Coefficient.NeedsAlpha() {
			return true
		}
	}
	return x.small == LargeD && x.order%2 != 0 ||
		slices.ContainsFunc(x.change, func(l shift.Line) bool { return l.Scale.NeedsAlpha() || l.Lambda.NeedsAlpha() })
}

// multiple prints c times something. In a series c is spelled power by power.
func (p printer) multiple(c scalar.Scalar, what formula.Sum) formula.Sum {
	var series []scalar.Term
	if p.isSeries {
		series, _ = p.small.Expand(context.Background(), c, p.order) // it is a finite sum already
	}
	if len(series) <= 1 && (series == nil || c.Atoms() == nil) {
		return formula.Times(c.FormulaIn(p.inAlpha), what)
	}
	return formula.Times(slices.Concat(lists.Map(series, p.seriesTerm)...), what)
}

// seriesTerm puts the power after a coefficient with constants, whose terms stay together: (1 + pi^2/12)*eps.
func (p printer) seriesTerm(t scalar.Term) formula.Sum {
	power := p.small.Power(t.Power)
	if whole := t.Coefficient.Mul(power).FormulaIn(p.inAlpha); t.Coefficient.Atoms() == nil || p.small == LargeD && len(whole) == 1 {
		return whole
	}
	above, below := t.Coefficient.FormulaIn(p.inAlpha).Sides()
	up, down := power.FormulaIn(p.inAlpha).Sides()
	return formula.Over(formula.Times(above, up), formula.Times(below, down))
}

func (p printer) group(terms []Term) formula.Sum {
	first := terms[0]
	if first.Indices != nil {
		return p.multiple(first.Coefficient, first.Integral().Formula())
	}
	// A lone power of alpha joins the rescaling: alpha^(3 - n[1]).
	joined := 0
	if len(terms) == 1 && len(first.Operator) == 0 && rescalesByAlpha(p.change) {
		if n, ok := first.Coefficient.AlphaExponent(); ok {
			joined, terms = n, []Term{{Coefficient: one}}
		}
	}
	after := p.changeTimesAlpha(joined)
	if first.Function != nil {
		after = formula.Times(after, formula.Name(first.Function.name))
	}
	if p.arranged && len(p.change) == 0 {
		return formula.Times(arrangedOperators(terms, p.inAlpha), after)
	}
	return formula.Times(p.operators(terms), after)
}

func (p printer) operators(terms []Term) (sum formula.Sum) {
	for _, t := range terms {
		sum = append(sum, p.multiple(t.Coefficient, t.Operator.Formula())...)
	}
	return sum
}

func rescalesByAlpha(change shift.Change) bool {
	return slices.ContainsFunc(change, func(l shift.Line) bool {
		n, ok := l.Scale.AlphaExponent()
		return ok && n != 0
	})
}

// changeTimesAlpha prints alpha^power times the change.
func (p printer) changeTimesAlpha(power int) formula.Sum {
	var factors []formula.Sum
	var exponent formula.Sum
	var shifts []Term
	if power != 0 {
		exponent = formula.Int(power)
	}
	for _, l := range p.change {
		index := formula.Indexed("n", l.Line+1)
		if n, ok := l.Scale.AlphaExponent(); !ok {
			factors = append(factors, formula.Raised(formula.Bracket(l.Scale.FormulaIn(p.inAlpha)), index))
		} else if n != 0 {
			exponent = append(exponent, formula.Times(formula.Int(n), index)...)
		}
		switch l.Kind {
		case shift.Hard:
			shifts = append(shifts, Term{Coefficient: l.Lambda, Operator: operator.Lower(l.Line)})
		case shift.Soft:
			shifts = append(shifts, Term{Coefficient: l.Lambda, Operator: operator.Raise(l.Line)})
		}
	}
	if exponent != nil {
		factors = append(factors, formula.Raised(formula.Name(scalar.NameAlpha), formula.Bracket(exponent)))
	}
	switch {
	case shifts == nil:
	case p.arranged: // in alpha, as (4.1) has it
		factors = append(factors, formula.Call("exp", arrangedOperators(shifts, true)))
	default:
		factors = append(factors, formula.Call("exp", printer{inAlpha: p.inAlpha}.operators(shifts)))
	}
	return formula.Times(factors...)
}

func (p printer) remainder() formula.Sum {
	name, exponent := scalar.NameD, -p.order/2
	if p.small != LargeD || p.inAlpha {
		name, exponent = p.small.variable(), p.order
	}
	if exponent == 0 && p.small == LargeD {
		return formula.Call("O", formula.One)
	}
	return formula.Call("O", formula.Power(formula.Name(name), exponent))
}

// Spool writes x as String does, but term by term, and a large coefficient as it is held.
func (x Expr) Spool(out *job.Spool) {
	var style formula.Style
	terms := x.Terms()
	if x.isSeries || x.Kind() != KindCombination && x.Kind() != KindScalar || len(terms) == 0 || x.needsAlpha() {
		out.Add(one.PrintingCost()*len(terms), func(text []byte) ([]byte, error) { return style.Append(text, x.Formula()), nil })
		return
	}
	for i, t := range terms {
		out.Add(t.Coefficient.PrintingCost(), func(text []byte) ([]byte, error) {
			multiple := t.Coefficient.FormulaForFile()
			if t.Function == nil {
				return style.Append(text, multiple), nil
			}
			return style.AppendTerm(text, formula.Times(multiple, t.Integral().Formula())[0], i == 0), nil
		})
	}
}

// Arranged is Formula with the operators grouped as the paper groups them: a common fraction in
// front, as in (5.1), and each power of alpha outside one bracket, as in (5.6).
func (x Expr) Arranged() formula.Sum {
	return slices.Collect(printer{x, x.needsAlpha(), !x.isSeries || len(x.change) > 0}.summands)
}

// arrangedOperators returns a summand for each power of alpha, and the terms without alpha singly.
func arrangedOperators(terms []Term, inAlpha bool) (sum formula.Sum) {
	power := func(t Term) int {
		if k := t.Coefficient.Valuation(); inAlpha && !t.Coefficient.Mul(scalar.AlphaPower(-k)).HasDimension() {
			return k
		}
		return 0
	}
	slices.SortStableFunc(terms, func(a, b Term) int { return cmp.Or(power(a)-power(b), place(a.Operator)-place(b.Operator)) })
	for rest := terms; len(rest) > 0; {
		k, length := power(rest[0]), 1
		for length < len(rest) && power(rest[length]) == k {
			length++
		}
		outside := scalar.Int(1)
		if length > 1 && (k != 0 || length == len(terms)) {
			outside = commonFraction(rest[:length], k, inAlpha).Mul(scalar.AlphaPower(k))
		}
		var inside formula.Sum
		for _, t := range rest[:length] {
			c := t.Coefficient.Mul(scalar.Field{}.Inv(outside))
			inside = append(inside, formula.Times(c.FormulaIn(inAlpha), t.Operator.Formula())...)
		}
		sum = append(sum, formula.Times(outside.FormulaIn(inAlpha), inside)...)
		rest = rest[length:]
	}
	return sum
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
func commonFraction(terms []Term, power int, inAlpha bool) scalar.Scalar {
	var denominators []*big.Int
	for _, t := range terms {
		number, isRational := t.Coefficient.Mul(scalar.AlphaPower(-power)).Content(inAlpha).Rat()
		if !isRational {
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

// Rounded returns x with its numbers rounded to some significant digits, and the formula with decimal
// points that reads back as that value.
func (x Expr) Rounded(ctx context.Context, digits int) (rounded Expr, shown formula.Sum, err error) {
	if len(x.change) > 0 {
		return x, nil, errors.New("the numbers in exp(...) and alpha^n cannot be rounded")
	}
	terms := x.Terms()
	for i, t := range terms {
		var coefficient formula.Sum
		terms[i].Coefficient, coefficient = t.Coefficient.Rounded(digits)
		shown = append(shown, formula.Times(coefficient, t.Bare().Formula())...)
	}
	shown = append(shown, x.Remainder().Formula()...)
	if shown == nil {
		shown = formula.Int(0)
	}
	rounded, err = x.WithTerms(ctx, terms)
	return rounded, shown, err
}
