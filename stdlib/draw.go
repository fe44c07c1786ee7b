package stdlib

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"ibp/internal/format/draw"
	"ibp/internal/support/userfile"
	"ibp/interp"
)

var picturesTopic = topic{"Pictures and LaTeX", []entry{{
	name: "draw", params: []string{"path", "x="}, run: drawToFile,
	summary: "Draws the graph of a family, a root or an integral as SVG; a list gives several, three in a row.",
	details: "A notebook shows the picture too, and there `draw(x)` needs no file. " +
		"The graph is found from the denominators. Massive lines are bold. A family shows its lines with their numbers, " +
		"an integral its positive indices with dots, and a root its hard lines with their `lambda`, through letters and a legend " +
		"where the values are long. An integral that factorises is drawn as a product. A leg's momentum is given up to its sign.",
	example: twoLoop + `draw("sunrise.svg", [f, f(2,1,1), solve lambda for f])`,
}, {
	name: "latex", params: []string{"x", "document=", "lines="}, run: toLatex,
	summary: "Any value as LaTeX, in the paper's notation.",
	details: "The result is a formula without dollars, or paragraphs for what `explain` gives; it needs only amsmath. " +
		"With `document=true` it is a whole file, in which long formulas break across lines.\n\n" +
		"In a relation, a common fraction stands in front, and each power of `alpha` outside one bracket. Operators have a bar on " +
		"the hard lines and a tilde on the soft ones. `lines` lists the hard lines; by default they are those that a root, a " +
		"recursion or a substitution implies, and in a family's relations the family's lines.",
	example: twoLoop + `latex((d - 3)/(d - 4) f(1,1,1))
#> \frac{d - 3}{d - 4}\,f(1,1,1)
latex((d/2 - I-[1] I+[3]/2) f, lines=[1, 2])
#> \frac{1}{2}\,\bigl(d - \overline{\mathbf{I}}_{1}^{-}\tilde{\mathbf{I}}_{3}^{+}\bigr)\,f(\underline{n})`,
}, {
	name: "notation", params: []string{"lines=", "lambda=", "one_index="}, run: setNotation,
	summary: "Sets how `ibp --latex` or a notebook writes the rest of a script; plain output is not changed.",
	details: "`ibp --latex SCRIPT` prints a document. Comments outside blocks become its text, and a script's first sentence its title. " +
		"Each `print` becomes an equation, numbered if it starts with a string such as `\"(5.1)\"`; lines with the same number " +
		"share a display. Formulas in comments and strings are typeset too.\n\n" +
		"`lines` lists the hard lines, whose operators get a bar, while the others get a tilde. `lambda` lists the symbols that " +
		"stand for the lines' `lambda`. `one_index=true` leaves the line's number off, as section 3 of the paper does.",
	example: `symbols l1, l2
notation(lines=[1], lambda=[l1, l2])
print "(1)", I+[1] + l1, "is hard"
#> (1) l1 + I+[1] is hard`,
}}}

const mostPictures = 300

// A Screen is an output that shows pictures. It serves the Jupyter kernel, and is no supported API.
type Screen interface{ Picture(svg string) }

func drawToFile(c *interp.Call) (interp.Value, error) {
	var path interp.Path
	var x interp.Value
	screen, hasScreen := c.Output().(Screen)
	if c.Args[1] == nil {
		if !hasScreen {
			return nil, errors.New(`outside a notebook draw needs a file and what to draw, as in draw("graph.svg", f)`)
		}
		c.Args[0], c.Args[1] = nil, c.Args[0]
	}
	if err := c.Unpack(&path, &x); err != nil {
		return nil, err
	}
	if c.Args[0] != nil && !strings.EqualFold(filepath.Ext(string(path)), ".svg") {
		return nil, c.Blame(0, errors.New("draw writes SVG, so the file's name must end in .svg"))
	}
	items := slices.Collect(interp.Leaves(x))
	if len(items) == 0 || len(items) > mostPictures {
		return nil, c.Blame(1, fmt.Errorf("a file holds from 1 to %d pictures, and this list has %d", mostPictures, len(items)))
	}
	pictures := make([]draw.Picture, len(items))
	for i, item := range items {
		diagram, err := diagramOf(c, item)
		if err != nil {
			return nil, c.Blame(1, err)
		}
		pictures[i] = diagram.Picture
	}
	svg, err := draw.SVG(c.Context, pictures...)
	if err != nil {
		return nil, err
	}
	if hasScreen {
		screen.Picture(svg)
	}
	if c.Args[0] == nil {
		return nil, nil
	}
	return nil, c.Blame(0, userfile.Write(string(path), func(w io.Writer) error {
		_, err := io.WriteString(w, svg)
		return err
	}))
}

func diagramOf(c *interp.Call, v interp.Value) (*draw.Diagram, error) {
	corner := func(f *interp.Family, lines []int) (*draw.Diagram, error) {
		indices := make([]int, f.Symbolic.Size())
		for _, line := range lines {
			indices[line] = 1
		}
		return draw.NewDiagram(c.Context, f.Symbolic, indices, strings.Replace(f.Name(), interp.Unnamed, "the family", 1))
	}
	switch v := v.(type) {
	case *interp.Family:
		return corner(v, v.Symbolic.Lines)
	case *interp.Root:
		diagram, err := corner(v.Owner, v.Hard)
		if err == nil {
			diagram.LabelWith(v.Lambda)
		}
		return diagram, err
	case interp.Expr:
		if integral, ok := v.Integral(); ok {
			f, err := c.FamilyOf(integral.Function)
			if err != nil {
				return nil, err
			}
			return draw.NewDiagram(c.Context, f.Symbolic, integral.Indices, integral.String())
		}
	}
	return nil, fmt.Errorf("expected a family, a root or a single integral, found the %s %.40s", v.Type(), v)
}
