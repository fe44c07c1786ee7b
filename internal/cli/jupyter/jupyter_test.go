package jupyter

import (
	"io"
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf8"

	"ibp/interp"
	"ibp/stdlib"
)

func valueOf(t *testing.T, code string) interp.Value {
	t.Helper()
	in := interp.New(stdlib.Library(), interp.PlainOutput{Results: io.Discard, Notes: io.Discard})
	if err := in.Run(t.Context(), "test", "symbols s, t; functions f; x = 0; "+code); err != nil {
		t.Fatal(err)
	}
	v, _ := in.Lookup("x")
	return v
}

func TestAShortenedValueSaysSo(t *testing.T) {
	for _, code := range []string{
		"x = 1..5000", "x = [[1..5000], 1]", "x = (s + t + d)^40 + 1", "x = 7^20000", `x = "a` + strings.Repeat("α", 4000) + `"`,
		"for k in 1..3000 { x = x + f(k) }", "for k in 1..3000 { x = x + f(k) }; x = [f(0) -> x]",
		"x = []; for k in 1..900 { x = append(x, f(k) -> d f(0)) }", "x = []; for k in 1..900 { x = append(x, record(a=k, b=d)) }",
	} {
		v := valueOf(t, code)
		for _, values := range [][]interp.Value{{v}, {interp.String("label"), v}} {
			b := new(printer).display(values)
			isMarked := strings.Contains(b.Plain, howToSeeAll) && b.Latex == "" && (b.Markdown == "" || strings.Contains(b.Markdown, "saves it whole"))
			if !isMarked || len(b.Plain) > longestValue || !utf8.ValidString(b.Plain) {
				t.Errorf("%.60s shows as %.200v", code, b)
			}
		}
	}
}

func TestAValueThatFitsIsWhole(t *testing.T) {
	for _, code := range []string{`x = ["a", [], [d, true]]`, "x = 1..900", "for k in 1..500 { x = x + f(k) }"} {
		v := valueOf(t, code)
		if got := new(printer).displayValue(v).Plain; got != interp.Text(v) {
			t.Errorf("%s shows as %s", code, got)
		}
	}
}

func TestStringsReachNoFormula(t *testing.T) {
	for _, code := range []string{`x = "$a$"`, `x = [d, "$a$"]`, `x = record(b=["$a$"])`, `x = [record(b="$a$", c=d)]`, "x = \"\x1b[31m$a$\""} {
		b := new(printer).displayValue(valueOf(t, code))
		if b.Latex != "" || strings.Contains(b.Markdown, "$a") || !strings.Contains(b.Plain, "$a$") || strings.Contains(b.Plain, "\x1b") {
			t.Errorf("%s shows as %q", code, b)
		}
	}
}

func TestATableHasRoomForItsFormulas(t *testing.T) {
	got := new(printer).displayValue(valueOf(t, "x = [record(lines=[1, 2], masters=[f(1), f(2)])]")).Markdown
	if got != "| lines | masters&ensp;&ensp;&ensp;&ensp;&ensp; |\n|:--|:--|\n"+`| &#91;1, 2&#93; | $\displaystyle f(1)$<br>$\displaystyle f(2)$ |` {
		t.Errorf("got %s", got)
	}
}

func TestAFormulaBreaksOnlyOutsideItsGroups(t *testing.T) {
	p := new(printer)
	for code, pieces := range map[string]int{
		"x = d":                     1,
		"x = 1/((s + t + d)^3 + 1)": 3, // too wide for a built-up fraction
		"x = [[(s + t)^4 + 1, (s - t)^4 + 1], [1, 2]]":     1,
		"for k in 1..9 { x = x + (d + k)/(s^2 - t) f(k) }": 5,
	} {
		got := strings.Split(p.markdownValue(valueOf(t, code)), "$ $")
		if len(got) < pieces || pieces == 1 && len(got) > 1 {
			t.Errorf("%s is set as %q", code, got)
		}
		for _, piece := range got {
			if strings.Count(piece, "{") != strings.Count(piece, "}") {
				t.Errorf("%s has the piece %s", code, piece)
			}
		}
	}
}

// A panic here would end the kernel, and cost the notebook its bindings.
func TestAssistanceTakesAnyCodeAndCursor(t *testing.T) {
	in := interp.New(stdlib.Library(), interp.PlainOutput{Results: io.Discard, Notes: io.Discard})
	if err := in.Run(t.Context(), "test", "x = [record(α=[])]"); err != nil {
		t.Fatal(err)
	}
	words := []string{"x", "α", "𝛼", "reduce", "I+", "(", ")", "[1]", "[", ".", ",", " ", "\n", `"`, `\`, "#", "?", "²", "−", "'", "1", "\x00", "\r\n"}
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
		if inspect(t.Context(), in, code, cursor)["status"] != "ok" || isComplete(code)["status"] == nil {
			t.Fatalf("%q at %d gets no answer", code, cursor)
		}
	}
}
