package expr

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"math/bits"

	"ibp/internal/algebra/scalar"
	"ibp/internal/support/job"
	"ibp/internal/support/limit"
	"ibp/internal/symbolic/operator"
	"ibp/internal/symbolic/shift"
)

// Mul returns a b. Operators act on the function symbols to their right, never on coefficients.
func Mul(ctx context.Context, a, b Expr) (Expr, error) {
	left, right := a.Kind(), b.Kind()
	switch {
	case left >= KindRelation && right >= KindRelation:
		return Expr{}, fmt.Errorf("cannot multiply %s by %s: everything is linear in the integrals", left.withArticle(), right.withArticle())
	case left >= KindRelation && right == KindOperator:
		return Expr{}, errors.New("an operator acts on what stands to its right: write it before the function")
	case left >= KindRelation || right == KindScalar:
		a, b = b, a
	}
	if a.IsZero() || b.IsZero() {
		return Expr{}, nil
	}
	if len(a.change) > 0 {
		return mulChanged(ctx, a, b)
	}
	if a.Kind() != KindScalar && termProducts(a, b) > maxTermProducts {
		return Expr{}, errManyProducts
	}
	var terms []Term
	watch := job.NewWatch(ctx)
	for s := range a.all() {
		for t := range b.all() {
			c, err := scalar.Product(ctx, s.Coefficient, t.Coefficient)
			if err = cmp.Or(err, watch.Step(termSteps)); err != nil {
				return Expr{}, err
			}
			t.Coefficient = c
			terms = appendAction(terms, s.Operator, t)
		}
	}
	product := Expr{change: b.change}
	for _, pair := range [][2]Expr{{a, b}, {b, a}} {
		if series, other := pair[0], pair[1]; series.isSeries {
			if err := series.small.Check(other); err != nil {
				return Expr{}, err
			}
			product.small = series.small
			product = product.knownBelow(series.order + series.small.Start(other))
		}
	}
	return product.WithTerms(ctx, terms)
}

// maxTermProducts keeps one multiplication to about a second.
const maxTermProducts = 400_000

var errManyProducts = fmt.Errorf("the result is too large: multiplying it out would give more than %d terms", maxTermProducts)

// termSteps is the least that the work on one term counts for a job.Watch.
const termSteps = 64

// termProducts counts the terms of a b before like ones are collected. It stops past the limit.
func termProducts(a, b Expr) (count float64) {
	for s := range a.all() {
		for t := range b.all() {
			count += operator.ProductTerms(s.Operator, t.Operator)
			if count > maxTermProducts {
				return count
			}
		}
	}
	return count
}

// appendAction appends the terms of m t.
func appendAction(terms []Term, m operator.Monomial, t Term) []Term {
	switch {
	case len(m) == 0:
		return append(terms, t)
	case t.Indices != nil && m[len(m)-1].Line < len(t.Indices):
		integer, indices := m.Act(t.Indices)
		multiple := scalar.FromInteger(integer)
		if t.Function.HasOffsets() {
			multiple = one
			for _, p := range m {
				multiple = multiple.Mul(t.Integral().Rising(p.Line, p.Raise))
			}
		}
		return append(terms, Term{t.Coefficient.Mul(multiple), nil, t.Function, indices})
	}
	// On a line that the function lacks, this is a term that WithTerms refuses.
	for _, product := range operator.Product(m, t.Operator) {
		terms = append(terms, Term{t.Coefficient.Mul(scalar.FromInteger(product.Multiple)), product.Monomial, t.Function, nil})
	}
	return terms
}

// mulChanged returns a b, where a is operators times a change and b is no scalar.
func mulChanged(ctx context.Context, a, b Expr) (moved Expr, err error) {
	change := a.change
	a.change = nil
	switch {
	case b.isSeries && !b.small.KeepsOrder(change):
		return Expr{}, ErrUnknownTerms
	case b.Kind() == KindCombination:
		moved, err = Transform(ctx, change, b, limit.Order)
		if err == nil && moved.isSeries && !b.isSeries {
			err = errors.New("this is the infinite sum (3.10): write it with substitute, which stops at the working order")
		}
	default:
		moved, err = changeFirst(ctx, change, b)
	}
	if err != nil {
		return Expr{}, err
	}
	return Mul(ctx, a, moved)
}

// changeFirst returns the product of a change and an operator or a relation.
func changeFirst(ctx context.Context, change shift.Change, x Expr) (Expr, error) {
	product, err := shift.Product(change, x.change)
	if err != nil {
		return Expr{}, err
	}
	x.change = nil
	if x, err = Conjugate(ctx, change, x); err != nil {
		return Expr{}, err
	}
	x.change = product.Trimmed()
	return x.WithTerms(ctx, x.Terms())
}

// Commutator returns a b - b a.
func Commutator(ctx context.Context, a, b Expr) (Expr, error) {
	ab, err := Mul(ctx, a, b)
	if err != nil {
		return Expr{}, err
	}
	ba, err := Mul(ctx, b, a)
	if err != nil {
		return Expr{}, err
	}
	return Sub(ctx, ab, ba)
}

// Div returns a/b. The divisor is a scalar, a series, exp(...) or alpha^n, or
// the one integral of which a is a multiple.
func Div(ctx context.Context, a, b Expr) (Expr, error) {
	if t, ok := b.only(); ok && t.Function != nil {
		multiple, err := basisPart(ctx, a, t.basis(), t.basis().kind())
		if err != nil || a.Len() != multiple.Len() {
			return Expr{}, fmt.Errorf("only a multiple of %s can be divided by it", single(t.basis().times(one)))
		}
		a, b = multiple, FromScalar(t.Coefficient)
	}
	inverse, err := invert(ctx, b)
	if err != nil {
		return Expr{}, err
	}
	return Mul(ctx, a, inverse)
}

func invert(ctx context.Context, x Expr) (Expr, error) {
	c := x.terms.coefficient(basis{})
	switch {
	case x.Len() > 1 || x.Len() == 1 && c.IsZero():
		return Expr{}, fmt.Errorf("cannot divide by %s", x.Kind().withArticle())
	case x.isSeries && c.IsZero():
		return Expr{}, fmt.Errorf("cannot divide by %s: no term of it is known", x)
	}
	inverse, err := scalar.Quotient(ctx, one, c)
	if err != nil {
		return Expr{}, err
	}
	if x.isSeries {
		x.order -= 2 * x.small.Valuation(c)
	}
	x.change = x.change.Inverse()
	return x.WithTerms(ctx, []Term{{Coefficient: inverse}})
}

// Pow returns base^exponent. The exponent is an integer. That of an exact scalar may also be
// any other exact scalar, or an integer combination of the n[a].
func Pow(ctx context.Context, base, exponent Expr) (Expr, error) {
	if exponent.Kind() == KindOperator {
		return rescaling(ctx, base, exponent)
	}
	r, isRational := exponent.Rat()
	isHalfOrWhole := isRational && r.Denom().Cmp(big.NewInt(2)) <= 0
	x, baseIsScalar := base.Scalar()
	if y, isScalar := exponent.Scalar(); isScalar && baseIsScalar && !isHalfOrWhole {
		power, err := scalar.PowerTo(ctx, x, y)
		return FromScalar(power), err
	}
	if !isHalfOrWhole {
		return Expr{}, fmt.Errorf("only an exact scalar can have the exponent %.60s; for a series, write exp(y log(x))", exponent)
	}
	if !r.IsInt() {
		root, err := Sqrt(ctx, base)
		if err != nil {
			return Expr{}, err
		}
		base, r = root, new(big.Rat).SetInt(r.Num())
	}
	n, ok := scalar.FromRat(r).Int()
	if !ok {
		return Expr{}, errors.New("the result is too large: an exponent may have 18 digits")
	}
	if s, ok := base.Scalar(); ok {
		power, err := scalar.Raised(ctx, s, n)
		return FromScalar(power), err
	}
	return integerPower(ctx, base, n)
}

func integerPower(ctx context.Context, base Expr, n int) (power Expr, err error) {
	if max(n, -n) > limit.Index {
		return Expr{}, fmt.Errorf("the result is too large: the power of an operator or a series may be at most %d", limit.Index)
	}
	if n < 0 {
		if base, err = invert(ctx, base); err != nil {
			return Expr{}, err
		}
		n = -n
	}
	if base.Kind() == KindOperator && !base.isSeries {
		return operatorPower(ctx, base, n)
	}
	power = Int(1)
	for bit := bits.Len(uint(n)) - 1; bit >= 0 && err == nil; bit-- {
		power, err = Mul(ctx, power, power)
		if err == nil && n>>bit&1 == 1 {
			power, err = Mul(ctx, power, base)
		}
	}
	return power, err
}

// operatorPower multiplies by one factor at a time. Squaring would have to reorder high powers,
// which gives far more terms than the result has.
func operatorPower(ctx context.Context, base Expr, n int) (power Expr, err error) {
	power, products := Int(1), 0.0
	for k := 0; k < n && err == nil; k++ {
		step := termProducts(power, base) // no later one is smaller
		if products+step*float64(n-k) > maxTermProducts {
			return Expr{}, errManyProducts
		}
		products += step
		power, err = Mul(ctx, power, base)
	}
	return power, err
}

// Sqrt returns the principal square root of a scalar.
func Sqrt(ctx context.Context, x Expr) (Expr, error) {
	s, ok := x.Scalar()
	if !ok {
		return Expr{}, fmt.Errorf("only an exact scalar has a square root here, not %.60s", x)
	}
	root, err := s.Sqrt(ctx)
	return FromScalar(root), err
}

// rescaling returns base^(c + c_a n[a]).
func rescaling(ctx context.Context, base, exponent Expr) (Expr, error) {
	s, ok := base.Scalar()
	if !ok || s.IsZero() {
		return Expr{}, fmt.Errorf("only a scalar other than zero can be raised to n, not %s", base)
	}
	factor := one
	var change shift.Change
	for t := range exponent.all() {
		k, integral := t.Coefficient.Int()
		p, single := t.Operator.Single()
		if !integral || exponent.isSeries || len(exponent.change) > 0 || len(t.Operator) > 0 && (!single || p.Lower != p.Raise) {
			return Expr{}, fmt.Errorf("an exponent with operators must be a sum of integer multiples of n[a], not %s", exponent)
		}
		power, err := scalar.Raised(ctx, s, k)
		switch {
		case err != nil:
			return Expr{}, err
		case single:
			change = append(change, shift.Line{Line: p.Line, Scale: power})
		default:
			factor = power
		}
	}
	return FromChange(factor, change), nil
}

// Exp returns the exponential of a sum of multiples of I-[a] and I+[a].
func Exp(x Expr) (Expr, error) {
	refusal := func() error {
		return fmt.Errorf("exp takes a sum of multiples of I-[a] and I+[a], as in exp(lam I-), not %s", x)
	}
	if x.isSeries || len(x.change) > 0 || x.Kind() > KindOperator {
		return Expr{}, refusal()
	}
	var change shift.Change
	for t := range x.all() {
		p, single := t.Operator.Single()
		if !single || p.Lower == p.Raise {
			return Expr{}, refusal()
		}
		line := shift.Line{Line: p.Line, Kind: shift.Hard, Scale: one, Lambda: t.Coefficient}
		if p.Raise == 1 {
			line.Kind = shift.Soft
		}
		var err error
		if change, err = shift.Product(change, shift.Change{line}); err != nil {
			return Expr{}, err
		}
	}
	return FromChange(one, change), nil
}
