package table

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"ibp/internal/expr"
	"ibp/internal/format/infix"
)

// Our own format is one object: format, version, family, and then rules or values.
const (
	jsonFormat  = "ibp-table"
	jsonVersion = 1
)

type jsonRule struct {
	Left  jsonIndices `json:"left"`
	Right []jsonTerm  `json:"right"`
}

// jsonTerm has no integral if it is a scalar.
type jsonTerm struct {
	Coefficient string      `json:"coefficient"`
	Integral    jsonIndices `json:"integral,omitzero"`
}

// jsonIndices is read without reflection, which would take half of the time.
type jsonIndices []int

func (indices *jsonIndices) UnmarshalJSON(data []byte) error {
	s := infix.Scanner{Text: string(data)}
	s.Expect("[")
	*indices = readIndices(&s, make([]int, 0, strings.Count(s.Text, ",")+1), "]")
	if failure, ok := errors.AsType[*infix.Error](s.Err()); ok {
		return fmt.Errorf("in a list of indices: %s", failure.Message)
	}
	return nil
}

// jsonReader decodes one entry at a time.
type jsonReader struct {
	*reader
	decoder *json.Decoder
}

func (r *reader) readJSON() {
	r.use(0, "(", ")")
	r.notation.origin = ourLanguage
	j := jsonReader{r, json.NewDecoder(strings.NewReader(r.Text))}
	j.decoder.DisallowUnknownFields()
	var format, family string
	var version int
	hasEntries := false
	j.each('{', func(at int) {
		switch key := j.token(); key {
		case "format":
			j.decode(&format)
		case "version":
			if j.decode(&version); version != jsonVersion {
				r.Fail(at, "this table has version %d of the format, and this ibp reads version %d", version, jsonVersion)
			}
		case "family":
			j.decode(&family)
		case "rules":
			hasEntries = true
			j.each('[', j.rule)
		case "values":
			hasEntries = true
			j.each('[', j.value)
		default:
			r.Fail(at, `expected "format", "version", "family", "rules" or "values", found %q`, key)
		}
	})
	if format != jsonFormat || version != jsonVersion || !hasEntries {
		r.Fail(0, `expected "format": %q, "version": %d, and "rules" or "values"`, jsonFormat, jsonVersion)
	}
	r.At = int(j.decoder.InputOffset())
}

// next returns the offset of the next key or entry.
func (j jsonReader) next() int {
	offset := min(int(j.decoder.InputOffset()), len(j.Text))
	return len(j.Text) - len(strings.TrimLeft(j.Text[offset:], ",: \t\n"))
}

// each reads the entries of an array or an object.
func (j jsonReader) each(opening json.Delim, entry func(at int)) {
	if at := j.next(); j.token() != opening {
		j.Fail(at, "expected %q", opening)
	}
	for j.Err() == nil && j.decoder.More() {
		j.poll(j.next())
		entry(j.next())
	}
	j.token()
}

func (j jsonReader) token() json.Token {
	at := j.next()
	token, err := j.decoder.Token()
	j.explain(at, err)
	return token
}

func (j jsonReader) decode(target any) { j.explain(j.next(), j.decoder.Decode(target)) }

func (j jsonReader) explain(at int, err error) {
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		j.Fail(at, "unexpected %s in %s", mismatch.Value, strings.TrimSpace("this entry's "+mismatch.Field))
	} else if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		j.At = len(j.Text)
		j.Expected("more")
	} else if err != nil {
		j.Fail(at, "%s", strings.TrimPrefix(err.Error(), "json: "))
	}
}

func (j jsonReader) rule(at int) {
	var rule jsonRule
	if j.decode(&rule); rule.Right == nil {
		j.Fail(at, `expected a rule with "left" and "right"`)
	}
	left, err := j.notation.Function.At(rule.Left)
	j.Check(at, err)
	j.addRule(at, left, j.sum(at, rule.Right))
}

func (j jsonReader) value(at int) {
	var terms []jsonTerm
	if j.decode(&terms); terms == nil {
		j.Fail(at, "expected a list of terms")
	}
	j.Values = append(j.Values, j.sum(at, terms))
}

func (j jsonReader) sum(at int, written []jsonTerm) expr.Expr {
	terms := make([]expr.Term, len(written))
	for i, term := range written {
		// The reader's scanner is lent to the coefficient.
		file := j.Scanner
		j.Scanner = infix.Scanner{Text: term.Coefficient}
		if terms[i].Coefficient = j.scalar(); !j.AtEnd() {
			j.Expected("the end of the coefficient")
		}
		err := j.Err()
		j.Scanner = file
		if failure, ok := errors.AsType[*infix.Error](err); ok {
			j.Fail(at, "in the coefficient %.40q: %s", term.Coefficient, failure.Message)
		}
		if j.Stop(err); term.Integral != nil {
			terms[i].Function = j.notation.Function
			terms[i].Indices = j.shared(expr.Integral{Function: j.notation.Function, Indices: term.Integral})
		}
	}
	return j.combine(at, terms)
}
