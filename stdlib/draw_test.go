package stdlib

import (
	"strings"
	"testing"

	"ibp/interp"
)

func TestDrawTakesLabelsForEachEntry(t *testing.T) {
	skipIfShort(t)
	const ladders = `import "ladders"; family m = moebius(6); both = solve lambda for m; ` + twoLoop
	for code, want := range map[string]struct {
		pictures int
		has      string
	}{
		`draw(both)`:                           {2, `(57 + 3\ensuremath{\sqrt{41}})/16`},
		`draw(both, labels=ladder_letters(6))`: {1, `e = (57 \ensuremath{\pm} 3\ensuremath{\sqrt{41}})/16`},
		`draw([f, both], labels=[[d, 2, 3], ladder_letters(6)])`: {2, `{d}`},
		`draw(f, cut=[2])`: {1, `cut: D2`},
	} {
		document := &Document{Notes: func(string) {}}
		if err := interp.New(Library(), document).Run(t.Context(), "test", ladders+code); err != nil {
			t.Fatal(err)
		}
		if text := document.String(); strings.Count(text, "{%\n\\linethickness") != want.pictures || !strings.Contains(text, want.has) {
			t.Errorf("%s gives\n%s", code, text)
		}
	}
}

func TestAPictureGivesNoNameASecondMeaning(t *testing.T) {
	const code = `symbols m
family sun { loops a, b; D1 = a^2 - m^2; D2 = b^2 - m^2; D3 = (a + b)^2 - m^2 }
draw([solve lambda for sun, sun(7,1,1)])`
	document := &Document{Notes: func(string) {}}
	if err := interp.New(Library(), document).Run(t.Context(), "test", code); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{`{mass\ensuremath{^2} = m`, "{c = 2/(3 m", "(index 7)"} {
		if !strings.Contains(document.String(), want) {
			t.Errorf("no %s in\n%s", want, document)
		}
	}
}

func TestDrawRefusesWrongLabels(t *testing.T) {
	for code, want := range map[string]string{
		`draw(f, labels=["a", "b"])`:         "a label for each line up to 3",
		`draw(f, labels="a")`:                "expected a list with a label",
		`draw(f, labels=[[1, 2, 3]])`:        "a list of as many things",
		`draw([f, f], labels=[1..3, 4])`:     "expected a list with a label",
		`draw(root, labels=["a", "b", "a"])`: "lines 1 and 3 of f are both labelled",
		`draw(f, cut=[4])`:                   "f has no line 4",
		`draw(f(0,0,0))`:                     "no line to draw",
		`draw("f.svg")`:                      "also needs what to draw",
	} {
		in, _ := newInterpreter()
		if err := in.Run(t.Context(), "test", twoLoopRoot+code); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", code, err)
		}
	}
}
