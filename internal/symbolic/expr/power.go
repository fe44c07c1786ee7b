package expr

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"math/bits"

	"ibp/internal/algebra/scalar"
	"ibp/internal/support/limit"
	"ibp/internal/symbolic/shift"
)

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
