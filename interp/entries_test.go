package interp_test

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"
	"weak"

	"ibp/interp"
)

// Assignments in place must give what they give when every value is shared after every statement.
func TestAssignmentToAnEntryChangesNoOtherValue(t *testing.T) {
	random := rand.New(rand.NewPCG(28, 28))
	const start = `A = [[[1, 2], [3, 4]], [[5, 6], [7, 8]]]; B = A; seen = []
		func same(x) { return x }
		func first() { return A[1] }
		func changed() { A[1][2][1] = 0; return A }
	`
	for range 200 {
		var statements []string
		for step := range 12 {
			name := func() string { return string("AAB"[random.IntN(3)]) }
			path := func(depth int) (text string) {
				for range depth {
					text += fmt.Sprintf("[%d]", 1+random.IntN(2))
				}
				return text
			}
			depth := random.IntN(3)
			choices := []string{
				name() + path(3) + " = " + fmt.Sprint(10+step),
				name() + path(3) + " = len(" + name() + path(depth) + ") + " + name() + "[2, 1, 2]",
				name() + path(depth) + " = " + name() + path(depth),
				name() + path(1) + " = " + name() + path(1) + "[1..2]",
				[]string{"A = append(A, A[1])", "A = join(A, A)", "A = append(A, B)", "B = append(A, 0)"}[random.IntN(4)],
				"seen = append(seen, same(" + name() + path(depth) + "))",
				"seen = append(seen, " + []string{"first()", "changed()", "A[1..2, 1]"}[random.IntN(3)] + ")",
			}
			statements = append(statements, choices[max(0, random.IntN(len(choices)+3)-3)])
		}
		var results []string
		for _, between := range []string{"\n", "\nshared = [A, B]\n"} {
			in, printed := newInterpreter()
			mustRun(t, in, start+strings.Join(statements, between)+"\nprint A, B, seen")
			results = append(results, printed.String())
		}
		if results[0] != results[1] {
			t.Fatalf("%s\ngives\n%s and not\n%s", strings.Join(statements, "\n"), results[0], results[1])
		}
	}
}

func TestLoopsAllocateInProportionToTheirLength(t *testing.T) {
	for _, loop := range []string{
		"A = [1..N, 1..N]; for j in 2..N { A[2][j] = A[2, j - 1] + len(A[1]) }",
		"A = [[1..N]]; func at_place(j) { return A[1][1][j] }; for j in 1..N { A[1, 1, j] = at_place(j) }",
		"x = []; for j in 1..N { x = append(x, 0); x[len(x)] = j }",
		"functions g, h; r = []; for j in 1..N { r = append(r, g(j) -> h(j)); x = substitute [r, d -> 4] in g(j) }",
		`a = ""; b = ""; for j in 1..N { a = text(a, "a line of some length, which has the number ", j); b = text(j, " is the number of this line", b) }`,
	} {
		allocated := func(length int) uint64 {
			var before, after runtime.MemStats
			in, _ := newInterpreter()
			runtime.ReadMemStats(&before)
			mustRun(t, in, strings.ReplaceAll(loop, "N", fmt.Sprint(length)))
			runtime.ReadMemStats(&after)
			return after.TotalAlloc - before.TotalAlloc
		}
		if short, long := allocated(1000), allocated(5000); long > 8*short {
			t.Errorf("%s\ntakes %d bytes for 1000 steps, and %d for 5000", loop, short, long)
		}
	}
}

func TestAFamilyIsFreedWithItsLastIntegral(t *testing.T) {
	in, _ := newInterpreter()
	mustRun(t, in, "family f { loops k; D1 = k^2 - 1 }; x = reduce(f(3))")
	f, _ := in.Lookup("f")
	family := weak.Make(f.(*interp.Family))
	mustRun(t, in, "f = 0")
	runtime.GC()
	mustRun(t, in, "assert reduce((k^2 - 1) x) == 0")
	mustRun(t, in, "x = 0")
	runtime.GC()
	if family.Value() != nil {
		t.Error("the family is still held")
	}
	mustRun(t, in, "assert k.k == k^2")
}
