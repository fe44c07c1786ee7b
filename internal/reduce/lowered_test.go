package reduce

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"ibp/internal/feynman/family"
	"ibp/internal/feynman/family/familytest"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/identity"
)

// withNumerators returns the corner of a sector with powers of the other denominators.
func withNumerators(f *family.Family, s sector.Set, random *rand.Rand, powers int) []int {
	indices, others := s.Corner(f.Size()), (identity.AllLines(f.Size()) &^ s).Lines()
	for range powers {
		indices[others[random.IntN(len(others))]]--
	}
	return indices
}

func TestLoweringNumeratorsAgreesWithTheRules(t *testing.T) {
	for seed, f := range []*family.Family{
		familytest.Tetrahedron(1, 1, 1, 1, 1, 1), familytest.Tetrahedron(1, 0, 3, 0, 1, 1), familytest.Tetrahedron(0, 1, 0, 0, 4, 0),
		familytest.Banana(1, 1, 4, 1), familytest.Moebius(4),
	} {
		t.Run(fmt.Sprint(f.Name, seed), func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(uint64(seed), 3))
			f, _ := familytest.Reroute(f, random)
			s := sector.SetOf(f.Lines)
			if s.Count() == f.Size() {
				s &^= 1 << f.Lines[0]
			}
			targets := integrals([][]int{withNumerators(f, s, random, 6), withNumerators(f, s, random, 3), s.Corner(f.Size())})
			cf, _ := New(f).onCut(Options{})
			if err := cf.prepare(t.Context()); err != nil {
				t.Fatal(err)
			}
			p, err := cf.learnLowered(t.Context(), targets)
			if err != nil {
				t.Fatal(err)
			}
			got, err := cf.minimal(planSource(t.Context(), p)).reconstruct(t.Context(), len(targets), 1)
			if err != nil || len(got[0]) == 0 {
				t.Fatal(got, err)
			}
			compare(t, "lowered", got, mustReduce(t, New(f), targets, Options{Method: Rules}))
		})
	}
}
