package stdlib

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

func TestFormTakesTheTutorialsTable(t *testing.T) {
	if _, err := exec.LookPath("form"); err != nil {
		t.Skip("FORM is not installed")
	}
	page, err := os.ReadFile("../docs/tutorial.md")
	if err != nil {
		t.Fatal(err)
	}
	before, after, _ := strings.Cut(string(page), "```form\n")
	program, _, _ := strings.Cut(after, "```")
	t.Chdir(t.TempDir())
	in, printed := newInterpreter()
	for _, block := range codeBlock.FindAllStringSubmatch(before, -1) {
		runExample(t, in, printed, "tutorial", block[1])
	}
	if err := os.WriteFile("use.frm", []byte(program), 0o600); err != nil {
		t.Fatal(err)
	}
	output, err := exec.Command("form", "use.frm").CombinedOutput()
	// The sum of the two reductions that the page shows.
	const want = "amplitude=+sun(1,1,0,0,0)*rat(d+6*mm-2,2*mm)+sun(1,1,1,0,0)*rat(-s+9*mm,3);"
	if err != nil || !strings.Contains(regexp.MustCompile(`\s`).ReplaceAllString(string(output), ""), want) {
		t.Errorf("%v\n%s", err, output)
	}
}
