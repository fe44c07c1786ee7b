package interp_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// A sketch is a grammar of random code: each @name stands for one of that name's forms.
var sketch = map[string][]string{
	"atom": {"1", "-1", "2", "-7/3", "d", "d", "alpha", "alpha^-2", "s", "β", "sqrt(2)", "sqrt(-3)", "(d - 3)", "(2 - d)"},
	"scalar": {"@atom", "@atom", "@atom", "@atom", "@atom", "(@scalar + @scalar)", "(@scalar - @scalar)", "@scalar * @scalar",
		"@scalar/(@atom + 5)", "@scalar/@atom", "(@scalar)^2"},
	"operator": {"I+", "I-[2]", "n[3]", "(@scalar) I+[2]", "(@operator + @scalar)", "(@operator) (I-[1] - I+[2])"},
	"change":   {"exp(@atom * I-[1])", "exp(I-[1] - @atom * I+[3])", "alpha^(2 - n[1] - 2 n[2])", "(@atom)^n[2]"},
	"exact": {"@scalar", "@operator", "(@operator) f", "(@operator) f + (@scalar) g'",
		"(@scalar) f(1,1,-1) + (@scalar) g'(2,1,1)"},
	"value": {"@exact", "@exact", "truncate @exact at d^-2", "truncate @exact at alpha^3", "numeric(@exact, 4)",
		"numeric(truncate @exact at alpha^3, 3)", "(@scalar) @change", "f -> (@operator) @change g'", "[@scalar -> @exact]"},
}

func randomCode(random *rand.Rand, name string) string {
	forms := sketch[name]
	before, rest, found := strings.Cut(forms[random.IntN(len(forms))], "@")
	for ; found; found = rest != "" {
		length := len(rest) - len(strings.TrimLeft(rest, "abcdefghijklmnopqrstuvwxyz"))
		between, after, _ := strings.Cut(rest[length:], "@")
		before, rest = before+randomCode(random, rest[:length])+between, after
	}
	return before
}

func TestRandomValuesReadBack(t *testing.T) {
	in, printed := newInterpreter()
	mustRun(t, in, "family f { loops p, q; D1 = p^2 - 1; D2 = q^2; D3 = (p + q)^2 }; functions g' like f; symbols s, β")
	random := rand.New(rand.NewPCG(3, 3))
	for tried := 0; tried < 400; {
		code := randomCode(random, "value")
		if len(code) > 100 {
			continue
		}
		tried++
		printed.Reset()
		mustRun(t, in, "value = "+code+"; value")
		if err := in.Run(t.Context(), "printed", fmt.Sprintf("assert value == (%s)", printed)); err != nil {
			t.Errorf("%s: %v", code, err)
		}
	}
}
