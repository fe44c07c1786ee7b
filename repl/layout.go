package repl

import (
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/mattn/go-runewidth"

	"ibp/internal/algebra/formula"
	"ibp/internal/support/lists"
	"ibp/interp"
)

const indentStep = "  "

// layOut spells a value that starts after margin. What is wider than the terminal gets one term or
// entry a line. A sum's lines start with their sign, inside parentheses that let it be pasted back.
func layOut(v interp.Value, margin string, width int) string {
	text := v.String()
	if len(margin)+runewidth.StringWidth(text) < width {
		return text
	}
	inner := margin + indentStep
	switch v := v.(type) {
	case interp.Expr:
		sum := v.Formula().Written()
		if len(sum) > 1 {
			return stacked(sum, margin)
		}
		return breakSums(sum.Term(), margin, width)
	case interp.Rule:
		if terms := v.Right.Formula(); len(terms) > 1 {
			return v.Left.String() + " -> " + stacked(terms, margin)
		}
		return v.Left.String() + " ->\n" + inner + layOut(interp.Expr{Expr: v.Right}, inner, width)
	case interp.List:
		return "[\n" + inner + layOutEntries(v.Items(), inner, width) + "\n" + margin + "]"
	}
	return text
}

// stacked gives each term a line, with the signs in one column.
func stacked(sum formula.Sum, margin string) string {
	var text strings.Builder
	for i, term := range sum {
		sign := "+ "
		if term.Negative {
			sign = "- "
		} else if i == 0 {
			sign = "  "
		}
		text.WriteString("\n" + margin + indentStep + sign + formula.Sum{{Factors: term.Factors}}.String())
	}
	return "(" + text.String() + "\n" + margin + ")"
}

// Columns returns the names of the fields, if v is a list of records that have the same ones, as
// sectors gives. Such a list shows as a table.
func Columns(v interp.Value) (names []string) {
	list, _ := v.(interp.List)
	for _, item := range list.Items() {
		record, ok := item.(*interp.Record)
		if !ok || record.Summary != "" {
			return nil
		}
		own := interp.FieldNames(record)
		if len(own) == 0 || names != nil && !slices.Equal(own, names) {
			return nil
		}
		names = own
	}
	return names
}

// asTable aligns the records of a list under the names of their fields.
func asTable(v interp.Value) (string, bool) {
	names := Columns(v)
	if names == nil {
		return "", false
	}
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, len(indentStep), ' ', 0)
	fmt.Fprintln(table, strings.Join(names, "\t"))
	for _, record := range v.(interp.List).Items() {
		cells := lists.Map(interp.Fields(record), func(f interp.Field) string { return f.Value.String() })
		fmt.Fprintln(table, strings.Join(cells, "\t"))
	}
	table.Flush()
	return strings.TrimSuffix(text.String(), "\n"), true
}

// breakSums lays out a single product, such as a relation: a sum in parentheses that takes most
// of the width gets one term a line.
func breakSums(product formula.Term, margin string, width int) string {
	product.Factors = slices.Clone(product.Factors)
	for i, f := range product.Factors {
		if len(f.Args) != 1 {
			continue
		}
		if sum := f.Args[0].Written(); len(sum) > 1 && len(margin)+len(sum.String())+1 >= width*3/4 {
			product.Factors[i].Kind = formula.KindName
			product.Factors[i].Text += stacked(sum, margin)
		}
	}
	return formula.Sum{product}.String()
}

// layOutEntries fills lines with numbers, and gives any other entry a line of its own.
func layOutEntries(items []interp.Value, margin string, width int) string {
	var text strings.Builder
	column := len(margin)
	for i, item := range items {
		entry := layOut(item, margin, width)
		switch {
		case i == 0:
		case item.Type() == "number" && items[i-1].Type() == "number" && column+len(entry)+len(", ,") < width:
			text.WriteString(", ")
			column += len(", ")
		default:
			text.WriteString(",\n" + margin)
			column = len(margin)
		}
		text.WriteString(entry)
		column += len(entry)
	}
	return text.String()
}
