package stdlib

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"ibp/internal/algebra/scalar"
	"ibp/internal/format/draw"
	"ibp/internal/support/limit"
	"ibp/internal/support/lists"
	"ibp/internal/support/userfile"
	"ibp/internal/symbolic/approximate"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

var picturesTopic = topic{"Pictures and LaTeX", []entry{{
	name: "draw", params: []string{"path", "x=", "labels=", "cut="}, run: drawToFile,
	summary: "Draws the graph of a family, a root or an integral as SVG; a list gives several, three in a row.",
	details: "A notebook and a document from `--latex` show the picture too, and there `draw(x)` needs no file. " +
		"The graph is found from the denominators; a planar one is drawn planar, with its legs outside. Massive lines are double, " +
		"linear ones such as `2 k.v - 1` thick, and a dashed stroke crosses the family's cut lines and those listed in `cut`. " +
		"An integral that factorises is drawn as a product. A leg's momentum is given up to its sign; a linear line counts as " +
		"carrying a large momentum along its direction.\n\n" +
		"A family shows its lines with their numbers, an integral its positive indices with dots, and a root its hard lines with " +
		"their `lambda`, through letters and a legend where the values are long. `labels` lists a string or a value for each line " +
		"instead; for a list `x` it may hold such a list for each entry. With strings as labels, the roots of one sector share a " +
		"picture, whose legend gives each label's `lambda`. Where it has `±`, the upper sign is the second root's.",
	example: twoLoop + `draw("sunrise.svg", [f, f(2,1,1), solve lambda for f])
draw("letters.svg", solve lambda for f, labels=["b", "b", "a"], cut=1..3)`,
}, plotEntry, {
	name: "latex", params: []string{"x", "document=", "lines="}, run: takes3(toLatex),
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
	name: "notation", params: []string{"lines=", "lambda=", "one_index="}, run: takes3(setNotation),
	summary: "Sets how `ibp --latex` or a notebook writes the rest of a script; plain output is not changed.",
	details: "`ibp --latex SCRIPT` prints a document, with the comments as its text and the results as its equations.\n\n" +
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
	var x, labels interp.Value
	var cut interp.Lines
	if c.Args[1] == nil {
		if c.Args[0].Type() == "string" {
			return nil, errors.New(`draw also needs what to draw, as in draw("graph.svg", f)`)
		}
		c.Args[0], c.Args[1] = nil, c.Args[0]
	}
	if err := c.Unpack(&path, &x, &labels, &cut); err != nil {
		return nil, err
	}
	hasFile := c.Args[0] != nil
	pictures, err := picturesOf(c, x, labels, cut)
	if err != nil {
		return nil, err
	}
	page, err := draw.NewPage(c.Context, pictures...)
	if err != nil {
		return nil, err
	}
	switch output := c.Output().(type) {
	case Screen:
		output.Picture(page.SVG())
	case *Document:
		output.addPictures(page)
	default:
		if !hasFile {
			output.Note(`only a notebook and --latex show pictures; to save this one, name a file, as in draw("graph.svg", f)`)
		}
	}
	if !hasFile {
		return nil, nil
	}
	return nil, c.Blame(0, writeSVG(path, page.SVG()))
}

func writeSVG(path interp.Path, svg string) error {
	if !strings.EqualFold(filepath.Ext(string(path)), ".svg") {
		return errors.New("a picture is written as SVG, so the file's name must end in .svg")
	}
	return userfile.WriteText(string(path), svg)
}

// The places of draw's arguments.
const drawnArgument, labelsArgument, cutArgument = 1, 2, 3

// picturesOf gives each entry of x its own labels, if labels is a list of lists.
func picturesOf(c *interp.Call, x, labels interp.Value, cut interp.Lines) (pictures []draw.Picture, err error) {
	if count := len(slices.Collect(interp.Leaves(x))); count == 0 || count > mostPictures {
		return nil, c.Blame(drawnArgument, fmt.Errorf("a file holds from 1 to %d pictures, and this list has %d", mostPictures, count))
	}
	entries, labelSets := []interp.Value{x}, []interp.Value{labels}
	if list, isList := labels.(interp.List); isList && holdsLists(list) {
		all, isList := x.(interp.List)
		entries, labelSets = all.Items(), list.Items()
		if !isList || len(entries) != len(labelSets) {
			return nil, c.Blame(labelsArgument, fmt.Errorf("these are %d lists of labels, so there must be a list of as many things to draw", len(labelSets)))
		}
	}
	for i, entry := range entries {
		texts, areNames, err := labelTexts(labelSets[i])
		if err != nil {
			return nil, c.Blame(labelsArgument, err)
		}
		for items := slices.Collect(interp.Leaves(entry)); len(items) > 0; {
			diagram, err := diagramOf(c, items[0], cut)
			if err != nil {
				return nil, c.Blame(drawnArgument, err)
			}
			roots, drawn := rootsOfOneSector(items), 1
			if texts != nil {
				err = diagram.Label(texts)
			} else if roots != nil {
				diagram.LabelWith(roots[0])
			}
			if err == nil && areNames && roots != nil {
				drawn, err = len(roots), diagram.AddLegend(roots...)
			}
			if err != nil {
				return nil, c.Blame(labelsArgument, err)
			}
			pictures, items = append(pictures, diagram.Picture), items[drawn:]
		}
	}
	return pictures, nil
}

// labelTexts also reports whether all labels are strings. It gives nil if there are none.
func labelTexts(labels interp.Value) (texts []string, areNames bool, err error) {
	const longest = 60
	if labels == nil {
		return nil, false, nil
	}
	list, isList := labels.(interp.List)
	if !isList || holdsLists(list) {
		return nil, false, errors.New(`expected a list with a label for each line, such as ["a", "b", "b"]`)
	}
	texts, areNames = []string{}, true
	for _, label := range list.Items() {
		text := interp.Text(label)
		if label.Type() != "string" {
			text, areNames = draw.Typeset(text), false
		}
		if utf8.RuneCountInString(text) > longest {
			return nil, false, fmt.Errorf("a label has at most %d characters, and that of line %d has more", longest, len(texts)+1)
		}
		texts = append(texts, text)
	}
	return texts, areNames, nil
}

// rootsOfOneSector returns the lambda of the leading items, as long as they are such roots.
func rootsOfOneSector(items []interp.Value) (lambdas [][]scalar.Scalar) {
	first, _ := items[0].(*interp.Root)
	for _, item := range items {
		root, isRoot := item.(*interp.Root)
		if !isRoot || root.Owner != first.Owner || !slices.Equal(root.Hard, first.Hard) {
			break
		}
		lambdas = append(lambdas, root.Lambda)
	}
	return lambdas
}

func diagramOf(c *interp.Call, v interp.Value, cut interp.Lines) (*draw.Diagram, error) {
	diagram := func(f *interp.Family, indices []int, title string) (*draw.Diagram, error) {
		if len(cut) > 0 && slices.Max(cut) >= len(indices) {
			return nil, c.Blame(cutArgument, fmt.Errorf("%s has no line %d: its denominators are D1 to D%d", title, slices.Max(cut)+1, len(indices)))
		}
		return draw.NewDiagram(c.Context, f.Symbolic, indices, cut, title)
	}
	corner := func(f *interp.Family, lines []int) (*draw.Diagram, error) {
		indices := make([]int, f.Symbolic.Size())
		for _, line := range lines {
			indices[line] = 1
		}
		return diagram(f, indices, strings.Replace(f.Name(), interp.Unnamed, "the family", 1))
	}
	switch v := v.(type) {
	case *interp.Family:
		return corner(v, v.Symbolic.Lines)
	case *interp.Root:
		return corner(v.Owner, v.Hard)
	case interp.Expr:
		if integral, ok := v.Integral(); ok {
			f, err := interp.FamilyOf(integral.Function)
			if err != nil {
				return nil, err
			}
			return diagram(f, integral.Indices, integral.String())
		}
	}
	return nil, fmt.Errorf("expected a family, a root or a single integral, found the %s %.40s", v.Type(), v)
}

var plotEntry = entry{
	name: "plot", params: []string{"path", "points", "values=", "order=", "label="}, usage: "plot(path, points, values, order=, label=)", run: plot,
	summary: "Draws the real and imaginary parts of some values against a variable, as SVG.",
	details: "points and values are the `at=` and the result of `evaluate`. The variable is the first symbol whose value changes; " +
		"a list of numbers will do too. Of a series it draws the coefficient of the power `order`, by default 0. A value `false` leaves a gap. " +
		"`label` names the vertical axis. A notebook shows the picture, and there `plot(points, values)` needs no file.",
	example: `symbols s
family bubble { loops k; externals q; q^2 = s; D1 = k^2 - 1; D2 = (k + q)^2 - 1 }
points = []
for j in 1..8 { points = append(points, [s -> j]) }
plot("bubble.svg", points, evaluate(bubble(1,1), at=points, digits=4))`,
}

func plot(c *interp.Call) (interp.Value, error) {
	// Without a path, the two lists stand one place earlier.
	first := 1
	if c.Args[0].Type() != "string" && c.Args[2] == nil {
		first = 0
	}
	points, isPoints := c.Args[first].(interp.List)
	values, isValues := c.Args[first+1].(interp.List)
	if !isPoints || !isValues || len(points.Items()) != len(values.Items()) {
		return nil, errors.New(`plot takes a list of points and one of as many values, as in plot("scan.svg", points, evaluate(x, at=points))`)
	}
	var path interp.Path
	var ignored interp.Value
	var order int
	var p draw.Plot
	targets := []any{&path, &ignored, &ignored, &order, &p.YLabel}
	if first == 0 {
		targets[0] = &ignored
	}
	if err := c.Unpack(targets...); err != nil {
		return nil, err
	}
	xs, err := abscissas(c.Context, points, &p)
	if err != nil {
		return nil, c.Blame(first, err)
	}
	label := "value"
	for i, v := range values.Items() {
		sample := draw.Sample{X: xs[i], IsGap: v == interp.Bool(false)}
		if !sample.IsGap {
			if sample.Value, label, err = ordinate(c, v, order); err != nil {
				return nil, c.Blame(first+1, fmt.Errorf("value %d: %w", i+1, err))
			}
		}
		p.Samples = append(p.Samples, sample)
	}
	if !slices.ContainsFunc(p.Samples, func(s draw.Sample) bool { return !s.IsGap }) {
		return nil, c.Blame(first+1, errors.New("there is no value to draw"))
	}
	if c.Args[4] == nil {
		p.YLabel = label
	}
	screen, hasScreen := c.Output().(Screen)
	if hasScreen {
		screen.Picture(p.SVG())
	}
	if first == 1 {
		return nil, c.Blame(0, writeSVG(path, p.SVG()))
	}
	if !hasScreen {
		c.Output().Note(`only a notebook shows a plot; to save this one, name a file, as in plot("scan.svg", points, values)`)
	}
	return nil, nil
}

// abscissas reads numbers, or the values of a symbol at some points. It labels their axis.
func abscissas(ctx context.Context, list interp.List, p *draw.Plot) (xs []float64, _ error) {
	var exact []*big.Rat
	if slices.ContainsFunc(list.Items(), func(v interp.Value) bool { return isList(v) || v.Type() == "rule" }) {
		points, err := lists.TryMap(list.Items(), func(v interp.Value) (point, error) { return asPoint(v, 0) })
		if err != nil {
			return nil, err
		}
		at := slices.IndexFunc(points[0].names, func(name string) bool { return varies(points, name) })
		if len(points[0].names) == 0 {
			return nil, errors.New("point 1 gives no symbol a value")
		}
		p.XLabel = points[0].names[max(at, 0)]
		for i, point := range points {
			if exact = append(exact, point.Values[p.XLabel]); exact[i] == nil {
				return nil, fmt.Errorf("point %d gives %s no value", i+1, p.XLabel)
			}
		}
		list = interp.ListOf(exact, func(x *big.Rat) interp.Value { return interp.Expr{Expr: expr.FromRat(x)} })
	} else {
		p.XLabel = "x"
	}
	for i, item := range list.Items() {
		x, err := interp.Estimate(item)
		z, isNumber := machineNumber(ctx, x)
		if err != nil || !isNumber || imag(z) != 0 {
			return nil, fmt.Errorf("point %d is %.40s, and no real number of a size that can be drawn", i+1, item)
		}
		xs = append(xs, real(z))
	}
	return xs, nil
}

// varies reports whether a symbol lacks the value of the first point at some other.
func varies(points []point, name string) bool {
	return slices.ContainsFunc(points, func(p point) bool { return p.Values[name] == nil || p.Values[name].Cmp(points[0].Values[name]) != 0 })
}

// ordinate returns a number, or a coefficient of a series, with a label for it.
func ordinate(c *interp.Call, v interp.Value, order int) (_ complex128, label string, _ error) {
	x, err := interp.Estimate(v)
	if err != nil {
		return 0, "", err
	}
	label = "value"
	if _, isSeries := x.Order(); isSeries && x.Small() != expr.LargeD {
		if max(order, -order) > limit.Order {
			return 0, "", fmt.Errorf("a series has no order beyond %d", limit.Order)
		}
		label = "coefficient of " + string(x.Small()) + draw.Raised(order)
		if x, err = expr.Coefficient(c.Context, x, expr.FromScalar(x.Small().Power(order)), expr.FromScalar(x.Small().Power(1))); err != nil {
			return 0, "", err
		}
	}
	z, isNumber := machineNumber(c.Context, x)
	if !isNumber {
		return 0, "", fmt.Errorf("%.40s is no number of a size that can be drawn", v)
	}
	return z, label, nil
}

// machineNumber refuses sizes near the limits of floating point, where an axis could not be divided.
func machineNumber(ctx context.Context, x expr.Expr) (_ complex128, ok bool) {
	if approximate.HasConstants(x) {
		value, err := approximate.OfConstants(ctx, x, defaultDigits)
		if err != nil {
			return 0, false
		}
		x = value.Centre()
	}
	number, isNumber := x.Number()
	if !isNumber {
		return 0, false
	}
	re, im := number.Numeric(17)
	a, _ := re.Float64()
	b, _ := im.Float64()
	size := math.Hypot(a, b)
	return complex(a, b), number.IsZero() || 1e-250 < size && size < 1e250
}
