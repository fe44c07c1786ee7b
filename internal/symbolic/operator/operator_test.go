package operator

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomMonomial(random *rand.Rand) (m Monomial) {
	for line := range 3 {
		if p := (Power{line, random.IntN(4), random.IntN(4)}); p.Lower+p.Raise > 0 && random.IntN(4) > 0 {
			m = append(m, p)
		}
	}
	return m
}

func TestAProductActsAsItsFactorsInTurn(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		a, b := randomMonomial(random), randomMonomial(random)
		indices := []int{random.IntN(13) - 6, random.IntN(13) - 6, random.IntN(13) - 6}
		first, between := b.Act(indices)
		second, want := a.Act(between)
		rest := first.Mul(first, second)
		terms := Product(a, b)
		for _, term := range terms {
			multiple, got := term.Monomial.Act(indices)
			rest.Sub(rest, new(big.Int).Mul(multiple, term.Multiple))
			if !slices.Equal(got, want) {
				t.Fatalf("%s times %s has the term %s", a, b, term.Monomial)
			}
		}
		if rest.Sign() != 0 || float64(len(terms)) != ProductTerms(a, b) {
			t.Fatalf("%s times %s is not %v at %v", a, b, terms, indices)
		}
	}
}

func TestCompareIsATotalOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	monomials := make([]Monomial, 200)
	for i := range monomials {
		monomials[i] = randomMonomial(random)
	}
	slices.SortFunc(monomials, Compare)
	for i, a := range monomials {
		for _, b := range monomials[i:] {
			if Compare(a, b) > 0 || Compare(b, a) < 0 || (Compare(a, b) == 0) != slices.Equal(a, b) {
				t.Fatalf("%s and %s are out of order", a, b)
			}
		}
	}
}

func TestString(t *testing.T) {
	if got := (Monomial{{0, 0, 2}, {2, 1, 1}}).String(); got != "I-[3]*I+[1]^2*I+[3]" {
		t.Errorf("got %s", got)
	}
}
