package reduce

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"ibp/internal/feynman/family"
	"ibp/internal/feynman/family/familytest"
	"ibp/internal/feynman/sector"
)

// Every sector's corner is reduced by a reducer that knows nothing else, by one
// that has met other sectors before, and by one that has searched the whole family.
func TestTheBasisDoesNotDependOnWhatIsAskedFirst(t *testing.T) {
	check := func(t *testing.T, f *family.Family, random *rand.Rand) (surplus int) {
		for _, o := range []Options{{}, {NoSymmetries: true}, {Factorised: true}} {
			whole, growing := New(f), New(f)
			mustMasters(t, whole, o)
			cf, _ := whole.onCut(o)
			classes := cf.classes()
			masters, err := cf.engine.Masters(t.Context(), classes)
			if err != nil {
				t.Fatal(err)
			}
			list := slices.Concat(masters...)
			random.Shuffle(len(list), func(i, j int) { list[i], list[j] = list[j], list[i] })
			for i, master := range list {
				if !cf.isSurplus(master) && i > 2 {
					continue
				}
				target := integrals([][]int{master})
				want := mustReduce(t, whole, target, o)
				compare(t, "first", mustReduce(t, New(f), target, o), want)
				compare(t, "later", mustReduce(t, growing, target, o), want)
			}
			surplus += len(cf.surplus)
		}
		return surplus
	}
	if check(t, familytest.Tetrahedron(1, 1, 0, 0, 1, 0), rand.New(rand.NewPCG(1, 1))) == 0 {
		t.Error("no hidden relation was needed")
	}
	eachFamily(t, func(t *testing.T, f *family.Family, random *rand.Rand) { check(t, f, random) })
}

func TestThreeTadpolesLeaveTheRestOfALargeFamilyAlone(t *testing.T) {
	gram := [][]*big.Rat{{new(big.Rat), big.NewRat(7, 2)}, {big.NewRat(7, 2), new(big.Rat)}}
	f := familytest.FromMomenta("f", gram,
		[]int64{1, 0, 0, 0, 0, 2}, []int64{0, 1, 0, 0, 0, 2}, []int64{0, 0, 1, 0, 0, 2},
		[]int64{1, -1, 0, 0, 0, 0}, []int64{0, 1, -1, 0, 0, 0}, []int64{1, 0, -1, 0, 0, 0},
		[]int64{1, 0, 0, 1, 0, 2}, []int64{0, 1, 0, 1, 0, 2}, []int64{0, 0, 1, 1, 0, 2},
		[]int64{1, 0, 0, 1, 1, 2}, []int64{0, 1, 0, 1, 1, 2}, []int64{0, 0, 1, 1, 1, 2})
	corner, dotted := sector.Set(7).Corner(12), sector.Set(7).Corner(12)
	dotted[0]++
	r := New(f)
	for _, o := range []Options{{}, {Factorised: true}} {
		compare(t, "tadpoles", mustReduce(t, r, integrals([][]int{dotted}), o), [][]Term{{{corner, product(4, 2)}}})
	}
	cf, _ := r.onCut(Options{})
	// No lambda vanishes on the massless lines, so no sector with one can matter.
	if cf.complete || slices.ContainsFunc(cf.searched, func(s sector.Set) bool { return s&0b111000 != 0 }) {
		t.Errorf("the sectors %v were searched", cf.searched)
	}
}
