package job

import (
	"slices"
	"testing"
)

func TestClaimedItemsWaitForTheSecondTurn(t *testing.T) {
	var order []int
	released := 0
	claim := func(i int) (release func(), ok bool) { return func() { released++ }, i%2 == 1 }
	err := EachClaimed(With(t.Context(), Settings{Threads: 1}), 5, claim, func(i int) error {
		order = append(order, i)
		return nil
	})
	if err != nil || released != 2 || !slices.Equal(order, []int{1, 3, 0, 2, 4}) {
		t.Errorf("order %v with %d releases: %v", order, released, err)
	}
}

func TestFullCacheKeepsOnlyTheLatest(t *testing.T) {
	cache := Cache[int]{Room: 10}
	cache.Put("a", 1, 4)
	cache.Put("b", 2, 4)
	if value, _ := cache.Get("a"); value != 1 {
		t.Errorf("a is %d", value)
	}
	cache.Put("c", 3, 4)
	_, hasOld := cache.Get("a")
	if value, _ := cache.Get("c"); hasOld || value != 3 {
		t.Errorf("a is kept: %t, and c is %d", hasOld, value)
	}
}
