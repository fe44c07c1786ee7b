package linear

import (
	"context"
	"errors"
	"maps"
	"math/big"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/scalar"
	"ibp/internal/sampling/plan"
)

// A Point gives rational values to any of d and the symbols. The zero Point leaves them all.
type Point struct {
	Values map[string]*big.Rat
	// Prime, unless it is 0, makes every coefficient a residue. Then all variables have values, which it does not divide by.
	Prime uint64
}

// Residue returns the value of a variable in a field, and 1 for one that has none.
func (p Point) Residue(field modular.AnyField, name string) (_ uint64, regular bool) {
	if p.Values[name] == nil {
		return 1, true
	}
	return field.FromRat(p.Values[name])
}

// Value returns x at the point, and plan.ErrSingularPoint at a pole.
func (p Point) Value(ctx context.Context, x scalar.Scalar) (_ scalar.Scalar, err error) {
	if field := (modular.AnyField{P: p.Prime}); p.Prime != 0 {
		residue, regular := p.modulo(field, x)
		if !regular {
			return x, plan.ErrSingularPoint
		}
		return scalar.Int(int64(residue)), nil
	}
	// A symbol goes before d, as it does where only the symbols are given to the reduction.
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(p.Values)), scalar.IsDimension)
	for _, name := range append(names, scalar.NameD) {
		if value := p.Values[name]; value != nil && err == nil {
			x, err = x.Substitute(ctx, name, scalar.FromRat(value))
		}
	}
	if errors.Is(err, scalar.ErrDivisionByZero) {
		err = plan.ErrSingularPoint
	}
	return x, err
}

func (p Point) modulo(field modular.AnyField, x scalar.Scalar) (_ uint64, regular bool) {
	if number, isNumber := x.Rat(); isNumber {
		return field.FromRat(number)
	}
	return x.ModuloAny(field, func(name string) uint64 {
		value, _ := p.Residue(field, name)
		return value
	})
}

// Sum returns a sum at the point, without the terms that vanish there.
func (p Point) Sum(ctx context.Context, sum []Term) (result []Term, _ error) {
	for _, t := range sum {
		c, err := p.Value(ctx, t.Coefficient)
		if err != nil {
			return nil, err
		}
		if !c.IsZero() {
			result = append(result, Term{t.Master, c})
		}
	}
	return result, nil
}

// Rules returns rules at the point. A pole in any of them is an error, also if its integral is not met:
// that may be because a coefficient vanishes there, and the product of the two need not.
func (p Point) Rules(ctx context.Context, rules Rules) (_ Rules, err error) {
	if p.Values == nil {
		return rules, nil
	}
	at := make(Rules, len(rules))
	for key, rule := range rules {
		if at[key], err = p.Sum(ctx, rule); err != nil {
			return nil, err
		}
	}
	return at, nil
}

// Exactly computes a result with the rational values of a point, and takes any residues afterwards.
//
// A pivot may vanish where the result is finite, and compute then fails with plan.ErrSingularPoint. So d stays a
// variable until the result is known, and if that does not help, so do the symbols whose values are special.
// Substitute gives those their values afterwards, which tells a true pole.
func Exactly[T any](at Point, isSpecial func(*big.Rat) bool, compute func(Point) (T, error), substitute func(T, Point) (T, error)) (T, error) {
	given := Point{Values: maps.Clone(at.Values)}
	result, err := compute(given)
	for _, stays := range []func(string, *big.Rat) bool{
		func(name string, _ *big.Rat) bool { return name == scalar.NameD },
		func(_ string, value *big.Rat) bool { return isSpecial(value) },
	} {
		before := len(given.Values)
		if errors.Is(err, plan.ErrSingularPoint) {
			maps.DeleteFunc(given.Values, stays)
		}
		if len(given.Values) < before {
			result, err = compute(given)
		}
	}
	if err == nil && len(given.Values) < len(at.Values) {
		result, err = substitute(result, Point{Values: at.Values})
	}
	if err == nil && at.Prime != 0 {
		result, err = substitute(result, at)
	}
	return result, err
}
