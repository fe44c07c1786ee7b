package scalar

import (
	"cmp"
	"fmt"
	"math/bits"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/packed"
	"ibp/internal/support/limit"
)

// Sizes are estimated before the work is done, so that a refusal is quick.
var (
	errLongNumber = fmt.Errorf("the result is too large: a number may have about %d digits", limit.NumberBits*3/10/10_000*10_000)
	errDegree     = fmt.Errorf("the result is too large: the power of d, alpha or a symbol may be at most %d", limit.Degree)
	errManyTerms  = fmt.Errorf("the result is too large: multiplying it out would take more than %d steps", limit.Products)
)

// expansionTerms bounds the terms that one expansion at large d may handle. With symbols the
// coefficients grow from order to order, and no estimate is close.
const expansionTerms = 500_000

var errLongExpansion = algebraic.LimitError("the result is too large: expand to fewer orders, or give the symbols values first")

func checkProduct(a, b *fraction) error {
	if mpoly.Bits(a.factor)+mpoly.Bits(b.factor) > limit.NumberBits {
		return errLongNumber
	}
	return cmp.Or(checkPolys(a.num, b.num), checkPolys(a.den, b.den))
}

func checkSum(a, b *fraction) error {
	if max(mpoly.Bits(a.factor), mpoly.Bits(b.factor)) > limit.NumberBits {
		return errLongNumber
	}
	if a.den.Equal(b.den) {
		return nil
	}
	return cmp.Or(checkPolys(a.num, b.den), checkPolys(a.den, b.num), checkPolys(a.den, b.den))
}

// smallProduct is how many products of words take as long as handling one term.
const smallProduct = 64

func checkPolys(p, q mpoly.Poly) error {
	if p.IsOne() || q.IsOne() {
		return nil
	}
	degrees := p.Degrees()
	for variable, degree := range q.Degrees() {
		if degrees[variable]+degree > limit.Degree {
			return errDegree
		}
	}
	termsP, bitsP := p.Size()
	termsQ, bitsQ := q.Size()
	if bitsP+bitsQ > limit.NumberBits {
		return errLongNumber
	}
	if float64(termsP)*float64(termsQ)*stepsPerTerm(bitsP, bitsQ) > limit.Products {
		return errManyTerms
	}
	return nil
}

func stepsPerTerm(bitsP, bitsQ int) float64 {
	return 1 + float64(bitsP/64)*float64(bitsQ/64)/smallProduct
}

func checkPower(f *fraction, n int) error {
	if _, rational := f.factor.Rat(); rational && float64(mpoly.Bits(f.factor)-1)*float64(n) > limit.NumberBits {
		return errLongNumber
	}
	for _, p := range []mpoly.Poly{f.num, f.den} {
		for _, degree := range p.Degrees() {
			if n > limit.Degree/degree {
				return errDegree
			}
		}
		if err := checkPolyPower(p, n); err != nil {
			return err
		}
	}
	return nil
}

// checkPolyPower adds up the steps of mpoly.Poly.Pow.
func checkPolyPower(p mpoly.Poly, n int) error {
	terms, length := p.Size()
	if terms == 1 {
		return nil
	}
	growth := length + bits.Len(uint(terms-1))
	if n*(length-1) > limit.NumberBits {
		return errLongNumber
	}
	termsOfPower, steps := p.PowerTerms(), 0.0
	for k := 1; k < n; k++ {
		steps += termsOfPower(k) * float64(terms) * stepsPerTerm(k*growth, max(length, 64))
		if steps > limit.Products {
			return errManyTerms
		}
	}
	return nil
}

// operationSteps is what the smallest sum or product of scalars counts for a job.Pacer.
const operationSteps = 256

var errManyPackedTerms = fmt.Errorf("the result is too large: multiplying it out would take more than %d steps", limit.PackedProducts)

func checkContent(x *packed.Fraction) error {
	if mpoly.Bits(algebraic.FromRat(x.Content)) > limit.NumberBits {
		return errLongNumber
	}
	return nil
}

func checkPackedProduct(x, y *packed.Fraction) error {
	for _, name := range y.Names() {
		aboveX, belowX := x.Degrees(name)
		if aboveY, belowY := y.Degrees(name); max(aboveX+aboveY, belowX+belowY) > limit.Degree {
			return errDegree
		}
	}
	bitsX, bitsY := meanBits(x.Rest), meanBits(y.Rest)
	if bitsX+bitsY > limit.NumberBits {
		return errLongNumber
	}
	if float64(x.Rest.Len())*float64(y.Rest.Len())*stepsPerTerm(bitsX, bitsY) > limit.PackedProducts {
		return errManyPackedTerms
	}
	return cmp.Or(checkContent(x), checkContent(y))
}

func meanBits(p packed.Poly) int { return 8 * p.Bytes() / p.Len() }

func checkPackedSubstitution(x *packed.Fraction, name string, value *packed.Fraction) error {
	degree := x.Degree(name)
	for _, other := range value.Names() {
		if degree*value.Degree(other) > limit.Degree {
			return errDegree
		}
	}
	if degree*(mpoly.Bits(algebraic.FromRat(value.Content))-1) > limit.NumberBits {
		return errLongNumber
	}
	return nil
}
