package stdlib

import (
	"fmt"
	"strings"

	"github.com/mattn/go-runewidth"

	"ibp/interp"
)

// helpTopic is a function because help refers to all topics, itself included.
func helpTopic() topic {
	return topic{"Help", []entry{{
		name: "help", params: []string{"name="}, usage: "help NAME", run: help,
		summary: "Explains a function, command or statement, with an example; alone it lists them all.",
		example: "help sqrt",
	}}}
}

const helpWidth = 80

func help(c *interp.Call) (interp.Value, error) {
	text := overview()
	if about := c.Args[0]; about != nil {
		var err error
		if text, err = helpOn(interp.Text(about)); err != nil {
			return nil, c.Blame(0, err)
		}
	}
	return nil, c.Output().Print(interp.String(text))
}

func overview() string {
	var text strings.Builder
	text.WriteString("ibp solves integration-by-parts relations exactly. A first reduction:\n\n")
	text.WriteString(indent(twoLoop+"reduce(f(2,1,1))", "  ") + "\n\n")
	column := 0
	for _, t := range topics() {
		column = max(column, len(t.title)+2)
	}
	for _, t := range topics() {
		var names []string
		for _, e := range t.entries {
			names = append(names, e.name)
		}
		listed := indent(wrap(strings.Join(names, " "), helpWidth-column), strings.Repeat(" ", column))
		fmt.Fprintf(&text, "%-*s%s\n", column, t.title, listed[column:])
	}
	return text.String() + "\nType help NAME for one of them, as in: help reduce\n" +
		"At the prompt, tour walks through the paper, and :help lists the prompt's own commands."
}

// aliases names the entry that explains a word which has none of its own.
var aliases = map[string]string{
	"I+": "operators", "I-": "operators", "I": "operators", "n": "operators", "alpha": "d", "ans": "print",
	"lambda": "solve", "hard": "solve", "at": "truncate", "in": "substitute", "like": "functions",
	"loops": "family", "lines": "family", "externals": "family", "prism": "ladders", "moebius": "ladders",
	"return": "func", "else": "if", "and": "if", "or": "if", "not": "if", "true": "if", "false": "if",
}

func helpOn(name string) (string, error) {
	if alias, ok := aliases[name]; ok {
		name = alias
	}
	var names []string
	for _, t := range topics() {
		for _, e := range t.entries {
			if e.name == name {
				prose := strings.ReplaceAll(wrap(e.prose(), helpWidth-2), "`", "")
				return e.synopsis() + "\n\n" + indent(prose, "  ") + "\n\nExample:\n\n" + indent(e.example, "  "), nil
			}
			names = append(names, e.name)
		}
	}
	if closest, ok := interp.Closest(name, names); ok {
		return "", fmt.Errorf("there is no help on %s; did you mean %s?", name, closest)
	}
	return "", fmt.Errorf("there is no help on %s; help alone lists what there is", name)
}

func (e entry) synopsis() string {
	if e.usage != "" {
		return e.usage
	}
	return e.name + "(" + strings.Join(e.params, ", ") + ")"
}

func (e entry) prose() string { return strings.TrimSpace(e.summary + " " + e.details) }

// wrap fills each paragraph of text to the width.
func wrap(text string, width int) string {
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

func indent(text, margin string) string {
	indented := margin + strings.ReplaceAll(strings.TrimSpace(text), "\n", "\n"+margin)
	return strings.ReplaceAll(indented, "\n"+margin+"\n", "\n\n")
}
