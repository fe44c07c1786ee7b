package stdlib

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"ibp/internal/support/message"
)

// synonyms gives the help's own word for one that a physicist may try.
var synonyms = map[string]string{
	"epsilon": "eps", "ε": "eps", "ϵ": "eps", "ep": "eps", "λ": "lambda", "α": "alpha", "tex": "latex",
	"topology": "family", "propagator": "denominator", "isp": "numerator", "picture": "draw", "export": "write",
}

func lowerWords(text string) []string {
	return strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// searchHelp returns the entries in which each word of the query starts some word: first those
// where the name and the summary suffice.
func searchHelp(query string) []entry {
	wanted := lowerWords(query)
	if len(wanted) == 0 {
		return nil
	}
	holdsAll := func(texts ...string) bool {
		words := lowerWords(strings.Join(texts, " "))
		return !slices.ContainsFunc(wanted, func(start string) bool {
			return !slices.ContainsFunc(words, func(word string) bool {
				return strings.HasPrefix(word, cmp.Or(synonyms[start], start)) || len(start) > 2 && strings.HasPrefix(word, start)
			})
		})
	}
	var best, others []entry
	for _, e := range entries() {
		switch {
		case e.name == "help": // its example is a search
		case holdsAll(e.name, e.summary):
			best = append(best, e)
		case holdsAll(e.name, e.synopsis(), e.prose(), e.example):
			others = append(others, e)
		}
	}
	return append(best, others...)
}

func searchPage(query string, found []entry, width int) string {
	lines := []string{message.WrapProse("These entries speak of "+query+". Type help NAME for one of them.", width), ""}
	column := len(slices.MaxFunc(found, func(a, b entry) int { return len(a.name) - len(b.name) }).name) + 4
	for _, e := range found {
		summary := message.WrapProse(strings.ReplaceAll(e.summary, "`", ""), width-column)
		lines = append(lines, "  "+e.name+message.Indent(summary, strings.Repeat(" ", column))[len(e.name)+2:])
	}
	return strings.Join(lines, "\n")
}
