package stdlib

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"ibp/internal/algebra/formula"
	"ibp/internal/feynman/momentum"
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
	call *interp.Call // if not nil, it knows the families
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
