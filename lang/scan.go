package lang

import (
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"ibp/internal/support/decode"
)

// A Kind is a class of tokens.
type Kind int

// The kinds of tokens.
const (
	KindNumber Kind = iota + 1
	KindName
	KindKeyword
	KindString
	KindShift // I+ or I-, or I+[2] in one token where the 2 is lowered
	KindSign
	KindSuperscript
	KindComment
	KindEnd // a newline or a semicolon
	KindInvalid
)

// A Token is the text from Start to End. Text is its meaning in our own spelling: "->" for an arrow,
// the content of a string.
type Token struct {
	Kind       Kind
	Text       string
	Start, End int
}

// Opens is 1 for an opening bracket, -1 for a closing one, and 0 for any other token.
func (t Token) Opens() int {
	switch {
	case t.is(KindSign, "(", "[", "{"):
		return 1
	case t.is(KindSign, ")", "]", "}"):
		return -1
	}
	return 0
}

var keywords = strings.Fields(`and assert at else false family for func functions hard if import in like
	not or print return solve substitute symbols true truncate`)

// Keywords returns the reserved words.
func Keywords() []string { return slices.Clone(keywords) }

// signs has each sign before its own prefixes.
var signs = strings.Fields("-> .. == != <= >= ** + - * / ^ ( ) [ ] { } , . = < >")

// Scan cuts text into tokens. It never fails: what is not ours becomes a token of KindInvalid.
func Scan(text string) iter.Seq[Token] {
	return func(yield func(Token) bool) {
		for start := 0; start < len(text); {
			r, size := utf8.DecodeRuneInString(text[start:])
			if r != '\n' && decode.IsBlank(r) {
				start += size
				continue
			}
			kind, meaning, length := scanToken(text[start:])
			if !yield(Token{kind, meaning, start, start + length}) {
				return
			}
			start += length
		}
	}
}

func scanToken(text string) (kind Kind, meaning string, length int) {
	r, size := utf8.DecodeRuneInString(text)
	switch {
	case r == '\n' || r == ';':
		return KindEnd, text[:1], 1
	case r == '#':
		comment, _, _ := strings.Cut(text, "\n")
		return KindComment, comment, len(comment)
	case isDigit(r) || r == '.' && span(text[1:], isDigit) > 0:
		length = span(text, isDigit)
		if fraction, ok := strings.CutPrefix(text[length:], "."); ok && span(fraction, isDigit) > 0 {
			length += 1 + span(fraction, isDigit)
		}
		return KindNumber, text[:length], length
	case r == '"' || r == '“':
		return scanString(text, size)
	case isSuperscript(r):
		length = span(text, isSuperscript)
		return KindSuperscript, strings.TrimPrefix(decode.Formula(text[:length]), "^"), length
	case isNameStart(r):
		return scanWord(text)
	}
	return scanSign(text)
}

// typesetShift is an operator with its line lowered, as the paper prints it.
var typesetShift = regexp.MustCompile(`^I(?:([₀-₉]+)([⁺⁻])|([⁺⁻])([₀-₉]+))`)

func scanWord(text string) (kind Kind, meaning string, length int) {
	if strings.HasPrefix(text, "I") { // which spares all other words the pattern
		if parts := typesetShift.FindStringSubmatch(text); parts != nil {
			line := decode.Name(parts[1] + parts[4])
			return KindShift, "I" + strings.TrimPrefix(decode.Formula(parts[2]+parts[3]), "^") + "[" + line + "]", len(parts[0])
		}
	}
	length = span(text, isNamePart)
	word := decode.Name(text[:length])
	if word == "I" {
		r, size := utf8.DecodeRuneInString(text[length:])
		sign := strings.TrimPrefix(decode.Formula(string(r)), "^")
		if isArrow := strings.HasPrefix(text[length:], "->"); (sign == "+" || sign == "-") && !isArrow {
			return KindShift, word + sign, length + size
		}
	}
	if slices.Contains(keywords, word) {
		return KindKeyword, word, length
	}
	return KindName, word, length
}

var escapes = map[byte]byte{'"': '"', '\\': '\\', 'n': '\n', 't': '\t'}

// scanString keeps a backslash that starts no escape, for the sake of Windows paths and LaTeX.
func scanString(text string, quoteSize int) (kind Kind, meaning string, length int) {
	var content strings.Builder
	typeset := quoteSize > 1
	for length = quoteSize; length < len(text) && text[length] != '\n'; length++ {
		c := text[length]
		switch {
		case c == '"':
			return KindString, content.String(), length + 1
		case typeset && strings.HasPrefix(text[length:], "”"):
			return KindString, content.String(), length + len("”")
		case c == '\\' && length+1 < len(text) && escapes[text[length+1]] != 0:
			length++
			c = escapes[text[length]]
		}
		content.WriteByte(c)
	}
	return KindInvalid, `"`, length
}

func scanSign(text string) (kind Kind, meaning string, length int) {
	for _, habit := range foreignSigns {
		if strings.HasPrefix(text, habit.sign) {
			return KindInvalid, habit.sign, len(habit.sign)
		}
	}
	for _, sign := range signs {
		if strings.HasPrefix(text, sign) {
			return KindSign, strings.Replace(sign, "**", "^", 1), len(sign)
		}
	}
	r, size := utf8.DecodeRuneInString(text)
	sign, ok := decode.Sign(r)
	switch {
	case sign == "-" && strings.HasPrefix(text[size:], ">"):
		return KindSign, "->", size + 1
	case ok:
		return KindSign, sign, size
	}
	return KindInvalid, text[:size], size
}

// span is the length in bytes of the longest prefix whose characters all belong.
func span(text string, belongs func(rune) bool) int {
	return len(text) - len(strings.TrimLeftFunc(text, belongs))
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func isSuperscript(r rune) bool {
	_, ok := decode.Superscript(r)
	return ok
}

// isNameStart leaves out modifier letters, which are raised and would read as part of the name.
func isNameStart(r rune) bool { return r == '_' || unicode.IsLetter(r) && !unicode.Is(unicode.Lm, r) }

func isNamePart(r rune) bool {
	return isNameStart(r) || isDigit(r) || '₀' <= r && r <= '₉' || strings.ContainsRune("'′’", r) || unicode.IsMark(r)
}
