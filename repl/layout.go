package repl

import (
	"strings"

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
		return strings.ReplaceAll(strings.Join(v.Summands(), " +\n"+margin), " +\n"+margin+"-", " -\n"+margin)
	case interp.Rule:
		return v.Left.String() + " ->\n" + inner + layOut(interp.Expr{Expr: v.Right}, inner, width)
	case interp.List:
		return "[\n" + inner + layOutEntries(v.Items(), inner, width) + "\n" + margin + "]"
	}
	return text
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
