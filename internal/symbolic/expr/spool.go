package expr

import (
	"slices"

	"ibp/internal/algebra/scalar"
	"ibp/internal/support/job"
)

// Spool writes x as String does, but term by term, and a packed coefficient as it is held.
func (x Expr) Spool(out *job.Spool) {
	terms := x.Terms()
	if x.isSeries || x.Kind() != KindCombination && x.Kind() != KindScalar || len(terms) == 0 || x.needsAlpha() {
		out.Add(scalar.Int(1).PrintingCost()*len(terms), func(text []byte) ([]byte, error) { return append(text, x.String()...), nil })
		return
	}
	for i, t := range terms {
		out.Add(t.Coefficient.PrintingCost(), func(text []byte) ([]byte, error) {
			if i == 0 {
				return t.appendTo(text), nil
			}
			start := len(text) + len(" + ")
			text = t.appendTo(append(text, " + "...))
			if text[start] == '-' {
				text[start-len("+ ")] = '-'
				text = slices.Delete(text, start, start+1)
			}
			return text, nil
		})
	}
}

// appendTo appends a scalar or a multiple of an integral.
func (t Term) appendTo(text []byte) []byte {
	var integral string
	if t.Function != nil {
		integral = t.Integral().String()
	}
	x := t.Coefficient.Packed()
	if x == nil {
		return append(text, t.Coefficient.Factored(false).Times(integral)...)
	}
	text = x.AppendText(text, nil, integral != "")
	if integral != "" {
		text = append(append(text, '*'), integral...)
	}
	return text
}
