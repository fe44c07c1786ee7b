package stdlib

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strings"
	"testing"

	"ibp/interp"
)

func mustRun(t testing.TB, in *interp.Interpreter, code string) {
	t.Helper()
	if err := in.Run(t.Context(), "test", code); err != nil {
		t.Fatalf("%.2000v", err)
	}
}

func mustWrite(t testing.TB, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

const twoBubbles = `symbols s, m, CF
	family f { loops k; externals q; q^2 = s; D1 = k^2 - m^2; D2 = (k + q)^2 }
	family g { loops k; externals q; q^2 = s; D1 = k^2; D2 = (k - q)^2 }
	func rat(a, b) { return a/b }
`

// The reader collects FORM's monomials in its own way. The language reads the same text term by term.
func TestExpandedAmplitudeReadsAsTheLanguageDoes(t *testing.T) {
	t.Chdir(t.TempDir())
	random := rand.New(rand.NewPCG(15, 1))
	factors := []string{"*k.q", "*q.k^2", "*k.k", "*q.q^-1", "/k.k^0", "*s", "/s", "*m^2", "*CF", "*d", "*3", "/7", "*2^3", "*(-5)", "*-d", "*rat(1,d - 2)", "*rat(2,3)", "/(s - m)", "*(s*d)^2"}
	sum := func(terms int, head func() string) (text string) {
		for range terms {
			text += " " + "+-"[random.IntN(2):][:1] + " " + head()
			for range random.IntN(4) {
				text += factors[random.IntN(len(factors))]
			}
			text += "\n"
		}
		return text
	}
	integral := func() string { return fmt.Sprintf("%c(%d,1)", "fg"[random.IntN(2)], random.IntN(3)) }
	bracket := func() string { return integral() + "*(" + sum(50, func() string { return "1" }) + ")" }
	for _, text := range []string{sum(300, integral), sum(4, bracket)} {
		mustWrite(t, "amplitude.inc", "Local amplitude = "+strings.ReplaceAll(text, "\n - f(2", "\n* a comment :)\n - f(2")+";\n")
		in, _ := newInterpreter()
		mustRun(t, in, twoBubbles+`assert read_table("amplitude.inc", f) == [`+text+"]")
	}
}

func TestDiagramsOfSeveralFamiliesAreAllKept(t *testing.T) {
	t.Chdir(t.TempDir())
	mustWrite(t, "diagrams.out", "   first =\n      + g(2,1)*k.k\n      ;\n\n   second =\n      + f(1,1)*q.q + g(1,1)\n      ;\n")
	in, _ := newInterpreter()
	mustRun(t, in, twoBubbles+`assert read_table("diagrams.out", [f, g]) == [g(1,1), s f(1,1) + g(1,1)]
		assert read_table("diagrams.out", [g, f]) == [g(1,1), s f(1,1) + g(1,1)]`)
}

func TestAmplitudeGoesFromFORMAndBack(t *testing.T) {
	if _, err := exec.LookPath("form"); err != nil {
		t.Skip("FORM is not installed")
	}
	t.Chdir(t.TempDir())
	form := func(body string) string {
		mustWrite(t, "run.frm", "Off statistics;\nVectors k,q;\nIndices mu;\nSymbols d,s,m,CF,x;\nCFunctions f,g,num,den,rat;\n"+body+"\n.end\n")
		printed, err := exec.Command("form", "-q", "run.frm").CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %s", err, printed)
		}
		return string(printed)
	}
	form(`Local amplitude = CF*(g_(1,k) + m*gi_(1))*g_(1,q,k,q)*(k.q + d*s)^3*(f(2,1) + g(1,1)/q.q);
		Trace4,1;
		.sort
		#write <amplitude.inc> "Local amplitude = %e", amplitude`)
	in, _ := newInterpreter()
	mustRun(t, in, twoBubbles+`x = read_table("amplitude.inc", f)[1]
		assert x == 4 CF (2 k.q^2 - k^2 s) (k.q + d s)^3 (f(2,1) + g(1,1)/s)
		write("reduced.inc", reduce(x))`)
	// Where the massless bubble has (k - q)^2, k.q is s/2.
	printed := form(`#include- reduced.inc
		id f(?a) = 0;
		id d = 4;
		id num(x?) = x;
		id d = 4;
		id den(x?) = 1/x;
		Print;`)
	if want := "729/4*g(1,1)*s^4*CF"; !strings.Contains(printed, want) {
		t.Errorf("FORM prints %s, not %s", printed, want)
	}
}
