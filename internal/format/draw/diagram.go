package draw

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"ibp/internal/algebra/formula"
	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/momentum"
	"ibp/internal/support/lists"
)

// mostDots is the number of dots that are drawn; a higher index is written out.
const mostDots = 4

// Diagram is an integral's picture, with a number on each line.
type Diagram struct {
	Picture
	lines      []int    // the family's line behind each of the picture's
	indexNotes []string // what follows each label, where dots would be too many
	taken      []string // the names of the family's symbols and momenta
}

// NewDiagram draws the lines that have a positive index. It marks the family's cut lines, and those in cut.
func NewDiagram(ctx context.Context, f *family.Of[scalar.Scalar], indices, cut []int, title string) (*Diagram, error) {
	d := &Diagram{Picture: Picture{Caption: []string{title}}}
	d.taken = slices.Concat(family.Symbols(f), f.Loops, f.Externals)
	flows := flows{loops: len(f.Loops), externals: f.Externals}
	var masses []scalar.Scalar
	for line, n := range indices {
		if n < 1 {
			continue
		}
		style, mass, note := Line{Dots: n - 1, Cut: slices.Contains(f.Cut, line) || slices.Contains(cut, line)}, scalar.Int(0), ""
		switch p, isSquare := f.Propagator(line); {
		case isSquare && flows.addSquare(p):
			mass = p.MassSquared
			if !mass.IsZero() {
				style.Style = Double
			}
		case flows.addLinear(f.Denominators[line].Form):
			style.Style = Thick
		default:
			return nil, fmt.Errorf("%s has no graph: %s is not the propagator of a momentum", title, momentum.DenominatorText(f, line))
		}
		if style.Dots > mostDots {
			note, style.Dots = fmt.Sprintf(" (index %d)", n), 1
		}
		style.Label = strconv.Itoa(line+1) + note
		d.lines, d.Lines, d.indexNotes, masses = append(d.lines, line), append(d.Lines, style), append(d.indexNotes, note), append(masses, mass)
	}
	momenta, names := flows.matrix()
	d.LegName = func(leg Leg) string { return Typeset(combination(names, leg.Momentum)) }
	var err error
	d.Graphs, err = Find(ctx, momenta, len(f.Loops))
	if errors.Is(err, ErrNoGraph) {
		return nil, fmt.Errorf("no graph was found for %s: no vertices conserve the momenta of the lines %s; draw an integral with fewer lines", title, momentum.LinesText(d.lines))
	}
	d.noteMasses(masses)
	d.noteLines("linear:", func(i int) bool { return d.Lines[i].Style == Thick })
	d.noteLines("cut:", func(i int) bool { return d.Lines[i].Cut })
	return d, err
}

// combination spells a momentum, in the direction in which it starts without a minus.
func combination(externals []string, momentum []*big.Rat) string {
	var terms formula.Sum
	sign := int64(0)
	for i, c := range momentum {
		if c.Sign() != 0 {
			sign = cmp.Or(sign, int64(c.Sign()))
			terms = append(terms, formula.Times(formula.Int(int(sign)), formula.Rat(c), formula.Name(externals[i]))...)
		}
	}
	return terms.String()
}

// noteMasses lists the masses, unless the double line says it all. Captions use words, since any
// letter may be one of the user's symbols.
func (d *Diagram) noteMasses(masses []scalar.Scalar) {
	if !slices.ContainsFunc(masses, func(m scalar.Scalar) bool { return !m.IsZero() && !m.IsOne() }) {
		return
	}
	for i, mass := range masses {
		if mass.IsZero() || slices.ContainsFunc(masses[:i], mass.Equal) {
			continue
		}
		d.noteLines("mass² = "+Typeset(mass.String())+" in", func(k int) bool { return masses[k].Equal(mass) })
	}
}

// noteLines adds a caption that lists some lines, if there are any.
func (d *Diagram) noteLines(text string, listed func(i int) bool) {
	var names []string
	for i, line := range d.lines {
		if listed(i) {
			names = append(names, family.LineName(line))
		}
	}
	if names != nil {
		d.Caption = append(d.Caption, text+" "+strings.Join(names, ", "))
	}
}

// flows gathers the momentum in each line. A linear denominator k.v is the limit of (k + M v)^2
// at large M, so its line carries k and a heavy momentum along v, which no other line can take over.
type flows struct {
	loops     int
	externals []string

	momenta [][]*big.Rat // loops, externals, and as many of the heavy ones as were known
	heavy   [][]*big.Rat // the directions v, through the externals
}

// addSquare undoes the propagator's scale where that is a square, as in (2 p + q)^2.
func (f *flows) addSquare(p family.Propagator[scalar.Scalar]) bool {
	factor := scalar.Int(1)
	if root, err := p.Scale.Sqrt(context.Background()); err == nil && root.IsRational() {
		factor = root
	}
	flow, ok := rationalVector(linalg.Scale(scalar.Field{}, factor, p.Momentum))
	if ok {
		f.momenta = append(f.momenta, flow)
	}
	return ok
}

// addLinear reports whether a denominator's form is the product of one sum of loop momenta with
// one of external momenta.
func (f *flows) addLinear(form [][]scalar.Scalar) bool {
	entries := slices.Concat(form[:f.loops]...)
	first := slices.IndexFunc(entries, func(c scalar.Scalar) bool { return !c.IsZero() })
	if first < 0 {
		return false
	}
	row, column := first/len(form), first%len(form)
	entries = linalg.Scale(scalar.Field{}, scalar.Field{}.Inv(entries[first]), entries)
	scaled, isRational := rationalVector(entries)
	if !isRational {
		return false
	}
	rows := slices.Collect(slices.Chunk(scaled, len(form)))
	if linalg.Rank(rationals, rows) > 1 || !linalg.IsZero(rationals, rows[row][:f.loops]) {
		return false
	}
	loop, direction := linalg.Transpose(rows)[column], rows[row][f.loops:]
	if sign, ok := form[row][column].Rat(); ok && sign.Sign() < 0 {
		loop = linalg.Scale(rationals, big.NewRat(-1, 1), loop)
	}
	k := slices.IndexFunc(f.heavy, func(v []*big.Rat) bool { return linalg.Rank(rationals, [][]*big.Rat{v, direction}) == 1 })
	if k < 0 {
		k, f.heavy = len(f.heavy), append(f.heavy, direction)
	}
	f.momenta = append(f.momenta, slices.Concat(loop, zeros(len(f.externals)+k), []*big.Rat{big.NewRat(1, 1)}))
	return true
}

// matrix returns the momenta without the external ones that no line carries, and the names of the rest.
func (f *flows) matrix() (momenta [][]*big.Rat, names []string) {
	if f.momenta == nil {
		return nil, nil
	}
	for i, flow := range f.momenta {
		f.momenta[i] = append(flow, zeros(f.loops+len(f.externals)+len(f.heavy)-len(flow))...)
	}
	columns := linalg.Transpose(f.momenta)
	kept := slices.Clone(columns[:f.loops])
	for i, column := range columns[f.loops:] {
		if linalg.IsZero(rationals, column) {
			continue
		}
		kept = append(kept, column)
		if i < len(f.externals) {
			names = append(names, f.externals[i])
		} else {
			names = append(names, heavyName(combination(f.externals, f.heavy[i-len(f.externals)]), f.externals, names))
		}
	}
	return linalg.Transpose(kept), names
}

// heavyName is that of the direction, unless a leg could be mistaken for an ordinary momentum.
func heavyName(direction string, externals, taken []string) string {
	switch {
	case !slices.Contains(externals, direction):
		return "∞ (" + direction + ")"
	case slices.Contains(taken, direction):
		return "∞ " + direction
	}
	return direction
}

func rationalVector(entries []scalar.Scalar) ([]*big.Rat, bool) {
	vector := make([]*big.Rat, len(entries))
	for i, c := range entries {
		var ok bool
		if vector[i], ok = c.Rat(); !ok {
			return nil, false
		}
	}
	return vector, true
}

func zeros(length int) []*big.Rat { return linalg.Zeros(rationals, 1, length)[0] }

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
