package table

import (
	"ibp/internal/scalar"
)

func (w *writer) writeMathematica() {
	w.name, w.opening, w.closing = mathematicaName, "[", "]"
	coefficient := func(c scalar.Factored) string { return "(" + c.Times("") + ")" }
	w.print("{")
	for i := range w.entries() {
		w.print(separator(i, ","), "\n")
		if w.Rules == nil {
			w.print(w.sum(w.Values[i], coefficient))
		} else {
			w.print(w.sum(w.Rules[i].Left, coefficient), " -> ", w.sum(w.Rules[i].Right, coefficient))
		}
	}
	w.print("\n}\n")
}
