package interp

import (
	"fmt"
	"slices"
	"strings"

	"ibp/internal/algebra/scalar"
	"ibp/internal/support/limit"
	"ibp/internal/support/lists"
	"ibp/internal/support/message"
	"ibp/internal/symbolic/expr"
	"ibp/lang"
)

// A closure is a func of a script, with the scope that it was defined in.
type closure struct {
	*lang.Func
	scope *scope
}

func (*closure) Type() string     { return "function" }
func (c *closure) String() string { return c.Name.Text }

// arguments are the values in a call's parentheses.
type arguments struct {
	plain []Value
	named []Field
}

// call returns the result, which is nil if there is none, and what was called.
func (f frame) call(x *lang.Call) (result, callee Value, err error) {
	if callee, err = f.callee(x); err != nil {
		return nil, nil, err
	}
	if takesIndices(callee) {
		if x.Named != nil {
			return nil, nil, lang.Errorf(x.Named[0].Name, "indices have no names")
		}
		result, err = f.fixIndices(callee, x.Args)
		return result, callee, at(x, err)
	}
	var args arguments
	eval := f.eval
	if isBuiltin(callee, func(b *Builtin) bool { return b.Lists == Looks }) {
		eval = func(arg lang.Expr) (Value, error) {
			v, err := f.look(arg)
			return v.Value, err
		}
	}
	if args.plain, err = lists.TryMap(x.Args, eval); err != nil {
		return nil, nil, err
	}
	args.named, err = lists.TryMap(x.Named, func(arg lang.NamedArg) (Field, error) {
		v, err := f.eval(arg.Value)
		return Field{arg.Name.Text, v}, err
	})
	if err != nil {
		return nil, nil, err
	}
	result, err = f.apply(callee, args, x)
	return result, callee, at(x, err)
}

// callee evaluates what stands before the parentheses. A built-in function stays callable where its
// name holds a plain value, as after masters = masters(f).
func (f frame) callee(x *lang.Call) (Value, error) {
	v, err := f.eval(x.Callee)
	if err != nil || v.Type() == "function" || takesIndices(v) {
		return v, err
	}
	written := "x"
	if index, ok := x.Callee.(*lang.Index); ok {
		if name, ok := index.X.(*lang.Name); ok {
			written = name.Text + "[...]"
		}
	}
	if name, ok := x.Callee.(*lang.Name); ok {
		if builtin, ok := f.builtins.values[name.Text].(*Builtin); ok {
			return builtin, nil
		}
		written = name.Text
	}
	e := lang.Errorf(x, "a ( that touches a name or a ] is a call, but %s cannot be called", describe(v))
	if v.Type() == "list" {
		return nil, e.WithFix("take an entry with %s[1]", written)
	}
	return nil, e.WithFix("to multiply, write %[1]s (...) with a space, or %[1]s*(...)", written)
}

func takesIndices(v Value) bool {
	x, ok := v.(Expr)
	return ok && x.Kind() == expr.KindRelation || v.Type() == "family"
}

// fixIndices gives f(1,1,1) or R[1,1](1,1,1).
func (f frame) fixIndices(relation Value, args []lang.Expr) (Value, error) {
	values, err := lists.TryMap(args, f.eval)
	if err != nil {
		return nil, err
	}
	x, _ := AsExpr(relation)
	var indices []int
	for _, v := range values {
		some, err := lists.TryMap(Flatten(v).items, asInt)
		if err != nil {
			return f.fixOffsets(x, values, args)
		}
		indices = append(indices, some...)
	}
	if functions := x.Functions(); len(functions) > 0 {
		indices = functions[0].Padded(indices)
	}
	x, err = expr.Call(f.ctx, x, indices, f.order())
	return Expr{x}, err
}

// asIndex takes an integer, or else an exact scalar that can be an index with an offset.
func asIndex(v Value) (scalar.Scalar, error) {
	index, err := part("an index such as 2, 1/2 or a + 1", v, expr.Expr.Scalar)
	if err == nil {
		_, _, err = expr.SplitIndex(index)
	}
	return index, err
}

// fixOffsets is fixIndices for values that are not all integers.
func (f frame) fixOffsets(relation expr.Expr, values []Value, args []lang.Expr) (Value, error) {
	var indices []scalar.Scalar
	for i, v := range values {
		some, err := lists.TryMap(Flatten(v).items, asIndex)
		if err != nil {
			return nil, at(args[i], err)
		}
		indices = append(indices, some...)
	}
	if functions := relation.Functions(); len(functions) > 0 {
		padded := functions[0].Padded(make([]int, len(indices)))
		indices = append(indices, make([]scalar.Scalar, len(padded)-len(indices))...)
	}
	x, err := expr.CallAt(f.ctx, relation, indices, f.order())
	return Expr{x}, err
}

// apply calls a built-in function or a closure.
func (f frame) apply(callee Value, args arguments, x *lang.Call) (Value, error) {
	if builtin, ok := callee.(*Builtin); ok {
		return f.callBuiltin(builtin, args, x)
	}
	c := callee.(*closure)
	params := make([]string, len(c.Params))
	for i, p := range c.Params {
		params[i] = p.Name.Text
		if p.Default != nil {
			params[i] += "="
		}
	}
	values, err := match(c.Name.Text, params, args, x)
	if err != nil {
		return nil, err
	}
	var left *departure
	inner := frame{f.Interpreter, f.ctx, newScope(c.scope)}
	err = f.nested(func() (err error) {
		for i, p := range c.Params {
			if values[i] == nil {
				if values[i], err = inner.eval(p.Default); err != nil {
					return err
				}
			}
			inner.scope.values[p.Name.Text] = values[i]
		}
		left, err = inner.block(c.Body)
		return err
	})
	if err != nil || left == nil {
		return nil, traced(err, c.Name.Text+" was called", x)
	}
	return left.value, nil
}

// nested runs a call or an import, unless too many are under way.
func (f frame) nested(run func() error) error {
	if f.calls == limit.CallDepth {
		return withFix(fmt.Errorf("calls are nested more than %d deep", limit.CallDepth), "does a function call itself for ever?")
	}
	f.calls++
	defer func() { f.calls-- }()
	return run()
}

// match gives each parameter its argument, or nil. A parameter that ends in = is optional.
func match(function string, params []string, args arguments, x *lang.Call) ([]Value, error) {
	refuse := func(node lang.Node, format string, details ...any) error {
		return lang.Errorf(node, format, details...).WithFix("call it as %s(%s)", function, strings.Join(params, ", "))
	}
	if len(args.plain) > len(params) {
		return nil, refuse(x, "%s takes %s, not %d", function, message.Counted(len(params), "argument", "arguments"), len(args.plain))
	}
	values := make([]Value, len(params))
	copy(values, args.plain)
	for k, arg := range args.named {
		i := slices.IndexFunc(params, func(p string) bool { return strings.TrimSuffix(p, "=") == arg.Name })
		if i < 0 {
			return nil, refuse(x.Named[k].Name, "%s has no argument called %s", function, arg.Name)
		}
		if values[i] != nil {
			return nil, refuse(x.Named[k].Name, "%s is given twice", arg.Name)
		}
		values[i] = arg.Value
	}
	for i, p := range params {
		if values[i] == nil && !strings.HasSuffix(p, "=") {
			return nil, refuse(x, "%s needs its argument %s", function, p)
		}
	}
	return values, nil
}
