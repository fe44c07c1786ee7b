package scalar

import (
	"slices"
	"strings"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/mpoly"
)

// Rounded multiplies s out over a denominator that starts with 1, and rounds the numbers to some
// significant digits. It also returns the text with decimal points that reads back as that value.
func (s Scalar) Rounded(digits int) (Scalar, string) {
	above, below := arrange(s.Numerator()), arrange(s.Denominator())
	lead := below[0].Coefficient.Inv()
	above, below = scaled(above, lead), scaled(below, lead)
	if len(below) == 1 {
		if s.NeedsAlpha() {
			slices.Reverse(above) // a series starts with its largest term
		}
		return roundSum(above, Field{}.Inv(powersOf(below[0])), digits)
	}
	num, top := roundSum(above, Int(1), digits)
	den, bottom := roundSum(below, Int(1), digits)
	return num.Mul(Field{}.Inv(den)), asFactor(top) + "/(" + bottom + ")"
}

// roundSum rounds a sum whose terms all have a further product of powers.
func roundSum(sum []mpoly.Monomial, further Scalar, digits int) (Scalar, string) {
	values, texts := make([]Scalar, len(sum)), make([]string, len(sum))
	for i, monomial := range sum {
		re, im := monomial.Coefficient.Numeric(digits)
		number := algebraic.FromRat(re).Add(algebraic.FromRat(im).Mul(algebraic.FromInt(-1).Sqrt()))
		powers := powersOf(monomial).Mul(further)
		values[i], texts[i] = powers.Mul(FromNumber(number)), monomial.Coefficient.Decimal(digits)
		inAlpha := len(monomial.Powers) > 0 && monomial.Powers[0].Variable == NameAlpha || further.NeedsAlpha()
		switch text := powers.Factored(inAlpha).Times(""); {
		case strings.HasPrefix(text, "1/"):
			texts[i] = asFactor(texts[i]) + text[1:]
		case text != "1":
			texts[i] = Times(texts[i], text)
		}
	}
	return Sum(values), JoinSum(texts)
}

func powersOf(monomial mpoly.Monomial) Scalar {
	product := mpoly.One()
	for _, power := range monomial.Powers {
		product = product.Mul(mpoly.Variable(power.Variable, power.Exponent))
	}
	return FromPoly(product)
}
