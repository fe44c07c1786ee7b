package familyfile

import (
	"cmp"
	"errors"
	"strings"
)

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
