package flow

import (
	"fmt"
	"testing"
)

// BenchmarkAverage has the cases of its namesake in package amplitude.
func BenchmarkAverage(b *testing.B) {
	for _, c := range []struct{ momenta, power int }{{1, 14}, {2, 2}, {2, 6}, {3, 2}, {4, 1}, {4, 2}} {
		var product []pair
		for i := range c.momenta * c.power {
			product = append(product, pair{i % c.momenta, i % c.momenta})
		}
		b.Run(fmt.Sprintf("momenta=%d/power=%d", c.momenta, c.power), func(b *testing.B) {
			for b.Loop() {
				newPlanner().averages.of(b.Context(), product)
			}
		})
	}
}
