// Package jsonvalue is the JSON form of a script's values, which --json, ibp serve and write share.
// docs/programs.md describes it.
package jsonvalue

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"ibp/internal/algebra/scalar"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/approximate"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

// Version rises only when a key goes or changes its meaning. Readers must ignore keys that they do not know.
const Version = 1

// A Value is a line of --json, or a part of one. Numbers are text, since they are exact.
type Value struct {
	Version     int              `json:"version,omitzero"` // on the outermost value
	Power       *int             `json:"power,omitzero"`   // on one of the Orders
	Type        string           `json:"type"`
	Text        *string          `json:"text,omitzero"`
	Items       []Value          `json:"items,omitzero"`
	Terms       []Term           `json:"terms,omitzero"`
	Order       string           `json:"order,omitzero"`
	Fields      map[string]Value `json:"fields,omitzero"`
	Approximate bool             `json:"approximate,omitzero"`

	// Of an approximate number.
	Re     string `json:"re,omitzero"`
	Im     string `json:"im,omitzero"`
	Digits *int   `json:"digits,omitzero"`
	Error  string `json:"error,omitzero"`

	// Of a series, order by order.
	Variable string  `json:"variable,omitzero"`
	Orders   []Value `json:"orders,omitzero"`
	End      *int    `json:"end,omitzero"`
}

// A Term is one integral of a combination.
type Term struct {
	Coefficient string `json:"coefficient"`
	Function    string `json:"function"`
	Indices     []int  `json:"indices"`
	// Offsets, if there are any, has for each index what must be added to that integer.
	Offsets []string `json:"offsets,omitempty"`
}

// An Encoder turns values into their JSON form.
type Encoder struct {
	// ExactOrders gives an exact series order by order too. That doubles its text.
	ExactOrders bool
}

// Encode returns an outermost value.
func (e Encoder) Encode(ctx context.Context, v interp.Value) (Value, error) {
	j, err := e.Part(ctx, v)
	j.Version = Version
	if j.Text == nil && err == nil {
		j.Text = new(interp.Text(v))
	}
	return j, err
}

// WriteLine writes some JSON as one line, in one piece.
func WriteLine[T any](w io.Writer, content T) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(content)
}

// Part returns a value that stands inside another.
func (e Encoder) Part(ctx context.Context, v interp.Value) (j Value, err error) {
	if ctx.Err() != nil {
		return j, context.Cause(ctx)
	}
	j.Type = v.Type()
	if list, isList := v.(interp.List); isList {
		j.Items, err = lists.TryMap(list.Items(), job.Bind(ctx, e.Part))
		return j, err
	}
	j.Text = new(interp.Text(v))
	switch v := v.(type) {
	case interp.Expr:
		return j, e.addExact(ctx, &j, v.Expr)
	case interp.Decimal:
		return j, e.addApproximate(ctx, &j, v.Value)
	}
	for _, field := range interp.Fields(v) {
		if j.Fields == nil {
			j.Fields = map[string]Value{}
		}
		if j.Fields[field.Name], err = e.Part(ctx, field.Value); err != nil {
			return j, err
		}
	}
	return j, nil
}

func (e Encoder) addExact(ctx context.Context, j *Value, x expr.Expr) error {
	if x.Kind() == expr.KindCombination {
		for _, term := range x.Terms() {
			offsets := lists.Map(term.Function.Offsets(), scalar.Scalar.String)
			j.Terms = append(j.Terms, Term{term.Coefficient.String(), term.Function.Name(), term.Indices, offsets})
		}
	}
	if _, isSeries := x.Order(); !isSeries {
		return nil
	}
	j.Order = x.Remainder().String()
	if !e.ExactOrders || len(x.Change()) > 0 {
		return nil
	}
	return e.addOrders(ctx, j, approximate.Exact(x))
}

func (e Encoder) addApproximate(ctx context.Context, j *Value, x approximate.Value) error {
	j.Approximate = true
	if _, isSeries := x.Centre().Order(); isSeries {
		j.Order = x.Centre().Remainder().String()
		return e.addOrders(ctx, j, x)
	}
	if shown, isNumber := x.Shown(); isNumber {
		j.Re = shown.Spell(shown.Re)
		j.Im = shown.Spell(shown.Im)
		j.Digits = &shown.Digits
		j.Error = fmt.Sprint("1e", shown.Last)
	} else if *j.Text == "0" { // which no doubt surrounds
		j.Re, j.Im, j.Error = "0", "0", "0"
	}
	return nil
}

func (e Encoder) addOrders(ctx context.Context, j *Value, x approximate.Value) error {
	series, err := x.Series(ctx)
	if err != nil {
		return err
	}
	j.Variable = series.Variable
	j.End = &series.End
	j.Orders = []Value{}
	for _, order := range series.Orders {
		var coefficient interp.Value = interp.Expr{Expr: order.Coefficient.Centre()}
		if j.Approximate {
			coefficient = interp.Decimal{Value: order.Coefficient}
		}
		entry, err := e.Part(ctx, coefficient)
		if err != nil {
			return err
		}
		entry.Power = &order.Power
		j.Orders = append(j.Orders, entry)
	}
	return nil
}

// Decode makes a value of data. It runs no code, whatever the texts hold.
func Decode(ctx context.Context, data *interp.Data, j Value) (interp.Value, error) {
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	switch {
	case j.Version != 0 && j.Version != Version:
		return nil, fmt.Errorf("this value has version %d, and ibp reads version %d", j.Version, Version)
	case j.Approximate:
		return nil, errors.New("an approximate value would lose the bound on its error on the way in; keep it under a name in the session")
	case j.Type == "list" && j.Items == nil:
		return nil, errors.New(`a list needs "items"`)
	case j.Type == "list":
		return decodeList(ctx, data, j.Items)
	case j.Type == "record":
		return decodeRecord(ctx, data, j.Fields)
	case j.Type == "rule":
		return decodeRule(ctx, data, j.Fields)
	case !slices.Contains([]string{"string", "boolean", "family", "number", "scalar", "series", "combination"}, j.Type):
		return nil, fmt.Errorf("the type %.40q cannot be passed in: only a number, scalar, series, combination, rule, list, record, family, string or boolean can", j.Type)
	case j.Text == nil:
		return nil, fmt.Errorf(`a %s needs "text"`, j.Type)
	case j.Type == "string":
		return interp.String(*j.Text), nil
	case j.Type == "family":
		return data.Family(*j.Text)
	case j.Type != "boolean":
		return data.Formula(*j.Text)
	case *j.Text != "true" && *j.Text != "false":
		return nil, fmt.Errorf(`a boolean is "true" or "false", not %.40q`, *j.Text)
	}
	return interp.Bool(*j.Text == "true"), nil
}

func decodeList(ctx context.Context, data *interp.Data, items []Value) (interp.Value, error) {
	var list interp.List
	for i, item := range items {
		v, err := Decode(ctx, data, item)
		if err != nil {
			return nil, fmt.Errorf("entry %d: %w", i+1, err)
		}
		list = list.Append(v)
	}
	return list, nil
}

// decodeRecord sorts the fields by name, since those of JSON have no order.
func decodeRecord(ctx context.Context, data *interp.Data, fields map[string]Value) (*interp.Record, error) {
	record := new(interp.Record)
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		if err := interp.CheckName(name); err != nil {
			return nil, err
		}
		v, err := Decode(ctx, data, fields[name])
		if err != nil {
			return nil, fmt.Errorf("field %s: %w", name, err)
		}
		record.Fields = append(record.Fields, interp.Field{Name: name, Value: v})
	}
	return record, nil
}

func decodeRule(ctx context.Context, data *interp.Data, fields map[string]Value) (interp.Value, error) {
	if !slices.Equal(slices.Sorted(maps.Keys(fields)), []string{"left", "right"}) {
		return nil, errors.New(`a rule needs the "fields" left and right`)
	}
	sides, err := decodeRecord(ctx, data, fields)
	if err != nil {
		return nil, err
	}
	left, errLeft := interp.AsExpr(sides.Fields[0].Value)
	right, errRight := interp.AsExpr(sides.Fields[1].Value)
	return interp.Rule{Rule: expr.Rule{Left: left, Right: right}}, cmp.Or(errLeft, errRight)
}
