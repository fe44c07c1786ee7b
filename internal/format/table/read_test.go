package table

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"ibp/internal/algebra/modular"
	"ibp/internal/format/infix"
	"ibp/internal/symbolic/expr"
	"ibp/internal/symbolic/expr/exprtest"
)

var f = expr.NewFunction("f", 2)

func read(name, text string) (File, error) {
	return parse(context.Background(), name, text, Target{Function: f})
}

func (t Table) String() string { return fmt.Sprint(t.Rules, t.Values) }

// spellings are files of one table.
var spellings = map[string]string{
	"kira.m":     "{\nbox[0,1] -> \n + 0\n,\nbox[2,1] -> \n + box[1,1]*((-d+3)/(s))\n + box[1,0]*(((2)*d)/(4))\n}\n",
	"kira.inc":   "id box(0,1) = \n0\n;\n\nid box(2,1) = \n + box(1,1)*(num(-d+3)*den(s))\n + box(1,0)*(d)*prefactor(1/2)\n;\n",
	"kira.h":     "* a comment\nFill box(0,1) = 0;\nFill box(2,1) = box(1,1)*rat(3-d,[s]) + box(1,0)*d/2;\n",
	"box.kira":   "box[0,1]*(-1)\n\nbox[2,1]*(-1)\nbox[1,1]*((3-d)/s)\nbox[1,0]*(d/2)\n",
	"fire.m":     "(* (* nested *) *) {G[7, {0, 1}] -> 0, G[7, {2, 1}] -> -(((-3 + d)*G[7, {1, 1}])/s) + (d*G[7, {1, 0}])/2}",
	"litered.m":  "rules = Dispatch[{{j[b, 0, 1] :> 0}, j[b, 2, 1] -> (3 j[b, 1, 1] - d (j[b, 1, 1] - s/2 j[b, 1, 0])) s^-1}];",
	"feyncalc.m": `{GLI["t", {0, 1}] -> (D - D)*GLI[t, {1, 1}], GLI["t", {2, 1}] -> ((3 - D)*GLI["t", {1, 1}])*s^(-1) + 1\` + "\n" + `0*D*GLI[t, {1, 0}]/20}`,
	"together.m": "{FeynCalc`GLI[t, {0, 1}] -> 0, GLI[t, {2, 1}] -> -(-2*(GLI[t, {1, 1}] + (s*d*GLI[t, {1, 0}])/(6 - 2*Global`d))*(3 - d))/(2*SMP[\"s\"])}",
	"fire.tables": `{{{1000000000000000000000000000001, {}}, {2, {{3, "-(d-3)/(s)"}, {4, "-(d)/(-2)"}}}, {3, {{3, "1"}}}, {5, {{2, "1"}}}},
		{{1000000000000000000000000000001, {7, {0,1}}}, {2, {7, {2,1}}}, {3, {7, {1,1}}}, {4, {7, {1,0}}}, {5, {7, {2,1}}}}}`,
	"fire7.tables": `{{{1, {7, {0,1}}}, {2, {7, {2,1}}}, {3, {7, {1,1}}}, {4, {7, {1,0}}}},
		{{1, {}}, {2, {{3, "(3-d)/s"}, {4, "d/2"}}}, {3, {{3, "1"}}}}}`,
	"our.json": `{"format": "ibp-table", "version": 1, "rules": [{"left": [0,1], "right": []},
		{"left": [2,1], "right": [{"coefficient": "(3 - d)/s", "integral": [1,1]}, {"coefficient": "d/2", "integral": [1,0]}]}]}`,
	"our.ibp": "symbols s\ntable = [\n  f(0,1) -> 0, # zero\n  f(2,1) -> (3 - d)/s*f(1,1) + d/2 f(1,0)\n]\n",
}

const spelled = "[f(0,1) -> 0 f(2,1) -> (3 - d)/s*f(1,1) + d/2*f(1,0)] []"

func TestEverySpellingGivesTheSameTable(t *testing.T) {
	for name, text := range spellings {
		for _, name := range []string{name, strings.Replace(name, ".", "_", 1)} {
			got, err := read(name, text)
			if (err != nil || got.String() != spelled || !slices.Equal(got.Symbols, []string{"s"})) && name != "our_ibp" {
				t.Errorf("%s: got %v with %v, %v", name, got, got.Symbols, err)
			}
		}
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for name, text := range spellings {
		wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
		var archive bytes.Buffer
		w := gzip.NewWriter(&archive)
		w.Write([]byte(text))
		w.Close()
		typeset := strings.NewReplacer("->", "→", "ibp-", "ibp-", "-", "−", "*(", "×(", ", ", ",\u00a0").Replace(text)
		for i, saved := range []string{"\ufeff" + text, wide, strings.ReplaceAll(text, "\n", "\r\n"), strings.TrimSpace(text), typeset, archive.String()} {
			path := filepath.Join(t.TempDir(), name)
			os.WriteFile(path, []byte(saved), 0o600)
			if got, err := Read(t.Context(), path, Target{Function: f}); err != nil || got.String() != spelled {
				t.Errorf("%s, variant %d: got %v, %v", name, i, got, err)
			}
		}
		// Only the checksum is missing.
		path := filepath.Join(t.TempDir(), name+".gz")
		os.WriteFile(path, archive.Bytes()[:archive.Len()-5], 0o600)
		if _, err := Read(t.Context(), path, Target{Function: f}); err == nil || !strings.Contains(err.Error(), "cut short") {
			t.Errorf("%s, compressed and cut: got the error %v", name, err)
		}
	}
}

func TestListsAndCorners(t *testing.T) {
	long := strings.Repeat("1234567890", 300)
	prime := fmt.Sprint(modular.Prime(0).P)
	for text, want := range map[string]string{
		"# masters\nbox[1, 1] # 3\n\n- box[1,0]\n[box,0,1]\n[2,-1]": "[] [f(1,1) f(1,0) f(0,1) f(2,-1)]",
		"box[1,1]*(d)\nbox[1,0]*(2)\n\nbox[2,1]\n":                  "[] [d*f(1,1) + 2*f(1,0) f(2,1)]",
		"{{7, {1, 1}}, {7, {2, 1}}}":                                "[] [f(1,1) f(2,1)]",
		"{a[1,1], a[1,1]}":                                          "[] [f(1,1) f(1,1)]",
		"{}":                                                        "[] []",
		";\n":                                                       "[] []",
		"{a[2,1] -> (a[1,1] + a[1,0])^1/2 + (d - d) (a[1,1] - a[0,1])}": "[f(2,1) -> 1/2*f(1,1) + 1/2*f(1,0)] []",
		"{a[2,1] -> d (a[1,1] - a[1,0]) - (a[1,1] + 0) d}":              "[f(2,1) -> -d*f(1,0)] []",
		"{{}, {}}": "[] []",
		"":         "[] []",
		"{a[2,1] -> 0, a[2,1] -> a[1,1] + a[1,1]}":                "[f(2,1) -> 0 f(2,1) -> 2*f(1,1)] []",
		"{a[2,1] -> " + long + " a[1,1]}":                         "[f(2,1) -> " + long + "*f(1,1)] []",
		"{a[2,1] -> a[1,1]/" + prime + " + " + prime + "*a[1,0]}": "[f(2,1) -> 1/" + prime + "*f(1,1) + " + prime + "*f(1,0)] []",
		`{a[2,1] -> \[Mu]^2*m\:03b5*a[1,1]}`:                      "[f(2,1) -> mε*μ^2*f(1,1)] []",
	} {
		if got, err := read("list", text); err != nil || got.String() != want {
			t.Errorf("%.60q: got %v, %v", text, got, err)
		}
	}
}

// The file was written by the first release. Never write it again: users have such files.
func TestJSONVersion1Opens(t *testing.T) {
	if got, err := Read(t.Context(), "testdata/table-v1.json", Target{Function: f}); err != nil || got.String() != spelled {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestDoubtsAreNoted(t *testing.T) {
	for text, want := range map[string]string{
		"{a[2,1] -> b[1,1]}":          "integrals of b",
		"\n":                          "x is empty",
		"{F[7,{2,1}] -> G[7,{1,1}]}":  "",
		"a[2,1]*(-1)\na[1,1]*(d)\n":   "read as combinations",
		"a[2,1]*(-1)\na[1,1]*(d)\n\n": "read as rules",
	} {
		got := exprtest.Must(read("x", text))
		if notes := strings.Join(got.Notes, ""); !strings.Contains(notes, want) || want == "" && notes != "" {
			t.Errorf("%q gets the notes %q", text, notes)
		}
	}
}

// randomSum nests integrals in parentheses, as Mathematica's Simplify does.
func randomSum(random *rand.Rand, depth int) string {
	if depth == 0 {
		return fmt.Sprintf("a[%d,%d]", random.IntN(2), random.IntN(3))
	}
	shapes := []string{"%s + %s", "-(%s)/(d - 2)^2 - %s", "(s - d) (%s - %s)", "2*-(%s + (%s)^1)/-3 s", "(* ( *) (d - d)*(%s) + d^-1 ((%s))"}
	return fmt.Sprintf(shapes[random.IntN(len(shapes))], randomSum(random, random.IntN(depth)), randomSum(random, depth-1))
}

func TestNestedSumsEqualTheirPlainEvaluation(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 300 {
		text := randomSum(random, 4)
		n := &notation{families: families{Target: Target{Function: f}}, syntax: infix.Mathematica, opening: "[", closing: "]"}
		want := infix.Sum(&infix.Scanner{Text: text, Syntax: n.syntax}, exact{t.Context(), n, true})
		if got, err := read("x.m", "{a[5,5] -> "+text+"}"); err != nil || !expr.Equal(got.Rules[0].Right, want) {
			t.Fatalf("%s\nreads as %v, %v\nnot as %v", text, got, err, want)
		}
	}
}

func TestMistakesGetTheirPlace(t *testing.T) {
	for text, want := range map[string]string{
		"{a[1,1] ->\n  a[1,0]*(d+)}":                   "x:2:13: expected a number, a symbol or an integral",
		"{a[1,1] -> a[1,0,0]}":                         "x:1:13: f takes 2 indices, not 3",
		"{a[1,1] -> a[1,0]/(d-d)}":                     "x:1:18: division by zero",
		"{a[1,1] -> a[1,0]*(1/(1/0))}":                 "x:1:24: division by zero",
		"{a[1,1] -> a[1,0]*a[0,1]}":                    "x:1:18: cannot multiply",
		"{a[1,1] -> 1/a[1,0]}":                         "x:1:13: an integral stands in a denominator",
		"{a[1,1] -> a[1,0] + 1}":                       "x:1:12: cannot add",
		"{a[1,1] -> 0.5 a[1,0]}":                       "x:1:12: a table must be exact",
		"{a[1,1] -> alpha a[1,0]}":                     "x:1:12: the name alpha is taken",
		"{a[1,1] -> Sqrt[2] a[1,0]}":                   "x:1:12: the coefficients of a table must be rational",
		"{a[1,1] -> Rational[1,2]}":                    "x:1:12: the coefficients of a table must be rational",
		"{a[1,1] -> (a[1,0] + a[0,1])/(d-d)}":          "x:1:29: division by zero",
		"{a[1,1] -> d/(a[1,0] + a[0,1])}":              "x:1:13: an integral stands in a denominator",
		"{a[1,1] -> (a[1,0] + a[0,1]) a[1,0]}":         "x:1:29: cannot multiply",
		"{a[1,1] -> d (a[1,0] + 1)}":                   "x:1:12: cannot add",
		`{"rules": [{"left": [1.5, 1], "right": []}]}`: "x:1:22: an index must be",
		"{a[1,1] -> d^99999 a[1,0]}":                   "x:1:14: an index or an exponent",
		"{a[1,1] -> 0} more":                           "x:1:15: expected the end",
		"{a[1,1] -> 0, a[1,0]}":                        "x:1:1: this file mixes",
		"{d -> 4}":                                     "x:1:2: expected an integral on the left",
		`{{{1, {{2, "d"}}}}, {{1, {1,{1,1}}}}}`:        "x:1:9: the table does not say",
		`{"format": "ibp-table", "version": 2}`:        "x:1:36: this table has version 2",
		"{" + strings.Repeat("(", 200_000):             "x:1:1002: brackets may be nested",
	} {
		if _, err := read("x", text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.60q: got the error %v, want %s", text, err, want)
		}
	}
}

// Kira's files of statements and of lines have no end mark, so a cut between two cannot show.
func TestAFileCutShortIsAnError(t *testing.T) {
	for name, text := range spellings {
		text = strings.TrimRight(text, ";\n")
		for length := 0; length < len(text); length++ {
			part := strings.TrimSpace(text[:length])
			between := name == "box.kira" && strings.HasSuffix(part, ")") || strings.HasSuffix(part, ";")
			if got, err := read(name, text[:length]); err == nil && !between {
				t.Errorf("%s cut to %q reads as %v", name, part, got)
			}
		}
	}
}

func FuzzRead(fuzz *testing.F) {
	for name, text := range spellings {
		fuzz.Add(Ending(name), text)
	}
	fuzz.Add("", "box[1,1] # 3\n[2,1]")
	fuzz.Add(".inc", "Local c = 2*s; Local a = c*(k + q)^2*box(1,1)*k.q; Local b = a/c;")
	fuzz.Add(".m", listHeader+"{{s -> k q}, {}, {box[2,1] -> k^2 box[1,1]}}")
	fuzz.Add(".json", `{"format": "ibp-table", "version": 1, "values": [[], []], "nesting": [[1], 1]}`)
	target := Target{Function: f, Momenta: []string{"k", "q"}}
	field := modular.Prime(1)
	point := func(name string) uint64 { return field.Point(uint64(len(name))) }
	fuzz.Fuzz(func(t *testing.T, ending, text string) {
		got, err := parse(t.Context(), "x"+ending, text, target)
		if _, placed := errors.AsType[*infix.Error](err); err != nil && !placed {
			t.Fatalf("the error %v has no place", err)
		}
		if strings.Count(text, "^") > 2 {
			return // the normal form may be past the limits
		}
		for _, rule := range got.Rules {
			for _, term := range rule.Right.Terms() {
				fromText, defined := term.Coefficient.Modulo(field, point)
				if exact, _ := term.Coefficient.Neg().Modulo(field, point); defined && field.Add(exact, fromText) != 0 {
					t.Fatalf("the text and the normal form of %s differ", term.Coefficient)
				}
			}
		}
	})
}
