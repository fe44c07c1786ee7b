package examples

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"ibp/interp"
	"ibp/stdlib"
)

// equationNumbers lists the paper's 46, which the first four scripts derive.
func equationNumbers() (numbers []string) {
	for i, count := range []int{10, 10, 15, 11} {
		for k := range count {
			numbers = append(numbers, fmt.Sprintf("(%d.%d)", i+2, k+1))
		}
	}
	return numbers
}

func TestEveryEquationIsAssertedWhereItIsPrinted(t *testing.T) {
	var asserted []string
	for _, script := range Paper()[:4] {
		for paragraph := range strings.SplitSeq(script.Code, "\n\n") {
			if strings.Contains(paragraph, "assert ") {
				asserted = append(asserted, submatches(`print (?:text\()?"(\(\d\.\d+\))`, paragraph)...)
			}
		}
	}
	if asserted = slices.Compact(asserted); !slices.Equal(asserted, equationNumbers()) {
		t.Errorf("asserted are %v", asserted)
	}
}

func submatches(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

// The scripts share a session, as in ibp examples all. The two on the figure are slow, so a small
// picture stands in for them.
func TestTheDocumentHasEveryEquationInOrder(t *testing.T) {
	t.Parallel()
	document := &stdlib.Document{Notes: func(string) {}}
	in := interp.New(stdlib.Library(), document)
	for _, script := range append(Paper()[:len(Paper())-2], Script{Name: "picture", Code: "draw(solve lambda for f, labels=ladder_letters(6), cut=[2])"}) {
		if err := in.Run(t.Context(), script.Name, script.Code); err != nil {
			t.Fatal(err)
		}
	}
	source := document.String()
	if numbers := slices.Compact(submatches(`\\ibp\w+\{(\(.*?\))\}`, source)); len(numbers) < 46 || !slices.Equal(numbers[:46], equationNumbers()) {
		t.Errorf("the document has %v", numbers)
	}
	// The paper's own source for a line of (5.1) and of (5.6), in short.
	short := strings.NewReplacer(`\overline{\mathbf{I}}`, "bI", `\,`, "", `\allowbreak`, "", `\bigl`, "", `\bigr`, "", " ", "", "\n", "", "{", "", "}", "")
	for _, want := range []string{
		`R_22=\frac12(d+bI_1^-bI_3^+-2bI_2^-bI_2^+-bI_2^-bI_3^+-bI_3^-bI_3^+-bI_3^+)f(\underlinen)`,
		`(-6bI_1^--2bI_2^-+2bI_3^-+\alpha(2bI_1^-bI_1^++bI_1^-bI_2^++bI_2^-bI_2^+-bI_3^-bI_2^+))g(\underlinen)`,
	} {
		if !strings.Contains(short.Replace(source), want) {
			t.Errorf("the document lacks %s", want)
		}
	}
	if _, err := exec.LookPath("pdflatex"); err != nil {
		t.Skip("pdflatex is not installed")
	}
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "paper.tex"), []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	command := exec.CommandContext(t.Context(), "pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex")
	command.Dir = folder
	if log, err := command.CombinedOutput(); err != nil || strings.Contains(string(log), "Overfull") {
		t.Errorf("%v\n%s", err, log)
	}
}
