package jupyter

import (
	"fmt"
	"strings"
	"unicode"

	"ibp/internal/baikov/recursion"
	"ibp/internal/format/latex"
	"ibp/interp"
)

// markdownText keeps any text from being read as Markdown, HTML or a formula.
func markdownText(text string) string {
	var escaped strings.Builder
	for _, r := range printable(text) {
		switch {
		case r == '$' || r == '\\':
			// MathJax reads the page after entities are decoded, but finds no formula that spans elements.
			fmt.Fprintf(&escaped, "<span>&#%d;</span>", r)
		case r == '\n':
			escaped.WriteString("<br>")
		case r == '\t' || r == ' ' && (escaped.Len() == 0 || strings.HasSuffix(escaped.String(), " ")):
			escaped.WriteString("&nbsp;")
		case r < unicode.MaxASCII && !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != ' ' && r != ',':
			fmt.Fprintf(&escaped, "&#%d;", r)
		default:
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}

// markdownFormula sets a formula as several, since a browser breaks lines only between formulas.
func markdownFormula(formula string) string {
	const shortest = 40 // each piece costs time
	var pieces []string
	depth, start := 0, 0
	for i := 0; i < len(formula); i++ {
		rest := formula[i:]
		startsWith := func(prefix string) bool { return strings.HasPrefix(rest, prefix) }
		switch {
		case rest[0] == '{', startsWith(`\begin{`), startsWith(`\left(`), startsWith(`\left[`):
			depth++
		case rest[0] == '}', startsWith(`\end{`), startsWith(`\right)`), startsWith(`\right]`):
			depth--
		case depth == 0 && i-start >= shortest && (startsWith(" + ") || startsWith(" - ") || startsWith(`\allowbreak`)):
			pieces, start = append(pieces, formula[start:i]), i
		}
		if rest[0] == '\\' {
			i++ // such as \{, which opens nothing
		}
	}
	pieces = append(pieces, formula[start:])
	for i, piece := range pieces {
		if i > 0 && piece[0] == ' ' {
			piece = `\!{}` + piece // the sign stays an operator, and the blank before it is not doubled
		}
		pieces[i] = inline(piece)
	}
	return strings.Join(pieces, " ")
}

func markdownLines(formulas []string) string {
	lines := make([]string, len(formulas))
	for i, formula := range formulas {
		lines[i] = markdownFormula(formula)
	}
	return strings.Join(lines, "\n\n")
}

func (p *printer) markdownValue(v interp.Value) string {
	if !isMathematics(v) {
		return markdownText(interp.Text(v))
	}
	return markdownFormula(p.Formula(v))
}

func (p *printer) markdownRow(values []interp.Value) string {
	parts := make([]string, len(values))
	for i, v := range values {
		parts[i] = p.markdownValue(v)
	}
	return strings.Join(parts, " ")
}

func (p *printer) markdownTable(columns []string, records interp.List) string {
	var header, rows strings.Builder
	widths := make([]int, len(columns))
	for _, record := range records.Items() {
		rows.WriteString("\n|")
		for k, field := range interp.Fields(record) {
			cell, width := p.markdownCell(field.Value)
			rows.WriteString(" " + cell + " |")
			widths[k] = max(widths[k], width)
		}
	}
	// MathJax breaks a formula to the width that its column has without it, so the heading reserves the room.
	for k, name := range columns {
		header.WriteString("| " + markdownText(name) + strings.Repeat("&ensp;", min(widths[k], longestRow)*4/3) + " ")
	}
	return header.String() + "|\n" + strings.Repeat("|:--", len(columns)) + "|" + rows.String()
}

// markdownCell puts the formulas of a list below each other. The width is the length of the longest as text.
func (p *printer) markdownCell(v interp.Value) (cell string, width int) {
	if !gainsByTypesetting(v) {
		return markdownText(interp.Text(v)), 0
	}
	entries := []interp.Value{v}
	if list, isList := v.(interp.List); isList {
		entries = list.Items()
	}
	formulas := make([]string, len(entries))
	for i, entry := range entries {
		formulas[i], width = p.markdownValue(entry), max(width, len(entry.String()))
	}
	return strings.Join(formulas, "<br>"), width
}

// markdownSteps sets what explain gives. Its sentences are ibp's own, with names in them but no strings.
func markdownSteps(steps []recursion.Step, n latex.Notation) string {
	var paragraphs []string
	for i, step := range steps {
		heading := fmt.Sprintf("**%d. %s**, as in %s. %s", i+1, n.Prose(step.Title), step.Paper, n.Prose(step.Text))
		paragraphs = append(paragraphs, forBrowsers.Replace(heading))
		for _, equation := range step.Equations {
			paragraphs = append(paragraphs, "&emsp;&emsp;"+markdownFormula(n.Equation(equation)))
		}
	}
	return strings.Join(paragraphs, "\n\n")
}
