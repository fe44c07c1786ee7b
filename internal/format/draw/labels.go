package draw

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"ibp/internal/algebra/scalar"
	"ibp/internal/support/lists"
)

// Label puts texts, one for each of the family's lines, in place of the numbers.
func (d *Diagram) Label(texts []string) error {
	if last := d.lines[len(d.lines)-1]; last >= len(texts) {
		return fmt.Errorf("%s needs a label for each line up to %d, and this list has %d", d.Caption[0], last+1, len(texts))
	}
	for i, line := range d.lines {
		d.Lines[i].Label = texts[line] + d.indexNotes[i]
	}
	return nil
}

// AddLegend gives the value that each label stands for, at each of some roots.
func (d *Diagram) AddLegend(roots ...[]scalar.Scalar) error {
	first := map[string]int{}
	var labels []string
	for i, line := range d.lines {
		text := d.Lines[i].Label
		earlier, seen := first[text]
		switch {
		case text == "":
		case !seen:
			first[text], labels = line, append(labels, text)
		case slices.ContainsFunc(roots, func(lambda []scalar.Scalar) bool { return !lambda[line].Equal(lambda[earlier]) }):
			return fmt.Errorf("lines %d and %d of %s are both labelled %q, but their lambda differ", earlier+1, line+1, d.Caption[0], text)
		}
	}
	slices.Sort(labels)
	for _, text := range labels {
		line := first[text]
		values := lists.Map(roots, func(lambda []scalar.Scalar) string { return valueText(lambda[line], line) })
		d.Caption = append(d.Caption, legendLines(text, values)...)
	}
	return nil
}

// legendLines states a label's value once if the roots agree, or differ only in one sign. Then
// the upper sign belongs to the second root, which is the one with the plus in the paper's figure.
func legendLines(label string, values []string) []string {
	if !slices.ContainsFunc(values, func(v string) bool { return v != values[0] }) {
		return []string{label + values[0]}
	}
	for i := range values[0] {
		for _, sign := range [][3]string{{" − ", " + ", " ± "}, {" + ", " − ", " ∓ "}} {
			before := values[0][:i]
			if after, found := strings.CutPrefix(values[0][i:], sign[0]); found && len(values) == 2 && values[1] == before+sign[1]+after {
				return []string{label + before + sign[2] + after}
			}
		}
	}
	lines := make([]string, len(values))
	for k, value := range values {
		lines[k] = fmt.Sprintf("%s%s at root %d", label, value, k+1)
	}
	return lines
}

// LabelWith puts values, one for each of the family's lines, in place of the
// numbers. Unless all are short it uses letters and a legend, as the paper's figure does.
func (d *Diagram) LabelWith(values []scalar.Scalar) {
	const short = 4
	direct := !slices.ContainsFunc(d.lines, func(line int) bool { return len(values[line].String()) > short })
	var distinct []scalar.Scalar
	letters := d.freeLetters(values)
	for _, i := range d.outwards() {
		value := values[d.lines[i]]
		if direct {
			d.Lines[i].Label = Typeset(value.String())
			continue
		}
		k := slices.IndexFunc(distinct, value.Equal)
		if k < 0 {
			k, distinct = len(distinct), append(distinct, value)
			d.Caption = append(d.Caption, letter(letters, k)+valueText(value, d.lines[i]))
		}
		d.Lines[i].Label = letter(letters, k)
	}
}

// outwards orders the lines by their distance from the first of their graph.
func (d *Diagram) outwards() []int {
	var order []int
	for _, g := range d.Graphs {
		reached, left := []int{g.Edges[0].From}, slices.Clone(g.Edges)
		for near := 1; len(left) > 0; near = len(reached) {
			left = slices.DeleteFunc(left, func(e Edge) bool {
				touches := slices.Contains(reached[:near], e.From) || slices.Contains(reached[:near], e.To)
				if touches {
					order, reached = append(order, e.Line), append(reached, e.From, e.To)
				}
				return touches
			})
		}
	}
	return order
}

// freeLetters skips d, which is the dimension, the names in the family and in the values, and
// letters that look like digits or names.
func (d *Diagram) freeLetters(values []scalar.Scalar) []string {
	letters := slices.DeleteFunc(strings.Split("abcehjkrsuvwxyz", ""), func(letter string) bool {
		isInValue := func(x scalar.Scalar) bool { return slices.Contains(x.Symbols(), letter) }
		return slices.Contains(d.taken, letter) || slices.ContainsFunc(values, isInValue)
	})
	if len(letters) == 0 {
		return []string{"λ"}
	}
	return letters
}

func letter(letters []string, k int) string {
	return letters[k%len(letters)] + strings.Repeat("′", k/len(letters))
}

// valueText rounds a long number, and only names a formula that would dwarf the picture.
func valueText(value scalar.Scalar, line int) string {
	const digits, longest, longestFormula = 6, 40, 100
	x, isNumber := value.Number()
	if !isNumber {
		if printed := value.String(); len(printed) <= longestFormula {
			return " = " + Typeset(printed)
		}
		return fmt.Sprintf(" = lambda[%d]", line+1)
	}
	exact := " = " + Typeset(x.String())
	if !strings.Contains(exact, "root") && len(exact) <= longest {
		return exact
	}
	return " ≈ " + Typeset(x.Decimal(digits).String())
}

var (
	squareRoot = regexp.MustCompile(`\*?sqrt\((\d+)\)`)
	signs      = strings.NewReplacer("*sqrt(-1)", " i", "sqrt(-1)", "i", "sqrt", "√", "-", "−", "*", " ")
)

// Typeset turns a printed value into a label.
func Typeset(printed string) string {
	return signs.Replace(squareRoot.ReplaceAllString(printed, "√$1"))
}
