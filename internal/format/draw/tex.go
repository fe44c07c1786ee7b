package draw

import (
	"fmt"
	"math"
	"math/cmplx"
	"regexp"
	"strings"

	"ibp/internal/format/latex"
)

// LaTeX returns a paragraph for each row, in the picture environment that needs no package.
func (p *Page) LaTeX() string {
	const pointsPerPixel, textWidth = 0.6, 450
	var tex strings.Builder
	for _, r := range p.rows {
		scale := min(pointsPerPixel, textWidth/r.width)
		fmt.Fprintf(&tex, "\\par\\centerline{\\setlength{\\unitlength}{%.3fpt}\\fontsize{%.1f}{12}\\selectfont\n\\begin{picture}(%.0f,%.0f)(0,-%.0[4]f)\n",
			scale, max(5, math.Floor(scale*fontSize)), r.width, r.height)
		for _, f := range r.figures {
			fmt.Fprintf(&tex, "\\put%s{%%\n%s}\n", texPoint(f.origin), f.texElements(scale))
		}
		for _, l := range r.texts {
			tex.WriteString(texLabel(l))
		}
		tex.WriteString("\\end{picture}}\n")
	}
	return tex.String()
}

func (f *figure) texElements(scale float64) string {
	var tex strings.Builder
	curve := func(a arc, from, to, offset, width float64) {
		fmt.Fprintf(&tex, `\linethickness{%.2fpt}`, width*scale)
		pieces := 1 + int(math.Abs(a.turn)*(to-from))
		step := (to - from) / float64(pieces)
		for k := range pieces {
			t := from + float64(k)*step
			at := func(t float64) point { return a.at(t) + scaleBy(offset, a.normal(t)) }
			// The control point of a parabola through the middle of the piece.
			control := 2*at(t+step/2) - (at(t)+at(t+step))/2
			fmt.Fprintf(&tex, "\\qbezier[%.0f]%s%s%s", min(2+1.5*a.length()*step, 500), texPoint(at(t)), texPoint(control), texPoint(at(t+step)))
		}
		tex.WriteString("%\n")
	}
	for _, s := range f.strokes {
		switch s.Style {
		case Double:
			curve(s.arc, 0, 1, doubleOffset, thinWidth)
			curve(s.arc, 0, 1, -doubleOffset, thinWidth)
		case Thick:
			curve(s.arc, 0, 1, 0, thickWidth)
		case dashed:
			for _, from := range []float64{0, 0.38, 0.76} {
				curve(s.arc, from, from+0.24, 0, thinWidth)
			}
		default:
			curve(s.arc, 0, 1, 0, thinWidth)
		}
	}
	for _, d := range f.discs() {
		fmt.Fprintf(&tex, "\\put%s{\\circle*{%.1f}}%%\n", texPoint(d.centre), 2*d.radius)
	}
	for _, l := range f.labels {
		tex.WriteString(texLabel(l))
	}
	return tex.String()
}

func texPoint(p point) string {
	p = cmplx.Conj(p)
	return "(" + pixels(real(p)) + "," + pixels(imag(p)) + ")"
}

var (
	mathSign  = regexp.MustCompile(`√\d*|[−±∓≈×²′∞]`)
	mathSigns = strings.NewReplacer("−", "-", "±", `\pm`, "∓", `\mp`, "≈", `\approx`, "×", `\times`, "²", "^2", "′", "'", "∞", `\infty`)
)

// texLabel escapes a label's text, apart from the signs that typeset brings in.
func texLabel(l label) string {
	var tex strings.Builder
	done := 0
	for _, match := range mathSign.FindAllStringIndex(l.text, -1) {
		sign := mathSigns.Replace(l.text[match[0]:match[1]])
		if radicand, isRoot := strings.CutPrefix(sign, "√"); isRoot && radicand != "" {
			sign = `\sqrt{` + radicand + `}`
		} else if isRoot {
			sign = `\surd`
		}
		tex.WriteString(latex.Text(l.text[done:match[0]]) + `\ensuremath{` + sign + `}`)
		done = match[1]
	}
	return `\put` + texPoint(l.centre) + `{\makebox(0,0){` + tex.String() + latex.Text(l.text[done:]) + "}}%\n"
}
