//go:build unix

package bench

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// doubleBox has a mass on its outer lines, which may be 0.
func doubleBox(mass string) string {
	return strings.ReplaceAll(`symbols s, t, m
family f {
  loops k, l; externals p1, p2, p3; lines 1..7
  p1^2 = 0; p2^2 = 0; p3^2 = 0; (p1 + p2)^2 = s; (p2 + p3)^2 = t; (p1 + p3)^2 = -s - t
  D1 = k^2 - M; D2 = (k + p1)^2 - M; D3 = (k + p1 + p2)^2 - M; D4 = (l + p1 + p2)^2 - M; D5 = (l + p1 + p2 + p3)^2 - M
  D6 = l^2 - M; D7 = (k - l)^2; D8 = (k + p1 + p2 + p3)^2; D9 = (l + p1)^2
}
`, "M", mass)
}

// printedAmplitude is like FORM's output for the double box: multiplied out, with up to four scalar products in a term.
func printedAmplitude(terms int) string {
	random := rand.New(rand.NewPCG(1, 5))
	pick := func(words ...string) string { return words[random.IntN(len(words))] }
	var text strings.Builder
	text.WriteString("   amplitude =\n")
	for range terms {
		indices, lacking := []any{1, 1, 1, 1, 1, 1, 1}, random.IntN(3)
		for _, a := range random.Perm(7)[:lacking] {
			indices[a] = 0
		}
		fmt.Fprintf(&text, "      + %d*", 1+random.IntN(1000))
		fmt.Fprintf(&text, "f(%d,%d,%d,%d,%d,%d,%d,0,0)", indices...)
		for range 4 - lacking {
			text.WriteString("*" + pick("k.k", "k.l", "l.l", "k.p1", "k.p2", "k.p3", "l.p1", "l.p2", "l.p3", "s", "t"))
		}
		fmt.Fprintf(&text, "*%s*rat(%s,%s)\n", pick("CF", "CA", "nf"), pick("1", "d", "d^2"), pick("1", "d - 2", "d - 3"))
	}
	return text.String() + "      ;\n"
}

// BenchmarkAmplitude reads, reduces and writes 100,000 terms with scalar products, and reduces sums of distinct integrals.
func BenchmarkAmplitude(b *testing.B) {
	folder := b.TempDir()
	path := filepath.Join(folder, "amplitude.out")
	if err := os.WriteFile(path, []byte(printedAmplitude(100_000)), 0o600); err != nil {
		b.Fatal(err)
	}
	fromFORM := fmt.Sprintf("write(%q, reduce(read_table(%q, f)))", filepath.Join(folder, "reduced.inc"), path)
	distinct := func(dots, numerators int) string {
		return fmt.Sprintf(`x = 0; i = 0
			for integral in integrals(f, dots=%d, numerators=%d) {
			  i = i + 1
			  x = x + (i s + d t) s^sum(indices(integral))/(d - 2 - mod(i, 2)) integral
			}
			y = reduce(x)`, dots, numerators)
	}
	flags := []string{"--memory", "3G"}
	run(b,
		script{"FORM/massless", doubleBox("0") + fromFORM, flags},
		script{"FORM/massive", doubleBox("m^2") + fromFORM, flags},
		script{"distinct/massless", doubleBox("0") + distinct(3, 4), flags},
		script{"distinct/massive", doubleBox("m^2") + distinct(0, 4), flags},
	)
}
