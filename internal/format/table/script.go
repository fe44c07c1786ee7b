package table

import (
	"regexp"
	"slices"
	"strings"

	"ibp/internal/format/infix"
)

var (
	startOfScriptTable = regexp.MustCompile(`(?m)^(table *= *)?\[`)
	symbolsOfScript    = regexp.MustCompile(`(?m)^symbols (.*)$`)
	// kiraList matches the older forms of an integral in Kira's lists, [1,2] and [box,1,2].
	kiraList = regexp.MustCompile(`^\[[^\[\]()]*,[^ ][^\[\]()]*\]$|\] *[*#]`)
)

// readScript reads the table in a script that Write has made. Of the declarations before it, only the symbols count.
func (r *reader) readScript() {
	place := startOfScriptTable.FindStringIndex(r.Text)
	if place == nil {
		r.Fail(0, `expected a line that starts with "table = ["; run any other script with import`)
		return
	}
	for _, line := range symbolsOfScript.FindAllStringSubmatch(r.Text[:place[0]], -1) {
		r.notation.Symbols = slices.Concat(r.notation.Symbols, strings.Fields(strings.ReplaceAll(line[1], ",", " ")))
	}
	r.At = place[1] - 1
	r.readPrintedList()
}

// isPrintedList reports whether a text is one line with a list, as print shows it.
func isPrintedList(text string) bool {
	line := strings.TrimSuffix(text, "\n")
	if !strings.HasPrefix(line, "[") || !strings.HasSuffix(line, "]") || strings.Contains(line, "\n") {
		return false
	}
	const longerThanAnIntegral = 4096
	return len(line) > longerThanAnIntegral || !kiraList.MatchString(line)
}

func (r *reader) readPrintedList() {
	r.use(infix.HashComments|infix.Juxtaposition, "(", ")")
	r.notation.origin, r.asWritten = ourLanguage, true
	start := r.Next()
	r.outerList("[", "]")
	for _, name := range r.symbols.names {
		isFunction := r.notation.Known != nil && r.notation.Known(name) != nil || strings.Contains(r.whole[:start], "family "+name+" ")
		if name == "true" || name == "false" || isFunction && !slices.Contains(r.notation.Symbols, name) {
			r.Fail(start, "this list holds %s, which is neither a scalar nor an integral: write it as .ibp, and run that with import", name)
		}
	}
}
