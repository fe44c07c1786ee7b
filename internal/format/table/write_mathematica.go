package table

func (w *writer) writeMathematica() {
	w.name, w.opening, w.closing = mathematicaName, "[", "]"
	enclosed := plain.between("(", ")")
	w.print("{")
	for i := range w.entries() {
		w.print(separator(i, ","), "\n")
		if w.Rules == nil {
			w.sum(w.Values[i], enclosed)
		} else {
			w.sum(w.Rules[i].Left, enclosed)
			w.print(" -> ")
			w.sum(w.Rules[i].Right, enclosed)
		}
	}
	w.print("\n}\n")
}
