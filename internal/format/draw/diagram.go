package draw

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"ibp/internal/algebra/formula"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/momentum"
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
