package tape

import (
	"math/rand/v2"
	"testing"

	"ibp/internal/algebra/modular"
)

func TestOnePointModuloAnyPrime(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, p := range []uint64{2, 3, 101, 1<<31 - 1, 1<<32 + 15, 1<<61 - 1, 1<<63 - 25} {
		field := modular.AnyField{P: p}
		for _, count := range []int{1, 2, 5, maxPairs, 3 * maxPairs} {
			point := []uint64{p - 1, random.Uint64N(p), random.Uint64N(p), 1 + random.Uint64N(p-1)}
			b := NewBuilder(modular.Prime(0), 1, 1, 1, 1)
			var pairs []Slot
			var want uint64
			for range count {
				i, k := random.IntN(3), random.IntN(3)
				pairs = append(pairs, D+Slot(i), D+Slot(k))
				want = field.Add(want, field.Mul(point[i], point[k]))
			}
			want = field.Mul(want, field.Sub(0, field.Inv(point[3])))
			program, _ := b.Finish(t.Context(), []Slot{b.Dot(b.NegativeInverse(Symbol(2)), pairs...)})
			if got, regular, err := program.At(t.Context(), field, point); !regular || got[0] != want {
				t.Errorf("%d products modulo %d give %v instead of %d (%v)", count, p, got, want, err)
			}
			point[3] = 0
			if _, regular, _ := program.At(t.Context(), field, point); regular {
				t.Errorf("0 has an inverse modulo %d", p)
			}
		}
	}
}

func BenchmarkOnePoint(b *testing.B) {
	program, _ := randomTape(modular.Prime(0), 5, 100_000)
	for b.Loop() {
		_, _, _ = program.At(b.Context(), modular.AnyField{P: 1<<63 - 25}, []uint64{7})
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*program.Words()/2), "ns/product")
}
