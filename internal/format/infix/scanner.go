// Package infix reads the formulas in other programs' files. It works on the
// text in place and builds no tree, since tables run to hundreds of megabytes.
package infix

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"ibp/internal/support/decode"
	"ibp/internal/support/limit"
)

// Syntax is the set of rules in which the programs' notations differ.
type Syntax uint8

// The optional rules.
const (
	NestedComments Syntax = 1 << iota // (* so *)
	HashComments                      // from # to the end of the line
	StarComments                      // a line that starts with *
	Juxtaposition                     // a b is a product
	DotProducts                       // p.q is a product
	BracketedNames                    // [any text] is a name
	Contexts                          // Global`x is x
)

// Mathematica is the syntax of that program's files.
const Mathematica = NestedComments | Juxtaposition | Contexts

// Error is a mistake at a place in a file. Line and Column count from 1.
type Error struct {
	File         string
	Line, Column int
	Message      string
}

func (e *Error) Error() string {
	return fmt.Sprintf("%s:%d:%d: %s", e.File, e.Line, e.Column, e.Message)
}

// Scanner reads Text from the offset At on. After the first mistake it acts as
// if the text had ended, so callers need to check Err only once, at the end.
type Scanner struct {
	File   string
	Text   string
	At     int
	Syntax Syntax
	// Atoms are the rising offsets of parentheses that the algebra reads by itself,
	// the first time that a formula comes to them.
	Atoms []int

	depth int
	err   error
}

// Err returns the first mistake.
func (s *Scanner) Err() error { return s.err }

// Stop ends the reading with an error that has no place.
func (s *Scanner) Stop(err error) {
	if s.err == nil && err != nil {
		s.err, s.Text = err, s.Text[:0]
	}
}

// Fail ends the reading with a mistake at an offset.
func (s *Scanner) Fail(at int, format string, args ...any) {
	if s.err == nil {
		before := s.Text[:min(at, len(s.Text))]
		line := before[strings.LastIndexByte(before, '\n')+1:]
		s.Stop(&Error{s.File, strings.Count(before, "\n") + 1, utf8.RuneCountInString(line) + 1, fmt.Sprintf(format, args...)})
	}
}

// Check fails at an offset unless err is nil.
func (s *Scanner) Check(at int, err error) {
	if err != nil {
		s.Fail(at, "%v", err)
	}
}

// Expected fails at the next token, and says what should have stood there.
func (s *Scanner) Expected(what string) {
	if s.AtEnd() {
		s.Fail(len(strings.TrimRight(s.Text, " \t\n")), "expected %s, but the text ends here: is it cut short?", what)
		return
	}
	found, _, _ := strings.Cut(s.Text[s.At:min(s.At+80, len(s.Text))], "\n")
	s.Fail(s.At, "expected %s, found %.20q", what, strings.TrimSpace(found))
}

// AtEnd reports whether only blanks and comments are left.
func (s *Scanner) AtEnd() bool { return s.Peek() == 0 && s.At >= len(s.Text) }

// Next skips blanks and comments, and returns the offset of the next token.
func (s *Scanner) Next() int {
	s.Peek()
	return s.At
}

// Peek skips blanks and comments, and returns the next byte, or 0 at the end.
func (s *Scanner) Peek() byte {
	if uint(s.At) < uint(len(s.Text)) && !mayBeSkipped[s.Text[s.At]] {
		return s.Text[s.At]
	}
	return s.skip()
}

var mayBeSkipped = [256]bool{' ': true, '\n': true, '\t': true, '\\': true, '(': true, '#': true, '*': true}

func (s *Scanner) skip() byte {
	for s.At < len(s.Text) {
		c := s.Text[s.At]
		switch {
		case c == ' ' || c == '\n' || c == '\t':
			s.At++
		case c == '\\' && s.startsWith("\\\n"):
			s.At += 2
		case c == '(' && s.Syntax&NestedComments != 0 && s.startsWith("(*"):
			s.skipNestedComment()
		case c == '#' && s.Syntax&HashComments != 0,
			c == '*' && s.Syntax&StarComments != 0 && (s.At == 0 || s.Text[s.At-1] == '\n'):
			comment, _, _ := strings.Cut(s.Text[s.At:], "\n")
			s.At += len(comment)
		default:
			return c
		}
	}
	return 0
}

func (s *Scanner) startsWith(token string) bool {
	return s.At <= len(s.Text) && strings.HasPrefix(s.Text[s.At:], token)
}

func (s *Scanner) skipNestedComment() {
	start := s.At
	for open := 0; s.At < len(s.Text); {
		switch {
		case s.startsWith("(*"):
			open, s.At = open+1, s.At+2
		case s.startsWith("*)"):
			open, s.At = open-1, s.At+2
			if open == 0 {
				return
			}
		default:
			s.At++
		}
	}
	s.Fail(start, "this comment is never closed")
}

// Accept takes the token if it comes next.
func (s *Scanner) Accept(token string) bool {
	if s.Peek() != token[0] || len(token) > 1 && !s.startsWith(token) {
		return false
	}
	s.At += len(token)
	return true
}

// Expect takes the token, or fails.
func (s *Scanner) Expect(token string) {
	if !s.Accept(token) {
		s.Expected(strconv.Quote(token))
	}
}

// List reads items with commas between them, from an opening to a closing bracket.
func (s *Scanner) List(opening, closing string, item func()) {
	s.Expect(opening)
	if s.Accept(closing) {
		return
	}
	s.Nested(func() {
		for item(); s.Accept(","); {
			item()
		}
	})
	if !s.Accept(closing) {
		s.Expected(fmt.Sprintf(`"," or %q`, closing))
	}
}

// Nested runs read one level deeper, unless that is past the limit.
func (s *Scanner) Nested(read func()) {
	if s.descend() {
		read()
	}
	s.depth--
}

func (s *Scanner) descend() bool {
	s.depth++
	if s.depth > limit.Nesting {
		s.Fail(s.At, "brackets may be nested %d deep at most", limit.Nesting)
	}
	return s.err == nil
}

// IsDigit reports whether c is one of 0 to 9.
func IsDigit(c byte) bool { return c-'0' < 10 }

func isLetter(c byte) bool { return c|0x20-'a' < 26 || c == '$' }

// AtName reports whether a name comes next.
func (s *Scanner) AtName() bool {
	c := s.Peek()
	if c >= utf8.RuneSelf {
		r, _ := utf8.DecodeRuneInString(s.Text[s.At:])
		return unicode.IsLetter(r)
	}
	return isLetter(c) || c == '\\' || c == '[' && s.Syntax&BracketedNames != 0
}

// continued steps over a backslash that breaks a long token at the end of a line.
func (s *Scanner) continued() bool {
	if s.At >= len(s.Text) || s.Text[s.At] != '\\' || !s.startsWith("\\\n") {
		return false
	}
	s.At = len(s.Text) - len(strings.TrimLeft(s.Text[s.At+2:], " "))
	return true
}

// Digits reads a run of decimal digits.
func (s *Scanner) Digits() (digits string) {
	if !IsDigit(s.Peek()) {
		s.Expected("a number")
		return "0"
	}
	for more := true; more; more = s.continued() {
		start := s.At
		for s.At < len(s.Text) && IsDigit(s.Text[s.At]) {
			s.At++
		}
		if digits == "" {
			digits = s.Text[start:s.At]
		} else {
			digits += s.Text[start:s.At]
		}
		if len(digits) > limit.Digits {
			s.Fail(start, "a number may have %d digits at most", limit.Digits)
			return "0"
		}
	}
	return digits
}

// Integer reads an index or an exponent, with its sign.
func (s *Scanner) Integer() int {
	start, sign := s.Next(), 1
	if s.AtSign() {
		if s.Text[s.At] == '-' {
			sign = -1
		}
		s.At++
	}
	if !IsDigit(s.Peek()) {
		s.Expected("an integer")
	}
	n, digits := 0, s.Digits()
	for i := range len(digits) {
		n = 10*n + int(digits[i]-'0')
		if n > limit.Index {
			s.Fail(start, "an index or an exponent may be at most %d in size", limit.Index)
			return 0
		}
	}
	return sign * n
}

// Integers appends one or more integers with commas between them.
func (s *Scanner) Integers(list []int) []int {
	for {
		// Much of a table is indices of one digit.
		if rest := s.Text[min(s.At, len(s.Text)):]; len(rest) > 1 && IsDigit(rest[0]) && rest[1] == ',' {
			list, s.At = append(list, int(rest[0]-'0')), s.At+2
		} else if len(rest) > 0 && rest[0] == ' ' {
			s.At++
		} else {
			list = append(list, s.Integer())
			if !s.Accept(",") {
				return list
			}
		}
	}
}

// Name reads a name. Mathematica's escapes for letters are resolved.
func (s *Scanner) Name() string {
	name := s.word()
	for s.Syntax&Contexts != 0 && s.startsWith("`") {
		s.At++
		name = s.word()
	}
	return name
}

func (s *Scanner) word() string {
	if !s.AtName() {
		s.Expected("a name")
		return ""
	}
	if s.Text[s.At] == '[' {
		return s.enclosed("[", "]")
	}
	start := s.At
	for s.At < len(s.Text) && continuesName(s.Text[s.At]) {
		s.At++
	}
	if s.At == len(s.Text) || s.Text[s.At] != '\\' && s.Text[s.At] < utf8.RuneSelf {
		return s.Text[start:s.At]
	}
	name := []rune(s.Text[start:s.At])
	for s.At < len(s.Text) {
		r, size := utf8.DecodeRuneInString(s.Text[s.At:])
		if s.continued() {
			continue
		} else if r == '\\' && !s.startsWith(CenterDot) {
			r, size = s.escape(), 0
		} else if r < utf8.RuneSelf && !continuesName(byte(r)) || r >= utf8.RuneSelf && !unicode.In(r, unicode.Letter, unicode.Number, unicode.Mark) {
			break
		}
		name, s.At = append(name, r), s.At+size
	}
	return decode.Name(string(name))
}

// CenterDot is LiteRed's sign for a scalar product, as a notebook saves it. It is no part of a name.
const CenterDot = `\[CenterDot]`

func continuesName(c byte) bool { return isLetter(c) || IsDigit(c) || c == '_' || c == '\'' }

// greek has Mathematica's names of the letters from α on.
var greek = strings.Fields(`Alpha Beta Gamma Delta CurlyEpsilon Zeta Eta Theta Iota Kappa Lambda Mu Nu Xi Omicron Pi Rho
	FinalSigma Sigma Tau Upsilon CurlyPhi Chi Psi Omega`)

// otherGreek has the letters that lie elsewhere. Mathematica's plain epsilon and phi are among them.
var otherGreek = map[string]rune{
	"Epsilon": 'ϵ', "Phi": 'ϕ', "CurlyTheta": 'ϑ', "CurlyKappa": 'ϰ', "CurlyPi": 'ϖ', "CurlyRho": 'ϱ',
	"CapitalEpsilon": 'Ε', "CapitalPhi": 'Φ', "CurlyCapitalUpsilon": 'ϒ',
}

func (s *Scanner) escape() rune {
	start := s.At
	if s.startsWith(`\:`) && s.At+6 <= len(s.Text) {
		code, err := strconv.ParseUint(s.Text[s.At+2:s.At+6], 16, 16)
		s.At += 6
		if err == nil && unicode.IsLetter(rune(code)) {
			return rune(code)
		}
	} else if s.startsWith(`\[`) {
		s.At++
		name := s.enclosed("[", "]")
		if letter, ok := otherGreek[name]; ok {
			return letter
		}
		if i := slices.Index(greek, name); i >= 0 {
			return 'α' + rune(i)
		}
		if small, ok := strings.CutPrefix(name, "Capital"); ok && small != "FinalSigma" && slices.Contains(greek, small) {
			return 'Α' + rune(slices.Index(greek, small))
		}
	}
	s.Fail(start, `expected a letter such as \[Mu] or \:03bc after the backslash`)
	return 0
}

// Quoted reads a string in double quotes.
func (s *Scanner) Quoted() string { return s.enclosed(`"`, `"`) }

// Parameter reads the rest of FeynCalc's SMP["m_t"], which is the symbol m_t.
func (s *Scanner) Parameter() string {
	s.Expect("[")
	s.Expect(`"`)
	name := s.Name()
	s.Expect(`"`)
	s.Expect("]")
	return name
}

func (s *Scanner) enclosed(opening, closing string) string {
	s.Expect(opening)
	if s.err != nil {
		return ""
	}
	length := strings.IndexAny(s.Text[s.At:], closing+"\n")
	if length <= 0 || s.Text[s.At+length] == '\n' {
		s.Fail(s.At-1, "expected a name and then %s", closing)
		return ""
	}
	s.At += length + 1
	return s.Text[s.At-length-1 : s.At-1]
}

// SkipAssignment passes over a name and an equals sign, if they come next.
func (s *Scanner) SkipAssignment() {
	if start := s.Next(); !s.AtName() || s.Name() == "" || !s.Accept("=") {
		s.At = start
	}
}
