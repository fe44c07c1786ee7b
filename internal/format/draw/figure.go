package draw

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/mattn/go-runewidth"
)

// Line says how to draw a line.
type Line struct {
	Label string
	Style Style
	Dots  int
	Cut   bool
}

// A Style is a kind of stroke.
type Style int

// Massless lines are thin, massive ones double as in the paper, and linear ones thick.
const (
	Thin Style = iota
	Double
	Thick
	dashed // the mark across a cut line
)

// Sizes in pixels.
const (
	fontSize     = 15
	labelMargin  = 5 // from a label to the middle of its own line
	dotRadius    = 5.5
	vertexRadius = 3.2
	thinWidth    = 1.3
	thickWidth   = 4
	doubleOffset = 1.9 // of each half of a double line
	legLength    = 26
	markLength   = 22
	dotSpacing   = 15
	smallRadius  = 55 // of the rim of a small graph
)

// figure is a graph in pixels, around the origin.
type figure struct {
	strokes  []stroke
	vertices []point
	labels   []label
	bounds   box
}

// stroke is an edge, a leg or the mark of a cut.
type stroke struct {
	arc
	Line
	leg bool
}

type label struct {
	text string
	box
}

// textBox is no smaller than the text in the usual serif fonts.
func textBox(text string) box {
	return box{half: complex(0.32*fontSize*float64(runewidth.StringWidth(text)), 0.5*fontSize)}
}

// newFigure enlarges the layout until every label has a free place.
func newFigure(g Graph, lines []Line, legName func(Leg) string) figure {
	const growth, attempts = 1.12, 14
	l := arrange(g)
	radius := smallRadius * max(1, math.Sqrt(float64(len(g.Edges))/4))
	for attempt := 0; ; attempt++ {
		var f figure
		for i, a := range l.arcs() {
			f.strokes = append(f.strokes, stroke{arc: a.scaled(radius), Line: lines[g.Edges[i].Line]})
		}
		for _, leg := range g.Legs {
			s := l.leg(leg)
			a := arcBetween(s.from, s.to, 0).scaled(radius)
			if slices.Contains(l.rim.vertices, leg.Vertex) {
				a.velocity = scaleBy(legLength, unit(a.velocity))
			}
			f.strokes = append(f.strokes, stroke{a, Line{Label: legName(leg), Style: legStyle(g, lines, leg)}, true})
		}
		f.markCuts()
		for _, p := range l.position {
			if g.Vertices > 1 { // a tadpole is a bare circle
				f.vertices = append(f.vertices, scaleBy(radius, p))
			}
		}
		if f.placeLabels(attempt == attempts) {
			return f
		}
		radius *= growth
	}
}

// legStyle lets a linear line go on where it ends in a leg.
func legStyle(g Graph, lines []Line, leg Leg) Style {
	linear := 0
	for _, edge := range g.Edges {
		if _, touches := edge.other(leg.Vertex); touches && lines[edge.Line].Style == Thick {
			linear++
		}
	}
	if linear == 1 {
		return Thick
	}
	return Thin
}

// markCuts crosses each cut line where there is room, and off its middle if that has dots.
func (f *figure) markCuts() {
	for i, s := range f.strokes {
		if !s.Cut {
			continue
		}
		places := []float64{0.5, 0.35, 0.65, 0.25, 0.75}
		if s.Dots > 0 {
			places = places[3:]
		}
		room := func(t float64) float64 { return math.Round(min(f.clearance(box{centre: s.at(t)}, i), markLength)) }
		t := slices.MaxFunc(places, func(a, b float64) int { return cmp.Compare(room(a), room(b)) })
		across := scaleBy(markLength, s.normal(t))
		f.strokes = append(f.strokes, stroke{arc: arc{start: s.at(t) - across/2, velocity: across}, Line: Line{Style: dashed}})
	}
}

type disc struct {
	centre point
	radius float64
}

// discs returns the vertices and the dots.
func (f *figure) discs() (discs []disc) {
	for _, p := range f.vertices {
		discs = append(discs, disc{p, vertexRadius})
	}
	for i := range f.strokes {
		for _, p := range f.dots(i) {
			discs = append(discs, disc{p, dotRadius})
		}
	}
	return discs
}

// dots returns the places of a stroke's dots, around its middle or, if another
// line crosses there, a little before.
func (f *figure) dots(i int) []point {
	s := f.strokes[i]
	var best []point
	most := -1.0
	for _, middle := range []float64{0.5, 0.35, 0.25} {
		places, room := make([]point, s.Dots), float64(dotSpacing)
		for k := range places {
			places[k] = s.at(middle + (float64(k)-float64(s.Dots-1)/2)*dotSpacing/s.length())
			room = min(room, f.clearance(box{centre: places[k]}, i))
		}
		if room > most {
			best, most = places, room
		}
	}
	return best
}

// clearance returns the distance from a box to the strokes other than one.
func (f *figure) clearance(b box, own int) float64 {
	least := math.Inf(1)
	for i, s := range f.strokes {
		if i == own || cmplx.Abs(s.at(0.5)-b.centre) > s.length()/2+cmplx.Abs(b.half)+3*fontSize {
			continue
		}
		for _, p := range s.samples(4) {
			least = min(least, b.gap(box{centre: p}))
		}
	}
	return least
}

// placeLabels gives each label the free place that is best: near the middle of
// its line, far from other lines, and outside rather than inside. As a last
// resort a label without one moves down until it meets no other label.
func (f *figure) placeLabels(lastResort bool) bool {
	for i, s := range f.strokes {
		for _, p := range s.samples(4) {
			f.bounds = f.bounds.union(box{p, complex(dotRadius, dotRadius)})
		}
		if !lastResort && !s.leg && s.Style != dashed && s.length() < dotSpacing*float64(s.Dots+2) {
			return false
		}
		if s.Label == "" {
			continue
		}
		places := s.labelPlaces()
		best, lowest := places[0], math.Inf(1)
		for _, place := range places {
			clearance := f.clearance(place, i)
			if clearance < 2*labelMargin || f.clearance(place, -1) < 2 || f.meetsLabel(place) {
				continue
			}
			cost := cmplx.Abs(place.centre-s.at(0.5))/4 - min(clearance, 1.5*fontSize) - cmplx.Abs(place.centre)/50 + imag(place.centre)/500
			if cost < lowest {
				best, lowest = place, cost
			}
		}
		if math.IsInf(lowest, 1) && !lastResort {
			return false
		}
		for f.meetsLabel(best) {
			best.centre += labelMargin * 1i
		}
		f.labels, f.bounds = append(f.labels, label{s.Label, best}), f.bounds.union(best)
	}
	return true
}

func (f *figure) meetsLabel(place box) bool {
	return slices.ContainsFunc(f.labels, func(other label) bool { return other.gap(place) < labelMargin })
}

func (s stroke) labelPlaces() []box {
	text := textBox(s.Label)
	if s.leg {
		// A long name beyond a slanting leg would reach back over the graph.
		direction := unit(s.velocity)
		if math.Abs(real(direction)) > 0.3 {
			direction = unit(complex(real(direction), 0.2*imag(direction)*imag(text.half)/real(text.half)))
		}
		return []box{text.beyond(s.at(1), direction, labelMargin)}
	}
	margin := float64(labelMargin)
	if s.Style != Thin {
		margin += doubleOffset
	}
	if s.Dots > 0 {
		margin += dotRadius / 2
	}
	var places []box
	for _, t := range []float64{0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8} {
		places = append(places, text.beside(s.at(t), s.normal(t), margin), text.beside(s.at(t), -s.normal(t), margin))
	}
	return places
}
