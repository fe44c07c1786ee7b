package table

import (
	"encoding/json"
	"fmt"

	"ibp/internal/expr"
)

func (w *writer) writeJSON() {
	w.name = func(name string) (string, error) { return name, nil }
	terms := func(x expr.Expr) []jsonTerm {
		written := []jsonTerm{}
		for _, term := range w.terms(x) {
			w.checkOneFunction(term.Function)
			written = append(written, jsonTerm{w.coefficient(term.Coefficient).Times(""), term.Indices})
		}
		return written
	}
	key := "rules"
	if w.Values != nil {
		key = "values"
	}
	w.print(fmt.Sprintf("{\n  \"format\": %q,\n  \"version\": %d,\n  %q: [", jsonFormat, jsonVersion, key))
	for i := range w.entries() {
		w.print(separator(i, ","), "\n    ")
		if w.Rules == nil {
			w.printJSON(terms(w.Values[i]))
		} else {
			left := w.left(w.Rules[i])
			w.checkOneFunction(left.Function)
			w.printJSON(jsonRule{left.Indices, terms(w.Rules[i].Right)})
		}
	}
	w.print("\n  ]")
	if w.function != nil {
		w.print(",\n  \"family\": ")
		w.printJSON(w.function.Name())
	}
	w.print("\n}\n")
}

func (w *writer) printJSON(value any) {
	text, err := json.Marshal(value)
	w.fail(err)
	w.print(string(text))
}
