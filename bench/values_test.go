//go:build unix

package bench

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// BenchmarkFiveLoopValue runs an example that is too slow for the tests. Its assertions hold Forcer's result.
func BenchmarkFiveLoopValue(b *testing.B) { runValueExample(b, "prism5", "five-loops.ibp") }

// BenchmarkSixLoopValue does so at six loops. BenchmarkSecondWay in package flow gives the same digits.
func BenchmarkSixLoopValue(b *testing.B) { runValueExample(b, "prism6", "six-loops.ibp") }

func runValueExample(b *testing.B, name, file string) {
	code, err := os.ReadFile(filepath.Join("../examples/slow/values", file))
	if err != nil {
		b.Fatal(err)
	}
	run(b, script{name: name, code: string(code)})
}

// BenchmarkValues evaluates integrals of today's research. Each script checks its value.
func BenchmarkValues(b *testing.B) {
	paths, err := filepath.Glob("testdata/values/*.ibp")
	if err != nil {
		b.Fatal(err)
	}
	var scripts []script
	for _, path := range paths {
		code, err := os.ReadFile(path)
		if err != nil {
			b.Fatal(err)
		}
		scripts = append(scripts, script{name: strings.TrimSuffix(filepath.Base(path), ".ibp"), code: string(code)})
	}
	run(b, scripts...)
}
