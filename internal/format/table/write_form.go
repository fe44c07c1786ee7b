package table

import (
	"fmt"
	"regexp"
	"strconv"

	"ibp/internal/algebra/packed"
	"ibp/internal/algebra/scalar"
)

var (
	ourExpression   = regexp.MustCompile(`^ibp[1-9]\d*$`)
	plainInFORM     = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9]*$`)
	bracketedInFORM = regexp.MustCompile(`^[A-Za-z0-9_]+$`)
)

// formName puts a name in square brackets where FORM, or the reader, would take it for something else.
func formName(name string) (string, error) {
	switch {
	case ourExpression.MatchString(name):
		return "", fmt.Errorf("%s is kept for the expressions in this file", name)
	case plainInFORM.MatchString(name) && !isWrapper(name):
		return name, nil
	case bracketedInFORM.MatchString(name):
		return "[" + name + "]", nil
	}
	return "", fmt.Errorf("%s would not be a name in FORM, which takes ASCII letters and digits", name)
}

// writeFORM follows Kira's kira2form, so that programs written for its output keep working.
func (w *writer) writeFORM() {
	w.name, w.opening, w.closing = formName, "(", ")"
	wrapped := style{func(c scalar.Scalar) *packed.Fraction { return c.PackedPast(formTerms) }, factoredInFORM, packedInFORM, sidesInFORM}
	w.print(fmt.Sprintf(formHeader, w.entries()))
	if w.Nesting != nil {
		w.print("* ", nestingComment, w.Nesting.String(), "\n")
	}
	for i := range w.entries() {
		if w.Rules == nil {
			w.print("\nLocal ibp", strconv.Itoa(i+1), " = ")
			w.sum(w.Values[i], wrapped)
		} else {
			w.print("\nid ")
			w.integral(w.left(w.Rules[i]))
			w.print(" = ")
			w.sum(w.Rules[i].Right, wrapped)
		}
		w.print(";\n")
	}
}

func factoredInFORM(text []byte, c scalar.Factored) []byte {
	above, below := c.Sides()
	return sidesInFORM(text, []byte(above), []byte(below))
}

func sidesInFORM(text, above, below []byte) []byte {
	if len(below) == 0 {
		return append(append(append(text, '('), above...), ')')
	}
	text = append(append(append(text, "num("...), above...), ")*den("...)
	return append(append(text, below...), ')')
}

const (
	// formWords is the room that a numerator may take as an argument, in FORM's words. A whole term has
	// 10,000 unless the user raises MaxTermSize, and must also hold the denominator and the user's own factors.
	formWords = 2500
	// formTerms is how many terms with symbols are taken to fit that room without a closer look.
	formTerms = 40
)

// packedInFORM keeps terms small, since FORM multiplies out an argument within one term. So each
// factor of the denominator has a den of its own, and a long numerator stands outside num.
func packedInFORM(text []byte, c *packed.Fraction, spell packed.Spelling) []byte {
	below := c.Denominator()
	if (below != nil || !c.Content.IsInt()) && wordsInFORM(c) <= formWords {
		text = append(text, "num"...)
	}
	text = append(c.AppendNumerator(append(text, '('), spell), ')')
	if !c.Content.IsInt() {
		text = append(c.Content.Denom().Append(append(text, "*den("...), 10), ')')
	}
	for _, power := range below {
		text = append(power.Factor.AppendText(append(text, "*den("...), spell), ')')
		if power.Exponent > 1 {
			text = strconv.AppendInt(append(text, '^'), int64(power.Exponent), 10)
		}
	}
	return text
}

// wordsInFORM estimates the size of a numerator when it is multiplied out. A monomial takes four
// words, two for each variable, and two for every 32 bits of its coefficient.
func wordsInFORM(c *packed.Fraction) float64 {
	bits := c.Content.Num().BitLen() + 8*c.Rest.Bytes()/c.Rest.Len()
	return c.NumeratorTerms() * float64(6+2*len(c.Variables)+bits/16)
}
