// Package interp runs scripts: it has the values, the scopes, the evaluator and the three commands.
// Built-in functions come from outside, in a Library; package stdlib has the usual one.
//
// A program that embeds ibp may rely on these, which later releases keep:
//
//   - [New], with the [Library] that stdlib.Library returns
//   - [Interpreter.Run], [Interpreter.RunFile], [Interpreter.Lookup] and [Interpreter.Bindings]
//   - [Output] and [PlainOutput]
//   - [Value], [List.Items], [Leaves], [Fields] with [Field], [Text] and [Equal]
//
// All else is exported for the packages stdlib and repl, and may change in any release.
package interp

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"reflect"
	"slices"
	"strings"

	"ibp/internal/algebra/scalar"
	"ibp/internal/sampling/workdir"
	"ibp/internal/support/job"
	"ibp/internal/support/limit"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
	"ibp/lang"
)

// A Library is what scripts can use without defining it.
type Library struct {
	Builtins []*Builtin
	// Scripts holds NAME.ibp for each import "NAME". It may be nil.
	Scripts fs.FS
}

// An Output takes what a script has to say.
type Output interface {
	// Print takes the value of a bare expression, or the values of one print statement.
	Print(values ...Value) error
	// Note takes a remark that is no result.
	Note(text string)
}

// An Interpreter runs scripts one after another and keeps their bindings, also after an error.
// It is not safe for concurrent use. A long run sets the process's soft memory limit.
type Interpreter struct {
	// WorkFolder, if it is set before the first run, keeps the work of reductions.
	WorkFolder *workdir.Folder

	library  Library
	output   Output
	builtins *scope
	globals  *scope
	momenta  [][]string              // the different lists of momenta that families have had
	tables   []byte                  // a hash of the files that were read as tables
	kept     map[reflect.Type]any    // see Kept
	folders  map[*lang.Source]string // where the paths in each script file start
	imported map[string]bool
	noted    map[lang.Node]bool // the places of this run that have had their note
	running  []string           // the files being run, outermost first

	orders map[expr.Small]int // the working order of each variable that has one
	calls  int                // calls and imports under way
	depth  int                // expressions and blocks under way
}

// lastResult names the value of the latest bare expression.
const lastResult = "ans"

// New returns an interpreter with no bindings of its own.
func New(library Library, output Output) *Interpreter {
	builtins := newScope(nil)
	builtins.values["d"] = Expr{expr.FromScalar(scalar.D())}
	builtins.values["alpha"] = Expr{expr.FromScalar(scalar.Alpha())}
	builtins.values["pi"] = Expr{expr.FromScalar(scalar.Pi())}
	builtins.values["EulerGamma"] = Expr{expr.FromScalar(scalar.EulerGamma())}
	for name, operator := range operators {
		first, _ := operator(0) // every function has a first index
		builtins.values[name] = Expr{first}
	}
	for _, b := range library.Builtins {
		builtins.values[b.Name] = b
	}
	return &Interpreter{
		library: library, output: output, builtins: builtins, globals: newScope(builtins),
		folders: map[*lang.Source]string{}, imported: map[string]bool{},
		kept: map[reflect.Type]any{},
	}
}

// Run runs code, whose paths start at the current folder. Errors call it by name.
// A mistake in the code is a *lang.Error; errors.Is finds the cause with which ctx ended.
func (in *Interpreter) Run(ctx context.Context, name, code string) error {
	return in.guarded(ctx, func(ctx context.Context) error {
		return in.runSource(ctx, &lang.Source{Name: name, Text: code})
	})
}

// RunFile runs a script's file, in any usual encoding.
func (in *Interpreter) RunFile(ctx context.Context, path string) error {
	return in.guarded(ctx, func(ctx context.Context) error { return in.runScript(ctx, diskScript(path)) })
}

// guarded starts a run afresh, under the memory guard.
func (in *Interpreter) guarded(ctx context.Context, run func(context.Context) error) (err error) {
	ctx, stop := job.GuardMemory(ctx)
	defer stop()
	defer job.Recover(&err)
	in.orders, in.calls, in.depth, in.running = map[expr.Small]int{expr.LargeD: expr.DefaultOrder}, 0, 0, nil
	in.noted = map[lang.Node]bool{}
	return run(ctx)
}

func (in *Interpreter) runSource(ctx context.Context, source *lang.Source) error {
	script, err := lang.Parse(ctx, source)
	if err != nil {
		return err
	}
	top := frame{in, ctx, in.globals}
	if narrator, ok := in.output.(Narrator); ok && in.calls == 0 {
		return top.narrate(narrator, source, script)
	}
	_, err = top.block(script)
	return err
}

// Lookup returns the value of a name, built-in or bound by a script.
func (in *Interpreter) Lookup(name string) (Value, bool) { return in.globals.lookup(name) }

// Names returns every name that Lookup knows, sorted.
func (in *Interpreter) Names() []string { return in.globals.names() }

// Bindings returns the names that scripts have bound, sorted.
func (in *Interpreter) Bindings() []string { return slices.Sorted(maps.Keys(in.globals.values)) }

// PlainOutput is the Output for pipes and files: one line for each value or print statement.
type PlainOutput struct{ Results, Notes io.Writer }

// Print implements Output.
func (o PlainOutput) Print(values ...Value) error {
	_, err := fmt.Fprintln(o.Results, strings.Join(lists.Map(values, Text), " "))
	return err
}

// Note implements Output.
func (o PlainOutput) Note(text string) { fmt.Fprintln(o.Notes, "note:", text) }

// A Stream runs a script that arrives piece by piece, as over a pipe. It does what Run would do with the whole.
type Stream struct {
	in      *Interpreter
	name    string
	pending string // not run yet
	lines   int    // before the pending text
	// openIf stands for the last statement, if that was an if which an else may still continue.
	openIf string
}

// Stream returns one that errors call by name.
func (in *Interpreter) Stream(name string) *Stream { return &Stream{in: in, name: name} }

// Feed takes more of the script, and runs the statements that are now whole; after the last piece, all that is left.
func (s *Stream) Feed(ctx context.Context, piece string, isLast bool) error {
	s.pending += piece
	if len(s.pending) > limit.ScriptBytes {
		return errScriptTooLong
	}
	code := s.pending
	if !isLast {
		code = code[:strings.LastIndexByte(code, '\n')+1]
		code = code[:lang.WholeStatements(code)]
	}
	source := &lang.Source{Name: s.name, Text: code, LinesBefore: s.lines}
	s.pending = s.pending[len(code):]
	s.lines += strings.Count(code, "\n")
	first, last := outerTokens(code)
	if first.Kind == 0 {
		return nil
	}
	if first.Kind == lang.KindKeyword && first.Text == "else" && s.openIf != "" {
		source.Text = s.openIf + code
		source.LinesBefore--
	}
	s.openIf = ""
	return s.in.guarded(ctx, func(ctx context.Context) error { return s.run(ctx, source, last.Text != ";") })
}

func (s *Stream) run(ctx context.Context, source *lang.Source, mayGoOn bool) error {
	script, err := lang.Parse(ctx, source)
	if err != nil || len(script) == 0 {
		return err
	}
	top := frame{s.in, ctx, s.in.globals}
	last, isIf := script[len(script)-1].(*lang.If)
	if !isIf || !mayGoOn || last.Branches[len(last.Branches)-1].Condition == nil {
		_, err = top.block(script)
		return err
	}
	if _, err := top.block(script[:len(script)-1]); err != nil {
		return err
	}
	branch, err := top.chosenBranch(last)
	s.openIf = fmt.Sprintf("if %t {}\n", branch != nil)
	if branch != nil {
		_, err = top.block(branch.Body)
	}
	return err
}

// outerTokens returns the first and the last that are no comment or newline.
func outerTokens(code string) (first, last lang.Token) {
	for t := range lang.Scan(code) {
		if t.Kind == lang.KindComment || t.Kind == lang.KindEnd && t.Text == "\n" {
			continue
		}
		if first.Kind == 0 {
			first = t
		}
		last = t
	}
	return first, last
}

// A Narrator is an Output that is also told a script's comments, each in its place among the results.
// It hears those that have lines to themselves outside all blocks, and none of an imported file.
type Narrator interface {
	Output
	// Comment takes neighbouring lines without their #. opening says that they start the script.
	Comment(lines []string, opening bool)
	// EndScript follows the last statement and comment.
	EndScript()
}

// A comment is a run of lines that hold nothing else.
type comment struct {
	offset int
	lines  []string
}

func outerComments(text string) (comments []comment) {
	depth, end := 0, -1
	for t := range lang.Scan(text) {
		depth += t.Opens()
		if t.Kind != lang.KindComment || depth != 0 || strings.HasPrefix(t.Text, "#!") || strings.HasPrefix(t.Text, "#>") {
			continue
		}
		lineStart := strings.LastIndexByte(text[:t.Start], '\n') + 1
		if strings.TrimSpace(text[lineStart:t.Start]) != "" {
			continue
		}
		if end < 0 || strings.Count(text[end:t.Start], "\n") > 1 {
			comments = append(comments, comment{offset: t.Start})
		}
		last := &comments[len(comments)-1]
		last.lines = append(last.lines, strings.TrimSpace(strings.TrimLeft(t.Text, "#")))
		end = t.End
	}
	return comments
}

func (f frame) narrate(narrator Narrator, source *lang.Source, script []lang.Stmt) error {
	comments, opening := outerComments(source.Text), true
	tellUpTo := func(offset int) {
		for ; len(comments) > 0 && comments[0].offset < offset; comments = comments[1:] {
			narrator.Comment(comments[0].lines, opening)
			opening = false
		}
		opening = false
	}
	for i, s := range script {
		tellUpTo(s.Position().Offset)
		if left, err := f.block(script[i : i+1]); left != nil || err != nil {
			return err
		}
	}
	tellUpTo(len(source.Text))
	narrator.EndScript()
	return nil
}
