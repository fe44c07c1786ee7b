package interp

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"ibp/internal/expr"
	"ibp/internal/limit"
	"ibp/lang"
)

// eval returns the value of x, or an error with a place.
func (f frame) eval(x lang.Expr) (v Value, err error) {
	if err = f.enter(); err == nil {
		v, err = f.expression(x)
	}
	f.depth--
	if err != nil {
		return nil, at(x, err)
	}
	return v, nil
}

// evalAs evaluates x and converts its value.
func evalAs[T any](f frame, x lang.Expr, convert func(Value) (T, error)) (t T, err error) {
	v, err := f.eval(x)
	if err == nil {
		t, err = convert(v)
	}
	return t, at(x, err)
}

func (f frame) expression(x lang.Expr) (Value, error) {
	switch x := x.(type) {
	case *lang.Number:
		return Expr{expr.FromRat(x.Value)}, nil
	case *lang.String:
		return String(x.Value), nil
	case *lang.Bool:
		return Bool(x.Value), nil
	case *lang.Name:
		if v, ok := f.scope.lookup(x.Text); ok {
			return v, nil
		}
		return nil, f.unknownName(x, f.scope)
	case *lang.List:
		items, err := convertAll(x.Items, f.eval)
		if err != nil {
			return nil, err
		}
		list := NewList(items...)
		return list, checkExtent(list)
	case *lang.Unary:
		return f.unary(x)
	case *lang.Binary:
		return f.binary(x)
	case *lang.Chain:
		return f.chain(x)
	case *lang.Call:
		v, callee, err := f.call(x)
		if v == nil && err == nil {
			return nil, fmt.Errorf("%s returns no value", callee)
		}
		return v, err
	case *lang.Index:
		return f.index(x)
	case *lang.Dot:
		return f.dot(x)
	case *lang.Substitute:
		return f.substitute(x)
	case *lang.SolveLambda:
		return f.solveLambda(x)
	case *lang.Solve:
		return f.solve(x)
	case *lang.Truncate:
		return f.truncate(x)
	}
	return nil, fmt.Errorf("cannot evaluate a %T", x)
}

func (f frame) unary(x *lang.Unary) (Value, error) {
	if x.Op == "not" {
		holds, err := evalAs(f, x.X, asBool)
		return Bool(!holds), err
	}
	v, err := f.eval(x.X)
	if err != nil {
		return nil, err
	}
	return f.arithmetic(x.Op, Int(0), v)
}

func (f frame) binary(x *lang.Binary) (Value, error) {
	switch x.Op {
	case "..":
		numbers, err := f.interval(x, limit.Range)
		if err != nil {
			return nil, err
		}
		return NewList(slices.Collect(numbers)...), nil
	case "->":
		left, err := evalAs(f, x.Left, AsExpr)
		if err != nil {
			return nil, err
		}
		right, err := evalAs(f, x.Right, AsExpr)
		return Rule{expr.Rule{Left: left, Right: right}}, err
	}
	left, err := f.eval(x.Left)
	if err != nil {
		return nil, err
	}
	right, err := f.eval(x.Right)
	if err != nil {
		return nil, err
	}
	if x.Op == "^" {
		return f.arithmetic(x.Op, left, right)
	}
	holds, err := compare(x.Op, left, right)
	return Bool(holds), err
}

// interval yields the integers of the range x, which may have up to longest of them.
func (f frame) interval(x *lang.Binary, longest int) (iter.Seq[Value], error) {
	ends, err := convertAll([]lang.Expr{x.Left, x.Right}, func(end lang.Expr) (int, error) { return evalAs(f, end, asInt) })
	if err != nil {
		return nil, err
	}
	if ends[1]-ends[0] >= longest {
		return nil, lang.Errorf(x, "this range has more than %d entries", longest)
	}
	return func(yield func(Value) bool) {
		for k := ends[0]; k <= ends[1] && yield(Int(k)); k++ {
		}
	}, nil
}

func (f frame) chain(x *lang.Chain) (Value, error) {
	if op := x.Links[0].Op; op == "and" || op == "or" {
		holds, err := evalAs(f, x.First, asBool)
		for i := 0; err == nil && i < len(x.Links) && holds == (op == "and"); i++ {
			holds, err = evalAs(f, x.Links[i].X, asBool)
		}
		return Bool(holds), err
	}
	v, err := f.eval(x.First)
	if err != nil {
		return nil, err
	}
	for _, link := range x.Links {
		next, err := f.eval(link.X)
		if err == nil {
			v, err = f.arithmetic(link.Op, v, next)
		}
		if err != nil {
			return nil, at(link, err)
		}
	}
	return v, nil
}

// operators are the names that take a line number in brackets.
var operators = map[string]func(line int) (expr.Expr, error){"I+": expr.Raise, "I-": expr.Lower, "n": expr.Index}

func (f frame) index(x *lang.Index) (Value, error) {
	v, err := f.eval(x.X)
	if err != nil {
		return nil, err
	}
	// n[a] stays the operator where a script uses n for a number.
	if name, ok := x.X.(*lang.Name); ok && operators[name.Text] != nil && v.Type() != "list" {
		return f.operator(name.Text, x.Indices)
	}
	if _, err := asFunction(v); err == nil {
		return f.fixIndices(v, x.Indices) // Mathematica's f[1,1,1]
	}
	for _, index := range x.Indices {
		list, i, err := f.locate(v, index)
		if err != nil {
			return nil, err
		}
		v = list.items[i]
	}
	return v, nil
}

func (f frame) operator(name string, indices []lang.Expr) (Value, error) {
	if len(indices) != 1 {
		return nil, fmt.Errorf("%s takes one line number", name)
	}
	line, err := evalAs(f, indices[0], asLine)
	if err != nil {
		return nil, err
	}
	operator, err := operators[name](line)
	return Expr{operator}, err
}

// locate checks that v is a list with the entry that index names, and returns its place from 0.
func (f frame) locate(v Value, index lang.Expr) (List, int, error) {
	list, err := as[List]("a list", v)
	if err != nil {
		return list, 0, err
	}
	if _, ok := index.(*lang.List); ok {
		return list, 0, lang.Errorf(index, "an index is one number").WithFix("write x[1], not x[[1]]")
	}
	i, err := evalAs(f, index, asInt)
	if err == nil && (i < 1 || i > len(list.items)) {
		e := lang.Errorf(index, "there is no entry %d in a list of %s", i, counted(len(list.items), "entry", "entries"))
		if i < 1 {
			e.Fix = "lists count from 1, and the last entry is x[len(x)]"
		}
		err = e
	}
	return list, i - 1, err
}

func (f frame) dot(x *lang.Dot) (Value, error) {
	v, err := f.eval(x.Left)
	if err != nil {
		return nil, err
	}
	if _, ok := v.(kinematic); ok {
		right, err := evalAs(f, x.Right, func(v Value) (kinematic, error) { return as[kinematic]("a momentum", v) })
		if err != nil {
			return nil, err
		}
		return f.arithmetic("*", v, right)
	}
	name, ok := x.Right.(*lang.Name)
	if !ok {
		return nil, mismatch("a momentum before the dot", v)
	}
	var names []string
	for _, field := range Fields(v) {
		if field.Name == name.Text || field.Name == "lambda" && name.Text == "λ" {
			return field.Value, nil
		}
		names = append(names, field.Name)
	}
	e := lang.Errorf(name, "%s has no field %s", describe(v), name.Text)
	if names != nil {
		e.Fix = "its fields are " + strings.Join(names, ", ")
	} else if v.Type() == "list" {
		e.Fix = fmt.Sprintf("take one entry first, as in x[1].%s", name.Text)
	}
	return nil, e
}
