package linalg

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"ibp/internal/algebra/modular"
)

func TestEliminationOnRandomMatrices(t *testing.T) {
	// A small field makes singular matrices common.
	var f Field[uint64] = modular.NewField(5)
	random := rand.New(rand.NewPCG(2, 2))
	for range 300 {
		n := 1 + random.IntN(5)
		draw := func(uint64) uint64 { return random.Uint64N(5) }
		a, b := Map(Zeros(f, n, n), draw), Map(Zeros(f, n, n), draw)
		if got, want := Det(f, Mul(f, a, b)), f.Mul(Det(f, a), Det(f, Transpose(b))); got != want {
			t.Fatalf("det of %v times %v is %d, want %d", a, b, got, want)
		}
		inverse, ok := Inverse(f, a)
		if ok != (Det(f, a) != 0) || ok && !reflect.DeepEqual(Mul(f, a, inverse), Identity(f, n)) {
			t.Fatalf("wrong inverse %v of %v", inverse, a)
		}
		span := Span[uint64]{Field: f}
		for _, row := range a {
			span.Add(row)
		}
		kernel := Kernel(f, a, n)
		if span.Dimension() != Rank(f, a) || span.Dimension()+len(kernel) != n {
			t.Fatalf("%v has span %d, rank %d and kernel %v", a, span.Dimension(), Rank(f, a), kernel)
		}
		for _, v := range kernel {
			if slices.ContainsFunc(a, func(row []uint64) bool { return Dot(f, row, v) != 0 }) {
				t.Fatalf("%v is not in the kernel of %v", v, a)
			}
		}
	}
}
