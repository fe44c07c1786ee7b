package byseries

import (
	"ibp/internal/modular"
)

// shape is what one prime tells the next about a coefficient. Poles that are
// known need no orders, and neither does a search for the degrees.
type shape struct {
	poles    []pole // repeated by their multiplicity
	num, den int    // the degrees, less those poles
}

// pole is the point d = b/a.
type pole struct{ b, a int64 }

func (p pole) modulo(f modular.Field) uint64 { return f.Mul(f.FromInt(p.b), f.Inv(f.FromInt(p.a))) }

// The search for poles: a counts loops, and b/a follows the indices.
const (
	maxSlope = 8
	maxPole  = 64
)

// poleFinder tries the poles that it has seen first, since coefficients share most of them.
type poleFinder struct {
	field    modular.Field
	poles    []pole
	residues []uint64
}

// split returns the small rational zeros of a denominator.
func (z *poleFinder) split(den modular.Poly) (found []pole) {
	f := z.field
	try := func(p pole, residue uint64) (divides bool) {
		for len(den) > 1 && f.Eval(den, residue) == 0 {
			den, _ = f.PolyDiv(den, modular.Poly{f.Neg(residue), 1})
			found, divides = append(found, p), true
		}
		return divides
	}
	for i, p := range z.poles {
		try(p, z.residues[i])
	}
	for a := int64(1); a <= maxSlope && len(den) > 1; a++ {
		inverse := f.Inv(uint64(a))
		for b := -a * maxPole; b <= a*maxPole; b++ {
			if p, residue := (pole{b, a}), f.Mul(f.FromInt(b), inverse); try(p, residue) {
				z.poles, z.residues = append(z.poles, p), append(z.residues, residue)
			}
		}
	}
	return found
}

// learnShapes keeps the first shape of each coefficient that is not zero.
func (s *System) learnShapes(f modular.Field, coefficients [][]modular.Fraction) {
	finder := poleFinder{field: f}
	for i, row := range coefficients {
		for j, c := range row {
			if s.shapes[i][j] == nil && len(c.Num) > 0 {
				poles := finder.split(c.Den)
				s.shapes[i][j] = &shape{poles, c.Num.Degree(), c.Den.Degree() - len(poles)}
			}
		}
	}
}

// fitSurplus is the number of further orders that a fraction of a known shape must predict.
const fitSurplus = 2

// fit returns the fraction with this series, if it has just this shape.
func (s *shape) fit(f modular.Field, a laurent) (modular.Fraction, bool) {
	if a = a.stripped(); s == nil || len(a.terms) <= s.num+s.den+fitSurplus {
		return modular.Fraction{}, false
	}
	poles := modular.Poly{1}
	for _, p := range s.poles {
		poles = f.PolyMul(poles, modular.Poly{f.Neg(p.modulo(f)), 1})
	}
	rest, ok := a.mul(f, polynomial(poles, len(a.terms))).fraction(f, fitSurplus)
	if !ok || rest.Num.Degree() != s.num || rest.Den.Degree() != s.den {
		return modular.Fraction{}, false
	}
	return f.NewFraction(rest.Num, f.PolyMul(rest.Den, poles)), true
}
