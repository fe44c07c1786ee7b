package jupyter

import (
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf8"
)

const ownNames = `family sun { loops k; D1 = k^2 - 1 }
x = [record(cut=7)]; basis = 1; f' = 2; table = 3; func own(a, cut=1) { return a }`

func TestShiftTabExplains(t *testing.T) {
	in := after(t, ownNames)
	for code, want := range map[string]string{ // the cursor stands at the |
		"reduce(x, cut|":                  "reduce(",
		"reduce(x, cut|)":                 "reduce(",
		"reduce(x, c|ut=[1])":             "reduce(",
		"reduce(x,\n  at|":                "reduce(",
		"reduce(x, sym|":                  "reduce(",
		"reduce(x, basis|=[])":            "reduce(",
		"reduce(x, cut=[1, |":             "reduce(",
		"reduce(x, method=\"cut|\")":      "reduce(",
		"reduce(sun(1) + (2 + |":          "reduce(",
		"print len(masters(sun, cut|":     "masters(",
		"reduce(x, basis|":                "basis: number",
		"reduce(x, cut=cut|":              "cut(",
		"reduce(cut|(x, [1]))":            "cut(",
		"len(cut|":                        "cut(",
		"cut|":                            "cut(",
		"own(1, cut|":                     "own: function",
		"x[1].cut|":                       "x[1].cut: number\n\n7",
		"x[2].cut|":                       "",
		"family g { loops k\n cut| = [1]": "family ",
		"family g { loops k; D1|":         "family ",
		"for k in 1..2 { |":               "",
	} {
		cursor := utf8.RuneCountInString(code[:strings.Index(code, "|")])
		page, _ := inspect(t.Context(), in, strings.Replace(code, "|", "", 1), cursor)["data"].(bundle)
		if !strings.HasPrefix(page.Plain, want) || want == "" && page.Plain != "" {
			t.Errorf("%q gives %.40q", code, page.Plain)
		}
	}
}

func TestAQuestionIsAnswered(t *testing.T) {
	for code, want := range map[string]string{
		"sun?":            "D1 = k^2 - 1",
		"?sun":            "sun: family",
		" sun ?? # why\n": "sun: family",
		"help sun":        "sun: family",
		"f'?":             "f': number\n\n2",
		"x[1].cut?":       "x[1].cut: number",
		"table?":          "table: number",
		"help table":      "table(",
		"reduce?":         "reduce(",
		"solve?":          "solve lambda",
		"I+?":             "I+[",
		"?":               "write help",
		"1 + x?":          "write help",
		"redcue?":         "did you mean reduce?",
		"x[5]?":           "no entry 5",
	} {
		if got := shown(t, ownNames, code); !strings.Contains(got, want) {
			t.Errorf("%q gives %.200q", code, got)
		}
	}
}

func TestCommandsOfOtherPromptsAreExplained(t *testing.T) {
	for code, want := range map[string]string{
		":save a.ibp":     ":save is a command of ibp's prompt",
		"1\n  :save! a":   "File > Save Notebook",
		`save "a.ibp"`:    "File > Save Notebook",
		":vars":           "name? shows",
		":time reduce(x)": "shows its time",
		"tour":            "section-5.ipynb",
		"exit()":          "Shut Down Kernel",
		":nonsense":       "no commands with a colon",
		"%%time\n1":       "IPython's %%time",
		"%run a.ibp":      "write import",
		"!ls":             "no commands of the shell",
		"if true: 1":      "braces",
		"tour + 1":        "unknown name tour",
		"vars = 12; vars": "12",
		`"\n:save"; 1/0`:  "division by zero",
	} {
		if got := shown(t, code); !strings.Contains(got, want) {
			t.Errorf("%q gives %q", code, got)
		}
	}
}

// A panic here would end the kernel, and cost the notebook its bindings.
func TestAssistanceTakesAnyCodeAndCursor(t *testing.T) {
	in := after(t, "x = [record(α=[])]")
	words := []string{"x", "α", "𝛼", "reduce", "I+", "(", ")", "[1]", "[", ".", ",", " ", "\n", `"`, `\`, "#", "?", "=", "]", "{", "}", "family ", "help ", "²", "−", "'", "1", "\x00", "\r\n"}
	random := rand.New(rand.NewPCG(1, 2))
	for range 400 {
		code := ""
		for range random.IntN(7) {
			code += words[random.IntN(len(words))]
		}
		cursor := random.IntN(12) - 1
		reply := complete(in, code, cursor)
		start, end := reply["cursor_start"].(int), reply["cursor_end"].(int)
		for _, match := range reply["matches"].([]string) {
			if !strings.HasPrefix(match, string([]rune(code)[start:end])) {
				t.Fatalf("%q at %d is completed by %q", code, cursor, match)
			}
		}
		if inspect(t.Context(), in, code, cursor)["status"] != "ok" || isComplete(in, code)["status"] == nil {
			t.Fatalf("%q at %d gets no answer", code, cursor)
		}
	}
}
