package repl

import (
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/mattn/go-runewidth"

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
		if terms := v.Summands(); len(terms) > 1 {
			return stacked(terms, margin)
		}
		return breakSums(text, margin, width)
	case interp.Rule:
		if terms := v.Right.Summands(); len(terms) > 1 {
			return v.Left.String() + " -> " + stacked(terms, margin)
		}
		return v.Left.String() + " ->\n" + inner + layOut(interp.Expr{Expr: v.Right}, inner, width)
	case interp.List:
		return "[\n" + inner + layOutEntries(v.Items(), inner, width) + "\n" + margin + "]"
	}
	return text
}

// stacked gives each term a line, with the signs in one column.
func stacked(terms []string, margin string) string {
	var text strings.Builder
	for i, term := range terms {
		magnitude, negative := strings.CutPrefix(term, "-")
		sign := "+ "
		if negative {
			sign = "- "
		} else if i == 0 {
			sign = "  "
		}
		text.WriteString("\n" + margin + indentStep + sign + magnitude)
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
		var own []string
		for _, field := range record.Fields {
			own = append(own, field.Name)
		}
		if own == nil || names != nil && !slices.Equal(own, names) {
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
		var cells []string
		for _, field := range interp.Fields(record) {
			cells = append(cells, field.Value.String())
		}
		fmt.Fprintln(table, strings.Join(cells, "\t"))
	}
	table.Flush()
	return strings.TrimSuffix(text.String(), "\n"), true
}

// breakSums lays out a single product, such as a relation: a sum in parentheses that takes most
// of the width gets one term a line.
func breakSums(product, margin string, width int) string {
	var text strings.Builder
	var terms []string
	depth, opening, start := 0, 0, 0
	for i := range len(product) {
		c := product[i]
		switch {
		case c == '(':
			depth++
			if depth == 1 {
				terms, opening, start = nil, i, i+1
			}
		case c == ')':
			depth--
			if depth == 0 && terms != nil && len(margin)+i-opening >= width*3/4 {
				text.WriteString(stacked(append(terms, asSummand(product[start:i])), margin))
			} else if depth == 0 {
				text.WriteString(product[opening : i+1])
			}
		case depth == 0:
			text.WriteByte(c)
		case depth == 1 && (strings.HasPrefix(product[i:], " + ") || strings.HasPrefix(product[i:], " - ")):
			terms, start = append(terms, asSummand(product[start:i])), i
		}
	}
	return text.String()
}

// asSummand spells a term with the operator before it as Summands does: " + a" is "a", and " - a" is "-a".
func asSummand(term string) string {
	if magnitude, negative := strings.CutPrefix(term, " - "); negative {
		return "-" + magnitude
	}
	return strings.TrimPrefix(term, " + ")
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
