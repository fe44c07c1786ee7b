package repl

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"ibp/lang"
)

// historyFile creates the file for its owner alone. Without one, history lasts for the session.
func historyFile() string {
	path, set := os.LookupEnv("IBP_HISTORY")
	if home, err := os.UserHomeDir(); !set && err == nil {
		path = filepath.Join(home, ".ibp_history")
	}
	file, err := os.OpenFile(path, os.O_CREATE|os.O_APPEND|os.O_WRONLY, 0o600)
	if err != nil {
		return ""
	}
	file.Close()
	return path
}

// brackets are those that code leaves open, outermost first.
type brackets string

func (open brackets) after(t lang.Token) brackets {
	switch {
	case t.Kind == lang.KindSign && strings.Contains("([{", t.Text):
		return open + brackets(t.Text)
	case t.Kind == lang.KindSign && strings.Contains(")]}", t.Text) && open != "":
		return open[:len(open)-1]
	}
	return open
}

// oneLine joins an input of several lines into one with the same meaning, so that the history
// brings it back whole, to be edited.
func oneLine(input string) string {
	if !strings.Contains(input, "\n") {
		return input
	}
	var joined strings.Builder
	var previous lang.Token
	open, broken := brackets(""), false
	for t := range lang.Scan(input) {
		if t.Kind == lang.KindComment || input[t.Start] == '\n' {
			broken = true
			continue
		}
		switch {
		case joined.Len() == 0:
		case !broken:
			joined.WriteString(input[previous.End:t.Start])
		case open != "" && open[len(open)-1] != '{' || !endsStatement(input, previous) ||
			t.Kind != lang.KindString && slices.Contains([]string{"else", "{", "}"}, t.Text):
			joined.WriteString(" ")
		default:
			joined.WriteString("; ")
		}
		joined.WriteString(input[t.Start:t.End])
		open, previous, broken = open.after(t), t, false
	}
	return joined.String()
}

// endsStatement reports whether t can be the last token of a statement.
func endsStatement(input string, t lang.Token) bool {
	switch t.Kind {
	case lang.KindSign:
		return strings.Contains(")]}", t.Text)
	case lang.KindKeyword:
		return slices.Contains([]string{"true", "false", "print", "return"}, t.Text) || strings.HasSuffix(input[:t.Start], ".")
	}
	return t.Kind != lang.KindEnd
}
