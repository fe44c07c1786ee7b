package reduce

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"ibp/internal/feynman/family"
	"ibp/internal/feynman/family/familytest"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/identity"
)

var familyCount = flag.Int("families", 24, "the number of random families in each property test")

// eachFamily runs a test on seeded random families.
func eachFamily(t *testing.T, test func(t *testing.T, f *family.Family, random *rand.Rand)) {
	count := *familyCount
	if testing.Short() {
		count = min(count, 3) // more would start no other concurrent work
	}
	for seed := range uint64(count) {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(seed, 2))
			test(t, familytest.Random(seed, random), random)
		})
	}
}

// randomIntegral has all lines but a few, and then some powers anywhere.
func randomIntegral(f *family.Family, random *rand.Rand, pinches, powers int) []int {
	s := sector.SetOf(f.Lines)
	for range random.IntN(pinches + 1) {
		s &^= 1 << f.Lines[random.IntN(len(f.Lines))]
	}
	indices := s.Corner(f.Size())
	for range powers {
		a := random.IntN(f.Size())
		indices[a] += identity.Step(s, a)
	}
	return indices
}

// rawIdentity returns a raw relation (2.5) at a seed.
func rawIdentity(relation identity.Relation, seed []int) (sum identity.Target) {
	relation.At(identity.NewPoint(seed), seed, func(c *identity.Coefficient, p identity.Point) {
		sum = append(sum, identity.Term{Indices: p.Unpack(make([]int, len(seed))), Num: c.Big()})
	})
	return sum
}

func mustReduce(t *testing.T, r *Reducer, targets []identity.Target, o Options) [][]Term {
	t.Helper()
	sums, err := r.Reduce(t.Context(), targets, o)
	if err != nil {
		t.Fatalf("%v with %+v: %v", r.Family().Denominators, o, err)
	}
	return sums
}

func mustMasters(t *testing.T, r *Reducer, o Options) [][]int {
	t.Helper()
	masters, err := r.Masters(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	return masters
}

// spell writes a sum exactly, whatever the order of its terms.
func spell(sum []Term) string {
	var terms []string
	for _, term := range sum {
		terms = append(terms, fmt.Sprint(term.Master, term.Coefficient))
	}
	slices.Sort(terms)
	return fmt.Sprint(terms)
}

func compare(t *testing.T, what string, got, want [][]Term) {
	t.Helper()
	for i := range want {
		if spell(got[i]) != spell(want[i]) {
			t.Errorf("%s: target %d is\n%s\ninstead of\n%s", what, i, spell(got[i]), spell(want[i]))
		}
	}
}

// skipIfShort spares the race detector a long test that starts no concurrent work but what others start too.
func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("shorter tests run the same concurrent code")
	}
}
