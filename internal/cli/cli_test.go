package cli

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// The test binary stands in for ibp when this variable is set.
const beIBP = "IBP_TEST_RUN_MAIN"

func TestMain(m *testing.M) {
	if os.Getenv(beIBP) != "" {
		Main()
		return
	}
	os.Exit(m.Run())
}

// ibp prepares a call in an empty folder, which is also its home.
func ibp(t testing.TB, args ...string) *exec.Cmd {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), self, args...)
	cmd.Dir = t.TempDir()
	cmd.Env = []string{beIBP + "=1", "HOME=" + cmd.Dir, "TERM=xterm"}
	return cmd
}

func writeFile(t *testing.T, folder, name, content string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

func outcome(cmd *exec.Cmd) (stdout, stderr string, status int) {
	var out, messages strings.Builder
	cmd.Stdout, cmd.Stderr = &out, &messages
	_ = cmd.Run() // the status tells
	return out.String(), messages.String(), cmd.ProcessState.ExitCode()
}

func TestCommandLine(t *testing.T) {
	for _, c := range []struct {
		args           []string
		stdin          string
		stdout, stderr string // what each must contain; empty for nothing at all
		status         int
	}{
		{args: []string{"-e", "1 + 1; print d, 2"}, stdout: "2\nd 2\n"},
		{args: []string{"-e", "-1"}, stdout: "-1\n"},
		{args: []string{"-e", ""}},
		{stdin: "x = 2\nx^2", stdout: "4\n"},
		{stdin: "1\n2 +* 3\n", stderr: "<stdin>:2:4: ", status: 1},
		{args: []string{"script.ibp", "--threads", "1", "--memory", "1.5GiB", "-e", "x"}, stdout: "first\n5\n"},
		{args: []string{"-i", "script.ibp"}, stdin: "oops\nx + (1 +\n1)", stdout: "first\n7\n", stderr: "unknown name oops"},
		{args: []string{"-e", "1; assert 1 == 2; 3"}, stdout: "1\n", stderr: "assertion failed", status: 1},
		{args: []string{"missing.ibp"}, stderr: "ibp: cannot read missing.ibp", status: 1},
		{args: []string{"--memory", "20M", "-e", "x = []; for k in 1..10^7 { x = append(x, k d) }"}, stderr: "--memory", status: 1},
		{args: []string{"--frobnicate"}, stderr: "unknown flag", status: 2},
		{args: []string{"-e"}, stderr: "needs an argument", status: 2},
		{args: []string{"--threads", "0"}, stderr: "from 1 to", status: 2},
		{args: []string{"--memory", "8"}, stderr: "such as 500M", status: 2},
		{args: []string{"script.ibp", "more.ibp"}, stderr: "unexpected more.ibp", status: 2},
		{args: []string{"--source", "script.ibp"}, stderr: "goes with ibp examples", status: 2},
		{args: []string{"verify", "script.ibp"}, stderr: "ibp verify FAMILY TABLE", status: 2},
		{args: []string{"--help"}, stdout: "--threads N"},
		{args: []string{"--version"}, stdout: "ibp "},
		{args: []string{"help"}, stdout: "The three commands"},
		{args: []string{"help", "truncate"}, stdout: "Example:"},
		{args: []string{"examples"}, stdout: "two-loop       Section 5"},
		{args: []string{"examples", "two-loop"}, stdout: "f(2,1,1) = (3 - d)*f(1,1,1)\n"},
		{args: []string{"examples", "figure", "--source"}, stdout: `import "ladders"`},
		{args: []string{"examples", "one-index", "--latex"}, stdout: `\section*{Section 3`},
		{args: []string{"--latex", "--json", "-e", "1"}, stderr: "--latex goes with", status: 2},
		{args: []string{"examples", "three-loop"}, stderr: "no example three-loop", status: 2},
		{args: []string{"tour"}, stdout: "(5.11)", stderr: "The tour is over"},
	} {
		t.Run(strings.Join(c.args, " "), func(t *testing.T) {
			cmd := ibp(t, c.args...)
			cmd.Stdin = strings.NewReader(c.stdin)
			writeFile(t, cmd.Dir, "script.ibp", "x = 5\nprint \"first\"")
			stdout, stderr, status := outcome(cmd)
			matches := func(got, want string) bool { return strings.Contains(got, want) && (want != "" || got == "") }
			if status != c.status || !matches(stdout, c.stdout) || !matches(stderr, c.stderr) || strings.Contains(stdout+stderr, "\x1b") {
				t.Errorf("status %d\nstdout: %s\nstderr: %s", status, stdout, stderr)
			}
		})
	}
}

func TestVerify(t *testing.T) {
	const sunrise = "{ loops p, q; D1 = p^2; D2 = q^2; D3 = (p + q)^2 - 1 }\n"
	for _, c := range []struct {
		family, table, want string
		options             []string
		status              int
	}{
		{"family f " + sunrise, "{G[2,1,1] -> (3 - d)*G[1,1,1]}", "1 passed, 0 failed", nil, 0},
		{"family f " + sunrise, "{G[2,1,1] -> (4 - d)*G[1,1,1]}", "wrong: rule 1, for f(2,1,1)", nil, 1},
		{"family f " + sunrise, "{G[2,1,1] -> (3 - x)*G[1,1,1]}", "1 unchecked", nil, 1},
		{"family f " + sunrise, "{G[2,1,1] -> (3 - d", "ibp: table.m:1:", nil, 1},
		{"family f " + sunrise + "family g = f", "{}", "choose one with --family", nil, 1},
		{"family f " + sunrise + "family g = f", "{}", "0 rules of g", []string{"--family", "g"}, 1},
		{"1", "{}", "defines no family", nil, 1},
	} {
		cmd := ibp(t, append([]string{"verify", "family.ibp", "table.m"}, c.options...)...)
		writeFile(t, cmd.Dir, "family.ibp", c.family)
		writeFile(t, cmd.Dir, "table.m", c.table)
		if stdout, stderr, status := outcome(cmd); status != c.status || !strings.Contains(stdout+stderr, c.want) {
			t.Errorf("%s: status %d, want %q in:\n%s%s", c.table, status, c.want, stdout, stderr)
		}
	}
}

func TestScriptsAsPeopleSaveThem(t *testing.T) {
	const script = "# Schöpf’s example\nx = 2\u00a0×\t(d – 1)²\nx/(d - 1)"
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(script, "\n", "\r\n"))
	windows, _ := charmap.Windows1252.NewEncoder().String(script)
	for _, saved := range []string{script, "\ufeff" + script, utf16, windows} {
		fromFile, fromPipe := ibp(t, "saved.ibp"), ibp(t)
		writeFile(t, fromFile.Dir, "saved.ibp", saved)
		fromPipe.Stdin = strings.NewReader(saved)
		for _, cmd := range []*exec.Cmd{fromFile, fromPipe} {
			if stdout, stderr, _ := outcome(cmd); stdout != "2*(d - 1)\n" {
				t.Errorf("%q gives %q and %q", saved, stdout, stderr)
			}
		}
	}
}

func TestJSON(t *testing.T) {
	stdout, stderr, _ := outcome(ibp(t, "--json", "-e", `functions f; print 1/2, "a"; [f(2) -> d f(1)]; 1 + O(1/d); []`))
	want := []string{
		`{"version":1,"type":"number","text":"1/2"}`,
		`{"version":1,"type":"string","text":"a"}`,
		`{"version":1,"type":"list","text":"[f(2) -> d*f(1)]","items":[{"type":"rule","text":"f(2) -> d*f(1)","fields":{
			"left":{"type":"combination","text":"f(2)","terms":[{"coefficient":"1","function":"f","indices":[2]}]},
			"right":{"type":"combination","text":"d*f(1)","terms":[{"coefficient":"d","function":"f","indices":[1]}]}}}]}`,
		`{"version":1,"type":"series","text":"1 + O(d^-1)","order":"O(d^-1)"}`,
		`{"version":1,"type":"list","text":"[]","items":[]}`,
	}
	lines := bytes.Split(bytes.TrimSpace([]byte(stdout)), []byte("\n"))
	if len(lines) != len(want) {
		t.Fatalf("got:\n%s%s", stdout, stderr)
	}
	for i, line := range lines {
		var got, wanted map[string]any
		if json.Unmarshal(line, &got) != nil || json.Unmarshal([]byte(want[i]), &wanted) != nil || !reflect.DeepEqual(got, wanted) {
			t.Errorf("got %s\nwant %s", line, want[i])
		}
	}
}

func BenchmarkStartUp(b *testing.B) {
	for b.Loop() {
		if stdout, _, _ := outcome(ibp(b, "-e", "1")); stdout != "1\n" {
			b.Fatalf("printed %q", stdout)
		}
	}
}
