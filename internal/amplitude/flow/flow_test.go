package flow

import (
	"math/big"
	"testing"

	"ibp/internal/algebra/bigcomplex"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/family/familytest"
)

func single(f *family.Family, indices ...int) [][]Term {
	return [][]Term{{{f, padded(indices, f.Size()), scalar.Int(1)}}}
}

func decimal(text string) *big.Float {
	x, _, _ := big.ParseFloat(text, 10, 400, big.ToNearestEven)
	return x
}

func TestTadpole(t *testing.T) {
	series, err := New().Series(t.Context(), single(familytest.FromMomenta("f", nil, []int64{1, 1}), 1), big.NewRat(4, 1), 1, Options{Digits: 28})
	if err != nil || series[0].Lowest != -1 {
		t.Fatal(series, err)
	}
	for i, want := range []string{"1", "0.422784335098467139393487909918", "1.41184033042643969478888356142"} {
		if got := series[0].Coefficients[i].Value; got.Sub(bigcomplex.Real(decimal(want))).Log2() > -92 {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}
