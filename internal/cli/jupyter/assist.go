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

// subject returns what Shift-Tab explains at an offset: the word there, or else the call or family around it.
// The name of an argument belongs to its call, even if a function has that name too, as cut has.
func subject(in *interp.Interpreter, code string, offset int) string {
	tokens := slices.Collect(lang.Scan(code))
	at := slices.IndexFunc(tokens, func(t lang.Token) bool { return t.Start >= offset || isWord(t) && t.End >= offset })
	if at < 0 {
		return enclosing(tokens)
	}
	word, owner := tokens[at], enclosing(tokens[:at])
	if !isWord(word) || word.Start > offset {
		return owner
	}
	if at > 0 && isSign(tokens[at-1], ".") {
		if path, _ := pathTo(tokens, at); describe(in, path) != "" {
			return path
		}
		return owner
	}
	isKnown := slices.Contains(in.Bindings(), word.Text) || stdlib.HasHelp(word.Text)
	if owner != "" && (!isKnown || namesArgument(in, owner, tokens, at)) {
		return owner
	}
	return word.Text
}

// namesArgument reports whether a word within the owner's brackets is followed by =, or is about to be.
func namesArgument(in *interp.Interpreter, owner string, tokens []lang.Token, at int) bool {
	word, previous := tokens[at].Text, tokens[at-1]
	if !isSign(previous, "(", ",", "{") && previous.Kind != lang.KindEnd {
		return false
	}
	if at+1 < len(tokens) && tokens[at+1].Kind != lang.KindEnd && !isSign(tokens[at+1], ")", ",", "}") {
		return isSign(tokens[at+1], "=")
	}
	if slices.Contains(in.Bindings(), word) {
		return false
	}
	callee, _ := in.Lookup(owner)
	builtin, isBuiltin := callee.(*interp.Builtin)
	return !isBuiltin || slices.ContainsFunc(builtin.Params, func(p string) bool {
		return strings.HasPrefix(p, word) && strings.HasSuffix(p, "=")
	})
}

// enclosing returns the function whose call is open after the tokens, or "family" within a family's braces.
func enclosing(tokens []lang.Token) string {
	depth := 0
	for i, t := range slices.Backward(tokens) {
		switch {
		case isSign(t, ")", "}"):
			depth++
		case !isSign(t, "(", "{"):
		case depth > 0:
			depth--
		case t.Text == "(" && i > 0 && tokens[i-1].Kind == lang.KindName && tokens[i-1].End == t.Start:
			return tokens[i-1].Text
		case t.Text == "{" && i > 1 && tokens[i-2].Kind == lang.KindKeyword && tokens[i-2].Text == "family":
			return "family"
		}
	}
	return ""
}

// pathTo returns the path such as roots[1].lambda that ends in a token, and the token at which it starts.
func pathTo(tokens []lang.Token, end int) (path string, start int) {
	inBrackets := false
	for start = end; start >= 0; start-- {
		t := tokens[start]
		path = t.Text + path
		switch {
		case isSign(t, "[", "]"):
			inBrackets = t.Text == "]"
		case inBrackets, isSign(t, "."), isWord(t) && start > 0 && isSign(tokens[start-1], "."):
		default:
			return path, start
		}
	}
	return path, 0
}

func isWord(t lang.Token) bool {
	return t.Kind == lang.KindName || t.Kind == lang.KindKeyword || t.Kind == lang.KindShift
}

func isSign(t lang.Token, signs ...string) bool {
	return (t.Kind == lang.KindSign || t.Kind == lang.KindInvalid) && slices.Contains(signs, t.Text)
}
