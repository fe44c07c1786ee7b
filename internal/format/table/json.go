package table

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"ibp/internal/algebra/scalar"
	"ibp/internal/format/infix"
	"ibp/internal/symbolic/expr"
)

// Our own format is one object: format, version, family, and then rules or values.
const (
	jsonFormat  = "ibp-table"
	jsonVersion = 1
)

// jsonReader works on the text in place, so that each mistake has its own position.
type jsonReader struct{ *reader }

func (r *reader) readJSON() {
	r.use(0, "(", ")")
	r.notation.origin = ourLanguage
	j := jsonReader{r}
	j.chooseFamily()
	var format string
	var hasVersion, hasEntries bool
	var nesting Nesting
	nestingAt := -1
	j.object(func(key string, keyAt int) {
		switch at := j.Next(); key {
		case "format":
			format = j.text()
		case "version":
			hasVersion = true
			if version := j.integer("the version"); version != jsonVersion {
				j.Fail(at, "this table has version %d of the format, and this ibp reads version %d", version, jsonVersion)
			}
		case "family":
			// All integrals of the file are of this family, so it is the target's or the file is of no use.
			if name := j.text(); name != r.notation.Name && slices.Contains(r.notation.Siblings, name) {
				j.Fail(at, "this table is about %s, not about %s; if it is meant all the same, choose it with read_table(path, family, name=%[1]q)",
					name, r.notation.describe())
			}
		case "rules":
			hasEntries = true
			j.list("[", "]", j.rule)
		case "values":
			hasEntries = true
			j.list("[", "]", func() { j.Values = append(j.Values, j.sum()) })
		case "nesting":
			nesting, nestingAt = readNesting(&j.Scanner), at
		default:
			j.Fail(keyAt, `expected "format", "version", "family", "nesting", "rules" or "values", found %.40q`, key)
		}
	})
	if format != jsonFormat || !hasVersion || !hasEntries {
		j.Fail(0, `expected "format": %q, "version": %d, and "rules" or "values"`, jsonFormat, jsonVersion)
	}
	if nestingAt >= 0 {
		j.nest(nestingAt, nesting)
	}
	j.refuseHabits()
}

// chooseFamily looks ahead for the name of the file's family, which may follow the entries.
func (j jsonReader) chooseFamily() {
	if !j.notation.Unchosen {
		return
	}
	const key = `"family"`
	at := strings.Index(j.Text, key)
	probe := jsonReader{&reader{Scanner: infix.Scanner{Text: j.Text, At: at + len(key)}}}
	if at >= 0 && probe.Accept(":") {
		j.notation.Function = cmp.Or(j.notation.Listed[probe.text()], j.notation.Function)
	}
}

// refuseHabits explains what other languages allow and JSON does not, if it comes next.
func (j jsonReader) refuseHabits() {
	at := j.Next()
	switch rest := j.Text[min(at, len(j.Text)):]; {
	case strings.HasPrefix(rest, "//"), strings.HasPrefix(rest, "/*"), strings.HasPrefix(rest, "#"), strings.HasPrefix(rest, "(*"):
		j.Fail(at, "JSON has no comments: remove this one")
	case strings.HasPrefix(rest, "'"), strings.HasPrefix(rest, "“"):
		j.Fail(at, "JSON takes only straight double quotes")
	}
}

func (j jsonReader) expected(what string) {
	j.refuseHabits()
	j.Expected(what)
}

func (j jsonReader) expect(token string) {
	if !j.Accept(token) {
		j.expected(strconv.Quote(token))
	}
}

func (j jsonReader) list(opening, closing string, item func()) {
	j.expect(opening)
	if j.Accept(closing) {
		return
	}
	for j.Err() == nil {
		item()
		comma := j.Next()
		switch {
		case j.Accept(closing):
			return
		case !j.Accept(","):
			j.expected(`"," or "` + closing + `"`)
		case j.Peek() == closing[0]:
			j.Fail(comma, "JSON takes no comma before %q", closing)
		}
	}
}

// object calls field for each key, which then reads the value.
func (j jsonReader) object(field func(key string, at int)) {
	var room [8]string
	keys := room[:0]
	j.list("{", "}", func() {
		at, key := j.Next(), j.text()
		if slices.Contains(keys, key) {
			j.Fail(at, "the key %.40q is given twice", key)
		}
		keys = append(keys, key)
		j.expect(":")
		field(key, at)
	})
}

// text reads a string.
func (j jsonReader) text() (text string) {
	if j.Peek() != '"' {
		j.expected("a string in double quotes")
		return ""
	}
	start := j.At
	rest := j.Text[start+1:]
	if end := strings.IndexByte(rest, '"'); end >= 0 && !strings.Contains(rest[:end], `\`) && !strings.Contains(rest[:end], "\n") {
		j.At += end + 2
		return rest[:end]
	}
	decoder := json.NewDecoder(strings.NewReader(j.Text[start:]))
	if decoder.Decode(&text) != nil {
		j.Fail(start, "this string does not end on its line, or has a wrong escape")
	}
	j.At += int(decoder.InputOffset())
	return text
}

func (j jsonReader) integer(what string) int {
	at := j.Next()
	if c := j.Peek(); c != '-' && !infix.IsDigit(c) {
		j.expected("an integer for " + what)
	}
	n := j.Integer()
	if j.At < len(j.Text) && strings.IndexByte(".eE/", j.Text[j.At]) >= 0 && !strings.HasPrefix(j.Text[j.At:], "//") && !strings.HasPrefix(j.Text[j.At:], "/*") {
		number := j.Text[at : len(j.Text)-len(strings.TrimLeft(j.Text[j.At:], "0123456789.eE+-/"))]
		j.Fail(at, "%s must be written as an integer, not as %.40s", what, number)
	}
	return n
}

// integral reads a list of indices, which last until the next call.
func (j jsonReader) integral() expr.Integral {
	at := j.Next()
	j.indices = j.indices[:0]
	j.list("[", "]", func() { j.indices = append(j.indices, j.integer("an index")) })
	return j.met(namedIntegral{indices: j.indices, at: at})
}

func (j jsonReader) rule() {
	at := j.Next()
	var left, right expr.Expr
	var hasRight bool
	j.object(func(key string, keyAt int) {
		switch strings.ToLower(key) {
		case "left":
			left = kept(j.integral()).Expr()
		case "right":
			right, hasRight = j.sum(), true
		default:
			j.Fail(keyAt, `expected "left" or "right", found %.40q`, key)
		}
	})
	if left.IsZero() || !hasRight {
		j.Fail(at, `expected a rule with "left" and "right"`)
	}
	j.addRule(at, left, right)
}

func (j jsonReader) sum() expr.Expr {
	at := j.Next()
	j.poll(at)
	j.terms = j.terms[:0]
	j.list("[", "]", func() { j.terms = append(j.terms, j.term()) })
	return j.combine(at, j.terms)
}

func (j jsonReader) term() (term expr.Term) {
	at, hasCoefficient := j.Next(), false
	j.object(func(key string, keyAt int) {
		switch strings.ToLower(key) {
		case "coefficient":
			term.Coefficient, hasCoefficient = j.coefficient(), true
		case "integral":
			integral := j.integral()
			term.Function, term.Indices = integral.Function, j.shared(integral)
		default:
			j.Fail(keyAt, `expected "coefficient" or "integral", found %.40q`, key)
		}
	})
	if !hasCoefficient {
		j.Fail(at, `expected a term with a "coefficient"`)
	}
	return term
}

// coefficient reads a string, and lends the scanner to the formula in it.
func (j jsonReader) coefficient() scalar.Scalar {
	at, formula := j.Next(), j.text()
	if j.Err() != nil {
		return scalar.Scalar{}
	}
	file := j.Scanner
	inPlace := len(formula) == j.At-at-2
	if inPlace {
		j.Text, j.At = j.Text[:j.At-1], at+1
	} else {
		j.Scanner = infix.Scanner{Text: formula}
	}
	value := j.scalar()
	if !j.AtEnd() {
		j.Expected("the end of the coefficient")
	}
	err := j.Err()
	if inPlace {
		file.Atoms = j.Atoms
	}
	j.Scanner = file
	if failure, ok := errors.AsType[*infix.Error](err); ok && !inPlace {
		j.Fail(at, "in the coefficient %.40q: %s", formula, failure.Message)
	}
	j.Stop(err)
	return value
}

func (w *writer) writeJSON() {
	// Nothing else in a coefficient can need an escape.
	w.name = func(name string) (string, error) {
		quoted, err := json.Marshal(name)
		return string(quoted[1 : len(quoted)-1]), err
	}
	key := "rules"
	if w.Values != nil {
		key = "values"
	}
	w.print(fmt.Sprintf("{\n  \"format\": %q,\n  \"version\": %d,\n  %q: [", jsonFormat, jsonVersion, key))
	for i := range w.entries() {
		w.print(separator(i, ","), "\n    ")
		if w.Rules == nil {
			w.termsInJSON(w.Values[i])
		} else {
			left := w.left(w.Rules[i])
			w.checkOneFunction(left.Function)
			w.print(`{"left":[`, expr.JoinIndices(left.Indices), `],"right":`)
			w.termsInJSON(w.Rules[i].Right)
			w.print("}")
		}
	}
	w.print("\n  ]")
	if w.Nesting != nil {
		w.print(",\n  \"nesting\": ", w.Nesting.String())
	}
	if w.function != nil {
		name, err := w.name(w.function.Name())
		w.fail(err)
		w.print(",\n  \"family\": \"", name, `"`)
	}
	w.print("\n}\n")
}

// termsInJSON spells a list of terms. One that is a scalar has no integral.
func (w *writer) termsInJSON(x expr.Expr) {
	w.print("[")
	for k, term := range w.terms(x) {
		w.checkOneFunction(term.Function)
		w.print(separator(k, ","), `{"coefficient":"`)
		w.coefficient(term.Coefficient, w.long.Formula)
		w.print(`"`)
		if term.Indices != nil {
			w.print(`,"integral":[`, expr.JoinIndices(term.Indices), "]")
		}
		w.print("}")
	}
	w.print("]")
}
