package expand

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/scalar"
	"ibp/internal/baikov/roots"
	"ibp/internal/baikov/roots/rootstest"
	"ibp/internal/feynman/family/familytest"
)

func TestSymbolicSeriesAreThoseAtAPoint(t *testing.T) {
	skipIfShort(t)
	const order = -2
	random := rand.New(rand.NewPCG(5, 2))
	for compared := 0; compared < 30; {
		f, hard := rootstest.RandomSector(random)
		found, _ := roots.SolveSymbolic(t.Context(), f, hard) // package roots tests the refusals
		if len(found) == 0 {
			continue
		}
		root, point := found[random.IntN(len(found))], rootstest.RandomPoint(random)
		same := func(x scalar.Scalar, y algebraic.Number) bool { return point.Scalar(x).Equal(scalar.FromNumber(y)) }
		numbers := solve(t, point.Family(f), hard)
		at := numbers[slices.IndexFunc(numbers, func(r roots.Root) bool { return slices.EqualFunc(root.Lambda, r.Lambda, same) })]
		integrals := make([][]int, 2)
		for i := range integrals {
			integrals[i] = make([]int, f.Size())
			for _, line := range hard {
				integrals[i][line] = 1
			}
			integrals[i][random.IntN(f.Size())]++
			integrals[i][random.IntN(f.Size())] += random.IntN(3) - 1
		}
		want, wantErr := Integrals(t.Context(), at, integrals, order)
		got, err := Symbolic(t.Context(), root, integrals, order)
		if fmt.Sprint(err) != fmt.Sprint(wantErr) || len(got) != len(want) {
			t.Fatalf("%v at %v: %v, but %v at the point", integrals, root.Lambda, err, wantErr)
		}
		for i := range got {
			if got[i].Top != want[i].Top || !slices.EqualFunc(got[i].Coefficients, want[i].Coefficients, same) {
				t.Errorf("%v at %v: %v, but %v at %v", integrals[i], root.Lambda, got[i], want[i], point)
			}
		}
		compared++
	}
}

func BenchmarkSymbolicTetrahedron(b *testing.B) {
	masses := map[int64]scalar.Scalar{1: scalar.Symbol("a"), 2: scalar.Symbol("b"), 3: scalar.Symbol("c"), 4: scalar.Symbol("e")}
	found, err := roots.SolveSymbolic(b.Context(), rootstest.Replace(familytest.Tetrahedron(1, 2, 3, 4), masses), []int{0, 1, 2, 3, 4})
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		if _, err := Symbolic(b.Context(), found[0], [][]int{{2, 1, 1, 1, 1, 1}}, -7); err != nil {
			b.Fatal(err)
		}
	}
}
