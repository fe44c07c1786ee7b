package stdlib

import (
	"fmt"
	"slices"
	"strings"

	"ibp/internal/baikov/recursion"
	"ibp/internal/format/latex"
	"ibp/interp"
)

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
