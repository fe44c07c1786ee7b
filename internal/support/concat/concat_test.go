package concat

import (
	"math/rand/v2"
	"strings"
	"testing"
)

func TestNoResultEverChanges(t *testing.T) {
	random, joiner := rand.New(rand.NewPCG(1, 1)), New()
	results := []string{strings.Repeat("x", long)}
	wanted := []string{results[0]}
	for range 1000 {
		short := func() string { return strings.Repeat(string(rune('a'+random.IntN(26))), random.IntN(40)) }
		earlier := results[max(0, len(results)-1-random.IntN(3))]
		parts := []string{short(), earlier[random.IntN(20)/19:], short(), short()}
		results, wanted = append(results, joiner.Join(parts)), append(wanted, strings.Join(parts, ""))
	}
	for i, result := range results {
		if result != wanted[i] {
			t.Fatalf("result %d is wrong", i)
		}
	}
}
