package interp

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/momentum"
	"ibp/internal/support/limit"
	"ibp/internal/support/lists"
	"ibp/lang"
)

// A space has the momenta of the family that is being defined.
type space struct{ momentum.Space[scalar.Scalar] }

// A kinematic is a value with momenta in it. Such values live only in a family's braces, but the
// whole language works on them there, a script's own functions included.
type kinematic struct {
	momentum.Expr[scalar.Scalar]
	space *space
}

func (k kinematic) Type() string {
	if k.IsVector() {
		return "momentum"
	}
	return "scalar product"
}

func (kinematic) String() string { return "of this family" }

// lift takes masses and coefficients in among the values with momenta.
func (s *space) lift(v Value) (momentum.Expr[scalar.Scalar], error) {
	k, ok := v.(kinematic)
	if ok && k.space != s {
		return k.Expr, errors.New("this momentum belongs to another family")
	}
	if ok {
		return k.Expr, nil
	}
	switch momenta := slices.Concat(s.Loops, s.Externals); v.(type) { // made outside the braces
	case Momentum:
		vector, err := AsMomentum(v, momenta)
		return s.Vector(vector), err
	case Numerator:
		d, err := AsDenominator(v, momenta)
		return s.Linear(d), err
	}
	c, err := asScalar(v)
	if err == nil && c.HasDimension() {
		err = errors.New("a family cannot depend on d or alpha")
	}
	return s.Constant(c), err
}

func (s *space) arithmetic(op string, a, b Value) (Value, error) {
	operands, err := lists.TryMap([]Value{a, b}, s.lift)
	if err != nil {
		return nil, err
	}
	result := kinematic{space: s}
	switch x, y := operands[0], operands[1]; op {
	case "+":
		result.Expr, err = s.Add(x, y)
	case "-":
		result.Expr, err = s.Sub(x, y)
	case "*":
		result.Expr, err = s.Mul(x, y)
	case "/":
		result.Expr, err = s.Div(x, y)
	default:
		var power int
		power, err = asInt(b)
		if err == nil {
			result.Expr, err = s.Pow(x, power)
		}
	}
	return result, err
}

// A definition is a family's braces being read.
type definition struct {
	frame
	space        *space
	kinematics   momentum.Kinematics[scalar.Scalar]
	denominators map[int]family.Denominator[scalar.Scalar] // by line, from 0
	places       map[int]lang.Node
	restrictions map[string]restriction
}

func (f frame) defineFamily(s *lang.Family) error {
	d, err := f.startDefinition(s)
	if err != nil {
		return err
	}
	for _, equation := range s.Equations {
		if err := d.add(equation); err != nil {
			return at(equation, inFamily(err))
		}
	}
	given := family.Definition[scalar.Scalar]{Name: s.Name.Text, Loops: d.space.Loops, Externals: d.space.Externals}
	for a := range max(len(d.denominators), 1) {
		denominator, ok := d.denominators[a]
		if !ok {
			return lang.Errorf(s.Name, "family %s has no D%d", s.Name.Text, a+1).WithFix("number the denominators D1, D2, ... without a gap")
		}
		given.Denominators = append(given.Denominators, denominator)
	}
	if given.Gram, err = d.kinematics.Gram(); err != nil {
		return lang.Errorf(s.Externals[0], "%w", err).WithFix("give each in a line such as %s^2 = 0", s.Externals[0].Text)
	}
	if s.Lines != nil {
		if given.Lines, err = evalAs(f, s.Lines, AsLines); err != nil {
			return err
		}
	}
	if err := d.applyRestrictions(&given); err != nil {
		return err
	}
	symbolic, err := family.New(scalar.Field{}, given)
	if dependent, ok := errors.AsType[*family.DependentError](err); ok {
		return at(d.places[dependent.Denominator], err)
	}
	if err == nil {
		symbolic, err = d.withMinusI0(symbolic)
	}
	if err != nil {
		return err
	}
	return f.bindFamily(s.Name, symbolic)
}

// startDefinition opens a scope in which the momenta have values.
func (f frame) startDefinition(s *lang.Family) (*definition, error) {
	if len(s.Loops) == 0 {
		return nil, lang.Errorf(s.Name, "family %s has no loop momenta", s.Name.Text).WithFix("name them in a line such as: loops p1, p2")
	}
	if len(s.Loops) > limit.Loops || len(s.Externals) > limit.Externals {
		return nil, lang.Errorf(s.Name, "a family may have at most %d loops and %d external momenta", limit.Loops, limit.Externals)
	}
	momenta := slices.Concat(s.Loops, s.Externals)
	names := make([]string, len(momenta))
	for i, name := range momenta {
		if slices.Contains(names, name.Text) {
			return nil, lang.Errorf(name, "two momenta are called %s", name.Text)
		}
		names[i] = name.Text
	}
	space := &space{momentum.Space[scalar.Scalar]{Field: scalar.Field{}, Loops: names[:len(s.Loops)], Externals: names[len(s.Loops):]}}
	f.scope = newScope(f.scope)
	f.scope.isFamily = true
	for i, name := range names {
		f.scope.values[name] = kinematic{space.Momentum(i), space}
	}
	return &definition{
		frame: f, space: space, kinematics: momentum.Kinematics[scalar.Scalar]{Space: space.Space},
		denominators: map[int]family.Denominator[scalar.Scalar]{}, places: map[int]lang.Node{}, restrictions: map[string]restriction{},
	}, nil
}

// add takes a restriction or a denominator if the left side is a new name, and kinematics otherwise.
func (d *definition) add(equation lang.Equation) error {
	if isRestriction, err := d.restrict(equation); isRestriction {
		return err
	}
	right, err := evalAs(d.frame, equation.Right, d.space.lift)
	if err != nil {
		return err
	}
	if index, ok := equation.Left.(*lang.Index); ok {
		return lang.Errorf(index, "a denominator's name has no brackets").WithFix("denominators are called D1, D2, ...")
	}
	name, isName := equation.Left.(*lang.Name)
	if !isName || slices.Contains(slices.Concat(d.space.Loops, d.space.Externals), name.Text) {
		left, err := evalAs(d.frame, equation.Left, d.space.lift)
		if err != nil {
			return err
		}
		return d.kinematics.Equate(left, right)
	}
	number, err := strconv.Atoi(strings.TrimPrefix(name.Text, "D"))
	if err != nil || number < 1 {
		return withFix(fmt.Errorf("%s is neither a denominator nor a scalar product", name.Text),
			"denominators are called D1, D2, ..., and the other entries are %s; bind other names before the family", strings.Join(momentum.RestrictionNames, ", "))
	}
	if _, again := d.denominators[number-1]; again {
		return fmt.Errorf("%s is given twice", name.Text)
	}
	d.places[number-1], d.scope.values[name.Text] = equation, kinematic{right, d.space}
	d.denominators[number-1], err = d.space.Denominator(right)
	return at(equation.Right, err)
}

// A restriction is an entry of a family's braces that speaks of its lines or sectors, such as cut = [1, 2].
type restriction struct {
	lang.Equation
	sectors [][]int
}

// restrict takes an equation as a restriction, and reports whether it is one.
func (d *definition) restrict(equation lang.Equation) (isRestriction bool, err error) {
	name, isName := equation.Left.(*lang.Name)
	if !isName || !slices.Contains(momentum.RestrictionNames, name.Text) || slices.Contains(slices.Concat(d.space.Loops, d.space.Externals), name.Text) {
		return false, nil
	}
	if _, again := d.restrictions[name.Text]; again {
		return true, fmt.Errorf("%s is given twice", name.Text)
	}
	r := restriction{Equation: equation}
	if name.Text == momentum.Cut || name.Text == momentum.MinusI0 {
		r.sectors = make([][]int, 1)
		r.sectors[0], err = evalAs(d.frame, equation.Right, AsLines)
	} else {
		r.sectors, err = evalAs(d.frame, equation.Right, asSectors)
	}
	d.restrictions[name.Text] = r
	return true, err
}

func asSectors(v Value) ([][]int, error) {
	notSectors := errors.New("expected a list of sectors, each a list of lines, as in [1..7] or [[1, 2, 4], [2, 3]]")
	list, isList := v.(List)
	if !isList {
		return nil, notSectors
	}
	return lists.TryMap(list.Items(), func(item Value) ([]int, error) {
		if _, isList := item.(List); !isList {
			return nil, notSectors
		}
		return AsLines(item)
	})
}

// applyRestrictions follows the denominators and the lines.
func (d *definition) applyRestrictions(given *family.Definition[scalar.Scalar]) error {
	given.DroppedSectors, given.ZeroSectors = d.restrictions[momentum.ZeroSectors].sectors, d.restrictions[momentum.ZeroBelow].sectors
	if tops, stated := d.restrictions[momentum.TopSectors]; stated {
		lines := lists.SortedSet(slices.Concat(tops.sectors...))
		if len(lines) == 0 {
			return lang.Errorf(tops, "expected a top sector with at least one line")
		}
		if given.Lines != nil && !slices.Equal(given.Lines, lines) {
			return lang.Errorf(tops, "the top sectors have the lines %s, not %s", momentum.LinesText(lines), momentum.LinesText(given.Lines)).
				WithFix("leave out the entry with the lines")
		}
		given.Lines, given.TopSectors, given.Open = lines, tops.sectors, true
	}
	cut := d.restrictions[momentum.Cut]
	for _, a := range slices.Concat(cut.sectors...) {
		if given.Lines == nil && a >= len(given.Denominators) || given.Lines != nil && !slices.Contains(given.Lines, a) {
			return lang.Errorf(cut, "D%d is cut but is no line of the family, so every integral would vanish", a+1)
		}
		given.Cut = append(given.Cut, a)
	}
	return nil
}

// withMinusI0 returns the complete family with its signs of i0. A line that has - i0 by Feynman's rule need not be listed.
func (d *definition) withMinusI0(f *family.Of[scalar.Scalar]) (*family.Of[scalar.Scalar], error) {
	entry, changed := d.restrictions[momentum.MinusI0], *f
	for _, a := range slices.Concat(entry.sectors...) {
		if a >= f.Size() {
			return nil, lang.Errorf(entry, "family %s has no line %d: its denominators are D1 to D%d", f.Name, a+1, f.Size())
		}
		switch i0, isFeynman := f.Feynman(a, family.SignIfPositive); {
		case slices.Contains(f.Cut, a):
			return nil, lang.Errorf(entry, "D%d is cut, so it has both signs of i0", a+1).WithFix("leave it out of minus_i0")
		case !isFeynman:
			changed.MinusI0 = append(changed.MinusI0, a)
		case i0 >= 0:
			return nil, lang.Errorf(entry, "D%d is quadratic, so it is read as k^2 - m^2 + i0 or m^2 - k^2 - i0", a+1).
				WithFix("list only linear lines in minus_i0")
		}
	}
	return &changed, nil
}
