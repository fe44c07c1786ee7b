package roots

import (
	"context"
	"fmt"
	"slices"

	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
)

// Symbolic is a root of a family that may have symbols: the generic case, in which
// they have no special values.
type Symbolic struct {
	Of[scalar.Scalar, scalar.Scalar]
	// If all masses and invariants are multiples of Scale, Numbers is the root where
	// that is 1. Otherwise it is nil, and Sampler serves for functions of the root.
	Numbers *Root
	Scale   scalar.Scalar
	Sampler *Sampler
}

// power says like which power of a denominator a line's lambda scales.
func power(hard []int, line int) int {
	if slices.Contains(hard, line) {
		return -1
	}
	return 1
}

// SolveSymbolic returns every root for the given hard lines. With one scale or none they
// are ordered as for numbers. With several they are ordered as they print, and the
// error is a *NotRationalError unless all are rational in the symbols.
func SolveSymbolic(ctx context.Context, f *family.Of[scalar.Scalar], hard []int) ([]Symbolic, error) {
	hard = slices.Compact(slices.Sorted(slices.Values(hard)))
	if err := checkLines(f, hard); err != nil {
		return nil, err
	}
	scales, factors := entries(f)
	for _, s := range slices.Concat(scales, factors) {
		if !s.IsRational() || s.HasDimension() {
			return nil, fmt.Errorf("this needs masses and invariants that are rational functions of symbols, but family %s has %s", f.Name, s)
		}
	}
	numbers, scale, err := oneScale(f)
	if err != nil {
		return nil, err
	}
	if numbers == nil {
		return solveRational(ctx, f, hard)
	}
	found, err := Solve(ctx, numbers, hard)
	scaled := make([]Symbolic, len(found))
	for i, root := range found {
		scaled[i] = root.scaled(f, scale)
	}
	return scaled, err
}

// scaled returns the root of f, whose masses and invariants are the root's times a scale.
func (r Root) scaled(f *family.Of[scalar.Scalar], scale scalar.Scalar) Symbolic {
	lambda := make([]scalar.Scalar, len(r.Lambda))
	for line, number := range r.Lambda {
		factor, _ := scale.Pow(power(r.Hard, line))
		lambda[line] = scalar.FromNumber(number).Mul(factor)
	}
	return Symbolic{Of: Of[scalar.Scalar, scalar.Scalar]{f, r.Hard, lambda, r.Regular}, Numbers: &r, Scale: scale}
}
