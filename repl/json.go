package repl

import (
	"encoding/json"
	"io"

	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

const jsonVersion = 1

// A jsonValue is a line of --json, or a part of one. Numbers are text, since they are exact.
type jsonValue struct {
	Version int                  `json:"version,omitzero"` // on the outermost value
	Type    string               `json:"type"`
	Text    *string              `json:"text,omitzero"`
	Items   []jsonValue          `json:"items,omitzero"`
	Terms   []jsonTerm           `json:"terms,omitzero"`
	Order   string               `json:"order,omitzero"`
	Fields  map[string]jsonValue `json:"fields,omitzero"`
}

// A jsonTerm is one integral of a combination.
type jsonTerm struct {
	Coefficient string `json:"coefficient"`
	Function    string `json:"function"`
	Indices     []int  `json:"indices"`
}

func writeJSON(w io.Writer, values []interp.Value) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	for _, v := range values {
		line := toJSON(v)
		line.Version, line.Text = jsonVersion, new(interp.Text(v))
		if err := encoder.Encode(line); err != nil {
			return err
		}
	}
	return nil
}

func toJSON(v interp.Value) jsonValue {
	j := jsonValue{Type: v.Type()}
	if list, ok := v.(interp.List); ok {
		j.Items = make([]jsonValue, len(list.Items()))
		for i, item := range list.Items() {
			j.Items[i] = toJSON(item)
		}
		return j
	}
	j.Text = new(interp.Text(v))
	if x, ok := v.(interp.Expr); ok {
		if _, isSeries := x.Order(); isSeries {
			j.Order = x.Remainder().String()
		}
		if x.Kind() == expr.KindCombination {
			for _, term := range x.Terms() {
				j.Terms = append(j.Terms, jsonTerm{term.Coefficient.String(), term.Function.Name(), term.Indices})
			}
		}
	}
	for _, field := range interp.Fields(v) {
		if j.Fields == nil {
			j.Fields = map[string]jsonValue{}
		}
		j.Fields[field.Name] = toJSON(field.Value)
	}
	return j
}
