package scalar

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/support/job"
)

// String returns s factorised, in a form that reads back.
func (s Scalar) String() string { return s.Factored(false).Times("") }

// PrintingCost says about how long s takes to go to a file, in bytes of plain output.
func (s Scalar) PrintingCost() int {
	const factorising = 4000
	if x := s.heldPacked(); x != nil {
		return x.TextBytes()
	}
	if s.known != nil && s.known.num.HasMoreTerms(manyTerms) {
		return manyTerms * factorising
	}
	return factorising
}

// Times prints the scalar as the coefficient of something, which may be empty.
func (f Factored) Times(rest string) string {
	if f.Whole != nil {
		return Times(string(f.Whole.AppendText(nil, nil, false)), rest)
	}
	above, below := f.Sides()
	text := above
	if below != "" {
		text = asFactor(above) + "/" + enclosed(below, " *")
	}
	return Times(text, rest)
}

// Times joins a printed coefficient to what it multiplies, which may be empty.
func Times(coefficient, rest string) string {
	switch {
	case rest == "":
		return coefficient
	case coefficient == "1" || coefficient == "-1":
		return coefficient[:len(coefficient)-1] + rest
	}
	return asFactor(coefficient) + "*" + rest
}

// Sides prints the numerator and the denominator. The latter is empty for 1. It is not for a Whole.
func (f Factored) Sides() (above, below string) {
	var top, bottom []string
	number := f.Number
	if r, ok := number.Rat(); ok && !r.IsInt() {
		bottom = []string{r.Denom().String()}
		number = algebraic.FromRat(new(big.Rat).SetInt(r.Num()))
	}
	for _, factor := range f.Factors {
		sum := factor.Sum
		// 3 - d reads better than -(d - 3).
		if factor.Power == 1 && len(sum) == 2 && isNegative(number) && isNegative(sum[1].Coefficient) && f.factorsAbove() == 1 {
			number, sum = number.Neg(), negated([]mpoly.Monomial{sum[1], sum[0]})
		}
		text := printSum(sum)
		switch {
		case text == NameAlpha: // as in the paper: alpha^-2*lambda
			top = slices.Insert(top, 0, printPower(text, factor.Power))
		case factor.Power > 0:
			top = append(top, printPower(text, factor.Power))
		default:
			bottom = append(bottom, printPower(text, -factor.Power))
		}
	}
	if bottom != nil {
		below = printProduct(algebraic.FromInt(1), bottom)
	}
	return printProduct(number, top), below
}

func (f Factored) factorsAbove() (count int) {
	for _, factor := range f.Factors {
		if factor.Power > 0 {
			count++
		}
	}
	return count
}

func printPower(base string, exponent int) string {
	if exponent == 1 {
		return base
	}
	return fmt.Sprintf("%s^%d", asFactor(base), exponent)
}

func printProduct(number algebraic.Number, factors []string) string {
	text := number.String()
	if len(factors) == 0 {
		return text
	}
	if text == "1" && len(factors) == 1 {
		return factors[0]
	}
	product := make([]string, len(factors))
	for i, factor := range factors {
		product[i] = asFactor(factor)
	}
	return Times(text, strings.Join(product, "*"))
}

func printSum(sum []mpoly.Monomial) string {
	terms := make([]string, len(sum))
	var pace job.Pacer
	for i, monomial := range sum {
		pace.Step(16 + mpoly.Bits(monomial.Coefficient)/8)
		var powers []string
		for _, power := range monomial.Powers {
			powers = append(powers, printPower(power.Variable, power.Exponent))
		}
		terms[i] = printProduct(monomial.Coefficient, powers)
	}
	return JoinSum(terms)
}

// JoinSum adds printed terms, turning "+ -" into "-". The empty sum is 0.
func JoinSum(terms []string) string {
	if len(terms) == 0 {
		return "0"
	}
	var sum strings.Builder
	sum.WriteString(terms[0])
	for _, term := range terms[1:] {
		if magnitude, negative := strings.CutPrefix(term, "-"); negative {
			sum.WriteString(" - " + magnitude)
		} else {
			sum.WriteString(" + " + term)
		}
	}
	return sum.String()
}

// asFactor encloses a printed sum.
func asFactor(text string) string { return enclosed(text, " ") }

// enclosed puts text in parentheses if one of the signs stands outside its brackets.
func enclosed(text, signs string) string {
	depth := 0
	for _, c := range text {
		switch {
		case c == '(' || c == '[':
			depth++
		case c == ')' || c == ']':
			depth--
		case depth == 0 && strings.ContainsRune(signs, c):
			return "(" + text + ")"
		}
	}
	return text
}
