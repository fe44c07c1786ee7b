package masters

import (
	"math/big"
	"slices"
	"testing"

	"ibp/internal/feynman/family/familytest"
	"ibp/internal/reduce/frame"
)

// In this four-loop propagator on its mass shell, a hidden relation removes a master.
func TestScreeningFindsTheRelationsOfTheWholeSearch(t *testing.T) {
	f := familytest.FromMomenta("onshell", [][]*big.Rat{{big.NewRat(1, 1)}},
		[]int64{1, -1, 0, 1, 0, 1}, []int64{1, 0, 0, 0, 0, 1}, []int64{1, 0, 0, 1, -1, 1},
		[]int64{0, 0, 1, 0, 0, 1}, []int64{1, -1, 0, 1, -1, 0}, []int64{0, 1, -1, 0, 0, 0})
	b, err := New(frame.OfNumbers(f), Options{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	listed, err := b.List(t.Context())
	if err != nil || b.complete {
		t.Fatalf("complete: %t; %v", b.complete, err)
	}
	s := b.Sectors
	irregular, err := s.irregularAmong(t.Context(), s.classes())
	if err != nil {
		t.Fatal(err)
	}
	var seeds []seeding
	for _, lines := range irregular {
		seeds = append(seeds, seeding{lines, hiddenSeedPowers})
	}
	_, removed, _, err := s.spanHidden(t.Context(), seeds)
	if err != nil || len(removed) == 0 {
		t.Fatalf("%v remove %v: %v", irregular, removed, err)
	}
	bySector, err := s.Masters(t.Context(), s.classes())
	want := slices.DeleteFunc(slices.Concat(bySector...), func(m []int) bool {
		return slices.ContainsFunc(removed, func(r []int) bool { return slices.Equal(m, r) })
	})
	if err != nil || !slices.EqualFunc(listed, want, slices.Equal) {
		t.Errorf("got %v instead of %v: %v", listed, want, err)
	}
}
