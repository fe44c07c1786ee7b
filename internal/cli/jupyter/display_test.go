package jupyter

import (
	"io"
	"strings"
	"testing"
	"unicode/utf8"

	"ibp/internal/format/latex"
	"ibp/interp"
	"ibp/stdlib"
)

func after(t *testing.T, code string) *interp.Interpreter {
	t.Helper()
	in := interp.New(stdlib.Library(), interp.PlainOutput{Results: io.Discard, Notes: io.Discard})
	if err := in.Run(t.Context(), "test", code); err != nil {
		t.Fatal(err)
	}
	return in
}

func valueOf(t *testing.T, code string) interp.Value {
	t.Helper()
	v, _ := after(t, "symbols s, t; functions f; x = 0; "+code).Lookup("x")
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
	got := new(printer).displayValue(valueOf(t, "x = [record(lines=[1, 2], a=[f(1), f(2)])]")).Markdown
	if got != "| lines | a&ensp;&ensp; |\n|:--|:--|\n"+`| &#91;1, 2&#93; | $\displaystyle f(1)$<br>$\displaystyle f(2)$ |` {
		t.Errorf("got %s", got)
	}
}

// readable leaves the formulas of some Markdown, and what stands between them.
var readable = strings.NewReplacer(`\displaystyle `, "", "&emsp;", "_", "&#61;", "=", paragraphBreak, " ¶ ", `{:}\quad`, ":")

func TestNeighboursInARowStayApart(t *testing.T) {
	for values, want := range map[string]string{
		`s, -t`:                   `$s$,_$-t$`,
		`2, 1/2`:                  `$2$,_$\frac{1}{2}$`,
		`2, -3`:                   `$2$,_$-3$`,
		`s, " ", -t`:              `$s$,_$-t$`,
		`true, -t`:                `true,_$-t$`,
		`"case 2", 1/2, "3 more"`: `case 2_$\frac{1}{2}$_3 more`,
		`"x", "=", -t, "=", s`:    `x = $-t$ = $s$`,
		`2, 3`:                    ``,
	} {
		b := new(printer).display(valueOf(t, "x = ["+values+"]").(interp.List).Items())
		if got := readable.Replace(b.Markdown); got != want {
			t.Errorf("print %s gives %s", values, got)
		}
	}
}

func TestAWideValueIsTakenApart(t *testing.T) {
	const wide = "w = (s + t)^7 + 2; "
	for code, want := range map[string]string{
		"x = [[s, -t], [2, 1/2]]":                   ``, // a matrix, which needs no Markdown
		"x = [[1, w], [w, 2]]":                      `[1,1] [1,2] [2,1] [2,2]`,
		"x = [1..30, 1..30]":                        `[1] [2]`,
		"x = [w, w]":                                `[1] [2]`,
		"x = [[[w, w]], []]":                        `[1,1,1] [1,1,2] [2]`,
		"x = record(a=[w, w], b=record(c=w^2 + 1))": `a[1] a[2] b{.}c`,
		"x = [[s -> w, t -> w], [s -> 1, t -> w]]":  `[1,1] [1,2] [2,1] [2,2]`,
		"x = 1..100":                                ``,
		"x = [f(1) -> w w, f(2) -> w]":              ``,
	} {
		v := valueOf(t, wide+code)
		var places []string
		for _, pieces := range new(printer).Lines(v, lineWidth) {
			if place, isPlace := strings.CutSuffix(pieces[0], `{:}\quad `); isPlace {
				places = append(places, place)
			}
			for _, piece := range pieces {
				if width := latex.Width(piece); width > 1.1*lineWidth {
					t.Errorf("%s has a piece of %.0f em: %s", code, width, piece)
				}
			}
		}
		if got := strings.Join(places, " "); got != want {
			t.Errorf("%s has the lines %s", code, got)
		}
	}
}

func TestAValueInARowFitsToo(t *testing.T) {
	values := valueOf(t, `w = (s + t)^7 + 2; x = ["A =", [[s, w], [w, t]], "and", s]`).(interp.List).Items()
	got := readable.Replace(new(printer).display(values).Markdown)
	if !strings.HasPrefix(got, "A = ¶ $[1,1]:$ $s$ ¶ ") || !strings.HasSuffix(got, " ¶ $[2,2]:$ $t$ ¶ and_$s$") {
		t.Error(got)
	}
}

func TestAVeryDeepListIsPlainText(t *testing.T) {
	b := new(printer).displayValue(valueOf(t, "x = d; for k in 1..900 { x = [x, 1] }"))
	if b.Latex != "" || b.Markdown != "" || !strings.Contains(b.Plain, "[[d, 1], 1]") {
		t.Errorf("got %.200v", b)
	}
}
