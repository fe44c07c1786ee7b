package mpoly

import "ibp/internal/algebra/zpoly"

// Irreducibles splits a primitive polynomial with integer coefficients into its irreducible
// factors, whose product it is. Only a factor that upoly.ErrTooHard describes stays whole.
func (p Poly) Irreducibles() []Factor {
	variables := p.Variables()
	factors, _ := irreducibles(p.Flat(variables), variables)
	return factors
}

// QuickIrreducibles is Irreducibles for any primitive polynomial. It fails where that could take long.
func (p Poly) QuickIrreducibles() ([]Factor, bool) {
	if p.HasMoreTerms(zpoly.QuickTerms) || !p.IsIntegral() {
		return nil, false
	}
	variables := p.Variables()
	if flat := p.Flat(variables); flat.IsQuickToFactor() {
		return irreducibles(flat, variables)
	}
	return nil, false
}

func irreducibles(p zpoly.Poly, variables []string) (factors []Factor, complete bool) {
	found, complete := p.Irreducibles()
	for _, factor := range found {
		factors = append(factors, Factor{FromFlat(factor.Poly, variables), factor.Power})
	}
	return factors, complete
}
