package table

import (
	"strings"
	"testing"
)

func TestEachFamilyOfAFileKeepsItsIntegrals(t *testing.T) {
	light := Target{Function: f, Origin: "light", Siblings: []string{"heavy"}}
	plain, second := Target{Function: f}, Target{Function: f, Name: "2"}
	const fire = `{{{1, {{2, "d"}}}, {3, {{2, "s"}}}}, {{1, {1, {2,1}}}, {2, {1, {1,1}}}, {3, {2, {1,2}}}}}`
	for _, c := range []struct {
		target     Target
		text, want string
	}{
		{light, "{heavy[2,1,1] -> 0, light[2,1] -> d heavy[1,1,1] + light[1,1]}", "[f(2,1) -> f(1,1) + d*heavy(1,1,1)] []"},
		{light, "id heavy(2,1) = 0;\nid light(2,1) = 0;", "[f(2,1) -> 0] []"},
		{light, "{GLI[x, {3,1}] -> 0, GLI[\"light\", {2,1}] -> 0}", "[f(2,1) -> 0] []"},
		{light, "heavy[1,1]\nlight[2,1]\n[3,1]", "[] [f(2,1) f(3,1)]"},
		{light, "(* light[1,1] *) {other[2,1] -> 0}", "[f(2,1) -> 0] []"},
		{light, "{f[2,1] -> f[1,1]}", "[f(2,1) -> f(1,1)] []"},
		{light, "{heavy[2,1] -> light[1,1]}", "x:1:7: this file is about heavy, not about light"},
		{light, "heavy[2,1]\n", "this file is about heavy, not about light"},
		{light, `{"format": "ibp-table", "version": 1, "rules": [], "family": "heavy"}`, "x:1:62: this table is about heavy"},
		{Target{Function: f, Origin: "g", Siblings: []string{"f"}}, "{f[2,1] -> 0}", "this file is about f, not about g"},
		{plain, "{a[2,1,1] -> 0, f[2,1] -> 0}", "[f(2,1) -> 0] []"},
		{plain, "{a[2,1] -> (b[1,1] + a[1,1])^1}", "[f(2,1) -> b(1,1) + f(1,1)] []"},
		{plain, "{a[2,1] -> 0, b[2,1] -> 0}", "this file is about several families, a, b"},
		{plain, fire, "this file is about several families, 1, 2"},
		{second, fire, "[f(1,2) -> s*G1(1,1)] []"},
		{second, "{a[2,1] -> 0}", "this file is about a, not about 2"},
	} {
		file, err := parse(t.Context(), "x", c.text, c.target)
		got := file.String()
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%s\ngives %s\n  not %s", c.text, got, c.want)
		}
	}
}

func TestPreferredMastersAreCombinations(t *testing.T) {
	for text, want := range map[string]string{
		"a[2,1]*(-1)\na[1,1]*(3)\n":                      "[] [-f(2,1) + 3*f(1,1)]",
		"a[2,1]*(-1)\n\na[1,1]*(-1)\n":                   "[] [-f(2,1) -f(1,1)]",
		"a[2,1]*(-1)\n\na[1,1]\n\n":                      "[] [-f(2,1) f(1,1)]",
		"# basis\na[2,1]*(-1)\n  # next\na[1,1]*(3)\n\n": "[] [-f(2,1) 3*f(1,1)]",
		"a[2,1]*(2) # no end\na[1,1]*(3)\n":              "[] [2*f(2,1) + 3*f(1,1)]",
	} {
		if got, err := read("preferred", text); err != nil || got.String() != want {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
}
