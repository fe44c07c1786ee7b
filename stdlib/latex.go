package stdlib

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"ibp/internal/algebra/formula"
	"ibp/internal/baikov/recursion"
	"ibp/internal/feynman/momentum"
	"ibp/internal/format/draw"
	"ibp/internal/format/latex"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

func toLatex(c *interp.Call, x interp.Value, document bool, hard interp.Lines) (interp.Value, error) {
	x = c.TellApart([]interp.Value{x})[0]
	t := typesetter{call: c}
	if c.Args[2] != nil {
		t.Hard = append([]int{}, hard...)
	}
	return job.Await(c.Context, func() (interp.Value, error) {
		if document {
			return interp.String(latex.Document(t.paragraphs(x))), nil
		}
		if _, isProse := x.(*derivation); isProse {
			return interp.String(t.paragraphs(x)), nil
		}
		return interp.String(t.formula(x)), nil
	})
}

func setNotation(c *interp.Call, hard interp.Lines, lambda interp.Value, oneIndex bool) (interp.Value, error) {
	n := latex.Notation{OneIndex: oneIndex}
	if c.Args[0] != nil {
		n.Hard = append([]int{}, hard...)
	}
	if lambda != nil {
		var err error
		if n.Lambda, err = interp.AsUnknowns(lambda); err != nil {
			return nil, c.Blame(1, errors.New("expected a list of different symbols, one for each line"))
		}
	}
	if output, typesets := c.Output().(interface{ setNotation(latex.Notation) }); typesets {
		output.setNotation(n)
	}
	return nil, nil
}

// spoolLatex writes a file that shows v, a paragraph at a time.
func spoolLatex(out *job.Spool, v interp.Value) {
	const cost = 32 << 10 // typesetting is slow, so few paragraphs make a batch
	out.Print(latex.Preamble)
	for leaf := range interp.Leaves(v) {
		if _, isRule := leaf.(interp.Rule); isRule {
			out.Add(cost, func(text []byte) ([]byte, error) { return append(text, typesetter{}.paragraphs(leaf)...), nil })
		} else if out.Err() == nil {
			out.Print(typesetter{}.paragraphs(leaf))
		}
	}
	out.Print(latex.End)
}

// A typesetter writes values in one notation.
type typesetter struct {
	latex.Notation
	call *interp.Call // if not nil, its context ends the work, and a relation gets the lines of its family
}

// markedFor fills in the hard lines that v implies, unless they are known: those of the recursion
// or the substitution that it is, or for a relation the lines of its family, as solve takes them.
func (t typesetter) markedFor(v interp.Value) typesetter {
	if t.Hard != nil {
		return t
	}
	var rules []expr.Rule
	for leaf := range interp.Leaves(v) {
		if rule, isRule := leaf.(interp.Rule); isRule && rule.Left.Kind() == expr.KindRelation {
			rules = append(rules, rule.Rule)
		}
	}
	t.Hard = latex.HardLinesOf(rules)
	if x, isExpr := v.(interp.Expr); isExpr && t.call != nil && x.Kind() == expr.KindRelation && x.Len() > 0 {
		if f, err := interp.FamilyOf(x.Terms()[0].Function); err == nil {
			t.Hard = f.Symbolic.Lines
		}
	}
	return t
}

// paragraphs gives each entry of a list a paragraph, so that tables break across pages.
func (t typesetter) paragraphs(v interp.Value) string {
	var text strings.Builder
	t = t.markedFor(v)
	for leaf := range interp.Leaves(v) {
		switch leaf := leaf.(type) {
		case *derivation:
			text.WriteString(latex.Notation{Hard: leaf.hard}.Derivation(leaf.steps))
		case interp.Prose:
			for line := range strings.Lines(leaf.Prose()) {
				text.WriteString(latex.PlainParagraph(line))
			}
		default:
			text.WriteString(latex.Display(t.lines(leaf)...))
		}
	}
	return text.String()
}

// formula stacks the lines of a value.
func (t typesetter) formula(v interp.Value) string {
	lines := t.lines(v)
	if len(lines) == 1 {
		return lines[0]
	}
	return latex.Rows("l", slices.Collect(slices.Chunk(lines, 1)))
}

// line sets what one print statement shows. Its strings are labels, which may hold formulas.
// If the last value has parts, each gets a row, unless they are few and short.
func (t typesetter) line(values []interp.Value) []latex.Row {
	const few, short = 30, 120
	var line latex.Line
	for i, v := range values {
		if label, isString := v.(interp.String); isString {
			line.AddLabel(t.Notation, string(label))
			continue
		}
		parts := t.lines(v)
		if len(parts) > 1 && i == len(values)-1 && (len(parts) > few || slices.ContainsFunc(parts, func(part string) bool { return len(part) > short })) {
			return line.RowsWith(parts)
		}
		line.AddFormula(strings.Join(parts, `,\quad\allowbreak `))
	}
	return []latex.Row{line.Row()}
}

// lines returns one formula, or one for each part of a value that has parts.
func (t typesetter) lines(v interp.Value) []string {
	if t.call != nil && t.call.Context.Err() != nil {
		return []string{""} // nobody waits for it any more
	}
	t = t.markedFor(v)
	switch v := v.(type) {
	case interp.Expr:
		return []string{t.Expr(v.Expr)}
	case interp.Decimal, interp.Momentum, interp.Numerator:
		return []string{t.Formula(v.(interp.Formulated).Formula())}
	case interp.Rule:
		return []string{t.Expr(v.Left) + ` \to ` + t.Expr(v.Right)}
	case interp.List:
		return t.list(v.Items())
	case *interp.Root:
		lines := make([]string, len(v.Lambda))
		for a, lambda := range v.Lambda {
			lines[a] = latex.Notation{Hard: v.Hard, Browser: t.Browser}.Equals(formula.Indexed("lambda", a+1), lambda.Formula())
		}
		return lines
	case *interp.Family:
		return t.plain().family(v)
	case *interp.Record:
		var lines []string
		for _, field := range v.Fields {
			lines = append(lines, latex.Name(field.Name)+" = "+t.plain().formula(field.Value))
		}
		if lines != nil {
			return lines
		}
	}
	return []string{`\text{` + latex.Text(interp.Text(v)) + `}`}
}

func (t typesetter) list(items []interp.Value) []string {
	formulas := func(items []interp.Value) []string { return lists.Map(items, t.formula) }
	allAre := func(kind string) bool {
		return !slices.ContainsFunc(items, func(item interp.Value) bool { return item.Type() != kind })
	}
	switch {
	case len(items) == 0:
	case allAre("list") && !slices.ContainsFunc(items, holdsLists) && (!t.Browser || isGrid(items)):
		matrix := lists.Map(items, func(row interp.Value) []string { return formulas(row.(interp.List).Items()) })
		return []string{`\left(` + latex.Rows("c", matrix) + `\right)`}
	case allAre("rule"):
		return formulas(items)
	}
	return []string{"[" + strings.Join(formulas(items), `,\allowbreak\; `) + "]"}
}

// isGrid is false of a single row and of unequal ones, in which s and -t side by side would read as s - t.
func isGrid(rows []interp.Value) bool {
	length := func(row interp.Value) int { return len(row.(interp.List).Items()) }
	return len(rows) > 1 && !slices.ContainsFunc(rows, func(row interp.Value) bool { return length(row) != length(rows[0]) })
}

func holdsLists(list interp.Value) bool {
	return slices.ContainsFunc(list.(interp.List).Items(), isList)
}

// plain drops the marks.
func (t typesetter) plain() typesetter {
	return typesetter{Notation: latex.Notation{Browser: t.Browser}}
}

func (t typesetter) family(f *interp.Family) []string {
	var lines []string
	for a := range f.Symbolic.Size() {
		lines = append(lines, t.Equals(formula.Name(fmt.Sprint("D", a+1)), momentum.Denominator(f.Symbolic, a)))
	}
	for i, row := range f.Symbolic.Gram {
		for k, product := range row[:i+1] {
			name := formula.Name(f.Symbolic.Externals[k] + "." + f.Symbolic.Externals[i])
			lines = append(lines, t.Equals(name, product.Formula()))
		}
	}
	return lines
}

// A Document is an output that typesets scripts: their comments become its text, and what they
// print its equations. It serves the ibp command, and is no supported API.
type Document struct {
	// Notes takes the remarks that are no results.
	Notes func(text string)

	typesetter
	body   strings.Builder
	number string      // of the open display
	rows   []latex.Row // its rows so far
}

// equationNumber starts a line such as "(5.1)  R11 = ...".
var equationNumber = regexp.MustCompile(`^\s*(\([A-Z]?[0-9.]+[a-z]?\))(\s+|$)`)

// Print implements interp.Output. Lines with the same number share a display. An indented line
// joins the one before, if that has no number or if it goes on with =.
func (d *Document) Print(values ...interp.Value) error {
	number, continues := "", false
	if len(values) == 0 {
		d.closeDisplay()
		return nil
	}
	if prose, isProse := values[0].(interp.Prose); isProse && len(values) == 1 && (prose.Type() != "string" || strings.Contains(prose.Prose(), "\n")) {
		d.closeDisplay()
		d.body.WriteString(d.paragraphs(prose))
		return nil
	}
	if label, isString := values[0].(interp.String); isString {
		continues = strings.HasPrefix(string(label), " ") && (d.number == "" || strings.HasPrefix(strings.TrimSpace(string(label)), "="))
		if match := equationNumber.FindStringSubmatch(string(label)); match != nil {
			number, continues = match[1], match[1] == d.number
			values = append([]interp.Value{label[len(match[0]):]}, values[1:]...)
		}
	}
	if !continues {
		d.closeDisplay()
		d.number = number
	}
	d.rows = append(d.rows, d.line(values)...)
	return nil
}

func (d *Document) closeDisplay() {
	if len(d.rows) > 0 {
		d.body.WriteString(latex.Numbered(d.number, d.rows...))
	}
	d.number, d.rows = "", nil
}

// Note implements interp.Output.
func (d *Document) Note(text string) { d.Notes(text) }

// Comment implements interp.Narrator. A short first sentence of a script is its title.
func (d *Document) Comment(lines []string, opening bool) {
	const longestTitle = 80
	d.closeDisplay()
	if opening && len(lines[0]) <= longestTitle && (len(lines) == 1 || strings.HasSuffix(lines[0], ".")) {
		d.body.WriteString(d.Heading(lines[0]))
		lines = lines[1:]
	}
	if len(lines) > 0 {
		d.body.WriteString(d.Paragraph(strings.Join(lines, " ")))
	}
}

// EndScript implements interp.Narrator.
func (d *Document) EndScript() {
	d.closeDisplay()
	d.Notation = latex.Notation{}
}

func (d *Document) addPictures(page *draw.Page) {
	d.closeDisplay()
	d.body.WriteString(page.LaTeX())
}

func (d *Document) setNotation(n latex.Notation) { d.Notation = n }

// String returns the file for pdflatex.
func (d *Document) String() string {
	d.closeDisplay()
	return latex.Document(d.body.String())
}

// A Typesetter gives values in LaTeX, for a browser. An output that embeds one follows the calls of notation.
// It serves the Jupyter kernel, and is no supported API.
type Typesetter struct{ notation latex.Notation }

func (t *Typesetter) setNotation(n latex.Notation) { t.notation = n }

func (t *Typesetter) forBrowser() typesetter {
	n := t.notation
	n.Browser = true
	return typesetter{Notation: n}
}

// Formula returns v as one formula, however wide.
func (t *Typesetter) Formula(v interp.Value) string { return t.forBrowser().formula(v) }

// Lines sets v for a window of some width, in em. It gives the latex.Pieces of each line.
func (t *Typesetter) Lines(v interp.Value, width float64) [][]string {
	return t.forBrowser().fitted(v, "", width)
}

// Steps returns the steps of a derivation, with their notation, and none for another value.
func (*Typesetter) Steps(v interp.Value) ([]recursion.Step, latex.Notation) {
	if d, ok := v.(*derivation); ok {
		return d.steps, latex.Notation{Hard: d.hard, Browser: true}
	}
	return nil, latex.Notation{}
}

// fitted takes a list or a record apart if it is too wide. Each line then starts with its place in the
// whole value, spelt as in a script: [2,1] or name[3].
func (t typesetter) fitted(v interp.Value, place string, width float64) (lines [][]string) {
	t = t.markedFor(v)
	record, isRecord := v.(*interp.Record)
	list, isList := v.(interp.List)
	switch {
	case isRecord && slices.ContainsFunc(t.lines(v), func(line string) bool { return latex.Width(line) > width }):
		for _, field := range record.Fields {
			name := strings.TrimPrefix(place+"{.}", "{.}") + latex.Name(field.Name)
			lines = append(lines, t.fitted(field.Value, name, width)...)
		}
		return lines
	case isList && t.needsLines(list, width):
		return t.entryLines(list, place, t.hasLongEntry(list, width), width)
	}
	if place != "" {
		place += `{:}\quad `
	}
	for _, formula := range t.lines(v) {
		pieces := latex.Pieces(formula, width)
		if place != "" {
			pieces = slices.Insert(pieces, 0, place)
		}
		lines = append(lines, pieces)
	}
	return lines
}

// needsLines is true of a list that is too wide and cannot run on as text does, or whose commas would be
// lost among its terms.
func (t typesetter) needsLines(list interp.List, width float64) bool {
	formulas := t.lines(list)
	if len(formulas) > 1 || latex.Width(formulas[0]) <= width {
		return false
	}
	isRule := list.Items()[0].Type() == "rule" && len(list.Items()) == 1
	return !isRule && (holdsLists(list) || t.hasLongEntry(list, width))
}

func (t typesetter) hasLongEntry(list interp.List, width float64) bool {
	return interp.HasLeaf(list, func(leaf interp.Value) bool { return latex.Width(t.formula(leaf)) > width/2 })
}

// entryLines gives each entry its own lines. With singly, so it does within the rows of a matrix.
func (t typesetter) entryLines(list interp.List, place string, singly bool, width float64) (lines [][]string) {
	opening := place + "["
	if outer, isEntry := strings.CutSuffix(place, "]"); isEntry {
		opening = outer + ","
	}
	for i, item := range list.Items() {
		own := fmt.Sprintf("%s%d]", opening, i+1)
		if row, isRow := item.(interp.List); isRow && singly && len(row.Items()) > 0 {
			lines = append(lines, t.entryLines(row, own, singly, width)...)
		} else {
			lines = append(lines, t.fitted(item, own, width)...)
		}
	}
	return lines
}
