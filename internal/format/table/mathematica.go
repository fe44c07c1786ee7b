package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"ibp/internal/algebra/formula"
	"ibp/internal/algebra/scalar"
	"ibp/internal/format/infix"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
)

// readMathematica reads a list of rules or of values. The list may be assigned
// to a name, be wrapped in Dispatch, and hold further lists.
func (r *reader) readMathematica() {
	r.use(infix.Mathematica, "[", "]")
	r.SkipAssignment()
	dispatched := r.Accept("Dispatch[")
	if r.Peek() != '{' {
		r.Expected(`a table or a list of integrals, such as {f[2,1] -> ...}`)
	}
	r.outerList("{", "}")
	if dispatched {
		r.Expect("]")
	}
	r.Accept(";")
	isSum := func(x expr.Expr) bool {
		_, isIntegral := x.Integral()
		return !isIntegral
	}
	// Other programs group the rules of one table, or the integrals of one list, as they find them.
	if r.Nesting != nil && !r.asWritten && !slices.ContainsFunc(r.Values, isSum) {
		r.Nesting = nil
		if r.entries() > 0 {
			r.notes = append(r.notes, r.File+" has lists inside its list; their entries are joined in one")
		}
	}
}

// listHeader opens a file of ours that is more than a plain table, and that is to be read as it stands.
const listHeader = "(* Written by ibp: a list that is read as it stands. *)\n"

func (r *reader) outerList(opening, closing string) {
	if !r.asWritten && r.atFIREIntegral() {
		r.entry(opening, closing)
	} else {
		r.List(opening, closing, func() { r.entry(opening, closing) })
	}
	r.Nesting = r.Nesting.OrPlain()
}

// entry reads a rule, a value, or a list of them.
func (r *reader) entry(opening, closing string) {
	isIntegral := r.Peek() == '{' && !r.asWritten && r.atFIREIntegral()
	if r.Peek() == opening[0] && !isIntegral {
		r.Nesting = append(r.Nesting, Open)
		r.List(opening, closing, func() { r.entry(opening, closing) })
		r.Nesting = append(r.Nesting, Close)
		return
	}
	r.Nesting = r.Nesting.WithEntry()
	if isIntegral {
		r.Values = append(r.Values, r.fireIntegral().Expr())
		return
	}
	start := r.Next()
	left := r.sum()
	if r.Accept("->") || r.Accept(":>") {
		if left.Kind() != expr.KindCombination && !r.asWritten {
			r.Fail(start, "expected an integral on the left side of this rule")
		}
		r.addRule(start, left, r.sum())
	} else {
		r.Values = append(r.Values, left)
	}
}

// builtIn has the names that Mathematica would evaluate, among those that a physicist might choose.
var builtIn = strings.Fields(`C D E I N O Pi Abs Arg Beta Cos Cot Degree Det Dot Exp False Gamma Im In Infinity Integrate
	Line List Log Max Min Mod Norm Null Out Plus Power Quit Re Rule Set Sign Sin Sqrt Sum Table Tan Times Top Tr True Zeta
	Binomial Complex ComplexInfinity Factorial Indeterminate PolyLog Rational SMP BASISLC`)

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

func (w *writer) writeMathematica() {
	w.name, w.opening, w.closing = mathematicaName, "[", "]"
	if w.Nesting != nil || slices.ContainsFunc(w.Rules, func(r expr.Rule) bool { return r.Left.Kind() != expr.KindCombination }) {
		w.print(listHeader)
	}
	nesting := w.Nesting
	if nesting == nil {
		nesting = Nesting{w.entries()}
	}
	w.print("{")
	next, comma := 0, ""
	for _, mark := range nesting {
		switch mark {
		case Open:
			w.print(comma, "\n{")
			comma = ""
		case Close:
			w.print("\n}")
			comma = ","
		}
		for range mark {
			w.print(comma, "\n")
			w.entryInMathematica(next)
			next, comma = next+1, ","
		}
	}
	w.print("\n}\n")
}

func (w *writer) entryInMathematica(i int) {
	enclosed := func(c scalar.Scalar) formula.Sum { return formula.Bracket(w.long.Formula(c)) }
	if w.Rules == nil {
		w.sum(w.Values[i], enclosed)
		return
	}
	w.sum(w.Rules[i].Left, enclosed)
	w.print(" -> ")
	w.sum(w.Rules[i].Right, enclosed)
}

// mathematicaCalls has Mathematica's names for the functions that formulas hold.
var mathematicaCalls = map[string]string{
	"sqrt": "Sqrt", "pi": "Pi", "EulerGamma": "EulerGamma", "zeta": "Zeta", "log": "Log", "polylog": "PolyLog", "Gamma": "Gamma", "exp": "Exp",
}

// InMathematica spells any formula of numbers, symbols and integrals, also one that no table can hold.
func InMathematica(sum formula.Sum) (_ string, err error) {
	name := func(name string) string {
		spelled, failure := mathematicaName(name)
		err = cmp.Or(err, withRenaming(failure, name, "symbols %[2]s"))
		return spelled
	}
	var translated func(formula.Sum) formula.Sum
	translated = func(sum formula.Sum) (result formula.Sum) {
		for _, t := range sum {
			term := formula.Term{Negative: t.Negative}
			for _, f := range t.Factors {
				if f.Kind == formula.KindCall || f.Kind == formula.KindIndexed {
					if mathematicaCalls[f.Text] == "" {
						err = cmp.Or(err, fmt.Errorf("the %s in this value has no spelling for Mathematica; numeric gives the digits of a number", f.Text))
					}
					f.Text = mathematicaCalls[f.Text]
					if f.Text == "Zeta" && len(f.Args) > 1 { // with two arguments, that would be Hurwitz's
						f.Text = "MZV"
					}
				}
				if f.Args != nil {
					f.Args = lists.Map(f.Args, translated)
				}
				f.Exponent = translated(f.Exponent)
				term.Factors = append(term.Factors, f)
			}
			result = append(result, term)
		}
		return result
	}
	text := formula.Style{Name: name, SquareCalls: true}.Append(nil, translated(sum))
	return string(text), err
}

// These start the files that hold other values than a table can, for Mathematica, in JSON and for FORM.
const (
	ValuesHeader = "(* ibp-values, version 1 *)\n"
	ValuesFormat = "ibp-values"

	formValuesMark = "* ibp-values, version 1\n"
)
