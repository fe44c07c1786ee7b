package mpoly

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"ibp/internal/algebraic"
	"ibp/internal/modular"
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
		term := Poly{poly[coefficient]{constant: fromInteger(c)}}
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
		got, restA, restB := GCD(a, b)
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
		if got, _, _ := GCD(product(g, x.Add(One())), product(g, x.Add(One()).Add(first.Mul(second)))); !got.Equal(g) {
			t.Errorf("the divisor %v came out as %v", g.Monomials(), got.Monomials())
		}
	}
}

func TestGCDInManyVariables(t *testing.T) {
	var sum Poly
	for i := range 28 {
		sum = sum.Add(Variable(fmt.Sprint("l", i), 1))
	}
	if got, _, _ := GCD(product(sum, Variable("l3", 1).Add(One())), product(sum, sum.Add(One()))); !got.Equal(sum) {
		t.Errorf("got %v", got.Monomials())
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
	} {
		random := rand.New(rand.NewPCG(3, 3))
		next := func() Poly { return randomPoly(random, size.variables, size.terms, size.degree, size.bits) }
		g := next()
		p, q := product(g, next()), product(g, next())
		b.Run(size.name, func(b *testing.B) {
			for b.Loop() {
				GCD(p, q)
			}
		})
	}
}

func TestPowerTermsIsSharpForFullPolynomials(t *testing.T) {
	x, y, z := Variable("x", 1), Variable("y", 1), Variable("z", 1)
	for _, p := range []Poly{x.Add(One()), x.Add(y).Add(z), x.Add(y).Pow(3), x.Add(y).Add(One()).Pow(2), x.Mul(y).Add(z.Pow(5))} {
		terms, _ := p.Pow(6).Size()
		if bound := p.PowerTerms()(6); math.Round(bound) != float64(terms) {
			t.Errorf("%v: the bound is %v for %d terms", p.Monomials(), bound, terms)
		}
	}
}
