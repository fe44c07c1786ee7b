package stdlib

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"ibp/internal/format/draw"
	"ibp/internal/support/limit"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/approximate"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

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
