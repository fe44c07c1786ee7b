package interp

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/sampling/workdir"
	"ibp/internal/symbolic/expr"
	"ibp/lang"
)

// A Builtin is a function written in Go.
type Builtin struct {
	Name string
	// Params names the parameters, as in {"x", "cut="}; those that end in = are optional.
	// The one parameter "..." takes any arguments.
	Params []string
	// Run returns the result, or nil if there is none. Its error gets the place of the call.
	Run func(*Call) (Value, error)
	// Quiet says that Run prints, so that a bare call does not print the result as well.
	Quiet bool
	// Bare says that the name alone, as a statement, calls the function.
	Bare bool
	// InFormulas says that values print with this function, so that a formula from another program may call it.
	InFormulas bool
	// Lists says what Run does with the lists among its arguments.
	Lists ListUse
}

// A ListUse tells the evaluator which calls leave a list unshared: see entries.go.
type ListUse uint8

const (
	// MayKeep allows anything.
	MayKeep ListUse = iota
	// Looks neither keeps a list nor returns one.
	Looks
	// Extends returns its first argument with more entries, and keeps nothing.
	Extends
)

// Type implements Value.
func (*Builtin) Type() string { return "function" }

func (b *Builtin) String() string { return b.Name }

// A Call is one call of a Builtin.
type Call struct {
	// Context ends at Ctrl-C, and carries the settings of package job.
	Context context.Context
	// Args has a value for each parameter, nil where an optional one is absent. For "..." it has
	// the plain arguments, and Named the others.
	Args  []Value
	Named []Field

	frame   frame
	builtin *Builtin
	syntax  *lang.Call
}

// WorkFolder returns that of the interpreter, or nil.
func (c *Call) WorkFolder() *workdir.Folder { return c.frame.WorkFolder }

func (f frame) callBuiltin(b *Builtin, args arguments, x *lang.Call) (result Value, err error) {
	c := &Call{Context: f.ctx, frame: f, builtin: b, syntax: x}
	if slices.Equal(b.Params, []string{"..."}) {
		c.Args, c.Named = args.plain, args.named
	} else if c.Args, err = match(b.Name, b.Params, args, x); err != nil {
		return nil, err
	}
	if result, err = b.Run(c); err != nil {
		return nil, err
	}
	return result, f.checkExtent(result)
}

// A Path is a file name that has been made relative to the calling script's folder.
type Path string

// Unpack converts the arguments into the variables that targets point to, in the order of Params.
// An absent argument leaves its variable as it is. A variable may be a Value, List, *Family, *Root,
// Lines, Path, string, int, bool, algebraic.Number, expr.Expr or *expr.Function, or an []expr.Expr
// or []expr.Rule, which take one value or lists of any depth.
func (c *Call) Unpack(targets ...any) error {
	for i, target := range targets {
		if c.Args[i] != nil {
			if err := c.unpack(c.Args[i], target); err != nil {
				return c.Blame(i, err)
			}
		}
	}
	return nil
}

func (c *Call) unpack(v Value, target any) (err error) {
	switch t := target.(type) {
	case *Value:
		*t = v
	case *List:
		*t, err = as[List]("a list", v)
	case **Family:
		*t, err = asFamily(v)
	case **Root:
		*t, err = as[*Root]("a root", v)
	case *Lines:
		*t, err = AsLines(v)
	case *Path:
		var path string
		path, err = asString(v)
		*t = Path(c.frame.resolve(c.syntax, path))
	case *string:
		*t, err = asString(v)
	case *int:
		*t, err = asInt(v)
	case *bool:
		*t, err = asBool(v)
	case *algebraic.Number:
		*t, err = asNumber(v)
	case *expr.Expr:
		*t, err = AsExpr(v)
	case **expr.Function:
		*t, err = asFunction(v)
	case *[]expr.Expr:
		*t, err = asExprs(v)
	case *[]expr.Rule:
		*t, err = asRules(v)
	default:
		err = fmt.Errorf("%s cannot unpack an argument into a %T", c.builtin.Name, target)
	}
	return err
}

// Blame makes err, which may be nil, point at the argument Args[i].
func (c *Call) Blame(i int, err error) error { return at(c.written(i), err) }

// written returns the syntax of the argument Args[i], or of the call if that argument is absent.
func (c *Call) written(i int) lang.Expr {
	if i < len(c.syntax.Args) {
		return c.syntax.Args[i]
	}
	for _, arg := range c.syntax.Named {
		if i < len(c.builtin.Params) && arg.Name.Text == strings.TrimSuffix(c.builtin.Params[i], "=") {
			return arg.Value
		}
	}
	return c.syntax
}

// Bases returns the values of the names that stand to a power in the argument Args[i], if it is
// written as a product. The argument's own value does not show those whose power is 0.
func (c *Call) Bases(i int) []expr.Expr { return c.frame.bases(c.written(i)) }

func (f frame) bases(product lang.Expr) (bases []expr.Expr) {
	var visit func(part lang.Expr, raised bool)
	visit = func(part lang.Expr, raised bool) {
		switch x := part.(type) {
		case *lang.Chain:
			visit(x.First, raised)
			for _, link := range x.Links {
				visit(link.X, raised)
			}
		case *lang.Binary:
			visit(x.Left, x.Op == "^")
		case *lang.Name, *lang.Index:
			if !raised {
				return
			}
			if base, err := evalAs(f, x, AsExpr); err == nil {
				bases = append(bases, base)
			}
		}
	}
	visit(product, false)
	return bases
}

// Order returns the working order, as a power of alpha.
func (c *Call) Order() int { return c.frame.order() }

// OrderIn returns the working order of a symbol, if a truncate around the call has set one.
func (c *Call) OrderIn(symbol string) (int, bool) {
	order, ok := c.frame.orders[expr.Small(symbol)]
	return order, ok
}

// Kept returns the session's one T, in which built-in functions remember their work.
func Kept[T any](c *Call, create func() T) T {
	key := reflect.TypeFor[T]()
	if _, known := c.frame.kept[key]; !known {
		c.frame.kept[key] = create()
	}
	return c.frame.kept[key].(T)
}

// Output returns where results and notes go.
func (c *Call) Output() Output { return c.frame.output }

// BoundFunction returns the family's integral or the function that a name stands for, or nil.
func (c *Call) BoundFunction(name string) *expr.Function {
	if v, ok := c.frame.scope.lookup(name); ok {
		if fn, err := asFunction(v); err == nil {
			return fn
		}
	}
	return nil
}

// IsSymbol reports whether a name is bound to the symbol of that name.
func (c *Call) IsSymbol(name string) bool {
	v, isBound := c.frame.scope.lookup(name)
	return isBound && Equal(v, c.frame.symbol(name))
}

// IsMomentum reports whether a name stands for a momentum, since a family has one of that name and it is not bound.
func (c *Call) IsMomentum(name string) bool {
	return c.frame.scope.holder(name) == nil && c.frame.isMomentum(name)
}

// DeclareFunctions binds each function to its name for the whole session, if the name is free.
func (c *Call) DeclareFunctions(functions ...*expr.Function) {
	for _, fn := range functions {
		if _, taken := c.frame.globals.lookup(fn.Name()); !taken {
			c.frame.globals.values[fn.Name()] = Expr{fn.Generic()}
		}
	}
}

// DeclareSymbols binds each name to its symbol, for the whole session. A name that holds another
// value keeps it, with a note.
func (c *Call) DeclareSymbols(names ...string) {
	for _, name := range names {
		symbol := c.frame.symbol(name)
		if old, ok := c.frame.globals.values[name]; !ok {
			c.frame.globals.values[name] = symbol
			if constant, isBuiltIn := c.frame.builtins.values[name].(Expr); isBuiltIn && name != lastResult && hasConstants(constant) {
				c.Output().Note(fmt.Sprintf("the %[1]s in this result is a symbol, and that name now means it, not the constant", name))
			}
		} else if !Equal(old, symbol) {
			c.Output().Note(fmt.Sprintf("the %[1]s in this result is a symbol, not the %[1]s that is bound; to name it, write: symbols %[1]s", name))
		}
	}
}

// NoteTable records the hash of a file that was read as a table.
func (c *Call) NoteTable(digest [sha256.Size]byte) {
	sum := sha256.Sum256(append(c.frame.tables, digest[:]...))
	c.frame.tables = sum[:]
}

// Inputs returns a hash of the texts that the call's arguments can stem from: the code
// that it stands in, the script files, and the tables that were read.
// Hashing a large table's coefficients instead would mean simplifying them all.
func (c *Call) Inputs() []byte {
	hashOf := func(text string) []byte {
		sum := sha256.Sum256([]byte(text))
		return sum[:]
	}
	hashes := [][]byte{hashOf(c.syntax.Position().Source.Text), c.frame.tables}
	for script := range c.frame.folders {
		hashes = append(hashes, hashOf(script.Text))
	}
	slices.SortFunc(hashes, bytes.Compare)
	sum := sha256.Sum256(slices.Concat(hashes...))
	return sum[:]
}

// Written holds built-in functions that are written in the language. To a script they are like the others: they
// ignore what it has bound, and their errors point at its call.
type Written struct {
	source *lang.Source
	parse  func() ([]lang.Stmt, error) // at the first call, since most runs make none
}

// NewWritten takes a script of func statements.
func NewWritten(code string) *Written {
	source := &lang.Source{Name: "<library>", Text: code}
	return &Written{source, sync.OnceValues(func() ([]lang.Stmt, error) { return lang.Parse(context.Background(), source) })}
}

// Run is that of a Builtin. It calls the func of the same name, which has the same parameters.
func (w *Written) Run(c *Call) (Value, error) {
	script, err := w.parse()
	if err != nil {
		return nil, err
	}
	i := slices.IndexFunc(script, func(s lang.Stmt) bool {
		function, isFunc := s.(*lang.Func)
		return isFunc && function.Name.Text == c.builtin.Name
	})
	if i < 0 {
		return nil, fmt.Errorf("the library lacks %s", c.builtin.Name)
	}
	var args arguments
	for k, v := range c.Args {
		if v != nil {
			args.named = append(args.named, Field{strings.TrimSuffix(c.builtin.Params[k], "="), v})
		}
	}
	f := c.frame
	// A built-in function that the script has passed in still finds the script's folder and its names.
	outerFolder := f.folders[w.source]
	f.folders[w.source] = f.folders[c.syntax.Source]
	defer func() { f.folders[w.source] = outerFolder }()
	builtInFirst := &scope{values: f.builtins.values, outer: f.scope}
	result, err := f.apply(&closure{script[i].(*lang.Func), builtInFirst}, args, c.syntax)
	return result, w.asCallers(err)
}

// asCallers takes the places in the library out of an error.
func (w *Written) asCallers(err error) error {
	e, isPlaced := errors.AsType[*lang.Error](err)
	if !isPlaced {
		return err
	}
	e.Trace = slices.DeleteFunc(e.Trace, func(step lang.Step) bool { return step.Pos.Source == w.source })
	if e.Pos.Source != w.source {
		return e
	}
	cause := e.Cause
	if failed, isAssertion := errors.AsType[assertionError](cause); isAssertion {
		cause = errors.New(failed.message)
	}
	return fixable{cause, e.Fix}
}

// Apply calls a function that a script has passed in, on one value.
func (c *Call) Apply(function, argument Value) (Value, error) {
	if function.Type() != "function" {
		return nil, mismatch("a function", function)
	}
	result, err := c.frame.apply(function, arguments{plain: []Value{argument}}, &lang.Call{Pos: c.syntax.Pos})
	if result == nil && err == nil {
		return nil, fmt.Errorf("%s returns no value", function)
	}
	return result, err
}
