package jupyter

import (
	"context"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"ibp/internal/feynman/momentum"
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

func isComplete(in *interp.Interpreter, code string) object {
	_, isQuestion := question(in, code)
	_, err := lang.Parse(context.Background(), &lang.Source{Text: code})
	switch {
	case err == nil || isQuestion:
		return object{"status": "complete"}
	case repl.IsIncomplete(code):
		return object{"status": "incomplete", "indent": "  "}
	}
	return object{"status": "invalid"}
}

// inspect explains what stands at the cursor: a binding by its value, and any other word by its help.
func inspect(ctx context.Context, in *interp.Interpreter, code string, cursor int) object {
	name := subject(in, code, len(before(code, cursor)))
	page := describe(in, name)
	if page == "" && name != "" {
		var printed strings.Builder
		// Without help there is no page.
		_ = helpDesk(interp.PlainOutput{Results: &printed, Notes: io.Discard}).Run(ctx, "help", helpOn(name))
		page = printed.String()
	}
	if page == "" {
		return object{"status": "ok", "found": false, "data": object{}, "metadata": object{}}
	}
	return object{"status": "ok", "found": true, "data": bundle{Plain: page}, "metadata": object{}}
}

// helpDesk is an interpreter in which no script has bound the name help.
func helpDesk(output interp.Output) *interp.Interpreter { return interp.New(stdlib.Library(), output) }

func helpOn(name string) string { return "help " + interp.String(name).String() }

// describe returns a page about one of the user's values, and "" if there is none. The path is a name with
// any fields and numbered entries, as in roots[1].lambda.
func describe(in *interp.Interpreter, path string) string {
	steps := strings.FieldsFunc(path, func(r rune) bool { return strings.ContainsRune(".[],", r) })
	if len(steps) == 0 || !slices.Contains(in.Bindings(), steps[0]) {
		return ""
	}
	v, _ := in.Lookup(steps[0])
	for _, step := range steps[1:] {
		list, _ := v.(interp.List)
		fields := interp.Fields(v)
		if i := slices.IndexFunc(fields, func(f interp.Field) bool { return f.Name == step }); i >= 0 {
			v = fields[i].Value
		} else if k, err := strconv.Atoi(step); err == nil && 1 <= k && k <= len(list.Items()) {
			v = list.Items()[k-1]
		} else {
			return ""
		}
	}
	page := path + ": " + v.Type() + "\n\n" + repl.Glimpse(v)
	if f, isFamily := v.(*interp.Family); isFamily {
		page += "\n\n" + momentum.Definition(f.Symbolic)
	}
	return printable(shortenText(page))
}

// question reads a cell such as "reduce?" or "?sun" as Python's notebooks do. "help sun" is one too, if
// only the user has that name.
func question(in *interp.Interpreter, code string) (subject string, isQuestion bool) {
	tokens := slices.DeleteFunc(slices.Collect(lang.Scan(code)), func(t lang.Token) bool {
		return t.Kind == lang.KindEnd || t.Kind == lang.KindComment
	})
	if len(tokens) == 2 && tokens[0].Text == "help" && tokens[0].Kind == lang.KindName && tokens[1].Kind == lang.KindName {
		name, own := tokens[1].Text, in.Bindings()
		return name, slices.Contains(own, name) && !slices.Contains(own, "help") && !stdlib.HasHelp(name)
	}
	count := len(tokens)
	for len(tokens) > 0 && isSign(tokens[0], "?") {
		tokens = tokens[1:]
	}
	for len(tokens) > 0 && isSign(tokens[len(tokens)-1], "?") {
		tokens = tokens[:len(tokens)-1]
	}
	if len(tokens) == count || len(tokens) == 0 {
		return "", false
	}
	subject, start := pathTo(tokens, len(tokens)-1)
	return subject, start == 0 && isWord(tokens[0])
}
