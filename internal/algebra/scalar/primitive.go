package scalar

import (
	"math/big"

	"ibp/internal/algebra/mpoly"
)

// Primitive returns s, which is rational, as content num/den with coprime polynomials over
// the integers. They are shared, and cost nothing once s is in the normal form.
func (s Scalar) Primitive() (content *big.Rat, num, den mpoly.Poly) {
	f := s.parts()
	content, _ = f.factor.Rat()
	return content, f.num, f.den
}
