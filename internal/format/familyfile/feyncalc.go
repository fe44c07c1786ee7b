package familyfile

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/momentum"
	"ibp/internal/format/infix"
	"ibp/internal/support/lists"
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
	// Which kinds of products the propagators have. They cannot have both.
	cartesian, lorentzian bool
}

// The heads of the scalar products of four-vectors, and of their spatial parts.
var (
	lorentzianProducts = []string{"SPD", "SP", "Pair", "ScalarProduct"}
	cartesianProducts  = []string{"CSPD", "CSP", "CartesianPair", "CartesianScalarProduct"}
)

// parseFeynCalc reads a topology, or a list of them, which may be assigned to a name.
func parseFeynCalc(path, text, name string) (File, error) {
	f := &feynCalc{Scanner: infix.Scanner{File: path, Text: text, Syntax: infix.Mathematica | infix.DotProducts}}
	f.SkipAssignment()
	topologies := f.topologies(nil)
	f.Accept(";")
	if !f.AtEnd() {
		f.Expected("the end of the file")
	}
	ids := lists.Map(topologies, func(t topology) string { return t.id })
	chosen, err := choose(ids, name)
	f.Check(0, err)
	if f.Err() != nil {
		return File{}, f.Err()
	}
	t, second := topologies[chosen], *f
	file := f.family(t, originOf(ids, chosen))
	// FeynCalc's lists often serve a whole process, so no rule need fix a momentum that this family lacks.
	used := second.namesAt(t.propagators)
	t.externals = slices.DeleteFunc(slices.Clone(t.externals), func(name string) bool { return !slices.Contains(used, name) })
	if f.Err() == nil || len(t.externals) == len(topologies[chosen].externals) {
		return file, f.Err()
	}
	return second.family(t, originOf(ids, chosen)), second.Err()
}

// namesAt lists the names in the list that starts at an offset, or on the left side of the rule there.
func (f *feynCalc) namesAt(start int) []string {
	probe := f.Scanner
	probe.At = start
	return skipUntil(&probe, ",}-:")
}

func (f *feynCalc) skipEntry() { skipUntil(&f.Scanner, ",}]") }

// skipUntil stops at one of some signs outside brackets, and returns the names on the way.
func skipUntil(s *infix.Scanner, signs string) (names []string) {
	for open := 0; !s.AtEnd(); {
		switch c := s.Peek(); {
		case open == 0 && strings.IndexByte(signs, c) >= 0:
			return names
		case s.AtName():
			names = append(names, s.Name())
			continue
		case c == '{' || c == '[':
			open++
		case c == '}' || c == ']':
			open--
		}
		s.At++
	}
	return names
}

func (f *feynCalc) topologies(found []topology) []topology {
	if f.Peek() == '{' {
		f.List("{", "}", func() { found = f.topologies(found) })
		return found
	}
	t := topology{at: f.Next()}
	if !f.AtName() || f.Name() != "FCTopology" {
		f.At = t.at
		f.Expected("FCTopology[...], or the Propagators or NewDsBasis of a set-up file")
	}
	names := func(into *[]string) func() {
		return func() { f.List("{", "}", func() { *into = append(*into, f.Name()) }) }
	}
	f.parts("[", "]", 5,
		func() {
			switch c := f.Peek(); {
			case c == '"':
				t.id = f.Quoted()
			case infix.IsDigit(c):
				t.id = f.Digits()
			default:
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
	skipUntil(&f.Scanner, "}")
	f.Expect("}")
	return start
}

func (f *feynCalc) family(t topology, origin family.Origin) File {
	var err error
	f.formulas, err = newFormulas(t.loops, t.externals)
	if err != nil {
		f.Check(t.at, err)
		return File{}
	}
	f.other = f.call
	definition := family.Definition[scalar.Scalar]{Name: t.id, Origin: origin, Loops: t.loops, Externals: t.externals}

	var entries []scalar.Scalar
	f.At = t.propagators
	f.List("{", "}", func() {
		at := f.Next()
		propagator, i0 := f.propagator()
		denominator, err := f.Denominator(propagator)
		f.Check(at, err)
		if i0 < 0 {
			definition.MinusI0 = append(definition.MinusI0, len(definition.Denominators))
		}
		definition.Denominators = append(definition.Denominators, denominator)
		entries = append(append(entries, denominator.Constant), slices.Concat(denominator.Form...)...)
	})
	var notes []string
	if f.cartesian {
		notes = append(notes, "the momenta of "+t.id+" are Cartesian, so d stands for their dimension, which is D - 1 in FeynCalc")
	}
	if f.cartesian && f.lorentzian {
		f.Fail(t.propagators, "this family mixes Cartesian and Lorentzian products, and only one kind can be reduced")
	}
	definition.Gram = f.gram(t)
	if slices.ContainsFunc(append(entries, slices.Concat(definition.Gram...)...), func(entry scalar.Scalar) bool { return !entry.IsRational() }) {
		f.Fail(t.at, "this family is not real: an imaginary unit is left in it")
	}
	if f.Err() != nil {
		return File{}
	}
	result, err := family.New(scalar.Field{}, definition)
	f.Check(t.propagators, err)
	if err == nil {
		result.MinusI0 = freeLines(result, result.MinusI0)
	}
	return File{Family: result, Symbols: f.symbols, Notes: notes}
}

// freeLines keeps the lines whose i0 Feynman's rule does not fix.
func freeLines(f *family.Of[scalar.Scalar], lines []int) []int {
	return lists.Filter(lines, func(a int) bool {
		_, isFixed := f.Feynman(a, family.SignIfPositive)
		return !isFixed
	})
}

func (f *feynCalc) gram(t topology) [][]scalar.Scalar {
	f.At = t.kinematics
	equations, cartesian := momentum.Kinematics[scalar.Scalar]{Space: f.Space}, f.cartesian
	f.List("{", "}", func() {
		at := f.Next()
		if f.isSpare(f.namesAt(at), cartesian) {
			f.skipEntry()
			return
		}
		left := f.formula()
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
	gram, err := equations.Gram()
	f.Check(t.kinematics, err)
	return gram
}

// isSpare reports whether the names on a rule's left side make a product of the other kind, or of a momentum that the family lacks.
func (f *feynCalc) isSpare(names []string, cartesian bool) bool {
	own, other := lorentzianProducts, cartesianProducts
	if cartesian {
		own, other = other, own
	}
	holds := func(heads []string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return slices.Contains(heads, name) })
	}
	return holds(other) || holds(own) && slices.ContainsFunc(names, func(name string) bool {
		_, isKnown := f.names[name]
		return !isKnown && !slices.Contains(own, name) && !slices.Contains([]string{"Hold", "Momentum", "CartesianMomentum", "D", "SMP", "I"}, name)
	})
}

func (f *feynCalc) formula() value { return infix.Sum(&f.Scanner, f.formulas) }

// into returns a reader that stores a formula.
func (f *feynCalc) into(v *value) func() { return func() { *v = f.formula() } }

// call reads a symbol, or one of the heads that stand for momenta and their products.
func (f *feynCalc) call(_ *infix.Scanner, at int, name string) (result value) {
	if name == "Hold" && f.Peek() == '[' {
		if probe := f.Scanner; !probe.Accept("[") || !probe.AtName() || probe.Name() == "" || !probe.Accept("]") {
			f.parts("[", "]", 1, f.into(&result))
			return result
		}
		f.parts("[", "]", 1, func() { name = f.Name() })
	}
	isCartesian := slices.Contains(cartesianProducts, name)
	switch {
	case name == "I":
		return f.Constant(scalar.FromNumber(algebraic.FromInt(-1).Sqrt()))
	case f.Peek() != '[':
		result = f.symbol(at, name)
	case name == "SMP":
		result = f.symbol(at, f.Parameter())
	case name == "Momentum" || name == "CartesianMomentum":
		f.parts("[", "]", 1, f.into(&result), f.skipEntry)
	case isCartesian || slices.Contains(lorentzianProducts, name):
		var u, v value
		f.parts("[", "]", 1, func() { u = f.formula(); v = u }, f.into(&v))
		f.setKind(isCartesian)
		var err error
		result, err = f.product(u, v)
		f.Check(at, err)
	default:
		f.Fail(at, "expected a symbol, a momentum or a scalar product such as SPD[p, q], found %s[...]", name)
	}
	return result
}

func (f *feynCalc) setKind(cartesian bool) {
	f.cartesian, f.lorentzian = f.cartesian || cartesian, f.lorentzian || !cartesian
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

// propagator returns the denominator of one propagator and the sign of its i0, in the short or the internal notation.
func (f *feynCalc) propagator() (denominator value, i0 int) {
	at := f.Next()
	if f.Accept("-") {
		f.Nested(func() { denominator, i0 = f.propagator() })
		return f.Neg(denominator), -i0
	}
	var vector, linear, mass value
	var err error
	head, etaSign := f.Name(), 1
	if head == "CFAD" {
		etaSign = -1
	}
	sign, option := func() { i0 = f.Integer() }, func() { f.option(&etaSign) }
	switch head {
	case "FeynAmpDenominator":
		f.parts("[", "]", 1, func() { denominator, i0 = f.propagator() })
		return denominator, i0
	case "SFAD", "CFAD": // SFAD[{{p, linear}, {m^2, sign}, power}] is 1/(p^2 + linear - m^2), and CFAD adds the mass
		f.parts("[", "]", 1, f.optionalList(f.optionalList(f.into(&vector), f.into(&linear)), f.optionalList(f.into(&mass), sign), f.power), option, option)
		if head == "CFAD" {
			mass = f.Neg(mass)
		}
	case "GFAD": // GFAD[{{x, sign}, power}] is 1/x
		f.parts("[", "]", 1, f.optionalList(f.optionalList(f.into(&linear), sign), f.power), option, option)
	case "FAD": // FAD[{p, m, power}] is 1/(p^2 - m^2)
		f.parts("[", "]", 1, f.optionalList(f.into(&vector), f.into(&mass), f.power), option)
		mass, err = f.Mul(mass, mass)
	case "PropagatorDenominator", "PD":
		f.parts("[", "]", 1, f.into(&vector), f.into(&mass))
		mass, err = f.Mul(mass, mass)
	case "StandardPropagatorDenominator", "CartesianPropagatorDenominator": // here the mass is added
		f.parts("[", "]", 4, f.into(&vector), f.into(&linear), f.into(&mass), f.optionalList(f.power, sign))
		mass = f.Neg(mass)
	case "GenericPropagatorDenominator":
		f.parts("[", "]", 2, f.into(&linear), f.optionalList(f.power, sign))
	default:
		f.Fail(at, "expected a propagator: SFAD, CFAD, FAD, GFAD or FeynAmpDenominator, found %s", head)
	}
	if vector.IsVector() {
		f.setKind(strings.HasPrefix(head, "C"))
	}
	if c, isScalar := vector.Constant(); !vector.IsVector() && (!isScalar || !c.IsZero()) {
		err = errors.New("expected a sum of this family's momenta, or 0, in the first place of this propagator")
	}
	f.Check(at, err)
	if f.Err() != nil {
		return value{}, 0
	}
	mass, err = f.Sub(mass, linear)
	if err == nil {
		denominator, err = f.difference(vector, mass)
	}
	f.Check(at, err)
	return denominator, cmp.Or(i0, etaSign)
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

// option reads EtaSign, which serves a propagator that states no sign of its own, or Dimension, which changes no relation.
func (f *feynCalc) option(etaSign *int) {
	at, name := f.Next(), ""
	if f.AtName() {
		name = f.Name()
	}
	if name != "EtaSign" && name != "Dimension" {
		f.Fail(at, "expected the option EtaSign or Dimension: a family lists each propagator by itself")
	}
	f.Expect("->")
	if name == "EtaSign" {
		f.optionalList(func() { *etaSign = f.Integer() })()
	} else {
		f.skipEntry()
	}
}

func (f *feynCalc) power() {
	if at := f.Next(); f.Integer() != 1 {
		f.Fail(at, "expected the power 1: a family lists each propagator once")
	}
}
