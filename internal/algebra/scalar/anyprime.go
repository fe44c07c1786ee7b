package scalar

import (
	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/mpoly"
)

// ModuloAny is Modulo for any prime. It suits short scalars.
func (s Scalar) ModuloAny(field modular.AnyField, point Point) (uint64, bool) {
	ok := s.IsRational()
	value := func(p mpoly.Poly) (sum uint64) {
		for _, m := range p.Monomials() {
			c, _ := m.Coefficient.Rat()
			term, regular := field.FromRat(c)
			for _, power := range m.Powers {
				term = field.Mul(term, field.Pow(point(power.Variable), power.Exponent))
			}
			sum, ok = field.Add(sum, term), ok && regular
		}
		return sum
	}
	if !ok {
		return 0, false
	}
	num, den := value(s.Numerator()), value(s.Denominator())
	return field.Mul(num, field.Inv(den)), ok && den != 0
}
