package bigcomplex

import (
	"math"
	"math/big"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

func agree(t *testing.T, what string, got, want Complex, bits float64) {
	t.Helper()
	if got.Sub(want).Log2() > want.Log2()-bits {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func gamma(x *big.Rat, bits uint) Complex {
	g, _ := Gamma(x, bits)
	return Real(g)
}

func TestPi(t *testing.T) {
	want, _, _ := big.ParseFloat("3.14159265358979323846264338327950288419716939937510582097494459", 10, 200, big.ToNearestEven)
	agree(t, "pi", Real(Pi(200)), Real(want), 195)
}

func TestFunctionsAgreeWithMachineNumbersAndInvertEachOther(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		small := complex(10*random.NormFloat64(), 10*random.NormFloat64())
		z := FromComplex128(small, 300)
		agree(t, "exp", z.Exp(), FromComplex128(cmplx.Exp(small), 64), 45)
		agree(t, "log", z.Log(), FromComplex128(cmplx.Log(small), 64), 45)
		z = z.Shift(random.IntN(4000) - 2000)
		agree(t, "exp of log", z.Log().Exp(), z, 285)
		root := z.Pow(big.NewRat(-1, 3))
		agree(t, "cube root", FromInt(1, 300).Quo(root.Mul(root).Mul(root)), z, 290)
	}
}

func TestGammaObeysReflection(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 20 {
		bits := 64 + random.UintN(1000)
		x := big.NewRat(2*random.Int64N(1000)-1001, 2+2*random.Int64N(100))
		pi := Real(Pi(bits + 64))
		sine := Complex{new(big.Float), pi.Mul(FromRat(x, bits+64)).Re}.Exp().Im
		product := gamma(x, bits).Mul(gamma(new(big.Rat).Sub(big.NewRat(1, 1), x), bits))
		agree(t, "reflection at "+x.String(), product.Scale(sine), pi, float64(bits-4))
	}
	agree(t, "7/3", gamma(big.NewRat(7, 3), 64), FromComplex128(complex(math.Gamma(7./3), 0), 64), 48)
	if _, finite := Gamma(big.NewRat(-2, 1), 64); finite {
		t.Error("-2 is a pole")
	}
}
