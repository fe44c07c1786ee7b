package stdlib

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"ibp/lang"
)

var tries = flag.Int("tries", 5, "how many sets of further arguments each odd value is tried with")

// oddValues has every kind of value, and the edge cases of each.
var oddValues = []string{
	"0", "1", "-2", "1/2", "10^30", "sqrt(-2)", "d", "alpha", "s", "1/(d - s)", "1 + O(1/d)", "O(d)", "numeric(1/3)",
	"I+", "I-[3]", "n[2]", "exp(s I-)", "alpha^n", "f", "g", "h", "symbolic", "I+ f", "exp(I+) g", "f(2,1,1)", "f(0,0,0)", "g(1,1,-1)", "h(1)",
	"s f(1,1,1) + O(1/d)", "f(1,1,1) + h(2)", "symbolic(2)", "s -> 1", "d -> 0", "f -> g", "f -> exp(I+[1]) g", "f(2,1,1) -> 0", "0 -> 0", "I+ h -> h",
	"[]", "[[]]", "1..3", "[0]", "[[1,2], [1,2], [2,2]]", "[f(1,1,1), [f(1,2,1)]]", "[I+]", "[s, s]", "relations(f)", "recursion(root, g)",
	"root", "[root]", "steps", `""`, `"out.m"`, `"out.svg"`, `"series"`, "true", "record(a=1)", "len",
}

// Whatever it is given, a function, operator or command answers, or fails with a place and a cause.
func TestNothingPanicsOnOddValues(t *testing.T) {
	skipIfShort(t)
	t.Chdir(t.TempDir())
	in, printed := newInterpreter()
	setUp := twoLoopRoot + "functions g like f; functions h; symbols s; family symbolic { loops p; D1 = p^2 - s }; steps = explain(f(2,1,1), root)\n"
	for i, code := range oddValues {
		setUp += fmt.Sprintf("v%d = %s\n", i, code)
	}
	runExample(t, in, printed, "set-up", setUp)

	forms := []string{
		"@ + @", "@ * @", "@ / @", "@^@", "@ == @", "@ < @", "@ -> @", "@..@", "-@", "@(@)", "@(@, @, @)", "@[@]", "@.left", "assert @ == @",
		"substitute @ in @", "truncate @ at @", "solve @ for @", "solve lambda for @ hard @", "functions k like @", "family k = @",
		"family k { loops p; D1 = @ p^2 + @ }", "family k { loops p; externals q; q^2 = @; lines @; D1 = p^2 }",
	}
	for _, b := range Library().Builtins {
		for count := range len(b.Params) {
			forms = append(forms, b.Name+"("+strings.Repeat("@, ", count)+"@)")
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for _, form := range forms {
		// The first hole takes every value, and the others a sample.
		holes := strings.Count(form, "@")
		for try := range (1 + *tries*min(holes-1, 1)) * len(oddValues) {
			code, shown := form, form
			for hole := range holes {
				i := random.IntN(len(oddValues))
				if hole == 0 {
					i = try % len(oddValues)
				}
				code = strings.Replace(code, "@", fmt.Sprint("v", i), 1)
				shown = strings.Replace(shown, "@", "("+oddValues[i]+")", 1)
			}
			printed.Reset()
			err := in.Run(t.Context(), "test", code)
			if _, placed := errors.AsType[*lang.Error](err); err != nil && (!placed || strings.Contains(err.Error(), "internal error")) {
				t.Errorf("%s: %.1500v", shown, err)
				break
			}
		}
	}
}
