package algebraic

import (
	"context"
	"math/big"
	"slices"
	"sync"

	"ibp/internal/algebra/upoly"
	"ibp/internal/support/job"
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
	_, p = p.DivMod(r.of.poly)
	if p.Degree() < 1 {
		return FromRat(p.Coefficient(0))
	}
	v := &irrational{generator: r, poly: p}
	if p.Equal(identity) {
		v.conjugates = func() *conjugates { return r.of }
		v.canonical.Store(&r)
	} else {
		v.conjugates = sync.OnceValue(func() *conjugates { return r.of.conjugatesOf(p) })
	}
	return Number{irrational: v}
}

// number returns the root in its simplest form.
func (r root) number() Number {
	if radicals := r.of.radicals(); radicals != nil {
		return radicals[r.index]
	}
	return r.eval(identity)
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
	all := newConjugates(irreducible)
	roots := make([]Number, irreducible.Degree())
	for i := range roots {
		roots[i] = root{all, i}.number()
	}
	return roots
}

// Roots returns the distinct roots of p, which is not zero, in the order of Compare.
func Roots(ctx context.Context, p upoly.Poly) ([]Number, error) {
	return job.Await(ctx, func() ([]Number, error) { return roots(ctx, p) })
}

func roots(ctx context.Context, p upoly.Poly) ([]Number, error) {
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

// solveByRadicals returns the ordered roots of an irreducible polynomial if they
// are sums of at most three square roots of rational numbers, and else nil.
func solveByRadicals(p upoly.Poly) []Number {
	degree := p.Degree()
	if degree == 3 || degree > 4 {
		return nil
	}
	p = p.Monic()
	mean := new(big.Rat).Mul(p[degree-1], big.NewRat(-1, int64(degree)))
	centred := p.Compose(upoly.New(mean, big.NewRat(1, 1)))
	roots := []Number{{}}
	switch degree {
	case 2:
		root := FromRat(centred[0]).Neg().Sqrt()
		roots = []Number{root.Neg(), root}
	case 4:
		roots = solveBiquadratic(centred)
	}
	for i, root := range roots {
		roots[i] = root.Add(FromRat(mean))
	}
	return roots
}

// solveBiquadratic is Euler's solution of x^4 + p x^2 + q x + r. Its roots are
// a + b + c with a b c = -q/8, where the squares solve the resolvent.
func solveBiquadratic(quartic upoly.Poly) []Number {
	p, q, r := FromRat(quartic[2]), FromRat(quartic[1]), FromRat(quartic[0])
	var resolvent upoly.Poly
	for _, c := range []Number{q.Mul(q).Neg(), p.Mul(p).Sub(r.Mul(FromInt(4))).Mul(FromInt(4)), p.Mul(FromInt(32)), FromInt(64)} {
		coefficient, _ := c.Rat()
		resolvent = append(resolvent, coefficient)
	}
	squares := resolvent.RationalRoots()
	if len(squares) < 3 {
		return nil
	}
	a, b, c := FromRat(squares[0]).Sqrt(), FromRat(squares[1]).Sqrt(), FromRat(squares[2]).Sqrt()
	if !a.Mul(b).Mul(c).Mul(FromInt(-8)).Equal(q) {
		a = a.Neg()
	}
	roots := []Number{a.Add(b).Add(c), a.Sub(b).Sub(c), b.Sub(a).Sub(c), c.Sub(a).Sub(b)}
	slices.SortFunc(roots, Number.Compare)
	return roots
}
