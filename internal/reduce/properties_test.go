package reduce

import (
	"math/rand/v2"
	"slices"
	"testing"

	"ibp/internal/feynman/family"
	"ibp/internal/feynman/family/familytest"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/lattice"
	"ibp/internal/reduce/schedule"
	"ibp/internal/support/job"
)

func someIntegrals(f *family.Family, random *rand.Rand) (list [][]int) {
	for k := range 6 {
		list = append(list, familytest.RandomIntegral(f, random, k/2, 1+k%3))
	}
	return list
}

func TestRawIdentitiesVanish(t *testing.T) {
	familytest.Each(t, func(t *testing.T, f *family.Family, random *rand.Rand) {
		seeds := append(someIntegrals(f, random), familytest.RandomIntegral(f, random, 0, 0))
		var identities []lattice.Target
		for _, seed := range seeds {
			for _, relation := range lattice.Relations(f) {
				identities = append(identities, rawIdentity(relation, seed))
			}
		}
		for _, o := range []Options{{Method: schedule.Rules}, {Method: schedule.Rules, NoSymmetries: true}, {Cut: f.Lines[:2]}} {
			r := New(f)
			for i, sum := range mustReduce(t, r, identities, o) {
				if len(sum) > 0 {
					t.Fatalf("with %+v, %v reduces to %s", o, identities[i], spell(sum))
				}
			}
			if o.Cut == nil && len(slices.Concat(mustReduce(t, r, lattice.Integrals(seeds), o)...)) == 0 {
				t.Error("the seeds themselves reduce to zero")
			}
		}
	})
}

func TestRulesAndLaportaAgree(t *testing.T) {
	familytest.Each(t, func(t *testing.T, f *family.Family, random *rand.Rand) {
		targets := lattice.Integrals(someIntegrals(f, random))
		for _, plain := range []bool{false, true} {
			compare(t, "laporta", mustReduce(t, New(f), targets, Options{Method: schedule.Laporta, NoSymmetries: plain}),
				mustReduce(t, New(f), targets, Options{Method: schedule.Rules, NoSymmetries: plain}))
		}
	})
}

func TestUndottedMastersAreABasis(t *testing.T) {
	familytest.Each(t, func(t *testing.T, f *family.Family, random *rand.Rand) {
		r, undotted := New(f), Options{Undotted: true}
		masters := mustMasters(t, r, undotted)
		if count := len(mustMasters(t, r, Options{})); count != len(masters) {
			t.Fatalf("%d masters instead of %d", len(masters), count)
		}
		if slices.Max(slices.Concat(masters...)) > 1 {
			t.Errorf("some of %v have dots", masters)
		}
		targets := lattice.Integrals(someIntegrals(f, random))
		compare(t, "undotted", mustReduce(t, r, targets, undotted), mustReduce(t, New(f), targets, Options{Basis: masters}))
	})
}

func TestRoutingAndOrderChangeNothing(t *testing.T) {
	familytest.Each(t, func(t *testing.T, f *family.Family, random *rand.Rand) {
		other, place := familytest.Reroute(f, random)
		move := func(list [][]int) (moved [][]int) {
			for _, indices := range list {
				moved = append(moved, make([]int, len(indices)))
				for a, n := range indices {
					moved[len(moved)-1][place[a]] = n
				}
			}
			return moved
		}
		r, rerouted, list := New(f), New(other), someIntegrals(f, random)
		masters := mustMasters(t, r, Options{})
		if count := len(mustMasters(t, rerouted, Options{})); count != len(masters) {
			t.Fatalf("%d masters instead of %d", count, len(masters))
		}
		want := make([][]Term, len(list))
		for i, sum := range mustReduce(t, r, lattice.Integrals(list), Options{}) {
			for _, term := range sum {
				want[i] = append(want[i], Term{Master: move([][]int{term.Master})[0], Coefficient: term.Coefficient})
			}
		}
		compare(t, "rerouted", mustReduce(t, rerouted, lattice.Integrals(move(list)), Options{Basis: move(masters)}), want)
	})
}

func TestACutGivesThePartOfTheResultOnIt(t *testing.T) {
	familytest.Each(t, func(t *testing.T, f *family.Family, random *rand.Rand) {
		cut := []int{f.Lines[0], f.Lines[1+random.IntN(len(f.Lines)-1)]}
		targets := lattice.Integrals(someIntegrals(f, random))
		want := mustReduce(t, New(f), targets, Options{NoSymmetries: true})
		for i := range want {
			want[i] = slices.DeleteFunc(want[i], func(term Term) bool { return !sector.Of(term.Master).Contains(sector.SetOf(cut)) })
		}
		compare(t, "cut", mustReduce(t, New(f), targets, Options{NoSymmetries: true, Cut: cut}), want)
	})
}

// A list is solved from the masters up and one integral from the top down, and
// each later reduction builds on the equations of those before.
func TestResultsDependOnNeitherThreadsNorCompanyNorHistory(t *testing.T) {
	familytest.Each(t, func(t *testing.T, f *family.Family, random *rand.Rand) {
		var targets []lattice.Target
		for len(targets) <= len(mustMasters(t, New(f), Options{})) {
			targets = append(targets, lattice.Integrals(someIntegrals(f, random))...)
		}
		want, err := New(f).Reduce(job.With(t.Context(), job.Settings{Threads: 5}), targets, Options{})
		if err != nil {
			t.Fatal(err)
		}
		r := New(f)
		for i := range min(len(targets), 6) {
			got, err := r.Reduce(job.With(t.Context(), job.Settings{Threads: 1}), targets[i:i+1], Options{})
			if err != nil {
				t.Fatal(err)
			}
			compare(t, "alone", got, want[i:i+1])
		}
	})
}

func TestRawIdentitiesVanishOnTheTopCutAtSixAndSevenLoops(t *testing.T) {
	skipIfShort(t)
	for seed, ladder := range []*family.Family{familytest.Prism(6), familytest.Moebius(6), familytest.Prism(7), familytest.Moebius(7)} {
		t.Run(ladder.Name, func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(uint64(seed), 3))
			f, _ := familytest.Reroute(ladder, random)
			r, o, relations := New(f), Options{Cut: f.Lines}, lattice.Relations(f)
			indices := familytest.RandomIntegral(f, random, 0, 0)
			indices[slices.Index(indices, 0)] -= seed % 2
			for range 5 {
				indices[f.Lines[random.IntN(len(f.Lines))]]++
			}
			sum := rawIdentity(relations[random.IntN(len(relations))], indices)
			k := slices.IndexFunc(sum, func(term lattice.Term) bool { return sector.Of(term.Indices) == sector.SetOf(f.Lines) })
			sums := mustReduce(t, r, []lattice.Target{sum, sum[k : k+1]}, o)
			if len(sums[0]) != 0 || len(sums[1]) == 0 {
				t.Errorf("the identity is %s, and one of its terms %s", spell(sums[0]), spell(sums[1]))
			}
		})
	}
}
