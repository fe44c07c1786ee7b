package familyfile

import (
	"errors"
	"slices"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/momentum"
	"ibp/internal/format/infix"
)

// topology is FCTopology[id, {propagators}, {loops}, {externals}, {kinematics}, {}].
// The parts that need the momenta are kept as offsets, and read after them.
type topology struct {
	at, propagators, kinematics int
	id                          string
	loops, externals            []string
}

// feynCalc reads one topology's formulas.
type feynCalc struct {
	infix.Scanner
	*formulas
	symbols []string
}

// parseFeynCalc reads a topology, or a list of them, which may be assigned to a name.
func parseFeynCalc(path, text, name string) (File, error) {
	f := &feynCalc{Scanner: infix.Scanner{File: path, Text: text, Syntax: infix.Mathematica | infix.DotProducts}}
	if start := f.Next(); !f.AtName() || f.Name() == "" || !f.Accept("=") {
		f.At = start
	}
	topologies := f.topologies(nil)
	f.Accept(";")
	if !f.AtEnd() {
		f.Expected("the end of the file")
	}
	var ids []string
	for _, t := range topologies {
		ids = append(ids, t.id)
	}
	chosen, err := choose(ids, name)
	f.Check(0, err)
	if f.Err() != nil {
		return File{}, f.Err()
	}
	result := f.family(topologies[chosen], originOf(ids, chosen))
	return File{result, f.symbols}, f.Err()
}

func (f *feynCalc) topologies(found []topology) []topology {
	if f.Peek() == '{' {
		f.List("{", "}", func() { found = f.topologies(found) })
		return found
	}
	t := topology{at: f.Next()}
	if !f.AtName() || f.Name() != "FCTopology" {
		f.At = t.at
		f.Expected("FCTopology[...]")
	}
	names := func(into *[]string) func() {
		return func() { f.List("{", "}", func() { *into = append(*into, f.Name()) }) }
	}
	f.parts("[", "]", 5,
		func() {
			if f.Peek() == '"' {
				t.id = f.Quoted()
			} else {
				t.id = f.Name()
			}
		},
		func() { t.propagators = f.skipList() }, names(&t.loops), names(&t.externals),
		func() { t.kinematics = f.skipList() }, func() { f.skipList() })
	return append(found, t)
}

// parts reads a list with one reader for each place, of which the first few are required.
func (f *feynCalc) parts(opening, closing string, required int, readers ...func()) {
	f.Expect(opening)
	f.Nested(func() {
		for i, read := range readers {
			if i > 0 && i < required {
				f.Expect(",")
			} else if i > 0 && !f.Accept(",") {
				break
			}
			read()
		}
	})
	f.Expect(closing)
}

// skipList passes over a list, and returns its offset.
func (f *feynCalc) skipList() int {
	start := f.Next()
	f.Expect("{")
	for open := 1; open > 0; f.At++ {
		if f.AtEnd() {
			f.Expected(`"}"`)
			break
		}
		switch f.Peek() {
		case '{':
			open++
		case '}':
			open--
		}
	}
	return start
}

func (f *feynCalc) family(t topology, origin family.Origin) *family.Of[scalar.Scalar] {
	var err error
	if f.formulas, err = newFormulas(t.loops, t.externals); err != nil {
		f.Check(t.at, err)
		return nil
	}
	f.other = f.call
	definition := family.Definition[scalar.Scalar]{Name: t.id, Origin: origin, Loops: t.loops, Externals: t.externals}

	f.At = t.kinematics
	equations := momentum.Kinematics[scalar.Scalar]{Space: f.Space}
	f.List("{", "}", func() {
		at, left := f.Next(), f.formula()
		if !f.Accept(":>") {
			f.Expect("->")
		}
		if _, isScalar := left.Constant(); isScalar {
			f.Fail(at, "expected a scalar product on the left side of this rule")
		}
		if right := f.formula(); f.Err() == nil {
			f.Check(at, equations.Equate(left, right))
		}
	})
	definition.Gram, err = equations.Gram()
	f.Check(t.kinematics, err)
	entries := slices.Concat(definition.Gram...)

	f.At = t.propagators
	f.List("{", "}", func() {
		at := f.Next()
		denominator, err := f.Denominator(f.propagator())
		f.Check(at, err)
		definition.Denominators = append(definition.Denominators, denominator)
		entries = append(append(entries, denominator.Constant), slices.Concat(denominator.Form...)...)
	})
	if slices.ContainsFunc(entries, func(entry scalar.Scalar) bool { return !entry.IsRational() }) {
		f.Fail(t.at, "this family is not real: an imaginary unit is left in it")
	}
	if f.Err() != nil {
		return nil
	}
	result, err := family.New(scalar.Field{}, definition)
	f.Check(t.propagators, err)
	return result
}

func (f *feynCalc) formula() value { return infix.Sum(&f.Scanner, f.formulas) }

// into returns a reader that stores a formula.
func (f *feynCalc) into(v *value) func() { return func() { *v = f.formula() } }

// call reads a symbol, or one of the heads that stand for momenta and their products.
func (f *feynCalc) call(_ *infix.Scanner, at int, name string) (result value) {
	if name == "Hold" {
		f.parts("[", "]", 1, func() { name = f.Name() })
	}
	switch {
	case name == "I":
		return f.Constant(scalar.FromNumber(algebraic.FromInt(-1).Sqrt()))
	case f.Peek() != '[':
		result = f.symbol(at, name)
	case name == "SMP":
		result = f.symbol(at, f.Parameter())
	case name == "Momentum":
		f.parts("[", "]", 1, f.into(&result), func() { f.Name() })
	case name == "SPD" || name == "SP" || name == "Pair" || name == "ScalarProduct":
		var u, v value
		f.parts("[", "]", 1, func() { u = f.formula(); v = u }, f.into(&v))
		if !u.IsVector() || !v.IsVector() {
			f.Fail(at, "expected momenta of this family in %s", name)
			return value{}
		}
		result, _ = f.Mul(u, v) // two momenta always multiply
	default:
		f.Fail(at, "expected a symbol, a momentum or a scalar product such as SPD[p, q], found %s[...]", name)
	}
	return result
}

func (f *feynCalc) symbol(at int, name string) value {
	if name == "D" {
		f.Fail(at, "a family cannot depend on the dimension D")
	}
	if f.Err() != nil {
		return value{}
	}
	symbol := f.Constant(scalar.Symbol(name))
	if !slices.Contains(f.symbols, name) {
		f.Check(at, f.declare(name, symbol))
		f.symbols = append(f.symbols, name)
	}
	return symbol
}

// propagator returns the denominator of one propagator, in the short or the internal notation.
func (f *feynCalc) propagator() (denominator value) {
	at := f.Next()
	var vector, linear, mass value
	var err error
	switch head := f.Name(); head {
	case "FeynAmpDenominator":
		f.parts("[", "]", 1, func() { denominator = f.propagator() })
		return denominator
	case "SFAD": // SFAD[{{p, linear}, {m^2, sign}, power}] is 1/(p^2 + linear - m^2)
		f.parts("[", "]", 1, f.optionalList(f.optionalList(f.into(&vector), f.into(&linear)), f.optionalList(f.into(&mass), f.sign), f.power))
	case "GFAD": // GFAD[{{x, sign}, power}] is 1/x
		f.parts("[", "]", 1, f.optionalList(f.optionalList(f.into(&linear), f.sign), f.power))
	case "FAD": // FAD[{p, m, power}] is 1/(p^2 - m^2)
		f.parts("[", "]", 1, f.optionalList(f.into(&vector), f.into(&mass), f.power))
		mass, err = f.Mul(mass, mass)
	case "PropagatorDenominator", "PD":
		f.parts("[", "]", 1, f.into(&vector), f.into(&mass))
		mass, err = f.Mul(mass, mass)
	case "StandardPropagatorDenominator": // here the mass is added
		f.parts("[", "]", 4, f.into(&vector), f.into(&linear), f.into(&mass), f.optionalList(f.power, f.sign))
		mass = f.Neg(mass)
	case "GenericPropagatorDenominator":
		f.parts("[", "]", 2, f.into(&linear), f.optionalList(f.power, f.sign))
	default:
		f.Fail(at, "expected a propagator: SFAD, FAD, GFAD or FeynAmpDenominator, found %s", head)
	}
	if c, isScalar := vector.Constant(); !vector.IsVector() && (!isScalar || !c.IsZero()) {
		err = errors.New("expected a sum of this family's momenta, or 0, in the first place of this propagator")
	}
	f.Check(at, err)
	if f.Err() != nil {
		return value{}
	}
	mass, err = f.Sub(mass, linear)
	if err == nil {
		denominator, err = f.difference(vector, mass)
	}
	f.Check(at, err)
	return denominator
}

// optionalList returns a reader of {first, ...}, where first may also stand alone.
func (f *feynCalc) optionalList(readers ...func()) func() {
	return func() {
		if f.Peek() == '{' {
			f.parts("{", "}", 1, readers...)
		} else {
			readers[0]()
		}
	}
}

// sign reads the sign of i0, on which no relation depends.
func (f *feynCalc) sign() { f.Integer() }

func (f *feynCalc) power() {
	if at := f.Next(); f.Integer() != 1 {
		f.Fail(at, "expected the power 1: a family lists each propagator once")
	}
}
