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

	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/momentum"
)

// mostDots is the number of dots that are drawn; a higher index is written out.
const mostDots = 4

// Diagram is an integral's picture, with a number on each line.
type Diagram struct {
	Picture
	lines []int // the family's line behind each of the picture's
}

// NewDiagram draws the lines that have a positive index.
func NewDiagram(ctx context.Context, f *family.Of[scalar.Scalar], indices []int, title string) (*Diagram, error) {
	d := &Diagram{Picture: Picture{Caption: []string{title}, LegName: func(leg Leg) string { return legName(f.Externals, leg) }}}
	var momenta [][]*big.Rat
	var masses []scalar.Scalar
	for line, n := range indices {
		if n < 1 {
			continue
		}
		p, isSquare := f.Propagator(line)
		flow, isRational := rationalMomentum(p)
		if !isSquare || !isRational {
			return nil, fmt.Errorf("%s has no graph: %s is not the propagator of a momentum", title, momentum.DenominatorText(f, line))
		}
		style := Line{Label: strconv.Itoa(line + 1), Bold: !p.MassSquared.IsZero(), Dots: n - 1}
		if style.Dots > mostDots {
			style.Label, style.Dots = fmt.Sprintf("%d (n = %d)", line+1, n), 1
		}
		d.lines, d.Lines, momenta, masses = append(d.lines, line), append(d.Lines, style), append(momenta, flow), append(masses, p.MassSquared)
	}
	var err error
	d.Graphs, err = Find(ctx, momenta, len(f.Loops))
	if errors.Is(err, ErrNoGraph) {
		return nil, fmt.Errorf("no graph was found for %s: no vertices conserve the momenta of the lines %s; draw an integral with fewer lines", title, momentum.LinesText(d.lines))
	}
	d.noteMasses(masses)
	return d, err
}

// rationalMomentum undoes the propagator's scale where that is a square, as in (2 p + q)^2.
func rationalMomentum(p family.Propagator[scalar.Scalar]) ([]*big.Rat, bool) {
	factor := scalar.Int(1)
	if root, err := p.Scale.Sqrt(); err == nil && root.IsRational() {
		factor = root
	}
	flow := make([]*big.Rat, len(p.Momentum))
	for i, c := range p.Momentum {
		var ok bool
		if flow[i], ok = c.Mul(factor).Rat(); !ok {
			return nil, false
		}
	}
	return flow, true
}

// legName takes the direction in which a leg's momentum starts without a minus.
func legName(externals []string, leg Leg) string {
	var terms []string
	sign := int64(0)
	for i, c := range leg.Momentum {
		if c.Sign() != 0 {
			sign = cmp.Or(sign, int64(c.Sign()))
			terms = append(terms, scalar.FromRat(c).Mul(scalar.Int(sign)).Factored(false).Times(externals[i]))
		}
	}
	return typeset(scalar.JoinSum(terms))
}

// noteMasses lists the masses, unless bold says it all.
func (d *Diagram) noteMasses(masses []scalar.Scalar) {
	if !slices.ContainsFunc(masses, func(m scalar.Scalar) bool { return !m.IsZero() && !m.IsOne() }) {
		return
	}
	for i, mass := range masses {
		if mass.IsZero() || slices.ContainsFunc(masses[:i], mass.Equal) {
			continue
		}
		var names []string
		for k, line := range d.lines {
			if masses[k].Equal(mass) {
				names = append(names, fmt.Sprint("D", line+1))
			}
		}
		d.Caption = append(d.Caption, fmt.Sprintf("m² = %s in %s", typeset(mass.String()), strings.Join(names, ", ")))
	}
}

// LabelWith puts values, one for each of the family's lines, in place of the
// numbers. Unless all are short it uses letters and a legend, as the paper's figure does.
func (d *Diagram) LabelWith(values []scalar.Scalar) {
	const short = 4
	direct := !slices.ContainsFunc(d.lines, func(line int) bool { return len(values[line].String()) > short })
	var distinct []scalar.Scalar
	letters := freeLetters(values)
	for _, i := range d.outwards() {
		value := values[d.lines[i]]
		if direct {
			d.Lines[i].Label = typeset(value.String())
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

// freeLetters skips d, which is the dimension, the symbols in the values, and
// letters that look like digits or names.
func freeLetters(values []scalar.Scalar) []string {
	letters := slices.DeleteFunc(strings.Split("abcehjkrsuvwxyz", ""), func(letter string) bool {
		return slices.ContainsFunc(values, func(x scalar.Scalar) bool { return slices.Contains(x.Symbols(), letter) })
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
			return " = " + typeset(printed)
		}
		return fmt.Sprintf(" = lambda[%d]", line+1)
	}
	exact := " = " + typeset(x.String())
	if _, _, isRadical := x.Radicals(); isRadical && len(exact) <= longest {
		return exact
	}
	return " ≈ " + typeset(x.Decimal(digits))
}

var (
	squareRoot = regexp.MustCompile(`\*?sqrt\((\d+)\)`)
	signs      = strings.NewReplacer("*sqrt(-1)", " i", "sqrt(-1)", "i", "sqrt", "√", "-", "−", "*", " ")
)

func typeset(printed string) string {
	return signs.Replace(squareRoot.ReplaceAllString(printed, "√$1"))
}
