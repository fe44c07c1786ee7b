package stdlib

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"ibp/internal/support/lists"
	"ibp/internal/support/message"
	"ibp/interp"
)

// helpTopic is a function because help refers to all topics, itself included.
func helpTopic() topic {
	return topic{"Help", []entry{{
		name: "help", params: []string{"name="}, usage: "help NAME\nhelp WORD", run: help,
		summary: "Explains a function, command or statement, with an example; alone it lists them all.",
		details: "Any other word, or several in quotes, lists the entries whose texts hold them.",
		example: "help sqrt\nhelp mathematica",
	}}}
}

// pageWidth is the width of prose in a pipe, and the most that it takes of a terminal.
const pageWidth = 80

// A helpPage is a text that is set when it is printed.
type helpPage func(width int) string

func (helpPage) Type() string           { return "string" }
func (p helpPage) String() string       { return interp.String(p.Prose()).String() }
func (p helpPage) Prose() string        { return p(pageWidth) }
func (p helpPage) Set(width int) string { return p(min(width, pageWidth)) }

func help(c *interp.Call) (interp.Value, error) {
	if c.Args[0] == nil {
		return nil, c.Output().Print(helpPage(overview))
	}
	name := interp.Text(c.Args[0])
	e, err := helpOn(name)
	if err == nil {
		return nil, c.Output().Print(helpPage(e.page))
	}
	found := searchHelp(name)
	if found == nil {
		return nil, c.Blame(0, err)
	}
	return nil, c.Output().Print(helpPage(func(width int) string { return searchPage(name, found, width) }))
}

func overview(width int) string {
	var text strings.Builder
	text.WriteString(message.WrapProse("ibp solves integration-by-parts relations exactly. A first reduction:", width) + "\n\n")
	text.WriteString(message.Indent(twoLoop+"reduce(f(2,1,1))", "  ") + "\n\n")
	column := 0
	for _, t := range topics() {
		column = max(column, len(t.title)+2)
	}
	for _, t := range topics() {
		names := lists.Map(t.entries, func(e entry) string { return e.name })
		listed := message.Indent(message.WrapProse(strings.Join(names, " "), width-column), strings.Repeat(" ", column))
		fmt.Fprintf(&text, "%-*s%s\n", column, t.title, listed[column:])
	}
	return text.String() + "\n" + message.WrapProse("Type help NAME for one of them, as in help reduce; any other word searches their texts. "+
		"At the prompt, tour walks through the paper, and :help lists the prompt's own commands.", width)
}

// aliases names the entry that explains a word which has none of its own.
var aliases = map[string]string{
	"I+": "operators", "I-": "operators", "I": "operators", "n": "operators", "alpha": "d", "ans": "print",
	"lambda": "solve", "hard": "solve", "at": "truncate", "in": "substitute", "like": "functions",
	"loops": "family", "lines": "family", "externals": "family", "prism": "ladders", "moebius": "ladders",
	"break": "while", "continue": "while", "return": "func", "else": "if", "and": "if", "or": "if", "not": "if", "true": "if", "false": "if",
}

// HasHelp reports whether an entry explains the word. It serves the Jupyter kernel, and is no supported API.
func HasHelp(word string) bool {
	_, err := helpOn(word)
	return err == nil
}

func helpOn(name string) (entry, error) {
	if alias, ok := aliases[name]; ok {
		name = alias
	}
	var names []string
	for _, e := range entries() {
		if e.name == name {
			return e, nil
		}
		names = append(names, e.name)
	}
	if closest, ok := message.Closest(name, names); ok {
		return entry{}, fmt.Errorf("there is no help on %s; did you mean %s?", name, closest)
	}
	return entry{}, fmt.Errorf("there is no help on %s; help alone lists what there is", name)
}

func (e entry) page(width int) string {
	prose := message.WrapProse(strings.ReplaceAll(e.prose(), "`", ""), width-2)
	return e.synopsis() + "\n\n" + message.Indent(prose, "  ") + "\n\nExample:\n\n" + message.Indent(e.example, "  ")
}

func (e entry) synopsis() string {
	if e.usage != "" {
		return e.usage
	}
	return e.name + "(" + strings.Join(e.params, ", ") + ")"
}

func (e entry) prose() string { return strings.TrimSpace(e.summary + " " + e.details) }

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
