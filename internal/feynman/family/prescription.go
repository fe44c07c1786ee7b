package family

import (
	"slices"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/scalar"
	"ibp/internal/support/lists"
)

// A Sign returns 1 or -1 for an entry of a family, or 0 if it vanishes or its sign is not known.
type Sign[T any] func(T) int

// SignIfPositive is the Sign of a scalar whose symbols are all positive.
func SignIfPositive(s scalar.Scalar) int { return signOfTerms(s, false) }

// SignIfReal is the Sign that a scalar has for all real values of its symbols.
func SignIfReal(s scalar.Scalar) int { return signOfTerms(s, true) }

func signOfTerms(s scalar.Scalar, evenPowers bool) int {
	if s.IsZero() {
		return 0
	}
	signOf := func(m mpoly.Monomial) int {
		isOdd := slices.ContainsFunc(m.Powers, func(p mpoly.Power) bool { return p.Exponent%2 == 1 })
		if !m.Coefficient.IsReal() || evenPowers && isOdd {
			return 0
		}
		return m.Coefficient.Compare(algebraic.FromInt(0))
	}
	product := 1
	for _, p := range []mpoly.Poly{s.Numerator(), s.Denominator()} {
		terms := p.Monomials()
		sign := signOf(terms[0])
		if slices.ContainsFunc(terms[1:], func(m mpoly.Monomial) bool { return signOf(m) != sign }) {
			return 0
		}
		product *= sign
	}
	return product
}

// IsLinear reports whether denominator a has no product of two loop momenta.
func (f *Of[T]) IsLinear(a int) bool {
	loops := len(f.Loops)
	return !slices.ContainsFunc(f.Denominators[a].Form[:loops], func(row []T) bool { return !linalg.IsZero(f.Field, row[:loops]) })
}

// Feynman returns the sign of i0 that Feynman's rule gives to a denominator whose quadratic part is a sum
// of squares with factors of one sign: k^2 - m^2 + i0, and so m^2 - k^2 - i0. It is false for any other.
func (f *Of[T]) Feynman(a int, sign Sign[T]) (i0 int, applies bool) {
	field, loops := f.Field, len(f.Loops)
	rest := linalg.Block(f.Denominators[a].Form, lists.UpTo(loops), lists.UpTo(loops))
	var factors []T
	for i, row := range rest {
		if linalg.IsZero(f.Field, row) {
			continue
		}
		if field.IsZero(row[i]) || factors != nil && sign(field.Mul(factors[0], row[i])) <= 0 {
			return 0, false
		}
		factors = append(factors, row[i])
		minusInverse := field.Sub(field.Zero(), field.Inv(row[i]))
		for _, later := range rest[i+1:] {
			linalg.AddMultiple(field, later, field.Mul(later[i], minusInverse), row)
		}
	}
	if factors == nil {
		return 0, false
	}
	return sign(factors[0]), true
}

// Prescription returns 1 if denominator a stands for D + i0, and -1 if for D - i0.
// Where Feynman's rule does not apply, as to a linear line, MinusI0 decides.
func (f *Of[T]) Prescription(a int, sign Sign[T]) int {
	if i0, applies := f.Feynman(a, sign); applies {
		return i0
	}
	if slices.Contains(f.MinusI0, a) {
		return -1
	}
	return 1
}
