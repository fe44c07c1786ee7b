package table

import (
	"cmp"
	"fmt"
	"slices"

	"ibp/internal/algebra/formula"
	"ibp/internal/algebra/scalar"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
)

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
