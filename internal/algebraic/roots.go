package algebraic

import (
	"context"
	"math/big"
	"slices"

	"ibp/internal/linalg"
	"ibp/internal/upoly"
)

// root is one root of an irreducible polynomial.
type root struct {
	of    *conjugates
	index int
}

var identity = upoly.FromInts(0, 1)

func (r root) equal(s root) bool {
	return r.index == s.index && (r.of == s.of || r.of.poly.Equal(s.of.poly))
}

func (r root) eval(p upoly.Poly) Number {
	if _, p = p.DivMod(r.of.poly); p.Degree() < 1 {
		return FromRat(p.Coefficient(0))
	}
	return Number{irrational: &irrational{generator: r, poly: p}}
}

// number returns the root in its simplest form.
func (r root) number() Number {
	m := r.of.poly
	if m.Degree() > 2 {
		x := r.eval(identity)
		x.irrational.minimal.Store(&r.of.poly)
		x.irrational.canonical.Store(&r)
		return x
	}
	m = m.Monic()
	if m.Degree() == 1 {
		return FromRat(m[0]).Neg()
	}
	mean := new(big.Rat).Mul(m[1], big.NewRat(-1, 2))
	square := new(big.Rat).Mul(mean, mean)
	return FromRat(mean).Add(squareRoot(square.Sub(square, m[0])).Mul(FromInt(int64(2*r.index - 1))))
}

// inOneField writes two numbers, not both rational, as polynomials in one generator.
func inOneField(x, y Number) (generator root, a, b upoly.Poly, ok bool) {
	if x.irrational == nil {
		generator, b, a, ok = inOneField(y, x)
		return generator, a, b, ok
	}
	u, v := x.irrational, y.irrational
	if u.surds != nil {
		return root{}, nil, nil, false
	}
	if r, rational := y.Rat(); rational {
		return u.generator, u.poly, upoly.New(r), true
	}
	return u.generator, u.poly, v.poly, v.surds == nil && u.generator.equal(v.generator)
}

// Conjugates returns the roots of an irreducible polynomial in the order of Compare.
func Conjugates(irreducible upoly.Poly) []Number {
	_, primitive := irreducible.Primitive()
	all := &conjugates{poly: primitive}
	roots := make([]Number, irreducible.Degree())
	for i := range roots {
		roots[i] = root{all, i}.number()
	}
	return roots
}

// Roots returns the distinct roots of p, which is not zero, in the order of Compare.
func Roots(ctx context.Context, p upoly.Poly) ([]Number, error) {
	if p.Degree() > MaxDegree {
		return nil, errDegree
	}
	factors, err := p.Factor(ctx)
	if err != nil {
		return nil, err
	}
	var roots []Number
	for _, factor := range factors {
		roots = append(roots, Conjugates(factor.Poly)...)
	}
	if len(factors) > 1 {
		slices.SortFunc(roots, Number.Compare)
	}
	return roots, nil
}

// MinPoly returns the minimal polynomial of x: its coefficients are coprime
// integers, the top one positive.
func (x Number) MinPoly() upoly.Poly {
	if r, ok := x.Rat(); ok {
		_, p := upoly.New(new(big.Rat).Neg(r), big.NewRat(1, 1)).Primitive()
		return p
	}
	v := x.irrational
	if v.minimal.Load() == nil {
		minimal := v.characteristic().SquareFree()
		v.minimal.Store(&minimal)
	}
	return *v.minimal.Load()
}

// canonical returns an irrational x as a root of its minimal polynomial.
func (x Number) canonical() root {
	v := x.irrational
	if v.canonical.Load() == nil {
		found := locate(&conjugates{poly: x.MinPoly()}, x.enclose)
		v.canonical.Store(&found)
	}
	return *v.canonical.Load()
}

// characteristic returns a power of the minimal polynomial, from the traces of
// the powers of the number.
func (v *irrational) characteristic() upoly.Poly {
	traces := []*big.Rat{nil}
	if v.surds != nil {
		degree := v.surds.degree()
		for power := v.surds; len(traces) <= degree; power = power.mul(v.surds) {
			traces = append(traces, new(big.Rat).Mul(power.rationalPart(), big.NewRat(int64(degree), 1)))
		}
		return upoly.FromPowerSums(traces)
	}
	m := v.generator.of.poly
	basis := m.PowerSums(m.Degree())
	for power := upoly.FromInts(1); len(traces) <= m.Degree(); {
		_, power = power.Mul(v.poly).DivMod(m)
		traces = append(traces, linalg.Dot(linalg.Rationals{}, power, basis))
	}
	return upoly.FromPowerSums(traces)
}

// locate returns the root that the shrinking balls close in on.
func locate(all *conjugates, enclose func(scale uint) ball) root {
	for scale := uint(firstScale); ; scale *= 2 {
		discs, _ := all.enclose(scale)
		target := enclose(scale)
		if index, ok := only(len(discs), func(i int) ball { return discs[i].sub(target) }); ok {
			return root{all, index}
		}
	}
}

func (x Number) enclose(scale uint) ball {
	if a, ok := x.surds(); ok {
		return a.enclose(scale)
	}
	generator := x.irrational.generator
	discs, _ := generator.of.enclose(scale)
	return discs[generator.index].eval(x.irrational.poly)
}
