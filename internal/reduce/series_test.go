package reduce

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"ibp/internal/family"
	"ibp/internal/family/familytest"
	"ibp/internal/job"
)

// compareSeries checks "series" against "rules", and reports whether it eliminated anywhere.
func compareSeries(t *testing.T, f *family.Family, o Options, indices ...[]int) (eliminated bool) {
	t.Helper()
	want := mustReduce(t, New(f), integrals(indices), o)
	o.Method = Series
	ctx := job.With(t.Context(), job.Settings{Note: func(string) { eliminated = true }})
	got, err := New(f).Reduce(ctx, integrals(indices), o)
	if err != nil {
		t.Fatalf("%v in %v with %+v: %v", indices, f.Denominators, o, err)
	}
	compare(t, fmt.Sprint(indices, o), got, want)
	return eliminated
}

func TestSeriesWhereASoftLambdaIsZero(t *testing.T) {
	for _, c := range []struct {
		family     *family.Family
		indices    []int
		eliminates bool
	}{
		{familytest.Banana(1, 1, 2), []int{2, 1, 4}, false},
		{familytest.Banana(1, 1, 1, 3), []int{1, 1, 1, 2, 0, -1}, false},
		{familytest.Tetrahedron(1, 1, 2), []int{1, 1, 2, 2, 1, 1}, false},
		// Three lambda vanish in the sector [1, 2, 4].
		{familytest.Tetrahedron(1, 2, 3, 4, 5, 6), []int{1, 1, 2, 1, 1, 1}, false},
		// Here the higher sectors' roots are not isolated.
		{familytest.Tetrahedron(1, 1, 0, 0, 1), []int{1, 2, 1, 1, 2, 1}, true},
		{familytest.Tetrahedron(1, 1, 1, 1), []int{2, 1, 1, 1, 1, 2}, true},
		{familytest.Tetrahedron(1, 1, 1, 1), []int{0, -1, 2, 1, 1, 1}, false},
	} {
		for _, o := range []Options{{}, {NoSymmetries: true}} {
			if eliminated := compareSeries(t, c.family, o, c.indices); o.NoSymmetries && eliminated != c.eliminates {
				t.Errorf("%s%v: eliminated is %t", c.family.Name, c.indices, eliminated)
			}
		}
	}
}

func TestSeriesAgreesWithRules(t *testing.T) {
	eachFamily(t, func(t *testing.T, f *family.Family, random *rand.Rand) {
		o := Options{NoSymmetries: random.IntN(2) == 0}
		if random.IntN(3) == 0 {
			o.Cut = []int{f.Lines[random.IntN(len(f.Lines))]}
		}
		compareSeries(t, f, o, randomIntegral(f, random, 0, 2), randomIntegral(f, random, 2, 2))
	})
}
