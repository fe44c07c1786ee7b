package table

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"ibp/internal/algebra/scalar"
	"ibp/internal/format/infix"
	"ibp/internal/symbolic/expr"
)

const printedLog = `FORM 4.3 (Jan  4 2023) 64-bits                   Run: Mon Jan  1 00:00:00 2024
    Local F = f(2,1)*x;
    Print +s;
    .end

Time =       0.00 sec    Generated terms =          2
               F         Terms in output =          2
                         Bytes used      =        440

   F =

       + f(1,0) * (
          + rat( - d + 2,3*d - 1)
          )

       + f(2,1) * (
          + 12\
         34*s^-2
          );

   [a+b] = 0;

  0.00 sec out of 0.00 sec
`

const printedValues = "[] [1234/s^2*f(2,1) + (2 - d)/(3*d - 1)*f(1,0) 0]"

func TestFORMsLogIsRead(t *testing.T) {
	if got, err := read("log", printedLog); err != nil || got.String() != printedValues {
		t.Errorf("got %v, %v", got, err)
	}
	for end := range len(printedLog) - len(" sec\n") {
		if got, err := read("log", printedLog[:end]); err == nil && len(got.Values) > 0 {
			t.Errorf("the first %d bytes are read as %v", end, got)
		}
	}
	failed := strings.Replace(printedLog, "   [a+b] = 0;", "a.frm Line 3 --> Undeclared variable x", 1)
	if _, err := read("log", failed); err == nil || !strings.HasPrefix(err.Error(), "log:21:1: expected an expression") {
		t.Errorf("got the error %v", err)
	}
}

func TestWhatFORMPrintsIsRead(t *testing.T) {
	if _, err := exec.LookPath("form"); err != nil {
		t.Skip("FORM is not installed")
	}
	const program = "Symbols d,s; CFunctions f,rat;\nLocal F = f(1,0)*rat(2-d,3*d-1) + 1234*f(2,1)/s^2;\nLocal [a+b] = 0;\n"
	for _, printing := range []string{"Print;", "Print +s;", "Bracket f; Print +s;", "Format nospaces; Print;", "Format mathematica; Print;", "Format 120; Print;"} {
		path := filepath.Join(t.TempDir(), "a.frm")
		os.WriteFile(path, []byte(program+printing+"\n.end\n"), 0o600)
		for _, arguments := range [][]string{{path}, {"-q", path}} {
			form := exec.Command("form", arguments...)
			form.Dir = filepath.Dir(path)
			output, _ := form.Output()
			if got, err := read("a.out", string(output)); err != nil || got.String() != printedValues {
				t.Errorf("got %v, %v from\n%s", got, err, output)
			}
		}
	}
}

const fireCombinations = `{{{combination[1], {{5, "d"}}}, {5, {{5, "1"}}}}, {{combination[1], +{{{1,{2,1}}, s}, {{1,{1,2}}, -1/2}}}, {5, {1,{1,1}}}}}`

func TestTablesOfFIRE7(t *testing.T) {
	if got, err := read("t", fireCombinations); err != nil || got.String() != "[s*f(2,1) - 1/2*f(1,2) -> d*f(1,1)] []" {
		t.Errorf("got %v, %v", got, err)
	}
	modular := `{{{6, {{5, "18446744073709551556"}}}, {5, {{5, "1"}}}}, {{5, {1,{1,1}}}, {6, {1,{2,1}}}}}`
	if got, err := read("t", modular); err != nil || len(got.Notes) != 1 || !strings.Contains(got.Notes[0], "modulo a prime") {
		t.Errorf("got the notes %q, %v", got.Notes, err)
	}
	if _, err := read("t", strings.Replace(modular, "556", "556|17", 1)); err == nil || !strings.HasPrefix(err.Error(), "t:1:13: this table holds residues") {
		t.Errorf("got the error %v", err)
	}
}

type statedIndices int

func (n statedIndices) StatedIndices() int { return int(n) }

func TestOnlyTheStatedNumberOfIndicesIsPadded(t *testing.T) {
	target := Target{Function: expr.NewOwnedFunction("f", 4, statedIndices(2))}
	if got, err := parse(t.Context(), "t", "{f[2,1] -> (f[1,1] + d f[1,1,0,-1])^1}", target); err != nil || got.String() != "[f(2,1,0,0) -> f(1,1,0,0) + d*f(1,1,0,-1)] []" {
		t.Errorf("got %v, %v", got, err)
	}
	if _, err := parse(t.Context(), "t", "{f[2,1,1]}", target); err == nil {
		t.Error("three indices are taken")
	}
}

func TestARefusedNameComesWithItsCure(t *testing.T) {
	integral := expr.Integral{Function: expr.NewFunction("tth2l_b16", 1), Indices: []int{1}}.Expr()
	for want, x := range map[string]expr.Expr{
		"family tth2lb16 = tth2l_b16; write(path, substitute tth2l_b16 -> tth2lb16 in x)": integral,
		"symbols myE; write(path, substitute E -> myE in x)":                              expr.FromScalar(scalar.Symbol("E")),
	} {
		if err := Write(t.Context(), io.Discard, ".m", Table{Values: []expr.Expr{x}}, Options{}); err == nil || !strings.HasSuffix(err.Error(), want) {
			t.Errorf("got the error %v, want %s", err, want)
		}
	}
}

func FuzzLogsAndCombinations(fuzz *testing.F) {
	fuzz.Add(printedLog)
	fuzz.Add("F = f[1,0]*rat[1,d];\nG = 0;")
	fuzz.Add(fireCombinations)
	fuzz.Fuzz(func(t *testing.T, text string) {
		_, err := read("t", text)
		if _, placed := errors.AsType[*infix.Error](err); err != nil && !placed {
			t.Fatalf("an error without its place: %v", err)
		}
	})
}
