package lang

import (
	"io"
	"slices"
	"strings"

	"github.com/alecthomas/participle/v2/lexer"

	"ibp/internal/support/limit"
)

// Token types that the grammar sees besides the Kinds.
const (
	typeCall   lexer.TokenType = iota + 100 // a ( that touches a name or a ]
	typeIndex                               // a [ that touches what it indexes
	typeHelp                                // the word help in "help topic"
	typeInfix                               // an operator between two operands
	typePrefix                              // a sign or a not before an operand
	typeBoolean
	typeWhile // the word while, where it starts a loop
)

// tokenTypes names the token types for participle. Parse feeds the tokens in itself.
type tokenTypes struct{}

func (tokenTypes) Symbols() map[string]lexer.TokenType {
	return map[string]lexer.TokenType{
		"EOF": lexer.EOF, "Call": typeCall, "Index": typeIndex, "Help": typeHelp,
		"Infix": typeInfix, "Prefix": typePrefix, "Boolean": typeBoolean, "While": typeWhile,
		"Number": lexer.TokenType(KindNumber), "Name": lexer.TokenType(KindName),
		"String": lexer.TokenType(KindString),
		"Shift":  lexer.TokenType(KindShift), "End": lexer.TokenType(KindEnd),
	}
}

func (tokenTypes) Lex(string, io.Reader) (lexer.Lexer, error) { return &tokenList{}, nil }

// A tokenList hands participle the tokens of one statement, the last of which is EOF.
type tokenList []lexer.Token

func (l *tokenList) Next() (lexer.Token, error) {
	if len(*l) == 0 {
		return lexer.EOFToken(lexer.Position{}), nil
	}
	next := (*l)[0]
	*l = (*l)[1:]
	return next, nil
}

// An opening is a bracket that is not closed yet.
type opening struct {
	Token
	outerDepth int
}

// layout gathers the tokens of one top-level statement, and gives meaning to newlines and to
// brackets that touch.
type layout struct {
	source   *Source
	tokens   []lexer.Token
	previous Token // the last token added; the zero Token at the start of a statement
	ending   Token // an end of statement that is held back, as a following else or { cancels it
	open     []opening
	depth    int // open brackets and commands: how deep the parser will recurse
}

var continuesLine = strings.Fields("+ - * / ^ -> .. == != < <= > >= = , and or not in at for like hard")

// ends reports whether next, which is no KindEnd, begins a new top-level statement.
func (l *layout) ends(next Token) bool {
	if l.ending.Text == "\n" && (next.is(KindKeyword, "else") || next.is(KindSign, "{")) {
		l.ending = Token{}
	}
	return l.ending.Kind == KindEnd && len(l.open) == 0
}

// endLine takes a newline or a semicolon.
func (l *layout) endLine(end Token) {
	inBrackets := len(l.open) > 0 && l.open[len(l.open)-1].Text != "{"
	afterOperator := (l.previous.Kind == KindSign || l.previous.Kind == KindKeyword) && slices.Contains(continuesLine, l.previous.Text)
	if len(l.tokens) > 0 && l.ending.Kind != KindEnd && (end.Text == ";" || !inBrackets && !afterOperator) {
		l.ending = end
	}
}

func (l *layout) add(t Token) *Error {
	l.separate(t)
	if t.Kind == KindKeyword && l.previous.is(KindSign, ".") {
		t.Kind = KindName
	}
	if t.is(KindSign, "=") && l.endsInArgumentName() {
		l.tokens[len(l.tokens)-1].Type = lexer.TokenType(KindName)
	}
	if t.is(KindSign, "{") {
		l.markWhile()
	}
	at := Pos{l.source, t.Start}
	switch {
	case t.Kind == KindInvalid:
		return invalidToken(at, t.Text)
	case t.Kind == KindNumber && l.previous.Kind == KindNumber:
		return Errorf(at, "two numbers side by side").WithFix("write * between them to multiply, or a comma in a list")
	case t.Kind == KindNumber && t.Text[0] == '.' && l.touches(t) && l.previous.endsOperand():
		return Errorf(at, "a number cannot follow a dot").WithFix("entries of a list are written x[1], ranges 1..4")
	case t.Kind == KindNumber && len(l.tokens) > 1 && l.previous.is(KindSign, "[") && l.tokens[len(l.tokens)-1].Type != typeIndex &&
		l.tokens[len(l.tokens)-2].Type == lexer.TokenType(KindShift):
		return Errorf(at, "this list would multiply the operator").WithFix("a line number touches its operator, as in I+[2]")
	case t.Kind == KindSuperscript:
		l.spellOut(t, "^("+t.Text+")")
		return nil
	case t.Kind == KindShift && strings.HasSuffix(t.Text, "]"):
		l.spellOut(t, "("+t.Text+")")
		return nil
	default:
		l.emit(l.typeOf(t), t.Text, t.Start)
	}
	l.nest(t)
	l.previous = t
	if l.depth > limit.Nesting {
		return Errorf(at, "brackets and commands are nested more than %d deep", limit.Nesting)
	}
	if len(l.tokens) >= limit.StatementTokens {
		return Errorf(at, "this statement has more than %d tokens", limit.StatementTokens).WithFix("split it, or read large tables with read_table")
	}
	return nil
}

// endsInArgumentName reports whether the last token starts an argument, and is a reserved word that may name one.
func (l *layout) endsInArgumentName() bool {
	mayName := slices.ContainsFunc([]string{"at", "hard", "like"}, func(word string) bool { return l.previous.is(KindKeyword, word) })
	if !mayName || len(l.open) == 0 || l.open[len(l.open)-1].Text != "(" {
		return false
	}
	before := l.tokens[len(l.tokens)-2]
	return before.Type == typeCall || before.Value == ","
}

// markWhile looks back from a brace. The word while is not reserved, and starts a loop only where a block follows it.
func (l *layout) markWhile() {
	start := len(l.tokens)
	for start > 0 && l.tokens[start-1].Type != lexer.TokenType(KindEnd) && !isBrace(l.tokens[start-1]) {
		start--
	}
	head := l.tokens[start:]
	if len(head) < 2 || head[0].Type != lexer.TokenType(KindName) || head[0].Value != "while" || head[1].Value == "=" {
		return
	}
	head[0].Type = typeWhile
	switch first := &head[1]; { // which was taken to follow an operand
	case first.Type == typeCall || first.Type == typeIndex:
		first.Type = lexer.TokenType(KindSign)
	case first.Value == "+" || first.Value == "-":
		first.Type = typePrefix
	}
}

func isBrace(t lexer.Token) bool { return t.Value == "{" || t.Value == "}" }

// spellOut emits the tokens of a text in place of t.
func (l *layout) spellOut(t Token, text string) {
	for part := range Scan(text) {
		tokenType := lexer.TokenType(part.Kind)
		switch {
		case part.Text == "[":
			tokenType = typeIndex
		case part.Text != "(": // which is never a call
			tokenType = l.typeOf(part)
		}
		l.emit(tokenType, part.Text, t.Start)
		l.previous = Token{part.Kind, part.Text, t.Start, t.End}
	}
}

// separate settles the separator before t: ends and commas count only between two items.
func (l *layout) separate(t Token) {
	if l.ending.Kind == KindEnd && !l.previous.is(KindSign, "{") && !t.is(KindSign, "}") {
		l.emit(lexer.TokenType(KindEnd), l.ending.Text, l.ending.Start)
		l.previous = l.ending
		l.leaveCommands()
	}
	l.ending = Token{}
	if l.previous.is(KindSign, ",") && t.is(KindSign, ")", "]") {
		l.tokens = l.tokens[:len(l.tokens)-1]
	}
}

func (l *layout) typeOf(t Token) lexer.TokenType {
	switch before := l.previous; {
	case t.is(KindKeyword, "true", "false"):
		return typeBoolean
	case t.is(KindKeyword, "not"), t.is(KindSign, "+", "-") && !before.endsOperand():
		return typePrefix
	case (t.Kind == KindSign || t.Kind == KindKeyword) && precedence[t.Text] > 0:
		return typeInfix
	case !l.touches(t):
	case t.is(KindSign, "(") && (before.Kind == KindName || before.is(KindSign, "]")):
		return typeCall
	case t.is(KindSign, "[") && before.endsOperand() && before.Kind != KindNumber:
		return typeIndex
	}
	return lexer.TokenType(t.Kind)
}

func (l *layout) nest(t Token) {
	switch {
	case t.Opens() > 0:
		l.open = append(l.open, opening{t, l.depth})
		l.depth++
	case t.Opens() < 0 && len(l.open) > 0:
		l.depth = l.open[len(l.open)-1].outerDepth
		l.open = l.open[:len(l.open)-1]
	case t.is(KindSign, ","):
		l.leaveCommands()
	case t.is(KindKeyword, "substitute", "solve", "truncate"):
		l.depth++
	}
}

// leaveCommands notes that the commands inside the innermost bracket have ended.
func (l *layout) leaveCommands() {
	if len(l.open) > 0 {
		l.depth = l.open[len(l.open)-1].outerDepth + 1
	}
}

// finish returns the statement's tokens with a closing EOF.
func (l *layout) finish() tokenList {
	t := l.tokens
	if len(t) == 2 && t[0].Type == lexer.TokenType(KindName) && t[0].Value == "help" && l.previous.Kind != KindSign {
		t[0].Type, t[1].Type = typeHelp, lexer.TokenType(KindString)
	}
	return append(t, lexer.EOFToken(lexer.Position{Offset: l.previous.End}))
}

func (l *layout) emit(tokenType lexer.TokenType, text string, offset int) {
	if tokenType == lexer.TokenType(KindString) {
		text = `"` + text // or participle would take the string "in" for the keyword
	}
	l.tokens = append(l.tokens, lexer.Token{Type: tokenType, Value: text, Pos: lexer.Position{Offset: offset}})
}

func (l *layout) touches(t Token) bool { return len(l.tokens) > 0 && l.previous.End == t.Start }

func (t Token) is(kind Kind, texts ...string) bool {
	return t.Kind == kind && slices.Contains(texts, t.Text)
}

func (t Token) endsOperand() bool {
	return slices.Contains([]Kind{KindName, KindNumber, KindShift, KindString}, t.Kind) ||
		t.is(KindSign, ")", "]") || t.is(KindKeyword, "true", "false")
}
