package algebraic

import (
	"math/big"
	"slices"

	"ibp/internal/algebra/upoly"
)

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
