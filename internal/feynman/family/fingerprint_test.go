package family_test

import (
	"math/big"
	"testing"

	"ibp/internal/feynman/family"
	"ibp/internal/feynman/family/familytest"
)

func TestFingerprintFollowsTheNumbersAlone(t *testing.T) {
	bubble := func(name string, s, shift, mass int64) uint64 {
		gram := [][]*big.Rat{{big.NewRat(s, 1)}}
		return family.Fingerprint(familytest.FromMomenta(name, gram, []int64{1, 0, 1}, []int64{1, shift, mass}))
	}
	if bubble("a", 3, 1, 2) != bubble("b", 3, 1, 2) {
		t.Error("the name changes the fingerprint")
	}
	seen := map[uint64]bool{}
	for _, n := range [][3]int64{{3, 1, 2}, {4, 1, 3}, {3, -1, 2}, {3, 1, 4}} {
		seen[bubble("a", n[0], n[1], n[2])] = true
	}
	if len(seen) != 4 {
		t.Errorf("four families have %d fingerprints", len(seen))
	}
}
