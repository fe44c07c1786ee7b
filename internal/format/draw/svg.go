package draw

import (
	"context"
	"fmt"
	"html"
	"math"
	"slices"
	"strings"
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

// panel is a finished drawing with its corner at the origin.
type panel struct {
	width, height float64
	caption       []string
	elements      string
}

// SVG returns a file with the pictures in rows.
func SVG(ctx context.Context, pictures ...Picture) (string, error) {
	var body strings.Builder
	var width, top float64
	for row := range slices.Chunk(pictures, perRow) {
		panels := make([]panel, len(row))
		var left, height, captionLines float64
		for i, picture := range row {
			if ctx.Err() != nil {
				return "", context.Cause(ctx)
			}
			panels[i] = picture.panel()
			height, captionLines = max(height, panels[i].height), max(captionLines, float64(len(picture.Caption)))
		}
		top += padding
		for _, p := range panels {
			room := p.width
			for _, text := range p.caption {
				room = max(room, 2*real(textBox(text).half))
			}
			left += padding
			body.WriteString(moved(complex(left+(room-p.width)/2, top+(height-p.height)/2), p.elements))
			for i, text := range p.caption {
				body.WriteString(textElement(text, complex(left+room/2, top+height+lineHeight*float64(i+1))))
			}
			left += room + padding
		}
		width, top = max(width, left), top+height+lineHeight*captionLines+padding
	}
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%.0[1]f" height="%.0[2]f" viewBox="0 0 %.0[1]f %.0[2]f" font-family="Times New Roman, Times, serif" font-size="%[3]d" text-anchor="middle">
<rect width="100%%" height="100%%" fill="white"/>
%[4]s</svg>
`, math.Ceil(width), math.Ceil(top), fontSize, body.String()), nil
}

func (p Picture) panel() panel {
	result := panel{caption: p.Caption}
	figures := make([]figure, len(p.Graphs))
	for i, g := range p.Graphs {
		figures[i] = newFigure(g, p.Lines, p.LegName)
		result.height = max(result.height, 2*imag(figures[i].bounds.half))
	}
	for i, f := range figures {
		if i > 0 {
			result.elements += textElement("×", complex(result.width+timesWidth/2, result.height/2))
			result.width += timesWidth
		}
		result.elements += moved(complex(result.width+real(f.bounds.half), result.height/2)-f.bounds.centre, f.elements())
		result.width += 2 * real(f.bounds.half)
	}
	return result
}

func (f *figure) elements() string {
	var svg strings.Builder
	for _, s := range f.strokes {
		width := 1.3
		if s.Bold {
			width = 4.5
		}
		// A white edge shows that lines cross without meeting.
		if gap := 1.2 * dotSpacing / s.length(); gap < 0.5 && s.turn == 0 {
			fmt.Fprintf(&svg, `<path d="%s" fill="none" stroke="white" stroke-width="%.1f"/>`+"\n", s.path(gap, 1-gap), width+6)
		}
		fmt.Fprintf(&svg, `<path d="%s" fill="none" stroke="black" stroke-width="%.1f" stroke-linecap="round"/>`+"\n", s.path(0, 1), width)
	}
	disc := func(p point, radius float64) {
		fmt.Fprintf(&svg, `<circle cx="%s" cy="%s" r="%.1f"/>`+"\n", pixels(real(p)), pixels(imag(p)), radius)
	}
	for _, p := range f.vertices {
		disc(p, vertexRadius)
	}
	for i := range f.strokes {
		for _, p := range f.dots(i) {
			disc(p, dotRadius)
		}
	}
	for _, l := range f.labels {
		svg.WriteString(textElement(l.text, l.centre))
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

func textElement(text string, centre point) string {
	const baseline = 0.32 * fontSize
	return fmt.Sprintf(`<text x="%s" y="%s">%s</text>`+"\n", pixels(real(centre)), pixels(imag(centre)+baseline), html.EscapeString(text))
}

func coordinates(p point) string { return pixels(real(p)) + " " + pixels(imag(p)) }

// pixels adds 0 to turn a negative zero positive.
func pixels(x float64) string { return fmt.Sprint(math.Round(10*x)/10 + 0) }
