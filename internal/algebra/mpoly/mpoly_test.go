package mpoly

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/modular"
	"ibp/internal/support/job"
)

func integer(n int64) Poly { return Constant(algebraic.FromInt(n)) }

func primitiveOf(p Poly) Poly {
	_, p = p.Primitive()
	return p
}

func product(factors ...Poly) Poly {
	p := One()
	for _, factor := range factors {
		p = p.Mul(factor)
	}
	return primitiveOf(p)
}

// randomPoly returns a sum of terms with coefficients of the given length.
func randomPoly(random *rand.Rand, variables []string, terms, degree, bits int) (p Poly) {
	for range terms {
		c := big.NewInt(1 - 2*random.Int64N(2))
		for c.BitLen() < bits {
			c.Add(c.Lsh(c, 4), big.NewInt(random.Int64N(15)))
		}
		term := Constant(algebraic.FromInteger(c))
		for _, variable := range variables {
			term = term.Mul(Variable(variable, random.IntN(degree+1)))
		}
		p = p.Add(term)
	}
	return p
}

func TestGCDOfMultiplesOfCoprimePolynomials(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	names := []string{"a", "d", "m", "s", "t"}
	root := Constant(algebraic.FromInt(5).Sqrt())
	for trial := range 300 {
		variables := names[:1+trial%len(names)]
		g := randomPoly(random, variables[random.IntN(len(variables)):], 1+random.IntN(4), 2, 1+random.IntN(150))
		u := randomPoly(random, variables, 3, 2, 8)
		if trial%7 == 0 {
			g = g.Add(root)
		}
		// u and u w + 1 have no common factor.
		v := u.Mul(randomPoly(random, variables, 2, 1, 8)).Add(One())
		if g.IsZero() || u.IsZero() || v.IsZero() {
			continue
		}
		a, b := product(g, u), product(g, v)
		got, restA, restB := Ring{}.GCD(a, b)
		if !got.Equal(primitiveOf(g)) || !got.Mul(restA).Equal(a) || !got.Mul(restB).Equal(b) {
			t.Fatalf("trial %d: the divisor %v came out as %v", trial, g.Monomials(), got.Monomials())
		}
	}
}

func TestGCDSurvivesUnluckyPrimes(t *testing.T) {
	x := Variable("x", 1)
	first, second := integer(int64(modular.Prime(0).P)), integer(int64(modular.Prime(1).P))
	for _, g := range []Poly{x.Add(integer(3)), x.Mul(first).Add(One()), x.Add(first.Mul(second))} {
		// Modulo either prime the cofactors are equal.
		if got, _, _ := (Ring{}).GCD(product(g, x.Add(One())), product(g, x.Add(One()).Add(first.Mul(second)))); !got.Equal(g) {
			t.Errorf("the divisor %v came out as %v", g.Monomials(), got.Monomials())
		}
	}
}

func TestGCDInManyVariables(t *testing.T) {
	var sum Poly
	for i := range 28 {
		sum = sum.Add(Variable(fmt.Sprint("l", i), 1))
	}
	if got, _, _ := (Ring{}).GCD(product(sum, Variable("l3", 1).Add(One())), product(sum, sum.Add(One()))); !got.Equal(sum) {
		t.Errorf("got %v", got.Monomials())
	}
}

func TestWorkWithRootsInManyVariablesCanBeInterrupted(t *testing.T) {
	root, a, b := Constant(algebraic.FromInt(2).Sqrt()), One(), One()
	for i := range 7 {
		x := Variable(fmt.Sprint("x", i), 1)
		a, b = a.Mul(x.Add(root)), b.Mul(x.Add(root).Add(One()))
	}
	square := a.Mul(a)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for name, work := range map[string]func(Ring){
		"product":  func(r Ring) { r.Mul(a, b) },
		"quotient": func(r Ring) { r.Quo(square, a) },
		"divisor":  func(r Ring) { r.GCD(square, b.Mul(b)) },
	} {
		r := Ring{job.NewWatch(ctx)}
		if work(r); !errors.Is(r.Err(), context.Canceled) {
			t.Errorf("the %s ends with the error %v", name, r.Err())
		}
	}
}

func TestFactorsFindsEveryLinearOne(t *testing.T) {
	d, s, m := Variable("d", 1), Variable("s", 1), Variable("t", 1)
	want := []Factor{
		{s, 2}, {d.Mul(integer(3)).Sub(integer(10)), 3}, {s.Add(m), 2}, {s.Sub(m.Mul(integer(4))), 1},
		{d.Add(s).Sub(m).Add(integer(7)), 2}, {d.Mul(d).Add(One()), 1}, {s.Mul(s).Add(m.Mul(m)).Add(One()), 1},
	}
	p := One()
	for _, factor := range want {
		p = p.Mul(product(slices.Repeat([]Poly{factor.Poly}, factor.Power)...))
	}
	got := p.Factors()
	for _, factor := range want {
		if !slices.ContainsFunc(got, func(f Factor) bool { return f.Power == factor.Power && f.Poly.Equal(factor.Poly) }) {
			t.Errorf("the factor %v is missing", factor.Poly.Monomials())
		}
	}
	if len(got) != len(want) {
		t.Errorf("got %d factors, want %d", len(got), len(want))
	}
}

func TestCoefficientsInAnyVariableGoBack(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	variables := []string{"a", "b", "c"}
	for range 50 {
		p := randomPoly(random, variables, 6, 3, 8)
		for _, variable := range append(variables, "aa", "z") {
			coefficients := p.In(variable)
			if !FromCoefficients(variable, coefficients).Equal(p) || slices.ContainsFunc(coefficients, func(c Poly) bool { return c.Has(variable) }) {
				t.Fatalf("%v is not split in %s", p.Monomials(), variable)
			}
		}
	}
}

func BenchmarkGCD(b *testing.B) {
	for _, size := range []struct {
		name                string
		variables           []string
		terms, degree, bits int
	}{
		{"degree300", []string{"d"}, 400, 150, 200},
		{"digits3000", []string{"d"}, 100, 50, 5000},
		{"fourVariables", []string{"d", "m", "s", "t"}, 100, 5, 60},
		{"small", []string{"d"}, 3, 3, 8},
		{"sevenVariables", []string{"a", "b", "d", "m", "s", "t", "u"}, 200, 5, 30},
	} {
		random := rand.New(rand.NewPCG(3, 3))
		next := func() Poly { return randomPoly(random, size.variables, size.terms, size.degree, size.bits) }
		g := next()
		p, q := product(g, next()), product(g, next())
		b.Run(size.name, func(b *testing.B) {
			for b.Loop() {
				Ring{}.GCD(p, q)
			}
		})
	}
}

func TestPowerTermsIsSharpForFullPolynomials(t *testing.T) {
	x, y, z := Variable("x", 1), Variable("y", 1), Variable("z", 1)
	for _, p := range []Poly{x.Add(One()), x.Add(y).Add(z), x.Add(y).Pow(3), x.Add(y).Add(One()).Pow(2), x.Mul(y).Add(z.Pow(5))} {
		terms := p.Pow(6).Len()
		if bound := p.PowerTerms()(6); math.Round(bound) != float64(terms) {
			t.Errorf("%v: the bound is %v for %d terms", p.Monomials(), bound, terms)
		}
	}
}

// irreducible returns x^k u + p v, where u and v lack x and p is a prime that divides neither. It is
// irreducible by Eisenstein's criterion, since u is a monomial and v has a constant term.
func irreducible(random *rand.Rand, variables []string, terms, degree, bits int) Poly {
	i := random.IntN(len(variables))
	others := slices.Delete(slices.Clone(variables), i, i+1)
	lead := Variable(variables[i], 1+random.IntN(degree))
	for _, variable := range others {
		lead = lead.Mul(Variable(variable, random.IntN(2)))
	}
	v := randomPoly(random, others, terms, degree, bits).Scale(algebraic.FromInt(3)).Add(One())
	return primitiveOf(lead.Add(v.Scale(algebraic.FromInt(3))))
}

func TestIrreduciblesFindsThePlantedFactors(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	names := []string{"M", "d", "m", "s", "t", "u", "x"}
	for trial := range 300 {
		want, p := []Factor{{Variable("s", 1), 1 + trial%3}}, One()
		for range 1 + random.IntN(4) {
			low := random.IntN(len(names))
			factor := irreducible(random, names[low:low+1+random.IntN(len(names)-low)], 1+random.IntN(3), 3, 1+random.IntN(90))
			if !slices.ContainsFunc(want, func(f Factor) bool { return f.Poly.Equal(factor) }) {
				want = append(want, Factor{factor, 1 + random.IntN(5)/4})
			}
		}
		for _, factor := range want {
			p = p.Mul(factor.Poly.Pow(factor.Power))
		}
		got := p.Irreducibles()
		for _, factor := range want {
			if len(got) != len(want) || !slices.ContainsFunc(got, func(f Factor) bool { return f.Power == factor.Power && f.Poly.Equal(factor.Poly) }) {
				t.Fatalf("trial %d: %d factors for %d, and %v is sought", trial, len(got), len(want), factor.Poly.Monomials())
			}
		}
	}
}

func TestIrreduciblesOfSymmetricPolynomials(t *testing.T) {
	x, y, z := Variable("x", 1), Variable("y", 1), Variable("z", 1)
	kallen := func(a, b, c Poly) Poly { return a.Sub(b).Sub(c).Pow(2).Sub(b.Mul(c).Mul(integer(4))) }
	for want, p := range map[int]Poly{
		1: kallen(x, y, z), 4: kallen(x.Pow(2), y.Pow(2), z.Pow(2)), 6: x.Pow(12).Sub(y.Pow(12)),
		2: x.Pow(3).Add(y.Pow(3)).Add(z.Pow(3)).Sub(product(x, y, z).Mul(integer(3))), 0: One(),
	} {
		if got := p.Irreducibles(); len(got) != want {
			t.Errorf("%v has %d factors, not %d", p.Monomials(), want, len(got))
		}
	}
}

// A factor sqrt(3) takes the same polynomials through the methods for irrational coefficients.
func TestBothKindsOfCoefficientsAgree(t *testing.T) {
	random, root := rand.New(rand.NewPCG(5, 5)), algebraic.FromInt(3).Sqrt()
	names := []string{"u", "d", "M", "s", "t", "a"}
	for trial := range 150 {
		next := func() Poly {
			variables := names[random.IntN(2) : 2+trial%(len(names)-1)]
			return randomPoly(random, variables, 1+random.IntN(6), 3, []int{1, 30, 61, 64, 130, 400}[random.IntN(6)])
		}
		p, q := next().Add(next()), primitiveOf(next().Add(next()))
		if p.IsZero() {
			continue
		}
		want, scaled := p.Mul(q), p.Scale(root)
		quotient, divides := scaled.Mul(q).Quo(q)
		if !scaled.Mul(q).Equal(want.Scale(root)) || !scaled.Add(q.Scale(root)).Equal(p.Add(q).Scale(root)) || !divides || !quotient.Equal(scaled) ||
			!scaled.Derivative("d").Equal(p.Derivative("d").Scale(root)) || !q.Probe().MayDivide(want.Probe()) {
			t.Fatalf("trial %d: %v and %v", trial, p.Monomials(), q.Monomials())
		}
		spoilt := want.Add(next())
		_, wanted := spoilt.Quo(q)
		if _, got := spoilt.Scale(root).Quo(q); got != wanted {
			t.Fatalf("trial %d: divisible is %v", trial, got)
		}
		monomials := append(want.Monomials(), p.Sub(want).Monomials()...)
		random.Shuffle(len(monomials), func(i, j int) { monomials[i], monomials[j] = monomials[j], monomials[i] })
		encoded, isNegated := p.Packed(func(a, b string) int { return strings.Compare(b, a) })
		if isNegated == FromPacked(encoded).Equal(p) || !FromMonomials(monomials).Equal(p) {
			t.Fatalf("trial %d: packing or the monomials change %v", trial, p.Monomials())
		}
	}
}

func TestFactorsOfHighDegree(t *testing.T) {
	d := Variable("d", 1)
	linear := d.Mul(integer(3)).Sub(integer(10))
	got := product(Variable("d", 9000).Sub(One()), linear, linear, d).Factors()
	if len(got) != 5 || !slices.ContainsFunc(got, func(f Factor) bool { return f.Power == 2 && f.Poly.Equal(linear) }) {
		t.Errorf("got %d factors", len(got))
	}
}

func BenchmarkIrreducibles(b *testing.B) {
	names := []string{"a", "b", "c", "d", "e", "f", "g", "h", "i", "j"}
	for _, size := range []struct {
		name                                    string
		variables, factors, terms, degree, bits int
	}{
		{"small", 4, 1, 30, 4, 12}, {"threeSmall", 4, 3, 4, 2, 8}, {"large", 10, 1, 3000, 30, 1000}, {"twoLarge", 10, 2, 60, 15, 500},
	} {
		random, p := rand.New(rand.NewPCG(3, 3)), One()
		for range size.factors {
			p = product(p, randomPoly(random, names[:size.variables], size.terms, size.degree, size.bits))
		}
		b.Run(size.name, func(b *testing.B) {
			for b.Loop() {
				p.Irreducibles()
			}
		})
	}
}

// BenchmarkInterpolation shows why integer polynomials go through zpoly and modular.Newton,
// and only those with algebraic numbers, which have no residues, through the interpolator.
func BenchmarkInterpolation(b *testing.B) {
	random := rand.New(rand.NewPCG(3, 3))
	next := func() Poly { return randomPoly(random, []string{"d", "s", "t"}, 30, 5, 30) }
	g := next()
	p, q := product(g, next()), product(g, next())
	b.Run("modular", func(b *testing.B) {
		for b.Loop() {
			Ring{}.GCD(p, q)
		}
	})
	b.Run("exact", func(b *testing.B) {
		for b.Loop() {
			n := interpolator{base: map[string]algebraic.Number{}}
			n.gcd(p, q)
		}
	})
}
