package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"ibp/internal/format/infix"
	"ibp/internal/symbolic/expr"
)

// readMathematica reads a list of rules or of values. The list may be assigned
// to a name, be wrapped in Dispatch, and hold further lists.
func (r *reader) readMathematica() {
	r.use(infix.Mathematica, "[", "]")
	start := r.Next()
	if r.AtName() && (r.Name() == "" || !r.Accept("=")) {
		r.At = start
	}
	dispatched := r.Accept("Dispatch[")
	if r.Peek() != '{' {
		r.Expected(`a table or a list of integrals, such as {f[2,1] -> ...}`)
	}
	r.entry("{", "}")
	if dispatched {
		r.Expect("]")
	}
	r.Accept(";")
}

// entry reads a rule, a value, or a list of them.
func (r *reader) entry(opening, closing string) {
	if r.Peek() == '{' && r.atFIREIntegral() {
		r.Values = append(r.Values, r.fireIntegral().Expr())
		return
	}
	if r.Peek() == opening[0] {
		r.List(opening, closing, func() { r.entry(opening, closing) })
		return
	}
	start := r.Next()
	left := r.sum()
	if r.Accept("->") || r.Accept(":>") {
		if left.Kind() != expr.KindCombination {
			r.Fail(start, "expected an integral on the left side of this rule")
		}
		r.addRule(start, left, r.sum())
	} else {
		r.Values = append(r.Values, left)
	}
}

var startOfScriptTable = regexp.MustCompile(`(?m)^(table *= *)?\[`)

// readScript reads the table in a script that Write has made, and passes over the declarations before it.
func (r *reader) readScript() {
	r.use(infix.HashComments|infix.Juxtaposition, "(", ")")
	r.notation.origin = ourLanguage
	place := startOfScriptTable.FindStringIndex(r.Text)
	if place == nil {
		r.Fail(0, `expected a line that starts with "table = ["; run any other script with import`)
		return
	}
	r.At = place[1] - 1
	r.entry("[", "]")
}

// builtIn has the names that Mathematica would evaluate, among those that a physicist might choose.
var builtIn = strings.Fields(`C D E I N O Pi Abs Arg Beta Cos Cot Degree Det Dot Exp False Gamma Im In Infinity Integrate
	Line List Log Max Min Mod Norm Null Out Plus Power Quit Re Rule Set Sign Sin Sqrt Sum Table Tan Times Top Tr True Zeta`)

// mathematicaName escapes letters beyond ASCII. FIRE's tables go by the same rules.
func mathematicaName(name string) (string, error) {
	if slices.Contains(builtIn, name) || isWrapper(name) {
		return "", fmt.Errorf("%s has a meaning of its own in Mathematica or in its tables", name)
	}
	var escaped strings.Builder
	for i, r := range name {
		switch {
		case r <= unicode.MaxASCII && (unicode.IsLetter(r) || i > 0 && unicode.IsDigit(r)):
			escaped.WriteRune(r)
		case unicode.IsLetter(r) && r <= 0xffff:
			fmt.Fprintf(&escaped, `\:%04x`, r)
		default:
			return "", fmt.Errorf("%s would not be a name in Mathematica, because of its %q", name, r)
		}
	}
	return escaped.String(), nil
}
