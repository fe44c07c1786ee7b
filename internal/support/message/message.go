// Package message shapes text for people: it breaks prose and formulas into
// lines, and guesses what a misspelt word was meant to be.
package message

import (
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
	"github.com/mattn/go-runewidth"
)

// WrapProse fills each paragraph of text to the width. Blank lines separate paragraphs.
func WrapProse(text string, width int) string {
	var paragraphs []string
	for paragraph := range strings.SplitSeq(text, "\n\n") {
		lines := []string{""}
		for _, word := range strings.Fields(paragraph) {
			if last := &lines[len(lines)-1]; *last == "" || runewidth.StringWidth(*last+word) < width {
				*last = strings.TrimSpace(*last + " " + word)
			} else {
				lines = append(lines, word)
			}
		}
		paragraphs = append(paragraphs, strings.Join(lines, "\n"))
	}
	return strings.Join(paragraphs, "\n\n")
}

// Indent puts a margin before each line of text that is not empty.
func Indent(text, margin string) string {
	indented := margin + strings.ReplaceAll(strings.TrimSpace(text), "\n", "\n"+margin)
	return strings.ReplaceAll(indented, "\n"+margin+"\n", "\n\n")
}

// WrapFormula breaks each line of printed values that is too wide, with a hanging indent. The text
// still reads back: a sum breaks before its sign inside brackets, and after it outside.
func WrapFormula(text string, width int) string {
	var out strings.Builder
	depth := 0
	for line := range strings.Lines(text) {
		indent := len(line) - len(strings.TrimLeft(line, " "))
		margin, column := strings.Repeat(" ", indent+4), indent
		out.WriteString(line[:indent])
		for i, piece := range pieces(line[indent:], &depth) {
			length := runewidth.StringWidth(strings.TrimRight(piece, "\n"))
			if i > 0 && column+length >= width {
				out.WriteString("\n" + margin)
				piece, column = strings.TrimPrefix(piece, " "), len(margin)
			}
			out.WriteString(piece)
			column += runewidth.StringWidth(piece)
		}
	}
	return out.String()
}

// pieces cuts a line where it may break: between terms, between entries, and next to a factor in
// parentheses. A string stays whole, and so does a short group such as (d - 3). It keeps depth, the
// number of open brackets, up to date.
func pieces(line string, depth *int) (pieces []string) {
	start, quoted := 0, false
	for i := 0; i < len(line); i++ {
		before, c, after := line[max(i-1, 0)], line[i], line[min(i+1, len(line)-1)]
		isSign := before == ' ' && after == ' ' && (c == '+' || c == '-')
		switch {
		case c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '(' || c == '[':
			end := shortGroup(line[i:])
			if end == 0 {
				*depth++
			}
			i += end
		case c == ')' || c == ']':
			*depth--
		case isSign && *depth > 0:
			pieces, start = append(pieces, line[start:max(start, i-1)]), max(start, i-1)
		case isSign, after == ' ' && (c == ',' || before == ' ' && c == '='),
			(c == '*' || c == '/') && (before == ')' || after == '('):
			pieces, start = append(pieces, line[start:i+1]), i+1
		}
	}
	return append(pieces, line[start:])
}

// shortGroup returns the place of the bracket that closes the first one of text, or 0 if that is far.
func shortGroup(text string) int {
	const short = 16
	if end := strings.IndexAny(text[1:min(len(text), short)], `()[]"`) + 1; end > 0 && (text[end] == ')' || text[end] == ']') {
		return end
	}
	return 0
}

// Closest returns the candidate that word is most likely a misspelling of, if any is near.
func Closest(word string, candidates []string) (closest string, found bool) {
	length := utf8.RuneCountInString(word)
	reach := min((length+1)/3, 3)
	for _, candidate := range slices.Sorted(slices.Values(candidates)) {
		if len(word) > 4*(len(candidate)+reach) {
			continue
		}
		distance := levenshtein.ComputeDistance(strings.ToLower(word), strings.ToLower(candidate))
		if distance > 1 && sortedLetters(word) == sortedLetters(candidate) {
			distance-- // two letters swapped are one slip
		}
		if distance <= reach {
			closest, found, reach = candidate, true, distance-1
		}
	}
	return closest, found
}

func sortedLetters(word string) string { return string(slices.Sorted(slices.Values([]rune(word)))) }

// Roughly rounds an estimate to what it can claim.
func Roughly(left time.Duration) string {
	switch {
	case left < 90*time.Second:
		return fmt.Sprintf("%.0f s", max(left.Seconds(), 1))
	case left < 90*time.Minute:
		return fmt.Sprintf("%.0f min", left.Minutes())
	}
	return fmt.Sprintf("%.1f h", left.Hours())
}

// Counted is "1 index" or "2 indices".
func Counted(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}
