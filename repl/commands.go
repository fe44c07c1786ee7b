package repl

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mattn/go-runewidth"

	"ibp/interp"
)

// A command is a line for the prompt itself, written after a colon.
type command struct {
	name, argument, summary string
	run                     func(l *loop, argument string) error
}

func commands() []command {
	return []command{
		{"vars", "", "list the bindings", (*loop).listBindings},
		{"time", "[CODE]", "time the code; alone, switch the timing of every input on or off", (*loop).time},
		{"save", "FILE", "save what ran without error as a script; :save! overwrites", saver(false)},
		{"save!", "FILE", "", saver(true)},
		{"tour", "", "walk through section 5 of the paper, or leave that tour", (*loop).startTour},
		{"help", "[NAME]", "show this list, or the help on a name", (*loop).help},
		{"quit", "", "leave, as Ctrl-D does", func(*loop, string) error { return errQuit }},
	}
}

// asCommand recognises ":name argument". The commands that people try first also work without the
// colon, unless their name is bound.
func (l *loop) asCommand(input string) (name, argument string, ok bool) {
	line, hasColon := strings.CutPrefix(strings.TrimSpace(input), ":")
	name, argument, _ = strings.Cut(line, " ")
	argument = strings.TrimSpace(argument)
	if name == "exit" || name == "exit()" || name == "quit()" || hasColon && name == "q" {
		name = "quit"
	}
	_, bound := l.interpreter.Lookup(strings.TrimSuffix(strings.Fields(input)[0], "()"))
	bare := argument == "" && slices.Contains([]string{"vars", "tour", "quit"}, name) || name == "save" && strings.HasPrefix(argument, `"`)
	if name == "help" && slices.ContainsFunc(commands(), func(c command) bool { return c.name == argument && argument != name }) {
		return name, "", true
	}
	return name, argument, hasColon || bare && !bound
}

func (l *loop) runCommand(name, argument string) error {
	for _, c := range commands() {
		if c.name == name {
			return c.run(l, argument)
		}
	}
	return fmt.Errorf("there is no command :%s; :help lists them", name)
}

func (l *loop) help(name string) error {
	if name != "" {
		return l.Run(inputName, "help "+name)
	}
	for _, c := range commands() {
		if c.summary != "" {
			l.console.say(fmt.Sprintf("  %-14s %s", ":"+c.name+" "+c.argument, c.summary))
		}
	}
	l.console.say("ans is the last result. Tab completes, Ctrl-R searches the history, Ctrl-C stops work.\nUp and Down move through the lines of a block, and Alt-Enter breaks a line.\nType help for the language and its functions.")
	return nil
}

func (l *loop) listBindings(string) error {
	names := l.interpreter.Bindings()
	if len(names) == 0 {
		l.console.say("nothing is bound yet")
	}
	column := 0
	for _, name := range names {
		column = max(column, runewidth.StringWidth(name))
	}
	for _, name := range names {
		v, _ := l.interpreter.Lookup(name)
		line := fmt.Sprintf("%s  %-11s  %s", runewidth.FillRight(name, column), v.Type(), Glimpse(v))
		l.console.say(runewidth.Truncate(line, l.console.messages.width()-1, "..."))
	}
	return nil
}

// Glimpse is a line about v that costs little, however large v is.
func Glimpse(v interp.Value) string {
	switch v := v.(type) {
	case *interp.Family:
		return fmt.Sprintf("%d loops, %d indices", len(v.Symbolic.Loops), v.Symbolic.Size())
	case interp.Expr:
		if !interp.IsSmall(v) {
			return fmt.Sprintf("%d terms", v.Len())
		}
	case interp.List:
		if !interp.IsSmall(v) {
			return fmt.Sprintf("%d entries", len(v.Items()))
		}
	}
	if !interp.IsSmall(v) {
		return "..."
	}
	line, _, _ := strings.Cut(v.String(), "\n")
	return line
}

func (l *loop) time(code string) error {
	if code != "" {
		return l.timed(code, true)
	}
	l.alwaysTime = !l.alwaysTime
	if l.alwaysTime {
		l.console.say("timing is on")
	} else {
		l.console.say("timing is off")
	}
	return nil
}
