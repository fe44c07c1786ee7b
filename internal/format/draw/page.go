package draw

import (
	"context"
	"slices"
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
