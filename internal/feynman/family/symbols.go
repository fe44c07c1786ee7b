package family

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/scalar"
	"ibp/internal/support/lists"
)

// An Entry is a mass, an invariant, or a factor: of a product of momenta in a denominator, or in an offset.
type Entry struct {
	Value    scalar.Scalar
	IsFactor bool
	line     int // None for an invariant or an offset
}

// Entries returns those of a family that are not zero.
func Entries(f *Of[scalar.Scalar]) (list []Entry) {
	for _, value := range slices.Concat(f.Gram...) {
		list = append(list, Entry{value, false, None})
	}
	for a, d := range f.Denominators {
		list = append(list, Entry{d.Constant, false, a})
		for _, value := range slices.Concat(d.Form...) {
			list = append(list, Entry{value, true, a})
		}
	}
	for _, o := range f.Offsets {
		list = append(list, Entry{o.Constant, true, None}, Entry{o.PerD, true, None})
	}
	return slices.DeleteFunc(list, func(e Entry) bool { return e.Value.IsZero() })
}

// Symbols returns the sorted symbols in a family's masses and kinematics.
func Symbols(f *Of[scalar.Scalar]) []string {
	return lists.SortedSet(lists.FlatMap(Entries(f), func(e Entry) []string { return e.Value.Symbols() }))
}

// CheckRational refuses a family that has no values modulo primes.
func CheckRational(f *Of[scalar.Scalar]) error {
	for _, e := range Entries(f) {
		if !e.Value.IsRational() || e.Value.HasDimension() {
			return fmt.Errorf("this needs masses and invariants that are rational functions of symbols, but family %s has %s", f.Name, e.Value)
		}
	}
	return nil
}

// WithScalars returns a family of numbers as one that could have symbols.
func WithScalars(f *Family) *Of[scalar.Scalar] {
	same, _ := Convert(f, scalar.Field{}, func(x *big.Rat) (scalar.Scalar, error) { return scalar.FromRat(x), nil })
	return same
}

// At returns the family in which each symbol has a whole number for its value.
func At(ctx context.Context, f *Of[scalar.Scalar], value func(symbol string) *big.Int) (*Family, error) {
	if err := CheckRational(f); err != nil {
		return nil, err
	}
	return Convert(f, linalg.Rationals{}, func(s scalar.Scalar) (_ *big.Rat, err error) {
		for _, symbol := range s.Symbols() {
			if s, err = s.Substitute(ctx, symbol, scalar.FromInteger(value(symbol))); err != nil {
				return nil, err
			}
		}
		r, _ := s.Rat()
		return r, nil
	})
}
