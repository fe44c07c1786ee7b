package jupyter

import (
	"slices"
	"strings"

	"ibp/interp"
	"ibp/lang"
	"ibp/stdlib"
)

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
