package stdlib

import (
	"fmt"
	"slices"
	"strings"

	"ibp/internal/feynman/momentum"
	"ibp/internal/format/latex"
	"ibp/internal/support/job"
	"ibp/interp"
)

func toLatex(c *interp.Call) (interp.Value, error) {
	var x interp.Value
	var document bool
	if err := c.Unpack(&x, &document); err != nil {
		return nil, err
	}
	if document {
		return interp.String(latexDocument(x)), nil
	}
	if _, isProse := x.(*derivation); isProse {
		return interp.String(latexParagraphs(x)), nil
	}
	return interp.String(latexFormula(x)), nil
}

// latexDocument returns a file that shows v.
func latexDocument(v interp.Value) string { return latex.Document(latexParagraphs(v)) }

// spoolLatex writes latexDocument, a paragraph at a time.
func spoolLatex(out *job.Spool, v interp.Value) {
	const cost = 32 << 10 // typesetting is slow, so few paragraphs make a batch
	out.Print(latex.Preamble)
	for leaf := range interp.Leaves(v) {
		if _, isRule := leaf.(interp.Rule); isRule {
			out.Add(cost, func(text []byte) ([]byte, error) { return append(text, latexParagraphs(leaf)...), nil })
		} else if out.Err() == nil {
			out.Print(latexParagraphs(leaf))
		}
	}
	out.Print(latex.End)
}

// latexParagraphs gives each entry of a list a paragraph, so that tables break across pages.
func latexParagraphs(v interp.Value) string {
	var text strings.Builder
	for leaf := range interp.Leaves(v) {
		switch leaf := leaf.(type) {
		case *derivation:
			text.WriteString(latex.Notation{Hard: leaf.hard}.Derivation(leaf.steps))
		default:
			text.WriteString(latex.Display(latexLines(leaf)...))
		}
	}
	return text.String()
}

func latexFormula(v interp.Value) string {
	lines := latexLines(v)
	if len(lines) == 1 {
		return lines[0]
	}
	return latex.Rows("l", slices.Collect(slices.Chunk(lines, 1)))
}

// latexLines returns one formula, or one for each part of a value that has parts.
func latexLines(v interp.Value) []string {
	var plain latex.Notation
	switch v := v.(type) {
	case interp.Expr:
		return []string{plain.Expr(v.Expr)}
	case interp.Decimal:
		return []string{plain.Printed(v.Digits)}
	case interp.Rule:
		return []string{plain.Expr(v.Left) + ` \to ` + plain.Expr(v.Right)}
	case interp.List:
		return latexList(v.Items())
	case *interp.Root:
		lines := make([]string, len(v.Lambda))
		for a, lambda := range v.Lambda {
			lines[a] = latex.Notation{Hard: v.Hard}.Printed(fmt.Sprintf("lambda[%d] = %v", a+1, lambda))
		}
		return lines
	case *interp.Family:
		return latexFamily(v)
	case *interp.Record:
		var lines []string
		for _, field := range v.Fields {
			lines = append(lines, latex.Name(field.Name)+" = "+latexFormula(field.Value))
		}
		if lines != nil {
			return lines
		}
	}
	return []string{`\text{` + latex.Text(interp.Text(v)) + `}`}
}

func latexList(items []interp.Value) []string {
	formulas := func(items []interp.Value) []string {
		all := make([]string, len(items))
		for i, item := range items {
			all[i] = latexFormula(item)
		}
		return all
	}
	var matrix [][]string
	rules := 0
	for _, item := range items {
		switch item := item.(type) {
		case interp.List:
			matrix = append(matrix, formulas(item.Items()))
		case interp.Rule:
			rules++
		}
	}
	switch {
	case len(items) == 0:
	case len(matrix) == len(items):
		return []string{`\left(` + latex.Rows("c", matrix) + `\right)`}
	case rules == len(items):
		return formulas(items)
	}
	return []string{"[" + strings.Join(formulas(items), `,\allowbreak\; `) + "]"}
}

func latexFamily(f *interp.Family) []string {
	var plain latex.Notation
	var lines []string
	for a := range f.Symbolic.Size() {
		lines = append(lines, plain.Printed(momentum.DenominatorText(f.Symbolic, a)))
	}
	for i, row := range f.Symbolic.Gram {
		for k, product := range row[:i+1] {
			lines = append(lines, plain.Printed(fmt.Sprintf("%s.%s = %v", f.Symbolic.Externals[k], f.Symbolic.Externals[i], product)))
		}
	}
	return lines
}
