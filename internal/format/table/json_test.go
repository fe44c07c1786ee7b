package table

import (
	"strings"
	"testing"
)

func TestMistakesInJSONAreNamedAtTheirPlace(t *testing.T) {
	const sound = `{
"format": "ibp-table", "version": 1,
"rules": [
  {"left": [2, 1], "right": [
    {"coefficient": "d/2", "integral": [1, 0]}]}
]}`
	for _, c := range [][3]string{
		{`"version": 1`, `"version": 1.0`, "2:35: the version must be written as an integer, not as 1.0"},
		{`"version": 1`, `"version": "1"`, "2:35: expected an integer for the version"},
		{"[1, 0]", "[1.0, 0]", "5:41: an index must be written as an integer, not as 1.0"},
		{"[1, 0]", "[1, 1e2]", "5:44: an index must be written as an integer, not as 1e2"},
		{"[1, 0]", "[1, 0, 0]", "5:40: f takes 2 indices, not 3"},
		{"[1, 0]", "[1, 0,]", `5:45: JSON takes no comma before "]"`},
		{"[1, 0]", "[1/* note */, 0]", "5:42: JSON has no comments"},
		{"[\n  {", "[\n  // note\n  {", "4:3: JSON has no comments"},
		{"{\n", "{ // note\n", "1:3: JSON has no comments"},
		{"{\n", "{ # note\n", "1:3: JSON has no comments"},
		{"{\n", "/* note */ {\n", "1:1: JSON has no comments"},
		{"\n]}", "\n]} // note", "6:4: JSON has no comments"},
		{`"format"`, "'format'", "2:1: JSON takes only straight double quotes"},
		{`"format"`, "format", "2:1: expected a string in double quotes"},
		{`"d/2"`, "2", "5:21: expected a string in double quotes"},
		{`"d/2"`, `"d/0.5"`, "5:24: a table must be exact"},
		{`"d/2"`, `"d\/0.5"`, `5:21: in the coefficient "d/0.5": a table must be exact`},
		{`"d/2",`, `"d/2"`, `5:27: expected "," or "}"`},
		{`"integral"`, `"master"`, `5:28: expected "coefficient" or "integral", found "master"`},
		{`"integral"`, `"coefficient"`, `5:28: the key "coefficient" is given twice`},
		{`"left": [2, 1], `, "", `4:3: expected a rule with "left" and "right"`},
	} {
		if _, err := read("x", strings.Replace(sound, c[0], c[1], 1)); err == nil || !strings.HasPrefix(err.Error(), "x:"+c[2]) {
			t.Errorf("with %s: got the error %v, want %s", c[1], err, c[2])
		}
	}
	if got, err := read("x", strings.Replace(sound, "d/2", `\u03bc\/2`, 1)); err != nil || got.String() != "[f(2,1) -> μ/2*f(1,0)] []" {
		t.Errorf("with escapes: got %v, %v", got, err)
	}
}
