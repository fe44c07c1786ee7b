package stdlib

import (
	"context"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strings"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/formula"
	"ibp/internal/algebra/scalar"
	"ibp/internal/format/table"
	"ibp/internal/jsonvalue"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/approximate"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

// What no table can hold goes to Mathematica and JSON in a form of its own, which is not read back.

// isBeyondTables reports whether x holds a series, an approximate or irrational number, a record, a string or a boolean.
func isBeyondTables(x interp.Value) bool {
	isBeyond := func(e expr.Expr) bool {
		_, isSeries := e.Order()
		return isSeries || !isRational(e)
	}
	return interp.HasLeaf(x, func(leaf interp.Value) bool {
		switch leaf := leaf.(type) {
		case interp.Decimal, *interp.Record, interp.String, interp.Bool:
			return true
		case interp.Expr:
			return isBeyond(leaf.Expr)
		case interp.Rule:
			return isBeyond(leaf.Left) || isBeyond(leaf.Right)
		}
		return false
	})
}

func isRational(x expr.Expr) bool {
	return !slices.ContainsFunc(x.Terms(), func(t expr.Term) bool { return !t.Coefficient.IsRational() })
}

// entriesOf makes a list of one entry of a value that is no list.
func entriesOf(x interp.Value) []interp.Value {
	if list, isList := x.(interp.List); isList {
		return list.Items()
	}
	return []interp.Value{x}
}

func writeValuesInJSON(ctx context.Context, w io.Writer, x interp.Value) error {
	list, err := jsonvalue.Encoder{ExactOrders: true}.Part(ctx, interp.NewList(entriesOf(x)...))
	if err != nil {
		return err
	}
	return jsonvalue.WriteLine(w, struct {
		Format  string            `json:"format"`
		Version int               `json:"version"`
		Values  []jsonvalue.Value `json:"values"`
	}{table.ValuesFormat, jsonvalue.Version, list.Items})
}

func writeValuesInMathematica(ctx context.Context, w io.Writer, x interp.Value) error {
	entries, err := lists.TryMap(entriesOf(x), job.Bind(ctx, inMathematica))
	if err == nil {
		_, err = fmt.Fprintf(w, "%s{\n%s\n}\n", table.ValuesHeader, strings.Join(entries, ",\n"))
	}
	return err
}

func inMathematica(ctx context.Context, v interp.Value) (string, error) {
	if ctx.Err() != nil {
		return "", context.Cause(ctx)
	}
	switch v := v.(type) {
	case interp.List:
		items, err := lists.TryMap(v.Items(), job.Bind(ctx, inMathematica))
		return "{" + strings.Join(items, ", ") + "}", err
	case interp.Rule:
		sides, err := lists.TryMap(interp.ExprList([]expr.Expr{v.Left, v.Right}).Items(), job.Bind(ctx, inMathematica))
		return strings.Join(sides, " -> "), err
	case *interp.Record:
		var fields []string
		for _, field := range v.Fields {
			text, err := inMathematica(ctx, field.Value)
			if err != nil {
				return "", err
			}
			fields = append(fields, mathematicaString(field.Name)+" -> ("+text+")")
		}
		return "<|" + strings.Join(fields, ", ") + "|>", nil
	case interp.String:
		return mathematicaString(string(v)), nil
	case interp.Bool:
		return map[interp.Bool]string{true: "True", false: "False"}[v], nil
	case interp.Expr:
		return numbersInMathematica(ctx, approximate.Exact(v.Expr))
	case interp.Decimal:
		return numbersInMathematica(ctx, v.Value)
	}
	return "", fmt.Errorf("a file for Mathematica cannot hold the %s %.60s; .ibp and .tex hold any value", v.Type(), v)
}

// mathematicaString escapes all but plain ASCII.
func mathematicaString(text string) string {
	var quoted strings.Builder
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			quoted.WriteString(`\` + string(r))
		case r > 0xffff:
			fmt.Fprintf(&quoted, `\|%06x`, r)
		case r < ' ' || r > '~':
			fmt.Fprintf(&quoted, `\:%04x`, r)
		default:
			quoted.WriteRune(r)
		}
	}
	return `"` + quoted.String() + `"`
}

func numbersInMathematica(ctx context.Context, x approximate.Value) (string, error) {
	centre := x.Centre()
	if kind := centre.Kind(); kind == expr.KindOperator || kind == expr.KindRelation {
		return "", fmt.Errorf("a file for Mathematica cannot hold the %s %.60s; .ibp and .tex hold any value", kind, centre)
	}
	if _, isSeries := centre.Order(); !isSeries {
		return table.InMathematica(x.FormulaWith(withPrecision))
	}
	series, err := x.Series(ctx)
	if err != nil {
		return "", err
	}
	// At Infinity, SeriesData counts the powers of 1/d.
	point, sign := "0", 1
	if series.Variable == scalar.NameD {
		point, sign = "Infinity", -1
	}
	first := sign * series.End
	if len(series.Orders) > 0 {
		first = sign * series.Orders[0].Power
	}
	coefficients := slices.Repeat([]string{"0"}, sign*series.End-first)
	for _, order := range series.Orders {
		if coefficients[sign*order.Power-first], err = numbersInMathematica(ctx, order.Coefficient); err != nil {
			return "", err
		}
	}
	variable, err := table.InMathematica(formula.Name(series.Variable))
	return fmt.Sprintf("SeriesData[%s, %s, {%s}, %d, %d, 1]", variable, point, strings.Join(coefficients, ", "), first, sign*series.End), err
}

// withPrecision marks each part with its number of digits, as in 1.250`4*^-40. Of a 0 it gives the accuracy: 0“40.
func withPrecision(number approximate.Shown) formula.Sum {
	if number.Digits == 0 {
		return formula.Digits(fmt.Sprintf("0``%d", -number.Last))
	}
	return algebraic.Complex(number.Re, number.Im, func(part *big.Rat) formula.Sum {
		mantissa, exponent, hasExponent := strings.Cut(number.Spell(part), "e")
		text := fmt.Sprintf("%s`%d", mantissa, len(strings.TrimLeft(strings.Replace(mantissa, ".", "", 1), "-0")))
		if hasExponent {
			text += "*^" + exponent
		}
		return formula.Digits(text)
	})
}
