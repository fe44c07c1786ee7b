package lang

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// syntaxError rewords participle's error, which speaks of Go types, for the author of the script.
func syntaxError(l *layout, tokens []lexer.Token, err error, atEnd bool) *Error {
	at := len(tokens) - 1
	if failure, ok := errors.AsType[participle.Error](err); ok {
		at = slices.IndexFunc(tokens, func(t lexer.Token) bool { return t.EOF() || t.Pos.Offset >= failure.Position().Offset })
	}
	found, pos := tokens[at], Pos{l.source, tokens[at].Pos.Offset}
	incomplete := atEnd && found.EOF() && (len(l.open) > 0 || l.ending.Kind != KindEnd && slices.Contains(continuesLine, l.previous.Text))

	if len(l.open) > 0 {
		bracket := l.open[len(l.open)-1]
		swallowedLines := bracket.Text != "{" && bracket.Start < pos.Offset && strings.Contains(l.source.Text[bracket.Start:pos.Offset], "\n")
		if found.EOF() || swallowedLines {
			e := Errorf(Pos{l.source, bracket.Start}, "this %s is never closed", bracket.Text).WithFix("add the missing %s", closing[bracket.Text])
			e.Incomplete = incomplete
			return e
		}
	}
	e := Errorf(pos, "unexpected %s", strings.TrimPrefix(strings.TrimPrefix(describe(found), "the "), "a "))
	if wanted := expected(tokens[:at]); wanted != "" {
		e = Errorf(pos, "expected %s, found %s", wanted, describe(found))
	}
	e.Fix, e.Incomplete = syntaxFix(tokens[:at], found), incomplete
	return e
}

var closing = map[string]string{"(": ")", "[": "]", "{": "}"}

func describe(t lexer.Token) string {
	switch {
	case t.EOF() || t.Value == "\n":
		return "the end of the line"
	case t.Type == lexer.TokenType(KindString):
		return "a string"
	case slices.Contains(keywords, t.Value):
		return fmt.Sprintf("the reserved word %q", t.Value)
	}
	return fmt.Sprintf("%.40q", t.Value)
}

// awaited gives for each word or bracket the token that must follow it sooner or later.
var awaited = map[string]string{
	"(": ")", "[": "]", "{": "}", "substitute": "in", "solve": "for", "truncate": "at",
	"for": "in", "if": "{", "func": "{",
}

// expected says what could have followed the tokens that were read without error.
func expected(read []lexer.Token) string {
	if len(read) == 0 {
		return "a statement"
	}
	var pending []string
	for _, t := range read {
		if last := len(pending) - 1; last >= 0 && t.Value == pending[last] {
			pending = pending[:last]
			if t.Value != "{" {
				continue
			}
		}
		if next, ok := awaited[t.Value]; ok && t.Type != lexer.TokenType(KindName) {
			pending = append(pending, next)
		}
	}
	switch last := read[len(read)-1].Value; {
	case last == "import":
		return "a file name in double quotes"
	case slices.Contains([]string{"symbols", "functions", "family", "func", "loops", "externals", "."}, last),
		last == "for" && len(pending) > 0 && pending[len(pending)-1] == "in",
		last == "," && read[0].Value == "symbols":
		return "a name"
	case slices.Contains(continuesLine, last), slices.Contains([]string{"(", "[", "assert", "if", "substitute", "solve", "truncate"}, last):
		return "a value"
	case len(pending) > 0 && pending[len(pending)-1] != "}":
		return fmt.Sprintf("%q", pending[len(pending)-1])
	}
	return ""
}

// usage shows how each construct is written, by its first word.
var usage = map[string]string{
	"substitute": "substitute RULES in X",
	"solve":      "solve lambda for f, or solve EQUATIONS for [x, y]",
	"truncate":   "truncate X at d^-4",
	"family":     "family f { loops p1, p2; D1 = p1^2 - 1; D2 = p2^2; D3 = (p1 + p2)^2 }",
	"func":       "func name(a, b) { return a + b }",
	"for":        "for k in 1..4 { print k }",
	"if":         "if a == b { ... } else { ... }",
	"import":     `import "file.ibp"`,
	"symbols":    "symbols a, b",
	"hard":       "solve lambda for f hard [1, 2]",
	"functions":  "functions g, h like f",
}

func syntaxFix(read []lexer.Token, found lexer.Token) string {
	wanted := expected(read)
	switch {
	case inFamily(read) && wanted == "":
		return "each line of a family is one of: loops k, l; externals q; lines 1..4; D1 = k^2 - 1; q^2 = 3"
	case found.Value == "{" && len(read) > 0 && read[len(read)-1].Value == "^":
		return "an exponent stands in parentheses, as in d^(k - 2), or alone, as in d^-2"
	case found.Value == "for" && wanted == `"]"`:
		return "build a list in a loop: x = []; for k in 1..4 { x = append(x, k^2) }"
	case found.Value == "," && wanted == `"in"` && read[0].Value != "for":
		return "several rules make a list: substitute [a -> 1, b -> 2] in X"
	case found.Value == "{" && (wanted == "a value" || len(read) == 0):
		return "lists are written [a, b]"
	case found.Value == "*" && len(read) == 0:
		return "comments start with #"
	case found.Value == "." && len(read) == 0:
		return "statements run as they are read: there is no .sort or .end"
	case len(read) == 0:
		return ""
	case found.Value == "," && read[0].Type == lexer.TokenType(KindName):
		return "bind one name at a time; print several values with print a, b; declare symbols with symbols a, b"
	case found.Value == "=" && len(read) == 1 && slices.Contains(keywords, read[0].Value):
		return fmt.Sprintf("%q is a reserved word: choose another name", read[0].Value)
	case usage[found.Value] != "" && wanted == "a value":
		return "it starts a statement of its own: " + usage[found.Value]
	case found.Value == "=":
		return "compare with ==, and write a rule with ->"
	case wanted == "a name" && slices.Contains(keywords, found.Value):
		return "choose another name"
	}
	for _, t := range slices.Backward(read) {
		if t.Type == lexer.TokenType(KindKeyword) && usage[t.Value] != "" && (t.Value != "for" || t == read[0]) {
			return "write it as: " + usage[t.Value]
		}
		if t.Type == lexer.TokenType(KindEnd) {
			break
		}
	}
	return ""
}

// inFamily reports whether the innermost open bracket is the brace of a family.
func inFamily(read []lexer.Token) bool {
	depth := 0
	for i, t := range slices.Backward(read) {
		switch t.Value {
		case ")", "]", "}":
			depth++
		case "(", "[", "{":
			depth--
			if depth < 0 {
				return t.Value == "{" && i >= 2 && read[i-2].Value == "family"
			}
		}
	}
	return false
}
