package scalar

import (
	"strconv"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/mpoly"
)

// A Part is a polynomial with rational coefficients in the inner variables, times what is free of them.
type Part struct {
	Inner []mpoly.Monomial
	Outer Scalar
	// Key is equal for equal Outer, also between different scalars.
	Key string
}

// Separate writes s as the sum of its parts over a polynomial in the inner variables, with integer coefficients.
// It fails if a factor of the denominator mixes those with other variables or with irrational numbers.
func (s Scalar) Separate(isInner func(name string) bool) (parts []Part, den mpoly.Poly, ok bool) {
	if s.NeedsAlpha() {
		return nil, den, false
	}
	den, below := s.Denominator(), Int(1)
	if first := partsOf(den, isInner); len(first) > 1 || first[0].Key != "" {
		_, inner := mpoly.FromMonomials(first[0].Inner).Primitive()
		outer, divides := den.Quo(inner)
		if !divides {
			return nil, den, false
		}
		for _, name := range outer.Variables() {
			if isInner(name) {
				return nil, den, false
			}
		}
		den, below = inner, FromPoly(outer)
	}
	parts = partsOf(s.Numerator(), isInner)
	if !below.IsOne() {
		inverse, name := Field{}.Inv(below), "/"+below.String()
		for i, p := range parts {
			parts[i].Outer, parts[i].Key = p.Outer.Mul(inverse), p.Key+name
		}
	}
	return parts, den, true
}

func partsOf(p mpoly.Poly, isInner func(name string) bool) (parts []Part) {
	places := map[string]int{}
	for _, m := range p.Monomials() {
		var key []byte
		inner, outer := mpoly.Monomial{Coefficient: m.Coefficient}, mpoly.Monomial{Coefficient: algebraic.FromInt(1)}
		if _, rational := m.Coefficient.Rat(); !rational {
			inner.Coefficient, outer.Coefficient, key = outer.Coefficient, inner.Coefficient, []byte(m.Coefficient.String())
		}
		for _, power := range m.Powers {
			if isInner(power.Variable) {
				inner.Powers = append(inner.Powers, power)
				continue
			}
			outer.Powers = append(outer.Powers, power)
			key = strconv.AppendInt(append(strconv.AppendQuote(key, power.Variable), '^'), int64(power.Exponent), 10)
		}
		i, known := places[string(key)]
		if !known {
			i = len(parts)
			places[string(key)] = i
			parts = append(parts, Part{Outer: FromPoly(mpoly.FromMonomials([]mpoly.Monomial{outer})), Key: string(key)})
		}
		parts[i].Inner = append(parts[i].Inner, inner)
	}
	return parts
}
