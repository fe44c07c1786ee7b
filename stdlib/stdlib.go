// Package stdlib has the built-in functions, one file a topic, and the libraries that are written
// in the language. Each function stands beside its help text, from which both help and
// docs/reference.md are made.
package stdlib

import (
	"embed"
	"errors"
	"io/fs"

	"ibp/internal/support/lists"
	"ibp/interp"
)

// topics lists the library in the order of the manual.
func topics() []topic {
	return []topic{
		commandsTopic,
		familiesTopic,
		algebraTopic,
		polynomialsTopic,
		matricesTopic,
		recursionTopic,
		reductionTopic,
		diagramsTopic,
		amplitudeTopic,
		picturesTopic,
		filesTopic,
		numbersTopic,
		constantsTopic,
		listsTopic,
		statementsTopic,
		helpTopic(),
	}
}

// entries lists those of all topics.
func entries() []entry { return lists.FlatMap(topics(), func(t topic) []entry { return t.entries }) }

// A topic is a section of the manual.
type topic struct {
	title   string
	entries []entry
}

// An entry is a built-in function with its help, or without run the help of a command.
type entry struct {
	name   string
	params []string // as in interp.Builtin
	usage  string   // how a command is written; a function's usage follows from params
	run    runner
	quiet  bool // as in interp.Builtin
	lists  interp.ListUse
	// inFormulas says that values print with this function.
	inFormulas bool

	summary string // one short sentence
	details string // may be empty
	// example runs as a test, in an empty folder. Its lines that start with #> are what it prints.
	example string
}

// twoLoop starts the examples that need a family: it is the one of the paper's section 5.
const twoLoop = "family f { loops p1, p2; D1 = p1^2; D2 = p2^2; D3 = (p1 + p2)^2 - 1 }\n"

//go:embed scripts/*.ibp
var scripts embed.FS

//go:embed library.ibp
var libraryCode string

// written has the built-in functions that are written in the language.
var written = interp.NewWritten(libraryCode)

// Library returns the standard library, for interp.New.
func Library() interp.Library {
	var library interp.Library
	library.Scripts, _ = fs.Sub(scripts, "scripts") // the path is valid
	for _, e := range entries() {
		if e.run != nil {
			library.Builtins = append(library.Builtins,
				&interp.Builtin{Name: e.name, Params: e.params, Run: e.run, Quiet: e.quiet, Lists: e.lists, InFormulas: e.inFormulas, Bare: e.name == "help"})
		}
	}
	return library
}

// A runner is the Go side of a built-in function.
type runner = func(*interp.Call) (interp.Value, error)

// takes1 makes the runner of a function whose signature states the type of its first argument. The types are
// those of interp.Call.Unpack. An absent argument is its type's zero value; a function with other defaults
// calls Unpack itself.
func takes1[A any](run func(*interp.Call, A) (interp.Value, error)) runner {
	return func(c *interp.Call) (interp.Value, error) {
		var first A
		if err := c.Unpack(&first); err != nil {
			return nil, err
		}
		return run(c, first)
	}
}

// takes2 is takes1 for two arguments.
func takes2[A, B any](run func(*interp.Call, A, B) (interp.Value, error)) runner {
	return func(c *interp.Call) (interp.Value, error) {
		var first A
		var second B
		if err := c.Unpack(&first, &second); err != nil {
			return nil, err
		}
		return run(c, first, second)
	}
}

// takes3 is takes1 for three arguments.
func takes3[A, B, C any](run func(*interp.Call, A, B, C) (interp.Value, error)) runner {
	return func(c *interp.Call) (interp.Value, error) {
		var first A
		var second B
		var third C
		if err := c.Unpack(&first, &second, &third); err != nil {
			return nil, err
		}
		return run(c, first, second, third)
	}
}

// positional makes a function of any number of arguments refuse named ones.
func positional(run runner) runner {
	return func(c *interp.Call) (interp.Value, error) {
		if len(c.Named) > 0 {
			return nil, errors.New("this function takes no named arguments")
		}
		return run(c)
	}
}
