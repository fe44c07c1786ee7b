package repl

import (
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/mattn/go-runewidth"

	"ibp/interp"
)

const indentStep = "  "

// layOut spells a value that starts after margin. What is wider than the terminal gets one term or
// entry a line. Lines end in their operator, so that the text still reads back when it is pasted.
func layOut(v interp.Value, margin string, width int) string {
	text := v.String()
	if len(margin)+runewidth.StringWidth(text) < width {
		return text
	}
	inner := margin + indentStep
	switch v := v.(type) {
	case interp.Expr:
		if terms := v.Summands(); len(terms) > 1 {
			return strings.ReplaceAll(strings.Join(terms, " +\n"+margin), " +\n"+margin+"-", " -\n"+margin)
		}
		return breakSums(text, margin, width)
	case interp.Rule:
		return v.Left.String() + " ->\n" + inner + layOut(interp.Expr{Expr: v.Right}, inner, width)
	case interp.List:
		return "[\n" + inner + layOutEntries(v.Items(), inner, width) + "\n" + margin + "]"
	}
	return text
}

// asTable aligns a list of records that have the same fields, as sectors gives, under their names.
func asTable(v interp.Value) (string, bool) {
	list, _ := v.(interp.List)
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, len(indentStep), ' ', 0)
	header := ""
	for i, item := range list.Items() {
		record, ok := item.(*interp.Record)
		if !ok || record.Summary != "" {
			return "", false
		}
		var names, cells []string
		for _, field := range record.Fields {
			names, cells = append(names, field.Name), append(cells, field.Value.String())
		}
		if row := strings.Join(names, "\t"); i == 0 {
			header = row
			fmt.Fprintln(table, header)
		} else if row != header {
			return "", false
		}
		fmt.Fprintln(table, strings.Join(cells, "\t"))
	}
	table.Flush()
	return strings.TrimSuffix(text.String(), "\n"), header != ""
}

// breakSums lays out a single product, such as a relation: a sum in parentheses that takes most
// of the width gets one term a line.
func breakSums(product, margin string, width int) string {
	var text, group strings.Builder
	depth := 0
	for i, r := range product {
		switch {
		case r == '(':
			depth++
		case r == ')':
			depth--
		case r == ' ' && depth == 1 && strings.ContainsAny(product[i-1:i], "+-"):
			r = '\n'
		}
		group.WriteRune(r)
		if depth > 0 {
			continue
		}
		terms := group.String()
		if inside, ok := strings.CutPrefix(terms, "("); ok && strings.Contains(terms, "\n") && len(margin)+len(terms) > width*3/4 {
			terms = strings.ReplaceAll("(\n"+inside[:len(inside)-1], "\n", "\n"+margin+indentStep) + "\n" + margin + ")"
		} else {
			terms = strings.ReplaceAll(terms, "\n", " ")
		}
		text.WriteString(terms)
		group.Reset()
	}
	return text.String()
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
