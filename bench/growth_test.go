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

// triangleAmplitude is like FORM's output for a triangle: many monomials for each of 64 integrals.
func triangleAmplitude(terms int) string {
	random := rand.New(rand.NewPCG(3, 0))
	var text strings.Builder
	text.WriteString("Local a =\n")
	for range terms {
		fmt.Fprintf(&text, "+%d*f(%d,%d,%d)", 1+random.IntN(99), random.IntN(4), random.IntN(4), random.IntN(4))
		fmt.Fprintf(&text, "*k.p^%d*k.q^%d", 1+random.IntN(3), 1+random.IntN(2))
		fmt.Fprintf(&text, "*s^%d*m^%d*Nc^%d*d^%d\n", 1+random.IntN(9), 1+random.IntN(9), 1+random.IntN(3), 1+random.IntN(3))
	}
	return text.String() + ";\n"
}

// BenchmarkGrowth runs scripts whose time or memory could grow faster than their work.
func BenchmarkGrowth(b *testing.B) {
	amplitude := filepath.Join(b.TempDir(), "amplitude.txt")
	if err := os.WriteFile(amplitude, []byte(triangleAmplitude(200_000)), 0o600); err != nil {
		b.Fatal(err)
	}
	within := func(memory string) []string { return []string{"--memory", memory} }
	run(b,
		script{name: "newton", code: `x = numeric(1)
			for j in 1..300 { x = (x + 2/x)/2 }
			assert abs(x - 1.41421356237310) < 10^-12`},
		script{name: "substitute", code: `family g { loops k; externals q; q^2 = 1; D1 = k^2; D2 = (k + q)^2 }
			functions h like g
			rules = []
			for i in 1..10 { for j in 1..5000 { rules = append(rules, g(i,j) -> h(i,j)) } }
			for i in 1..10 { for j in 1..5000 { assert (substitute rules in g(i,j)) == h(i,j) } }`},
		script{name: "entries", code: `A = [1..500000, 1..500000]
			for j in 1..500000 { A[2][j] = 0 }
			assert sum(A[2]) == 0`},
		script{name: "text", code: `t = ""; for j in 1..500000 { t = text(t, j, ", ") }`},
		script{"identity", "x = identity(3000)", within("200M")},
		script{"amplitude", fmt.Sprintf(`symbols s, m
			family f { loops k; externals p, q; p^2 = 0; q^2 = 0; (p + q)^2 = s; D1 = k^2 - m; D2 = (k + p)^2 - m; D3 = (k + p + q)^2 - m }
			assert len(integrals(read_table(%q, f))) == 315`, amplitude), within("300M")},
		script{"scan", doubleBox("0") + `
			for i in 1..800 { family p = substitute [s -> 7, t -> i] in f; x = reduce(p(1,1,1,1,1,1,1,-2,-1)) }`, within("128M")},
	)
}
