package flow_test

import (
	"slices"
	"testing"

	"ibp/internal/amplitude/flow"
	"ibp/internal/feynman/family/familytest"
)

// BenchmarkSecondWay evaluates the paper's planar six-loop graph with eta on other lines, and in another routing,
// than examples/slow/values/six-loops.ibp. The digits are those of that script.
func BenchmarkSecondWay(b *testing.B) {
	r := reference{Lowest: -3, Digits: 15, Coefficients: [][2]string{
		{"1.036927755143370", "0"}, {"12.94638403102278", "0"}, {"74.19097926674905", "0"}, {"307.5333136077369", "0"},
	}}
	f := familytest.Prism(6)
	corner := integral(flow.Term{Family: f}, slices.Repeat([]int{1}, len(f.Lines))...)
	for b.Loop() {
		series, err := flow.NewSecondBest().Series(b.Context(), [][]flow.Term{corner}, four, 0, flow.Options{Digits: 16})
		if err != nil {
			b.Fatal(err)
		}
		b.Log(series[0])
		r.compare(b, series[0], 16)
	}
}
