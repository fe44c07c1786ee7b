package flow_test

import (
	"fmt"
	"slices"
	"testing"

	"ibp/internal/amplitude/flow"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/family/familytest"
)

// BenchmarkSecondWay evaluates the paper's six-loop graphs with eta on other lines, and in another routing,
// than examples/slow/values/six-loops.ibp. The digits are those of that script.
func BenchmarkSecondWay(b *testing.B) {
	for _, c := range []struct {
		family       *family.Family
		lowest       int
		coefficients []string
	}{
		{familytest.Prism(6), -3, []string{"1.036927755143370", "12.94638403102278", "74.19097926674905", "307.5333136077369"}},
		{familytest.Moebius(6), -3, []string{"1"}},
	} {
		b.Run(c.family.Name, func(b *testing.B) {
			r := reference{Lowest: c.lowest, Digits: 15}
			for _, coefficient := range c.coefficients {
				r.Coefficients = append(r.Coefficients, [2]string{coefficient, "0"})
			}
			corner := integral(flow.Term{Family: c.family}, slices.Repeat([]int{1}, len(c.family.Lines))...)
			for b.Loop() {
				series, err := flow.NewSecondBest().Series(b.Context(), [][]flow.Term{corner}, four, 0, flow.Options{Digits: 16})
				if err != nil {
					b.Fatal(err)
				}
				b.Log(fmt.Sprint(series[0]))
				r.compare(b, series[0], 16)
			}
		})
	}
}
