package draw

import (
	"context"
	"fmt"
	"html"
	"math"
	"math/cmplx"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"ibp/internal/format/latex"
)

// Picture is a product of graphs with some text below.
type Picture struct {
	Graphs  []Graph
	Lines   []Line // by Edge.Line
	LegName func(Leg) string
	Caption []string
}

const (
	padding    = 18
	lineHeight = 1.35 * fontSize
	timesWidth = 36 // between the factors of a product
	perRow     = 3
)

// A Page is pictures in rows, ready to be written. Its lengths are pixels, and y points down.
type Page struct{ rows []row }

// A row has its corner at the origin.
type row struct {
	width, height float64
	figures       []placed
	texts         []label
}

type placed struct {
	figure
	origin point
}

// NewPage lays the pictures out.
func NewPage(ctx context.Context, pictures ...Picture) (*Page, error) {
	var page Page
	for chunk := range slices.Chunk(pictures, perRow) {
		products, tallest := make([][]figure, len(chunk)), 0.0
		for i, picture := range chunk {
			for _, g := range picture.Graphs {
				if ctx.Err() != nil {
					return nil, context.Cause(ctx)
				}
				f := newFigure(g, picture.Lines, picture.LegName)
				products[i], tallest = append(products[i], f), max(tallest, 2*imag(f.bounds.half))
			}
		}
		var r row
		for i, picture := range chunk {
			r.add(products[i], picture.Caption, tallest)
		}
		page.rows = append(page.rows, r)
	}
	return &page, nil
}

// add puts a product and its caption at the right of the row.
func (r *row) add(factors []figure, caption []string, height float64) {
	width := timesWidth * float64(len(factors)-1)
	for _, f := range factors {
		width += 2 * real(f.bounds.half)
	}
	room := width
	for _, text := range caption {
		room = max(room, 2*real(textBox(text).half))
	}
	middle := r.width + padding + room/2
	left := complex(middle-width/2, padding+height/2)
	for i, f := range factors {
		if i > 0 {
			r.texts = append(r.texts, label{"×", box{centre: left - timesWidth/2}})
		}
		r.figures = append(r.figures, placed{f, left + complex(real(f.bounds.half), 0) - f.bounds.centre})
		left += complex(2*real(f.bounds.half)+timesWidth, 0)
	}
	for i, text := range caption {
		r.texts = append(r.texts, label{text, box{centre: complex(middle, padding+height+lineHeight*float64(i+1))}})
	}
	r.width += room + 2*padding
	r.height = max(r.height, height+lineHeight*float64(len(caption))+2*padding)
}

// SVG returns a file.
func (p *Page) SVG() string {
	var body strings.Builder
	var width, top float64
	for _, r := range p.rows {
		width = max(width, r.width)
	}
	for _, r := range p.rows {
		var elements strings.Builder
		for _, f := range r.figures {
			elements.WriteString(moved(f.origin, f.elements()))
		}
		for _, l := range r.texts {
			elements.WriteString(textElement(l))
		}
		body.WriteString(moved(complex((width-r.width)/2, top), elements.String()))
		top += r.height
	}
	return svgFile(width, top, body.String())
}

func svgFile(width, height float64, body string) string {
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%.0[1]f" height="%.0[2]f" viewBox="0 0 %.0[1]f %.0[2]f" font-family="Times New Roman, Times, serif" font-size="%[3]d" text-anchor="middle">
<rect width="100%%" height="100%%" fill="white"/>
%[4]s</svg>
`, math.Ceil(width), math.Ceil(height), fontSize, body)
}

func (f *figure) elements() string {
	var svg strings.Builder
	paint := func(path, colour string, width float64, more string) {
		fmt.Fprintf(&svg, `<path d="%s" fill="none" stroke="%s" stroke-width="%.1f"%s/>`+"\n", path, colour, width, more)
	}
	for _, s := range f.strokes {
		if s.Style == dashed {
			paint(s.path(0, 1), "#c00000", 1.8, ` stroke-dasharray="5.5 2.7"`)
			continue
		}
		width := map[Style]float64{Thin: thinWidth, Double: 2*doubleOffset + thinWidth, Thick: thickWidth}[s.Style]
		// A white edge shows that lines cross without meeting.
		if end := 1.2 * dotSpacing / s.length(); end < 0.5 && s.turn == 0 {
			paint(s.path(end, 1-end), "white", width+6, "")
		}
		paint(s.path(0, 1), "black", width, "")
		if s.Style == Double {
			paint(s.path(0, 1), "white", width-2*thinWidth, "")
		}
	}
	for _, d := range f.discs() {
		fmt.Fprintf(&svg, `<circle cx="%s" cy="%s" r="%.1f"/>`+"\n", pixels(real(d.centre)), pixels(imag(d.centre)), d.radius)
	}
	for _, l := range f.labels {
		svg.WriteString(textElement(l))
	}
	return svg.String()
}

// path draws a part of the arc. A curve takes two halves, as it may be a whole circle.
func (a arc) path(from, to float64) string {
	if a.turn == 0 {
		return "M " + coordinates(a.at(from)) + " L " + coordinates(a.at(to))
	}
	sweep := 0
	if a.turn > 0 {
		sweep = 1
	}
	curve := fmt.Sprintf(" A %[1]s %[1]s 0 0 %d ", pixels(a.length()/math.Abs(a.turn)), sweep)
	return "M " + coordinates(a.at(from)) + curve + coordinates(a.at((from+to)/2)) + curve + coordinates(a.at(to))
}

func moved(offset point, elements string) string {
	return `<g transform="translate(` + coordinates(offset) + ")\">\n" + elements + "</g>\n"
}

func textElement(l label) string {
	const baseline = 0.32 * fontSize
	text := strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' ' // XML has no way to write most of these
		}
		return r
	}, l.text)
	return fmt.Sprintf(`<text x="%s" y="%s">%s</text>`+"\n", pixels(real(l.centre)), pixels(imag(l.centre)+baseline), html.EscapeString(text))
}

func coordinates(p point) string { return pixels(real(p)) + " " + pixels(imag(p)) }

// pixels adds 0 to turn a negative zero positive.
func pixels(x float64) string { return fmt.Sprint(math.Round(10*x)/10 + 0) }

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
