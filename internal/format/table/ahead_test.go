package table

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"ibp/internal/format/infix"
)

// Windows of any size, which start inside coefficients and comments, change neither a table nor a mistake.
func TestEvaluatingAheadChangesNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	padding := strings.Repeat(" + (d - 1)*2 - 2*(d - 1)", 12)
	long := func() string {
		return fmt.Sprintf([]string{"(s%s)", "((t^2 + 1%s)/(s - 3))", "(0%s)", "(1/(d%s))"}[random.IntN(4)], padding)
	}
	type layout struct {
		text             string
		syntax           infix.Syntax
		opening, closing string
	}
	for trial := range 60 {
		l := []layout{
			{"{a[2,1] -> %s a[1,1] (* (hidden" + padding + ") *) + (%s a[1,0] + a[0,1])/(s" + padding + ")}", infix.Mathematica, "[", "]"},
			{"id a(2,1) = a(1,1)*(num%s*den(s)) + a(1,0)*%s;", infix.StarComments | infix.BracketedNames, "(", ")"},
			{"a[2,1]*(2)\na[1,1]*%s\na[1,0]*%s\n", infix.HashComments, "[", "]"},
			{`{"format": "ibp-table", "version": 1, "values": [[{"coefficient": "%s"}], [{"coefficient": "-%s"}]]}`, 0, "(", ")"},
		}[trial%4]
		text := fmt.Sprintf(l.text, long(), long())
		if trial >= 40 {
			text = strings.Replace(text, "- 2*", []string{"/0*", "- 2**", "\n- 2*"}[trial%3], 1)
		}
		want, wantErr := read("x", text)
		r := newReader(t.Context(), "x", text, Target{Function: f}, "")
		r.use(l.syntax, l.opening, l.closing)
		r.evaluateAhead(text, 1+random.IntN(len(text)))
		if len(r.Atoms) == 0 && trial < 40 {
			t.Errorf("no group is found in %s", text)
		}
		r.read()
		symbols := slices.DeleteFunc(slices.Sorted(slices.Values(r.symbols.names)), func(name string) bool { return name == "d" })
		if (r.Err() == nil) != (wantErr == nil) || wantErr == nil && (r.Table.String() != want.String() || !slices.Equal(symbols, want.Symbols)) {
			t.Errorf("%s\nreads as %v with %v, %v\n  not as %v with %v, %v", text, r.Table, symbols, r.Err(), want, want.Symbols, wantErr)
		}
	}
}
