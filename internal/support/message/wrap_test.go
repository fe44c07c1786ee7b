package message

import "testing"

func TestProse(t *testing.T) {
	if got, want := Indent(WrapProse("one two\nthree four\n\nfive", 9), "> "), "> one two\n> three\n> four\n\n> five"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestFormulaBreaksWhereItStillReadsBack(t *testing.T) {
	for text, want := range map[string]string{
		"d - 3": "d - 3",
		"  (d - 3)*(d^2 - 84*d + 100)/7*f(1,1) +\nd": "  (d - 3)*(d^2\n      - 84*d\n      + 100)/\n      7*f(1,1) +\nd",
		"(d - 1)*(d - 2)*(d - 3)":                    "(d - 1)*(d - 2)*\n    (d - 3)",
		"123456789012345678901234 + I+[1]":           "123456789012345678901234 +\n    I+[1]",
		`"a + b + c + d + e + f + g"`:                `"a + b + c + d + e + f + g"`,
		`x(a="\" + b + c + d + e + f", b=1)`:         `x(a="\" + b + c + d + e + f",` + "\n    b=1)",
	} {
		if got := WrapFormula(text, 20); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
}
