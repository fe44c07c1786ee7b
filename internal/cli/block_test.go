//go:build linux || darwin

package cli

import (
	"strings"
	"testing"

	"github.com/creack/pty"
)

const up, down = "\x1b[A", "\x1b[B"

func TestBlocksComeBackWholeAndEveryLineCanBeEdited(t *testing.T) {
	const home, backspace, altEnter = "\x01", "\x7f", "\x1b\r"
	term := openPrompt(t)
	term.send("x = (100 + # a comment\r20 +\r3); x\r", "\n123\n", "ibp> ")
	term.send(up, "x = (100 + # a comment\n...> 20 +\n...> 3); x")
	term.send(up+home+"1\r", "\n223\n", "ibp> ")
	term.send(up+up+altEnter+"1000 +\r", "\n1223\n", "ibp> ")
	term.send(up+home+backspace+"4\r", "\n1263\n", "ibp> ")
	// Down past the last input brings back what was being typed.
	term.send("7 *"+up+down+" 6\r", "\n42\n", "ibp> ")
}

func TestSearchFindsBlocks(t *testing.T) {
	const search, cancel = "\x12", "\x07"
	term := openPrompt(t)
	term.send("(10 +\r1) # Apple\r", "\n11\n", "ibp> ")
	term.send("(20 +\r2) # apple\r", "\n22\n", "ibp> ")
	term.send(search+"APP", "search: APP\nibp> (20 +\n...> 2)")
	term.send(search+"\r", "\n11\n", "ibp> ")
	term.send("5"+search+"apple"+cancel+"0 + 1\r", "\n51\n", "ibp> ")
	term.send("6"+search+"pear\r", "\n6\n", "ibp> ")
}

func TestWrappedSumsPasteBack(t *testing.T) {
	term := openPrompt(t, "NO_COLOR=1")
	term.send("f = graph([[1,2], [1,2], [1,2]], masses=[1, 1, 2]); family f = f; symbols s, t\r", "\n", "ibp> ")
	for _, code := range []string{"-reduce(f(5,4,3))", "table(f(4,4,3))", "(s - 2 t + 1)^5 + 1", "((s - t)^9 + 1)/(s^9 - t^7 + d)", "(I+ - 2)^7 f"} {
		term.raw = ""
		term.send("x = "+code+"; print \"be\" ,\"gin\"; x; print \"e\", \"nd\"\r", "e nd\n", "ibp> ")
		_, shown, _ := strings.Cut(escapes.ReplaceAllString(term.raw, ""), "be gin\n")
		shown, _, _ = strings.Cut(shown, "e nd\n")
		if strings.Contains(shown, " +\n") || strings.Contains(shown, " -\n") || strings.Count(shown, "\n") < 2 {
			t.Errorf("%s is laid out as\n%s", code, shown)
		}
		term.send("y = "+strings.ReplaceAll(shown, "\n", "\r")+"x == y\r", "\ntrue\n", "ibp> ")
	}
}

func TestCaretFindsItsWordOnANarrowTerminal(t *testing.T) {
	const width = 40
	term := openPrompt(t, "NO_COLOR=1")
	if err := pty.Setsize(term.keys, &pty.Winsize{Rows: 40, Cols: width}); err != nil {
		t.Fatal(err)
	}
	for before := range 16 {
		term.raw = ""
		term.send(strings.Repeat("α + ", before)+"oops"+strings.Repeat(" + 1", 15-before)+"\r", "fix: ", "ibp> ")
		_, report, _ := strings.Cut(escapes.ReplaceAllString(term.raw, ""), "unknown name oops\n")
		lines := strings.Split(report, "\n")
		if code := []rune(lines[0]); len(code) >= width || code[strings.Index(lines[1], "^")] != 'o' {
			t.Errorf("the caret misses:\n%s", report)
		}
	}
}
