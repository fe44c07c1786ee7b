package jupyter

import (
	"cmp"
	"context"
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"ibp/internal/baikov/recursion"
	"ibp/internal/format/latex"
	"ibp/internal/support/lists"
	"ibp/interp"
	"ibp/repl"
	"ibp/stdlib"
)

// A bundle is one output in several forms, of which a client shows the best that it knows.
type bundle struct {
	Plain    string `json:"text/plain"`
	Latex    string `json:"text/latex,omitempty"`
	Markdown string `json:"text/markdown,omitempty"`
	SVG      string `json:"image/svg+xml,omitempty"`
}

// together returns one bundle that shows several.
func together(bundles []bundle) bundle {
	var plain, markdown []string
	for _, b := range bundles {
		plain = append(plain, b.Plain)
		markdown = append(markdown, cmp.Or(b.Markdown, b.Latex, markdownPlain(b.Plain)))
	}
	return bundle{Plain: strings.Join(plain, "\n"), Markdown: strings.Join(markdown, paragraphBreak)}
}

// A printer makes bundles of values.
type printer struct{ stdlib.Typesetter }

// These are in bytes of plain text.
const (
	longestValue      = 6000
	longestDerivation = 30_000
)

const howToSeeAll = "write(path, x) saves it whole"

// display returns what one print statement shows.
func (p *printer) display(values []interp.Value) bundle {
	if len(values) == 1 {
		return p.displayValue(values[0])
	}
	plain := strings.Join(lists.Map(values, textStart), " ")
	b := bundle{Plain: printable(shortenText(plain))}
	if len(plain) <= longestValue && (slices.ContainsFunc(values, gainsByTypesetting) || readsAsDifference(values)) {
		b.Markdown = p.markdownRow(values)
	}
	return b
}

func (p *printer) displayValue(v interp.Value) bundle {
	plain := textStart(v)
	if steps, notation := p.Steps(v); steps != nil && len(plain) <= longestDerivation {
		return bundle{Plain: printable(plain), Markdown: markdownSteps(steps, notation)}
	}
	if len(plain) > longestValue {
		return p.displayStart(v, plain)
	}
	b := bundle{Plain: printable(plain)}
	switch columns := repl.Columns(v); {
	case columns != nil:
		b.Markdown = p.markdownTable(columns, v.(interp.List))
	case isMathematics(v):
		formula := p.Formula(v)
		b.Latex = inline(formula)
		// A formula of half a line fits any window as it is.
		if lines := p.Lines(v, lineWidth); len(lines) > 1 || latex.Width(formula) > lineWidth/2 {
			b.Markdown = markdownLines(lines, paragraphBreak)
		}
	}
	return b
}

// displayStart shows the first entries of a long list, or else the start of a value's text.
func (p *printer) displayStart(v interp.Value, plain string) bundle {
	list, _ := v.(interp.List)
	kept, length := 0, len("[]")
	for _, item := range list.Items() {
		length += len(textStart(item)) + len(", ")
		if length > longestValue/2 {
			break
		}
		kept++
	}
	if kept == 0 {
		return bundle{Plain: printable(shortenText(plain))}
	}
	start := p.displayValue(interp.NewList(list.Items()[:kept]...))
	remark := fmt.Sprintf("(the first %d of %d entries; %s)", kept, len(list.Items()), howToSeeAll)
	// It gets no LaTeX, which would look complete.
	b := bundle{Plain: strings.TrimSuffix(start.Plain, "]") + ", ...\n" + remark}
	if start.Markdown != "" {
		b.Markdown = start.Markdown + paragraphBreak + markdownText(remark)
	}
	return b
}

// textStart returns what print shows of v, but stops in a list or a sum once that is too long to be shown.
func textStart(v interp.Value) string {
	switch v := v.(type) {
	case interp.List:
		var text strings.Builder
		for _, item := range v.Items() {
			if text.Len() > longestValue {
				break
			}
			if _, isProse := item.(interp.Prose); isProse {
				text.WriteString(", " + item.String()) // with its quotes
			} else {
				text.WriteString(", " + textStart(item))
			}
		}
		return "[" + strings.TrimPrefix(text.String(), ", ") + "]"
	case interp.Expr:
		const enough = longestValue/len(" + f(1)") + 2
		if v.Len() > enough && v.Type() == "combination" {
			start, _ := v.WithTerms(context.Background(), v.Terms()[:enough]) // terms of one sum can be added
			return start.String()
		}
	}
	return interp.Text(v)
}

func shortenText(text string) string {
	if len(text) <= longestValue {
		return text
	}
	end := longestValue / 2
	for !utf8.RuneStart(text[end]) && end > 0 {
		end--
	}
	return text[:end] + " ...\n(shortened; " + howToSeeAll + ")"
}

// printable removes the control characters that a notebook would take for colours, links or erasure.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// isMathematics reports whether v is free of text, which a browser's LaTeX could not keep as it is.
func isMathematics(v interp.Value) bool {
	const deepest = 12 // lists within lists, which become ever slower to fit and to set
	return isMathematicsTo(deepest, v)
}

func isMathematicsTo(depth int, v interp.Value) bool {
	fails := func(part interp.Value) bool { return depth == 0 || !isMathematicsTo(depth-1, part) }
	switch v := v.(type) {
	case interp.List:
		return !slices.ContainsFunc(v.Items(), fails)
	case *interp.Record:
		return v.Summary == "" && !slices.ContainsFunc(v.Fields, func(f interp.Field) bool { return fails(f.Value) })
	case interp.Prose:
		return false
	}
	return v.Type() != "boolean" && v.Type() != "function"
}

// gainsByTypesetting is false for whole numbers, so that a loop which prints counts gives plain lines.
func gainsByTypesetting(v interp.Value) bool {
	return isMathematics(v) && strings.Trim(v.String(), "0123456789-[], ") != ""
}

// readsAsDifference is true of print 2, -3, which as plain text would be 2 -3.
func readsAsDifference(values []interp.Value) bool {
	for i := 1; i < len(values); i++ {
		if !isLabel(values[i-1]) && !isLabel(values[i]) && strings.HasPrefix(values[i].String(), "-") {
			return true
		}
	}
	return false
}

// forBrowsers respells what MathJax and KaTeX lack of TeX.
var forBrowsers = strings.NewReplacer(`\allowbreak`, "", "\n", " ", `\ifdefined\varkappa\varkappa\else\kappa\fi`, `\varkappa`)

func inline(formula string) string {
	return `$\displaystyle ` + strings.TrimSpace(forBrowsers.Replace(formula)) + "$"
}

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

// markdownPlain keeps the typewriter font of plain output.
func markdownPlain(text string) string { return "<code>" + markdownText(text) + "</code>" }

// lineWidth, in em, is what a formula may take: the room in JupyterLab on a small screen, beside the list of files.
const lineWidth = 34

// markdownPieces lets a browser break the line between the pieces of a formula.
func markdownPieces(pieces []string) string {
	formulas := make([]string, len(pieces))
	for i, piece := range pieces {
		if i > 0 && strings.HasPrefix(piece, " ") {
			piece = `\!{}` + piece // the sign stays an operator, and the blank before it is not doubled
		}
		formulas[i] = inline(piece)
		if len(pieces) > 1 && strings.Contains(piece, `\frac`) { // which would touch a fraction in the next line
			formulas[i] = `<span style="display:inline-block;padding:4px 0">` + formulas[i] + "</span>"
		}
	}
	return strings.Join(formulas, " ")
}

const paragraphBreak = "\n\n"

func markdownLines(lines [][]string, separator string) string {
	return strings.Join(lists.Map(lines, markdownPieces), separator)
}

// markdownPicture shows in a notebook that is not yet trusted, where Jupyter refuses SVG itself: in an
// image element it can run no script.
func markdownPicture(svg string) string {
	return `<img alt="a picture" src="data:image/svg+xml;base64,` + base64.StdEncoding.EncodeToString([]byte(svg)) + `">`
}

// markdownRow sets the values of a print statement. One that takes several lines gets paragraphs of its own.
func (p *printer) markdownRow(values []interp.Value) string {
	var row strings.Builder
	var previous interp.Value // on this line
	for _, v := range values {
		set := p.markdownValue(v)
		switch {
		case isLabel(v) && strings.TrimSpace(interp.Text(v)) == "":
		case strings.Contains(set, paragraphBreak):
			row.WriteString(paragraphBreak + set + paragraphBreak)
			previous = nil
		default:
			row.WriteString(gap(previous, v) + set)
			previous = v
		}
	}
	return strings.TrimSpace(row.String())
}

func (p *printer) markdownValue(v interp.Value) string {
	if !isMathematics(v) {
		return markdownText(interp.Text(v))
	}
	lines := p.Lines(v, lineWidth)
	if stacked := p.Formula(v); len(lines) > 1 && latex.Width(stacked) <= lineWidth {
		return inline(stacked)
	}
	return markdownLines(lines, paragraphBreak)
}

func isLabel(v interp.Value) bool { return v.Type() == "string" }

// gap keeps neighbours in a row from reading as one formula, such as s - t for s and -t, or as two and a half.
func gap(before, after interp.Value) string {
	switch {
	case before == nil:
		return ""
	case !isLabel(before) && !isLabel(after):
		return ",&emsp;"
	case isLabel(before) && isLabel(after):
		return " "
	case isLabel(before):
		end, _ := utf8.DecodeLastRuneInString(strings.TrimSpace(interp.Text(before)))
		return gapBeside(end)
	}
	start, _ := utf8.DecodeRuneInString(strings.TrimSpace(interp.Text(after)))
	return gapBeside(start)
}

// gapBeside takes a label's character next to a value: "x =" leads to its value, but "case 2" must stand apart.
func gapBeside(r rune) string {
	if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(")]'", r) {
		return "&emsp;"
	}
	return " "
}

// markdownTable shares a line's width among the columns that hold formulas.
func (p *printer) markdownTable(columns []string, records interp.List) string {
	const narrowest = 8
	typeset := map[int]bool{}
	for _, record := range records.Items() {
		for k, field := range interp.Fields(record) {
			if gainsByTypesetting(field.Value) {
				typeset[k] = true
			}
		}
	}
	share := max(lineWidth/float64(max(len(typeset), 1)), narrowest)
	var header, rows strings.Builder
	widths := make([]float64, len(columns))
	for _, record := range records.Items() {
		rows.WriteString("\n|")
		for k, field := range interp.Fields(record) {
			cell, width := p.markdownCell(field.Value, share)
			rows.WriteString(" " + cell + " |")
			widths[k] = max(widths[k], width)
		}
	}
	// Some versions of MathJax break a formula to the width that its column has without it, so the heading
	// reserves the room. An en space is half an em.
	for k, name := range columns {
		header.WriteString("| " + markdownText(name) + strings.Repeat("&ensp;", max(int(2*widths[k])-len(name), 0)) + " ")
	}
	return header.String() + "|\n" + strings.Repeat("|:--", len(columns)) + "|" + rows.String()
}

// markdownCell puts the formulas of a list below each other. The width is that of the widest piece.
func (p *printer) markdownCell(v interp.Value, room float64) (cell string, width float64) {
	if !gainsByTypesetting(v) {
		return markdownText(interp.Text(v)), 0
	}
	entries := []interp.Value{v}
	if list, isList := v.(interp.List); isList {
		entries = list.Items()
	}
	lines := lists.FlatMap(entries, func(entry interp.Value) [][]string { return p.Lines(entry, room) })
	for _, piece := range slices.Concat(lines...) {
		width = max(width, latex.Width(piece))
	}
	return markdownLines(lines, "<br>"), width
}

// markdownSteps sets what explain gives. Its sentences are ibp's own, with names in them but no strings.
func markdownSteps(steps []recursion.Step, n latex.Notation) string {
	var paragraphs []string
	for i, step := range steps {
		source := ""
		if step.Paper != "" {
			source = ", as in " + step.Paper
		}
		heading := fmt.Sprintf("**%d. %s**%s. %s", i+1, n.Prose(step.Title), source, n.Prose(step.Text))
		paragraphs = append(paragraphs, forBrowsers.Replace(heading))
		for _, equation := range step.Equations {
			paragraphs = append(paragraphs, "&emsp;&emsp;"+markdownPieces(latex.Pieces(n.Equation(equation), lineWidth)))
		}
	}
	return strings.Join(paragraphs, paragraphBreak)
}
