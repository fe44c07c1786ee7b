package upoly

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomPoly(random *rand.Rand, degree int) Poly {
	p := make(Poly, degree+1)
	for i := range p {
		p[i] = big.NewRat(random.Int64N(2001)-1000, 1+random.Int64N(6))
	}
	p[degree] = big.NewRat(1+random.Int64N(50), 1+random.Int64N(6))
	return p
}

// eisenstein returns a primitive polynomial that is irreducible by the prime 2.
func eisenstein(random *rand.Rand, degree int) Poly {
	coefficients := make([]int64, degree+1)
	for i := range coefficients {
		coefficients[i] = 4 * (random.Int64N(1<<40) - 1<<39)
	}
	coefficients[0] += 2
	coefficients[degree]++
	_, p := FromInts(coefficients...).Primitive()
	return p
}

func TestArithmeticAgreesWithValues(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	x := big.NewRat(-7, 3)
	for range 100 {
		p, q := randomPoly(random, random.IntN(9)), randomPoly(random, random.IntN(6))
		if want := new(big.Rat).Mul(p.Eval(x), q.Eval(x)); p.Mul(q).Eval(x).Cmp(want) != 0 {
			t.Fatalf("(%v)(%v) = %v", p, q, p.Mul(q))
		}
		quotient, remainder := p.DivMod(q)
		if remainder.Degree() >= q.Degree() || !quotient.Mul(q).Add(remainder).Equal(p) {
			t.Fatalf("%v / %v = %v, remainder %v", p, q, quotient, remainder)
		}
		if got := FromPowerSums(p.PowerSums(p.Degree())); !got.Equal(p.Monic()) {
			t.Fatalf("the power sums of %v give %v", p, got)
		}
	}
}

func TestGCD(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 50 {
		common := randomPoly(random, random.IntN(5)).Pow(1 + random.IntN(8))
		p, q := common.Mul(eisenstein(random, 3)), common.Mul(eisenstein(random, 4))
		_, a := p.primitive()
		_, b := q.primitive()
		if got := gcd(a, b).poly().Monic(); !got.Equal(common.Monic()) {
			t.Fatalf("gcd = %v, want %v", got, common.Monic())
		}
	}
}

func TestFactorRecoversIrreducibleFactors(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	// The first splits into quadratics modulo every prime.
	fixed := []Poly{FromInts(576, 0, -960, 0, 352, 0, -40, 0, 1), FromInts(0, 1), FromInts(-16, 3)}
	for range 20 {
		p := FromInts(-6)
		var want []Factor
		for _, factor := range append(fixed, eisenstein(random, 1), eisenstein(random, 2), eisenstein(random, 3+random.IntN(9))) {
			want = append(want, Factor{factor, 1 + random.IntN(2)})
			p = p.Mul(factor.Pow(want[len(want)-1].Power))
		}
		slices.SortFunc(want, func(x, y Factor) int { return Compare(x.Poly, y.Poly) })
		got, err := p.Factor(t.Context())
		if err != nil || !slices.EqualFunc(got, want, func(x, y Factor) bool { return x.Poly.Equal(y.Poly) && x.Power == y.Power }) {
			t.Fatalf("factors = %v, %v; want %v", got, err, want)
		}
	}
}

func withLinearFactors(count int) (p, rest Poly) {
	rest = eisenstein(rand.New(rand.NewPCG(4, 4)), count/2)
	p = rest
	for i := range int64(count) {
		p = p.Mul(FromInts(-(30*i + 1), 2+i%2))
	}
	return p, rest
}

func TestLinearFactors(t *testing.T) {
	p, want := withLinearFactors(40)
	factors, rest := p.LinearFactors()
	if len(factors) != 40 || !rest.Equal(want) {
		t.Fatalf("%d factors, rest %v", len(factors), rest)
	}
	roots := p.RationalRoots()
	if !slices.IsSortedFunc(roots, (*big.Rat).Cmp) || roots[0].Cmp(big.NewRat(1, 2)) != 0 {
		t.Errorf("roots = %v", roots)
	}
}

func BenchmarkLinearFactorsOfDegree300(b *testing.B) {
	p, _ := withLinearFactors(200)
	for b.Loop() {
		p.LinearFactors()
	}
}
