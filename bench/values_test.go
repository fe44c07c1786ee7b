//go:build unix

package bench

import (
	"os"
	"testing"
)

// BenchmarkFiveLoopValue runs the example that is too slow for the tests. Its assertions hold Forcer's result.
func BenchmarkFiveLoopValue(b *testing.B) {
	code, err := os.ReadFile("../examples/slow/values/five-loops.ibp")
	if err != nil {
		b.Fatal(err)
	}
	run(b, script{name: "prism5", code: string(code)})
}
