package interp

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"strings"

	"ibp/internal/algebra/scalar"
	"ibp/internal/support/job"
	"ibp/internal/support/limit"
	"ibp/internal/support/lists"
	"ibp/internal/support/message"
	"ibp/internal/symbolic/expr"
	"ibp/lang"
)

// A frame is the place where code runs: the interpreter, one run's context and a scope.
type frame struct {
	*Interpreter
	ctx   context.Context
	scope *scope
}

// A departure is a return statement on its way out of a function, or a jump on its way to its loop.
type departure struct {
	value Value // may be nil
	jump  jump
}

type jump string

const (
	noJump  jump = ""
	jumpOut jump = "break"
)

// maxDepth keeps the Go stack near 100 MB when calls, blocks and brackets all nest at once.
const maxDepth = 20 * limit.CallDepth

// enter counts one more level of blocks and expressions, and notices Ctrl-C. The caller takes the
// level off again.
func (f frame) enter() error {
	f.depth++
	if f.depth > maxDepth {
		return fmt.Errorf("calls, blocks and brackets are nested more than %d deep", maxDepth)
	}
	if f.ctx.Err() != nil {
		return context.Cause(f.ctx)
	}
	return nil
}

func (f frame) block(body []lang.Stmt) (*departure, error) {
	for _, s := range body {
		var left *departure
		err := f.enter()
		if err == nil {
			left, err = f.statement(s)
		}
		f.depth--
		if left != nil || err != nil {
			return left, at(s, err)
		}
	}
	return nil, nil
}

func (f frame) statement(s lang.Stmt) (_ *departure, err error) {
	defer job.Recover(&err) // a panic must not cost the user a session's bindings
	switch s := s.(type) {
	case *lang.For:
		return f.loop(s)
	case *lang.While:
		return f.loopWhile(s)
	case *lang.Jump:
		if f.scope.holder(s.Name.Text) != nil {
			return nil, f.show(s.Name)
		}
		return &departure{jump: jump(s.Name.Text)}, nil
	case *lang.If:
		return f.conditional(s)
	case *lang.Return:
		if s.Value == nil {
			return &departure{}, nil
		}
		v, err := f.eval(s.Value)
		return &departure{value: v}, err
	case *lang.Show:
		return nil, f.show(s.X)
	case *lang.Assign:
		return nil, f.assign(s)
	case *lang.Print:
		values, err := lists.TryMap(s.Items, f.eval)
		if err != nil {
			return nil, err
		}
		return nil, f.print(f.tellApart(s, values))
	case *lang.Assert:
		return nil, f.assert(s.Condition, s.Message)
	case *lang.Import:
		return nil, f.importScript(s)
	case *lang.Symbols:
		return nil, f.declareSymbols(s)
	case *lang.Functions:
		return nil, f.declareFunctions(s)
	case *lang.Family:
		return nil, f.defineFamily(s)
	case *lang.NameFamily:
		return nil, f.nameFamily(s)
	case *lang.Func:
		return nil, f.bind(s.Name, &closure{s, f.scope})
	}
	return nil, fmt.Errorf("cannot run a %T", s)
}

// show prints the value of a bare expression. Here alone a call may give no value.
func (f frame) show(x lang.Expr) error {
	if name, ok := x.(*lang.Name); ok {
		if v, _ := f.scope.lookup(name.Text); isBuiltin(v, func(b *Builtin) bool { return b.Bare }) {
			x = &lang.Call{Pos: name.Pos, Callee: name}
		}
	}
	var v, callee Value
	var err error
	if call, ok := x.(*lang.Call); ok {
		v, callee, err = f.call(call)
	} else {
		v, err = f.eval(x)
	}
	if v == nil || err != nil {
		return err
	}
	f.builtins.values[lastResult] = v
	if isBuiltin(callee, func(b *Builtin) bool { return b.Quiet }) {
		return nil
	}
	return f.print(f.tellApart(x, []Value{v}))
}

// print spells the values for a PlainOutput first, which could not be stopped. Another Output has its own ways.
func (f frame) print(values []Value) (err error) {
	if _, isPlain := f.output.(PlainOutput); isPlain {
		if values, err = Spelled(f.ctx, values); err != nil {
			return err
		}
	}
	return f.output.Print(values...)
}

func isBuiltin(v Value, holds func(*Builtin) bool) bool {
	b, ok := v.(*Builtin)
	return ok && holds(b)
}

func (f frame) bind(name *lang.Name, v Value) error {
	if err := f.checkBinding(name, v); err != nil {
		return err
	}
	f.scope.set(name.Text, v)
	return nil
}

// checkBinding refuses the names that printed results rely on. Inside a function d may be a local name.
func (f frame) checkBinding(name *lang.Name, v Value) *lang.Error {
	if name.Text == "I" && !takesIndices(v) {
		return lang.Errorf(name, "I cannot be bound to this, since I+1 would read as the operator I+").WithFix("choose another name")
	}
	if builtin, ok := f.builtins.values[name.Text]; ok {
		switch text := name.Text; {
		case text == "I+" || text == "I-":
			return lang.Errorf(name, "%s is an operator and cannot be bound", text)
		case (text == "d" || text == "alpha") && f.scope == f.globals && !Equal(v, builtin):
			return lang.Errorf(name, "%s stands for the dimension and cannot be bound", text).
				WithFix("give it a value with substitute %s -> ... in X, or choose another name", text)
		}
	}
	return nil
}

func (f frame) assign(s *lang.Assign) error {
	if call, extend := f.extension(s); call != nil {
		return f.assignExtended(s.Name, call, extend)
	}
	v, err := f.eval(s.Value)
	if err != nil {
		return err
	}
	if s.Indices != nil {
		return f.assignEntry(s, v)
	}
	if family, ok := v.(*Family); ok && family.origin != "" && f.scope == f.globals {
		return f.bindCopy(s.Name, family)
	}
	return f.bind(s.Name, v)
}

func (f frame) symbol(name string) Expr {
	if name == "d" || name == "alpha" {
		return f.builtins.values[name].(Expr)
	}
	return Expr{expr.FromScalar(scalar.Symbol(name))}
}

func (f frame) declareSymbols(s *lang.Symbols) error {
	for _, name := range s.Names {
		if name.Text == scalar.NameAlpha {
			f.output.Note("alpha is no new symbol: it belongs to the dimension, by d/2 = alpha^-2; give a coupling another name, such as alpha_s")
		}
		if err := f.bind(name, f.symbol(name.Text)); err != nil {
			return err
		}
	}
	return nil
}

func (f frame) declareFunctions(s *lang.Functions) error {
	arity := 1
	if s.Like != nil {
		like, err := evalAs(f, s.Like, asFunction)
		if err != nil {
			return err
		}
		arity = like.Arity()
	}
	for _, name := range s.Names {
		// Declaring a function again keeps it, so that earlier results still match.
		if old, ok := f.scope.values[name.Text].(Expr); ok {
			if fn, ok := old.Function(); ok && fn.Name() == name.Text && fn.Arity() == arity {
				continue
			}
		}
		if err := f.bind(name, Expr{expr.NewFunction(name.Text, arity).Generic()}); err != nil {
			return err
		}
	}
	return nil
}

func (f frame) loop(s *lang.For) (*departure, error) {
	items, err := f.sequence(s.Items)
	if err != nil {
		return nil, err
	}
	for item := range items {
		if err := f.bind(s.Name, item); err != nil {
			return nil, err
		}
		if left, goesOn, err := f.turn(s.Body); !goesOn {
			return left, err
		}
	}
	return nil, nil
}

func (f frame) loopWhile(s *lang.While) (*departure, error) {
	for {
		if holds, err := evalAs(f, s.Condition, asBool); !holds {
			return nil, err
		}
		if left, goesOn, err := f.turn(s.Body); !goesOn {
			return left, err
		}
	}
}

// turn runs the body of a loop once.
func (f frame) turn(body []lang.Stmt) (_ *departure, goesOn bool, _ error) {
	left, err := f.block(body)
	switch {
	case err != nil || left != nil && left.jump == noJump:
		return left, false, err
	case f.ctx.Err() != nil:
		return nil, false, context.Cause(f.ctx)
	}
	return nil, left == nil || left.jump != jumpOut, nil
}

// sequence yields the entries of a list, and those of a range without making a list of them.
func (f frame) sequence(x lang.Expr) (iter.Seq[Value], error) {
	if r, ok := x.(*lang.Binary); ok && r.Op == ".." {
		first, last, err := f.ends(r, limit.LoopRange)
		return func(yield func(Value) bool) {
			for k := first; k <= last && yield(Int(k)); k++ {
			}
		}, err
	}
	list, err := evalAs(f, x, func(v Value) (List, error) { return as[List]("a list or a range", v) })
	return slices.Values(list.items), err
}

func (f frame) conditional(s *lang.If) (*departure, error) {
	branch, err := f.chosenBranch(s)
	if branch == nil {
		return nil, err
	}
	return f.block(branch.Body)
}

// chosenBranch returns nil if no condition holds.
func (f frame) chosenBranch(s *lang.If) (*lang.Branch, error) {
	for i, branch := range s.Branches {
		if branch.Condition == nil {
			return &s.Branches[i], nil
		}
		holds, err := evalAs(f, branch.Condition, asBool)
		if err != nil {
			return nil, err
		}
		if holds {
			return &s.Branches[i], nil
		}
	}
	return nil, nil
}

// assert shows both sides of a comparison that fails, and of a conjunction the part that does.
// The script's remark, which may be nil, is evaluated only then.
func (f frame) assert(condition, remark lang.Expr) error {
	if all, ok := condition.(*lang.Chain); ok && all.Links[0].Op == "and" {
		err := f.assert(all.First, remark)
		for i := 0; err == nil && i < len(all.Links); i++ {
			err = f.assert(all.Links[i].X, remark)
		}
		return err
	}
	comparison, ok := condition.(*lang.Binary)
	if !ok || !slices.Contains(comparisons, comparison.Op) {
		holds, err := evalAs(f, condition, asBool)
		if err == nil && !holds {
			return f.failed(condition, remark)
		}
		return err
	}
	sides, err := lists.TryMap([]lang.Expr{comparison.Left, comparison.Right}, f.eval)
	if err != nil {
		return err
	}
	holds, err := f.compare(comparison.Op, sides[0], sides[1])
	if err != nil || holds {
		return at(comparison, err)
	}
	report := []string{"left:       " + abridged(sides[0]), "right:      " + abridged(sides[1])}
	if comparison.Op == "==" {
		report = append(report, f.difference(sides[0], sides[1], "")...)
	}
	return f.failed(comparison, remark, report...)
}

// An assertionError has the script's message, if any, and the lines that show why.
type assertionError struct {
	message string
	report  []string
}

func (e assertionError) Error() string {
	headline := "assertion failed"
	if e.message != "" {
		headline += ": " + e.message
	}
	return strings.Join(append([]string{headline}, e.report...), "\n")
}

func (f frame) failed(condition, remark lang.Expr, report ...string) error {
	failure := assertionError{report: report}
	if remark != nil {
		v, err := f.eval(remark)
		if err != nil {
			return err
		}
		failure.message = Text(v)
	}
	return at(condition, failure)
}

// difference says how two unequal values differ. Of lists and rules it takes the first part that does.
func (f frame) difference(a, b Value, where string) []string {
	say := func(text string) []string {
		if where != "" {
			text = "at " + where + ": " + text
		}
		return []string{"difference: " + text}
	}
	switch a := a.(type) {
	case List:
		if b, ok := b.(List); ok {
			if len(a.items) != len(b.items) {
				return say(fmt.Sprintf("%s against %d", message.Counted(len(a.items), "entry", "entries"), len(b.items)))
			}
			for i, item := range a.items {
				if !Equal(item, b.items[i]) {
					return f.difference(item, b.items[i], fmt.Sprintf("%s[%d]", where, i+1))
				}
			}
		}
	case Rule:
		if b, ok := b.(Rule); ok && Equal(Expr{a.Left}, Expr{b.Left}) {
			return f.difference(Expr{a.Right}, Expr{b.Right}, where+".right")
		} else if ok {
			return f.difference(Expr{a.Left}, Expr{b.Left}, where+".left")
		}
	}
	if a.Type() == "list" || b.Type() == "list" {
		return say(describe(a) + " against " + describe(b))
	}
	if a.String() == b.String() {
		return say("they print alike, but belong to different definitions of the same name")
	}
	difference, err := f.arithmetic("-", a, b)
	if err != nil {
		return say(describe(a) + " against " + describe(b))
	}
	if text := difference.String(); strings.HasPrefix(text, "O(") {
		return say(text + " (series are equal only if their orders are too)")
	}
	return say(abridged(difference))
}

func abridged(v Value) string {
	const longest = 2000
	text := []rune(v.String())
	if len(text) <= longest {
		return string(text)
	}
	return fmt.Sprintf("%s ... (%d more characters)", string(text[:longest]), len(text)-longest)
}
