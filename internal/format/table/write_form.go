package table

import (
	"fmt"
	"regexp"
	"strconv"

	"ibp/internal/scalar"
)

var (
	plainInFORM     = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9]*$`)
	bracketedInFORM = regexp.MustCompile(`^[A-Za-z0-9_]+$`)
)

// formName puts a name in square brackets where FORM, or the reader, would take it for something else.
func formName(name string) (string, error) {
	switch {
	case plainInFORM.MatchString(name) && !isWrapper(name):
		return name, nil
	case bracketedInFORM.MatchString(name):
		return "[" + name + "]", nil
	}
	return "", fmt.Errorf("%s would not be a name in FORM: rename it, with ASCII letters and digits", name)
}

// writeFORM follows Kira's kira2form, so that programs written for its output keep working.
func (w *writer) writeFORM() {
	w.name, w.opening, w.closing = formName, "(", ")"
	coefficient := func(c scalar.Factored) string {
		above, below := c.Sides()
		if below == "" {
			return "(" + above + ")"
		}
		return "num(" + above + ")*den(" + below + ")"
	}
	w.print(fmt.Sprintf(formHeader, w.entries()))
	for i := range w.entries() {
		if w.Rules == nil {
			w.print("\nLocal ibp", strconv.Itoa(i+1), " = ", w.sum(w.Values[i], coefficient), ";\n")
		} else {
			w.print("\nid ", w.integral(w.left(w.Rules[i])), " = ", w.sum(w.Rules[i].Right, coefficient), ";\n")
		}
	}
}
