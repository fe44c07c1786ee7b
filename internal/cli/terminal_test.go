//go:build linux || darwin

package cli

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
)

// A terminal is ibp running in a pseudo-terminal that is 60 columns wide.
type terminal struct {
	*testing.T
	cmd    *exec.Cmd
	keys   *os.File
	chunks chan string
	raw    string // all that was written
	unread string // what expect has not yet passed, escapes included
}

func openTerminal(t *testing.T, cmd *exec.Cmd) *terminal {
	keys, err := pty.StartWithSize(cmd, &pty.Winsize{Rows: 40, Cols: 60})
	if err != nil {
		t.Fatal(err)
	}
	term := &terminal{T: t, cmd: cmd, keys: keys, chunks: make(chan string, 1<<16)}
	go func() {
		defer close(term.chunks)
		for buffer := make([]byte, 1<<16); ; {
			n, err := keys.Read(buffer)
			if term.chunks <- string(buffer[:n]); err != nil {
				return
			}
		}
	}()
	t.Cleanup(func() { keys.Close(); _ = cmd.Wait() })
	return term
}

func openPrompt(t *testing.T, environment ...string) *terminal {
	t.Parallel()
	cmd := ibp(t)
	cmd.Env = append(cmd.Env, environment...)
	term := openTerminal(t, cmd)
	term.expect("ibp> ")
	return term
}

var (
	// escapes takes in the progress lines that have been erased again.
	escapes = regexp.MustCompile(`(?:\r\x1b\[K[^\r\n]*)*\r\x1b\[K|\x1b\[[0-9;]*[A-Za-z]|\r| \x08`)
	colours = regexp.MustCompile(`\x1b\[[0-9;]*m`)
)

// expect waits for texts to appear, in this order.
func (t *terminal) expect(texts ...string) {
	t.Helper()
	for _, text := range texts {
		for {
			if _, rest, found := strings.Cut(escapes.ReplaceAllString(t.unread, ""), text); found {
				t.unread = rest
				break
			}
			select {
			case chunk, open := <-t.chunks:
				if open {
					t.raw, t.unread = t.raw+chunk, t.unread+chunk
					continue
				}
			case <-time.After(30 * time.Second):
			}
			t.Fatalf("%q did not appear in %q", text, t.unread)
		}
	}
}

func (t *terminal) send(keys string, expected ...string) {
	t.Helper()
	if _, err := io.WriteString(t.keys, keys); err != nil {
		t.Fatal(err)
	}
	t.expect(expected...)
}

func (t *terminal) expectExit(status int) {
	t.Helper()
	if _ = t.cmd.Wait(); t.cmd.ProcessState.ExitCode() != status {
		t.Errorf("exit status %d, want %d", t.cmd.ProcessState.ExitCode(), status)
	}
}

func TestPromptKeepsBindingsThroughErrorsAndCtrlC(t *testing.T) {
	term := openPrompt(t)
	term.send("x = (20 +\r", "...> ")
	term.send("1); x/0\r", "<input>:2:6: division by zero", "ibp> ")
	term.send("for k in 1..10^9 { }\r", "] working")
	term.send("\x03", "interrupted\n", "ibp> ")
	term.send("(x +\r", "...> ")
	term.send("\x03", "^C\n", "ibp> ")
	term.send("\x002 x\r", "\n42\n")
	term.send("ans + 1\r", "\n43\n")
	term.send("vars\r", "x  number       21\n")
	term.send(":time x\r", "\n21\ntime: ", "ibp> ")
	if !colours.MatchString(term.raw) {
		t.Error("there is no colour")
	}
	term.send("\x04")
	term.expectExit(0)
}

func TestCtrlCEndsAScript(t *testing.T) {
	t.Parallel()
	term := openTerminal(t, ibp(t, "-e", "for k in 1..10^9 { }"))
	term.expect("] working")
	term.send("\x03", "interrupted")
	term.expectExit(130)
}

func TestCtrlCEndsAScriptWhoseReaderHasStalled(t *testing.T) {
	t.Parallel()
	unread, stdout, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer unread.Close()
	defer stdout.Close()
	cmd := ibp(t, "-e", "1..10^5")
	cmd.Stdout = stdout
	term := openTerminal(t, cmd)
	if _, err := unread.Read(make([]byte, 1)); err != nil {
		t.Fatal(err)
	}
	term.send("\x03", "interrupted")
	term.expectExit(130)
}

func TestCompletion(t *testing.T) {
	term := openPrompt(t)
	writeFile(t, term.cmd.Dir, "tadpole.ibp", "family tad { loops p; D1 = p^2 - 1 }; found = solve lambda for tad")
	term.send("import \"tadp\t", `"tadpole.ibp`)
	term.send("\"\r", "\n", "ibp> ")
	term.send("fou\t", "found")
	term.send("[1].reg\t", "regular")
	term.send("\r", "\ntrue\n")
	term.send("numeric(1/3, dig\t", "digits=")
	term.send("2)\r", "\n0.33\n")
}

func TestEditingKeys(t *testing.T) {
	const home, end, del, wordLeft = "\x1b[1~", "\x1b[4~", "\x1b[3~", "\x1b[1;5D"
	term := openPrompt(t)
	term.send(del+"92"+home+del+"1"+end+"3\r", "\n123\n", "ibp> ")
	term.send("10 + 20"+wordLeft+"3\r", "\n330\n", "ibp> ")
	term.send("4\x1a") // Ctrl-Z, with no shell to stop for
	term.send("5 + 1\n", "\n46\n")
}

func TestPaste(t *testing.T) {
	term := openPrompt(t)
	term.send("xyz = 5; x = 1\r", "\n", "ibp> ")
	term.send("if x == 2 {\r\n\tx\r\n}\r\nelse {\r\n\tx\t+1 # α\r\n}\r\n", "\n2\n")
	term.send("\x1b[200~x\t+\t2\x1b[201~\r", "\n3\n")
	term.send("for k in 1..10^5 { }; print \"done\"\r"+strings.Repeat("α + ", 9000)+"α\r", "\ndone\n", "\n9001*alpha\n")
	if len(term.raw) > 3<<20 {
		t.Errorf("the paste took %d bytes to draw", len(term.raw))
	}
}

func TestHistoryLastsAndSavedScriptRuns(t *testing.T) {
	term := openPrompt(t)
	folder := term.cmd.Dir
	writeFile(t, folder, "base.ibp", "base = 10")
	if err := os.Mkdir(filepath.Join(folder, "sub"), 0o700); err != nil {
		t.Fatal(err)
	}
	term.send("import \"base.ibp\"; a = 1; oops; a = 2\r", "unknown name oops")
	term.send("for k in 1..2 { # twice\r  print base +\r a + k\r}\r", "\n12\n13\n")
	term.send(":save base.ibp\r", "base.ibp exists")
	term.send(":save sub/work.ibp\r", "saved sub/work.ibp")
	term.send("quit\r")
	term.expectExit(0)
	if stdout, stderr, _ := outcome(ibp(t, filepath.Join(folder, "sub", "work.ibp"))); stdout != "12\n13\n" {
		t.Errorf("the saved script gives %q and %q", stdout, stderr)
	}

	history := filepath.Join(folder, ".ibp_history")
	if info, err := os.Stat(history); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("history: %v, %v", info, err)
	}
	next := ibp(t)
	next.Env = append(next.Env, "IBP_HISTORY="+history)
	term = openTerminal(t, next)
	term.expect("ibp> ")
	term.send(strings.Repeat("\x1b[A", 4), "for k in 1..2 { # twice\n...>   print base +\n...>  a + k\n...> }")
}

func TestLongResultsGetOneTermALine(t *testing.T) {
	term := openPrompt(t)
	term.send("functions f; x = 0; for k in 1..9 { x = x - (-d)^k f(k) }; x\r", "\n(\n    d^9*f(9)\n  - d^8*f(8)\n  + d^7*f(7)\n")
	term.send("(I+ + 2)^7 f\r", "\n(\n    128\n  + 448*I+[1]\n", "\n)*f\n")
	term.send("[record(a=1..2, b=d), record(a=3, b=4)]\r", "\na       b\n[1, 2]  d\n3       4\n")
}

func TestNothingIsWiderThanTheTerminal(t *testing.T) {
	term := openPrompt(t, "NO_COLOR=1")
	term.send("f = graph([[1,2], [1,2], [1,2]], masses=[1, 1, 2])\r", "\n", "ibp> ")
	term.raw = ""
	term.send("reduce(f(5,4,3))\r", "f(1,0,1)", "ibp> ")
	term.send("explain(f(2,1,1), (solve lambda for f)[1])\r", "8. Result", "ibp> ")
	term.send("help for\r", "Example:", "ibp> ")
	for line := range strings.Lines(escapes.ReplaceAllString(term.raw, "")) {
		if len(line) > 61 && !strings.Contains(line, "ibp> ") {
			t.Errorf("too wide: %s", line)
		}
	}
}

func TestNoColourAndDumbTerminals(t *testing.T) {
	for setting, forbidden := range map[string]*regexp.Regexp{"NO_COLOR=1": colours, "TERM=dumb": regexp.MustCompile("\x1b")} {
		t.Run(setting, func(t *testing.T) {
			term := openPrompt(t, setting)
			term.send("print 1 +\r", "...> ")
			term.send("1; oops\r", "\n2\n", "unknown name oops", "ibp> ")
			if forbidden.MatchString(term.raw) {
				t.Errorf("escapes in %q", term.raw)
			}
		})
	}
}

func TestRedirectedOutputHoldsOnlyResults(t *testing.T) {
	t.Parallel()
	var stdout strings.Builder
	cmd := ibp(t)
	cmd.Stdout = &stdout
	term := openTerminal(t, cmd)
	term.expect("ibp> ")
	term.send("1..40\rquit\r")
	term.expectExit(0)
	if got := stdout.String(); !strings.HasPrefix(got, "[1, 2, 3") || strings.Count(got, "\n") != 1 {
		t.Errorf("got %q", got)
	}
}

func TestTourLeavesBindingsAlone(t *testing.T) {
	term := openPrompt(t)
	term.send("f = 99\rtour\r", "Section 5", "Enter goes on")
	term.send("\r", "R11", "Enter goes on")
	term.send("len(R) + 100\r", "\n102\n")
	term.send(strings.Repeat("\r", 10), "(3 - d)*f(1,1,1)", "your own bindings are back")
	term.send("f + 1\r", "\n100\n")
}
