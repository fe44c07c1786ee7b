package roots

import (
	"maps"
	"math/big"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
)

// entries returns a family's masses and invariants that are not 0, which scale
// like its denominators, and the factors of its momenta, which do not.
func entries(f *family.Of[scalar.Scalar]) (scales, factors []scalar.Scalar) {
	scales = slices.Concat(f.Gram...)
	for _, d := range f.Denominators {
		scales, factors = append(scales, d.Constant), append(factors, slices.Concat(d.Form...)...)
	}
	return slices.DeleteFunc(scales, scalar.Scalar.IsZero), factors
}

func hasSymbol(s scalar.Scalar) bool { return len(s.Symbols()) > 0 }

// oneScale writes a family as one of numbers whose masses and invariants are all
// multiplied by a scale. The family is nil if there is no such scale.
func oneScale(f *family.Of[scalar.Scalar]) (numbers *family.Family, scale scalar.Scalar, err error) {
	scales, factors := entries(f)
	if slices.ContainsFunc(factors, hasSymbol) {
		return nil, scale, nil
	}
	scale = scalar.Int(1)
	if i := slices.IndexFunc(scales, hasSymbol); i >= 0 {
		_, above := scales[i].Numerator().Primitive()
		scale, _ = scalar.FromPoly(above).Div(scalar.FromPoly(scales[i].Denominator()))
	}
	inverse, _ := scale.Inv()
	if slices.ContainsFunc(scales, func(s scalar.Scalar) bool { return hasSymbol(s.Mul(inverse)) }) {
		return nil, scale, nil
	}
	numbers, err = family.Convert(f, linalg.Rationals{}, func(s scalar.Scalar) (*big.Rat, error) {
		if hasSymbol(s) {
			s = s.Mul(inverse)
		}
		r, _ := s.Rat()
		return r, nil
	})
	return numbers, scale, err
}

// grading tries the usual dimensions, in which the highest power of each symbol
// has the weight of a denominator. If they make the family homogeneous, it returns
// a symbol of weight 1, which then need not be sampled.
func grading(f *family.Of[scalar.Scalar]) (unit string, weights map[string]int, denominator int) {
	scales, factors := entries(f)
	if slices.ContainsFunc(factors, hasSymbol) || slices.ContainsFunc(scales, func(s scalar.Scalar) bool { return !s.Denominator().IsOne() }) {
		return "", nil, 0
	}
	highest, monomials := map[string]int{}, []mpoly.Monomial{}
	for _, s := range scales {
		monomials = append(monomials, s.Numerator().Monomials()...)
		for name, degree := range s.Numerator().Degrees() {
			highest[name] = max(highest[name], degree)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(highest)) {
		if highest[name] > denominator {
			unit, denominator = name, highest[name]
		}
	}
	weights = map[string]int{}
	for name, degree := range highest {
		weights[name] = denominator / degree
	}
	for _, m := range monomials {
		weight := 0
		for _, p := range m.Powers {
			weight += p.Exponent * weights[p.Variable]
		}
		if weight != denominator {
			return "", nil, 0
		}
	}
	return unit, weights, denominator
}
