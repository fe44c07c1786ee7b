package stdlib

import (
	"strings"
	"testing"
)

func TestARequestThatIsIgnoredGetsOneNote(t *testing.T) {
	for script, want := range map[string]string{
		"family p = substitute d -> 7/3 in f":                                    "reduce(x, at=[d -> 7/3])",
		"family p = substitute [s -> 2, alpha -> 1] in f":                        "reduce(x, at=[d -> 7/3])",
		"symbols t; family p = substitute t -> 2 in f":                           "does not depend on t",
		"for j in 1..3 { substitute s -> j in f(1,1) }":                          "reduce(x, at=[s -> ...])",
		"truncate f(1,1) at s^3":                                                 "derivative(x, s)",
		"truncate [reduce(f(2,1))] at s^3":                                       "derivative(x, s)",
		"truncate f(1,1) at d^-3":                                                "expand(x, root)",
		"symbols eps; truncate f(1,1) at eps^2":                                  "evaluate(x",
		"family p = substitute s -> 2 in f":                                      "",
		"substitute [d -> 7/3, s -> 2] in reduce(f(2,1))":                        "",
		"truncate reduce(f(2,1)) at d^-3":                                        "",
		"functions g; truncate g(1)/(1 - s) at s^3":                              "",
		"symbols e; truncate (substitute d -> 4 - 2 e in reduce(f(2,1))) at e^2": "",
	} {
		_, notes, err := notesOf(t, bubbleInS+script)
		if err != nil || !strings.Contains(notes, want) || strings.Count(notes, "note:") != min(len(want), 1) {
			t.Errorf("%s\ngets the notes %q: %v", script, notes, err)
		}
	}
}
