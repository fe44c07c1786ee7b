package roots

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/upoly"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/family/familytest"
)

func solve(t testing.TB, f *family.Family, hard []int) []Root {
	t.Helper()
	roots, err := Solve(t.Context(), f, hard)
	if err != nil {
		t.Fatal(err)
	}
	return roots
}

func TestTwoLoopsAsInSection5(t *testing.T) {
	f := familytest.Banana(0, 0, 1)
	if roots := solve(t, f, f.Lines); len(roots) != 1 || fmt.Sprint(roots[0].Lambda) != "[-2 -2 2]" || !roots[0].Regular {
		t.Errorf("roots = %v", roots)
	}
	if roots := solve(t, f, []int{0, 2}); len(roots) != 0 {
		t.Errorf("a scaleless sector has the roots %v", roots)
	}
}

// The values of e are those of the paper's figure; the cubic was found with Singular.
func TestLadders(t *testing.T) {
	for _, c := range []struct {
		family *family.Family
		e      string
	}{
		{familytest.Prism(4), "[]"},
		{familytest.Prism(5), "[20/9]"},
		{familytest.Prism(6), "[15/8]"},
		{familytest.Prism(7), "[(1232 - 28*sqrt(61))/625 (1232 + 28*sqrt(61))/625]"},
		{familytest.Moebius(6), "[(57 - 3*sqrt(41))/16 (57 + 3*sqrt(41))/16]"},
		{familytest.Moebius(7), "[(2268 - 168*sqrt(26))/625 (2268 + 168*sqrt(26))/625]"},
		{familytest.Moebius(8), fmt.Sprint(algebraic.Conjugates(upoly.FromInts(-6272, 6832, -2344, 243)))},
	} {
		var e []algebraic.Number
		for _, root := range solve(t, c.family, c.family.Lines) {
			e = append(e, root.Lambda[len(c.family.Loops)])
		}
		if fmt.Sprint(e) != c.e {
			t.Errorf("%s: e = %v, want %s", c.family.Name, e, c.e)
		}
	}
}

func TestCountsOfMasters(t *testing.T) {
	banana, box := familytest.Banana(1, 1, 1, 1, 1), familytest.DoubleBox()
	for f, want := range map[*family.Family]int{banana: 11, box: 2} {
		count, dimension, err := Count(t.Context(), f, f.Lines)
		if count != want || dimension != 0 || err != nil {
			t.Errorf("%s: count = %d, %d, %v; want %d", f.Name, count, dimension, err, want)
		}
		if roots := solve(t, f, f.Lines); len(roots) != want {
			t.Errorf("%s has %d roots, want %d", f.Name, len(roots), want)
		}
	}
}

func TestRootsThatAreNotIsolated(t *testing.T) {
	f := familytest.Tetrahedron(1, 1, 1, 1)
	_, err := Solve(t.Context(), f, f.Lines[1:])
	notIsolated, ok := errors.AsType[*NotIsolatedError](err)
	if !ok || notIsolated.Dimension != 1 || !strings.Contains(err.Error(), "sector [2, 3, 4, 5, 6]") {
		t.Errorf("err = %v", err)
	}
}

func TestMultipleRootFailsCondition47(t *testing.T) {
	f := familytest.Banana(-3, 1, 1, 1)
	roots := solve(t, f, f.Lines)
	count, _, _ := Count(t.Context(), f, f.Lines)
	if len(roots) != 1 || count < 2 {
		t.Fatalf("%d roots, %d with multiplicity", len(roots), count)
	}
	if err := roots[0].CheckRegular(); err == nil || !strings.Contains(err.Error(), "(4.7) fails at a root in sector [1, 2, 3, 4]") {
		t.Errorf("err = %v", err)
	}
}

func TestReroutingChangesOnlyTheOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, f := range []*family.Family{familytest.Moebius(6), familytest.Banana(1, 2, 3, 5), familytest.DoubleBox()} {
		g, place := familytest.Reroute(f, random)
		var want, got []string
		for _, root := range solve(t, f, f.Lines) {
			want = append(want, fmt.Sprint(root.Lambda))
		}
		for _, root := range solve(t, g, g.Lines) {
			lambda := make([]algebraic.Number, len(place))
			for a := range place {
				lambda[a] = root.Lambda[place[a]]
			}
			got = append(got, fmt.Sprint(lambda))
		}
		slices.Sort(want)
		if slices.Sort(got); len(want) == 0 || !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", f.Name, got, want)
		}
	}
}

func BenchmarkSolveLadders(b *testing.B) {
	for _, loops := range []int{5, 6, 7, 8, 10, 12} {
		for _, f := range []*family.Family{familytest.Prism(loops), familytest.Moebius(loops)} {
			b.Run(f.Name, func(b *testing.B) {
				for b.Loop() {
					solve(b, f, f.Lines)
				}
			})
		}
	}
}

func BenchmarkCountRandomSector(b *testing.B) {
	edges := [][2]int{{0, 1}, {1, 2}, {2, 3}, {3, 0}, {4, 5}, {5, 6}, {6, 7}, {7, 4}, {0, 4}, {1, 5}, {2, 6}, {3, 7}}
	massive := familytest.Graph("massive", edges, slices.Repeat([]int64{1}, len(edges))...)
	for _, f := range []*family.Family{familytest.Prism(5), massive, familytest.DoubleBox()} {
		b.Run(f.Name, func(b *testing.B) {
			random := rand.New(rand.NewPCG(1, 1))
			for b.Loop() {
				hard := slices.DeleteFunc(slices.Clone(f.Lines), func(line int) bool { return line > 0 && random.IntN(4) == 0 })
				if _, _, err := Count(b.Context(), f, hard); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
