package jupyter

import (
	"context"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"ibp/interp"
	"ibp/lang"
	"ibp/repl"
	"ibp/stdlib"
)

// before returns the code up to a cursor, which counts code points.
func before(code string, cursor int) string {
	runes := []rune(code)
	return string(runes[:max(0, min(cursor, len(runes)))])
}

func complete(in *interp.Interpreter, code string, cursor int) object {
	typed := before(code, cursor)
	word, matches := repl.Complete(in, typed)
	end := utf8.RuneCountInString(typed)
	return object{
		"status": "ok", "matches": append([]string{}, matches...), "metadata": object{},
		"cursor_start": end - utf8.RuneCountInString(word), "cursor_end": end,
	}
}

func isComplete(code string) object {
	_, err := lang.Parse(context.Background(), &lang.Source{Text: spellOutHelp(code)})
	switch {
	case err == nil:
		return object{"status": "complete"}
	case repl.IsIncomplete(code):
		return object{"status": "incomplete", "indent": "  "}
	}
	return object{"status": "invalid"}
}

// inspect explains the name at the cursor: a binding by its value, and any other by its help.
func inspect(ctx context.Context, in *interp.Interpreter, code string, cursor int) object {
	name := subject(code, len(before(code, cursor)))
	var page strings.Builder
	if slices.Contains(in.Bindings(), name) {
		v, _ := in.Lookup(name)
		page.WriteString(name + ": " + v.Type() + "\n\n" + printable(shortenText(repl.Glimpse(v))))
	} else if name != "" {
		// Another interpreter, because a script may have bound the name help. Without help there is no page.
		_ = interp.New(stdlib.Library(), interp.PlainOutput{Results: &page, Notes: io.Discard}).Run(ctx, "help", "help "+interp.String(name).String())
	}
	if page.Len() == 0 {
		return object{"status": "ok", "found": false, "data": object{}, "metadata": object{}}
	}
	return object{"status": "ok", "found": true, "data": bundle{Plain: page.String()}, "metadata": object{}}
}

// subject returns the word that touches the offset, or else the function whose call is open there.
func subject(code string, offset int) string {
	var callees []string
	previous := ""
	for t := range lang.Scan(code) {
		isWord := t.Kind == lang.KindName || t.Kind == lang.KindKeyword || t.Kind == lang.KindShift
		if isWord && t.Start <= offset && offset <= t.End {
			return t.Text
		}
		if t.Start >= offset {
			break
		}
		switch {
		case t.Kind == lang.KindSign && t.Text == "(":
			callees = append(callees, previous)
		case t.Kind == lang.KindSign && t.Text == ")" && len(callees) > 0:
			callees = callees[:len(callees)-1]
		}
		previous = ""
		if isWord {
			previous = t.Text
		}
	}
	for _, callee := range slices.Backward(callees) {
		if callee != "" {
			return callee
		}
	}
	return ""
}

// spellOutHelp reads a cell such as "reduce?" or "?reduce" as Python's notebooks do.
func spellOutHelp(code string) string {
	if !strings.Contains(code, "?") { // which spares most cells the pattern
		return code
	}
	question := regexp.MustCompile(`^(?:\?+([\pL\pN_]+)|([\pL\pN_]+)\?+)$`).FindStringSubmatch(strings.TrimSpace(code))
	if question == nil {
		return code
	}
	return "help " + question[1] + question[2]
}
