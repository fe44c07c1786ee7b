package table

import (
	"ibp/internal/algebra/formula"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/scalar"
	"ibp/internal/support/job"
)

// To look for the factors of a numerator takes longer than the reduction took to find it. So a long
// table has its numerators multiplied out. Its denominators repeat, and each is factorised once.

// longTable is the number of terms from which a table is long.
const longTable = 1000

func (t Table) terms() (terms int) {
	for _, rule := range t.Rules {
		terms += rule.Right.Len()
	}
	for _, value := range t.Values {
		terms += value.Len()
	}
	return terms
}

// A Speller spells the coefficients of a long table. Any thread may use it.
type Speller struct {
	factored job.Cache[formula.Sum] // each denominator, by its text when it is multiplied out
}

// NewSpeller returns the speller for a table with so many terms. It is nil for a short one.
func NewSpeller(terms int) *Speller {
	if terms < longTable {
		return nil
	}
	return &Speller{factored: job.Cache[formula.Sum]{Room: denominatorBytes}}
}

// denominatorBytes bounds the texts of the denominators that are remembered. A formula takes some thirty times more.
const denominatorBytes = 2 << 20

// Formula returns that of a rational coefficient, in a table of any length.
func (sp *Speller) Formula(c scalar.Scalar) formula.Sum {
	if standard, ok := c.Standard(scalar.ManyTerms); ok {
		return standard.AsHeld()
	}
	if sp == nil || c.IsZero() {
		return c.Formula()
	}
	content, num, den := c.Primitive()
	above := formula.Times(formula.Integer(content.Num()), scalar.MultipliedOut(num))
	return formula.Over(above, formula.Times(formula.Integer(content.Denom()), sp.denominator(den)))
}

func (sp *Speller) denominator(den mpoly.Poly) formula.Sum {
	if den.IsOne() {
		return formula.One
	}
	key := scalar.MultipliedOut(den).String()
	factors, found := sp.factored.Get(key)
	if !found {
		factors = scalar.FromPoly(den).Formula()
		sp.factored.Put(key, factors, 0)
	}
	return factors
}
