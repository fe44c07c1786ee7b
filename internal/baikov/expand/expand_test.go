package expand

import (
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/baikov/roots"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/family/familytest"
	"ibp/internal/support/job"
)

func solve(t testing.TB, f *family.Family, hard []int) []roots.Root {
	t.Helper()
	found, err := roots.Solve(t.Context(), f, hard)
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func series(t testing.TB, root roots.Root, order int, integrals ...[]int) []Series[algebraic.Number] {
	t.Helper()
	all, err := Integrals(t.Context(), root, integrals, order)
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func (s Series[T]) at(power int) (zero T) {
	if power > s.Top {
		return zero
	}
	return s.Coefficients[s.Top-power]
}

func dotted(f *family.Family, line int) []int {
	indices := make([]int, f.Size())
	for _, a := range f.Lines {
		indices[a] = 1
	}
	indices[line]++
	return indices
}

func TestKnownSeries(t *testing.T) {
	sunrise, massive, prism := familytest.Banana(0, 0, 1), familytest.Banana(1, 1, 1), familytest.Prism(5)
	for _, c := range []struct {
		family  *family.Family
		hard    []int
		indices []int
		want    string
	}{
		{sunrise, sunrise.Lines, []int{2, 1, 1}, "{1 [-1 3 0 0 0]}"},
		// Averages of powers of 1 + 2 cos(theta) over a sphere.
		{massive, []int{0, 1}, []int{1, 1, -2}, "{0 [1 4 0 0]}"},
		{massive, []int{0, 1}, []int{1, 1, 1}, "{0 [1 4 48 864]}"},
		{massive, []int{0, 1}, []int{0, 1, 1}, "{-4 []}"},
		// -(d - 5)(5 d - 24)/(3 d - 16), from elimination.
		{prism, prism.Lines, dotted(prism, 1), "{1 [-5/3 67/9 -8/27 -128/81 -2048/243]}"},
	} {
		if got := fmt.Sprint(series(t, solve(t, c.family, c.hard)[0], -4, c.indices)[0]); got != c.want {
			t.Errorf("%s%v = %s, want %s", c.family.Name, c.indices, got, c.want)
		}
	}
}

// checkRelation applies a raw relation at the indices, and reports whether any term counted.
func checkRelation(t *testing.T, root roots.Root, relation family.Relation[*big.Rat], indices []int) bool {
	const order = -3
	integrals, weights := [][]int{indices}, []algebraic.Number{{}}
	for _, term := range relation.Terms {
		shifted := slices.Clone(indices)
		if shifted[term.Raise]++; term.Lower != family.None {
			shifted[term.Lower]--
		}
		integrals = append(integrals, shifted)
		weights = append(weights, algebraic.FromRat(term.Coefficient).Mul(algebraic.FromInt(int64(indices[term.Raise]))))
	}
	if Check(root.Of, integrals) != nil {
		return false
	}
	all, counted := series(t, root, order-1, integrals...), false
	for power := all[0].Top + 2; power > order; power-- {
		sum := all[0].at(power - 1).Mul(algebraic.FromRat(relation.Trace)).Mul(algebraic.FromInt(2).Inv())
		for i, s := range all {
			sum = sum.Add(weights[i].Mul(s.at(power)))
			counted = counted || !sum.IsZero()
		}
		if !sum.IsZero() {
			t.Errorf("%s at %v: the relation leaves %v d^%d", root.Sector(), indices, sum, power)
		}
	}
	return counted
}

func TestSeriesSatisfyTheRawRelations(t *testing.T) {
	skipIfShort(t)
	random := rand.New(rand.NewPCG(1, 1))
	counted, irrational := 0, 0
	for round := range 120 {
		masses := make([]int64, 6)
		for i := range masses {
			masses[i] = random.Int64N(4)
		}
		f, _ := familytest.Reroute([]*family.Family{
			familytest.Banana(masses[:3]...), familytest.Banana(masses[:4]...), familytest.Tetrahedron(masses...), familytest.DoubleBox(),
		}[round%4], random)
		hard := slices.DeleteFunc(slices.Clone(f.Lines), func(int) bool { return random.IntN(6) == 0 })
		found, err := roots.Solve(t.Context(), f, hard)
		if _, notIsolated := errors.AsType[*roots.NotIsolatedError](err); err != nil && !notIsolated {
			t.Fatal(err)
		}
		if len(found) == 0 {
			continue
		}
		root, indices := found[random.IntN(len(found))], make([]int, f.Size())
		for a := range indices {
			if indices[a] = random.IntN(4) - 2; root.IsHard(a) {
				indices[a] = 1 + random.IntN(4)/3
			}
		}
		relations := slices.Concat(f.Relations()...)
		if checkRelation(t, root, relations[random.IntN(len(relations))], indices) {
			counted++
			irrational += min(root.Orbit.MinPoly.Degree()-1, 1)
		}
	}
	if counted < 40 || irrational < 5 {
		t.Errorf("only %d relations were tested, %d at irrational roots", counted, irrational)
	}
}

func TestReroutingLeavesTheSeries(t *testing.T) {
	f := familytest.Moebius(6)
	g, place := familytest.Reroute(f, rand.New(rand.NewPCG(2, 2)))
	indices, moved := dotted(f, 6), make([]int, f.Size())
	indices[f.Size()-1] = -1
	for a, n := range indices {
		moved[place[a]] = n
	}
	texts := func(f *family.Family, indices []int) (all []string) {
		for _, root := range solve(t, f, f.Lines) {
			all = append(all, fmt.Sprint(series(t, root, -2, indices)))
		}
		return slices.Sorted(slices.Values(all))
	}
	if got, want := texts(g, moved), texts(f, indices); len(want) != 2 || !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSoftLambdaOfZero(t *testing.T) {
	// D3 is 2 cos(theta) on this cut.
	root := solve(t, familytest.Banana(1, 1, 2), []int{0, 1})[0]
	if got := fmt.Sprint(series(t, root, -3, []int{1, 1, -2})); got != "[{0 [0 4 0]}]" {
		t.Errorf("the mean of D3^2 is %s", got)
	}
	if _, err := Integrals(t.Context(), root, [][]int{{1, 1, 1}}, -3); err == nil || !strings.Contains(err.Error(), "soft line 3 has lambda = 0") {
		t.Errorf("err = %v", err)
	}
}

func TestTooManyOrdersAreRefusedAtOnce(t *testing.T) {
	f := familytest.Prism(7)
	_, err := Integrals(t.Context(), solve(t, f, f.Lines)[0], [][]int{dotted(f, 1)}, -100)
	if _, ok := errors.AsType[*job.MemoryError](err); !ok {
		t.Errorf("err = %v", err)
	}
}

func BenchmarkEightOrdersOfOneDot(b *testing.B) {
	for _, f := range []*family.Family{familytest.Prism(5), familytest.Prism(6)} {
		b.Run(f.Name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				series(b, solve(b, f, f.Lines)[0], -8, dotted(f, 1))
			}
		})
	}
}

// skipIfShort spares the race detector a long test that starts no concurrent work but what others start too.
func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("shorter tests run the same concurrent code")
	}
}
