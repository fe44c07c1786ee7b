package reduce

import (
	"flag"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"ibp/internal/algebra/linalg"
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
			test(t, randomFamily(seed, random), random)
		})
	}
}

// randomFamily draws masses and invariants from so few values that equal masses,
// thresholds and light-like legs are common.
func randomFamily(seed uint64, random *rand.Rand) *family.Family {
	masses := func(count int) []int64 {
		squares := []int64{1}
		for range count - 1 {
			squares = append(squares, []int64{0, 0, 0, 1, 1, 1, 4, 3}[random.IntN(8)])
		}
		random.Shuffle(count, func(i, j int) { squares[i], squares[j] = squares[j], squares[i] })
		return squares
	}
	propagators := func(name string, externals int, momenta ...[]int64) *family.Family {
		for a, mass := range masses(len(momenta)) {
			momenta[a] = append(momenta[a], mass)
		}
		gram := linalg.Zeros[*big.Rat](linalg.Rationals{}, externals, externals)
		for regular := false; !regular; {
			for i := range gram {
				for k := range i + 1 {
					gram[i][k] = big.NewRat([]int64{0, 0, 2, 2, -1, 8, 5}[random.IntN(7)], 2)
					gram[k][i] = gram[i][k]
				}
			}
			_, regular = linalg.Inverse[*big.Rat](linalg.Rationals{}, gram)
		}
		return familytest.FromMomenta(name, gram, momenta...)
	}
	switch seed % 6 {
	case 0:
		return familytest.Tetrahedron(masses(6)...)
	case 1:
		return familytest.Banana(masses(3 + random.IntN(2))...)
	case 2:
		return propagators("triangle", 2, []int64{1, 0, 0}, []int64{1, 1, 0}, []int64{1, 0, 1})
	case 3:
		return propagators("box", 3, []int64{1, 0, 0, 0}, []int64{1, 1, 0, 0}, []int64{1, 1, 1, 0}, []int64{1, 1, 1, 1})
	case 4:
		return propagators("kite", 1, []int64{1, 0, 0}, []int64{0, 1, 0}, []int64{1, 0, 1}, []int64{0, 1, 1}, []int64{1, -1, 0})
	}
	return propagators("vertex", 2, []int64{1, 0, 1, 0}, []int64{1, 0, 0, -1}, []int64{0, 1, 0, 0}, []int64{1, -1, 0, 0})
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
		t.Fatalf("%v with %+v: %v", r.family.Denominators, o, err)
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
