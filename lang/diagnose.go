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

// foreignSigns are signs of Mathematica, FORM, Python and print, each before its own prefixes, with
// our spelling.
var foreignSigns = []struct{ sign, fix string }{
	{":=", "bind with name = value; define a function with func name(x) { return ... }"},
	{":>", "rules are written left -> right"},
	{"=>", "rules are written left -> right"},
	{"//.", "write substitute RULES in X"},
	{"/.", "write substitute RULES in X"},
	{"//", "comments start with #; floor(a/b) divides integers; functions are called as f(x)"},
	{"(*", "comments start with #"},
	{"/*", "comments start with #"},
	{"===", "compare with =="},
	{"=!=", "compare with !="},
	{"<>", "compare with !=; join strings with text(a, b)"},
	{"+=", "write x = x + y"},
	{"-=", "write x = x - y"},
	{"*=", "write x = x * y"},
	{"&", "write and"},
	{"|", "write or; the absolute value is abs(x)"},
	{"%", "the last result is ans; the remainder is mod(a, b); comments start with #"},
	{"?", "write help, or help reduce"},
	{":", "blocks are written in braces, as in if x { ... }; ranges are written 1..4"},
	{"'", "strings are written in double quotes"},
	{"√", "write sqrt(x)"},
	{"\\[", "write the letter itself or its name, as in α or alpha"},
	{"\\", "a line continues by itself after an operator and inside brackets"},
}

func invalidToken(at Pos, text string) *Error {
	switch text {
	case `"`:
		return Errorf(at, "this string is never closed").WithFix(`end it with " on the same line`)
	case "!":
		return Errorf(at, `unexpected "!"`).WithFix("write not x, or factorial(n)")
	}
	e := Errorf(at, "unexpected %q", text)
	if before, _ := at.splitLine(); text == ":" && strings.TrimSpace(before) == "" {
		return e.WithFix("commands with a colon, such as :save, work only at the prompt, on a line of their own")
	}
	for _, habit := range foreignSigns {
		if habit.sign == text {
			e.Fix = habit.fix
		}
	}
	return e
}

// foreignStatements gives our spelling of statements of other languages, by their first word.
var foreignStatements = map[string]string{
	"def":       usage["func"],
	"function":  usage["func"],
	"while":     "while k < 100 { k = 2 k }",
	"elif":      "} else if a == b {",
	"from":      usage["import"],
	"symbol":    usage["symbols"],
	"symbols":   usage["symbols"],
	"cfunction": usage["functions"],
	"vectors":   "loops p1, p2 inside a family",
	"local":     "name = value",
	"id":        "substitute x -> y in X",
}

// withHabit replaces the fix if the statement begins as one of another language does: with one of
// its words and then a name.
func withHabit(e *Error, tokens []lexer.Token) *Error {
	name := lexer.TokenType(KindName)
	if len(tokens) > 1 && tokens[0].Type == name && (tokens[1].Type == name || tokens[1].Type == typeBoolean) && !e.Incomplete {
		if ours, ok := foreignStatements[strings.ToLower(tokens[0].Value)]; ok {
			e.Fix = "write it as: " + ours
		}
	}
	return e
}
