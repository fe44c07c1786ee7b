package interp

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"ibp/internal/support/limit"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
	"ibp/lang"
)

// eval returns the value of x, or an error with a place.
func (f frame) eval(x lang.Expr) (v Value, err error) {
	err = f.enter()
	if err == nil {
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
		if momentum, ok := f.freeMomentum(x.Text); ok {
			return momentum, nil
		}
		return nil, f.unknownName(x, f.scope)
	case *lang.List:
		items, err := lists.TryMap(x.Items, f.eval)
		if err != nil {
			return nil, err
		}
		list := NewList(items...)
		return list, f.checkExtent(list)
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
		entry, err := f.index(x)
		return entry.take(), err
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
		first, last, err := f.ends(x, limit.Range)
		if err != nil {
			return nil, err
		}
		return BuildList(f.ctx, max(last-first+1, 0), func(i int) Value { return Int(first + i) })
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
	holds, err := f.compare(x.Op, left, right)
	return Bool(holds), err
}

// ends returns those of the range x, which may have up to longest entries.
func (f frame) ends(x *lang.Binary, longest int) (first, last int, err error) {
	if first, err = evalAs(f, x.Left, asInt); err != nil {
		return 0, 0, err
	}
	if last, err = evalAs(f, x.Right, asInt); err != nil {
		return 0, 0, err
	}
	if last-first >= longest {
		return 0, 0, lang.Errorf(x, "this range has more than %d entries", longest)
	}
	return first, last, nil
}

var opposite = map[string]string{"+": "-", "-": "+"}

func (f frame) chain(x *lang.Chain) (Value, error) {
	if op := x.Links[0].Op; op == "and" || op == "or" {
		holds, err := evalAs(f, x.First, asBool)
		for i := 0; err == nil && i < len(x.Links) && holds == (op == "and"); i++ {
			holds, err = evalAs(f, x.Links[i].X, asBool)
		}
		return Bool(holds), err
	}
	return f.fold(lang.Link{Op: "+", X: x.First}, x.Links)
}

// fold evaluates a sum or a product. A part of a sum that starts with a minus gives its negative.
// Long sums are added in halves, since adding each term to a polynomial would take quadratic time.
func (f frame) fold(first lang.Link, rest []lang.Link) (Value, error) {
	const short = 32
	apply := func(v Value, link lang.Link, next Value) (Value, error) {
		if first.Op == "-" {
			link.Op = opposite[link.Op]
		}
		return f.arithmetic(link.Op, v, next)
	}
	if half := len(rest) / 2; len(rest) > short && opposite[rest[0].Op] != "" {
		left, err := f.fold(first, rest[:half])
		if err != nil {
			return nil, err
		}
		right, err := f.fold(rest[half], rest[half+1:])
		if err == nil {
			left, err = apply(left, rest[half], right)
		}
		return left, at(rest[half], err)
	}
	v, err := f.eval(first.X)
	if err != nil {
		return nil, err
	}
	for _, link := range rest {
		next, err := f.eval(link.X)
		if err == nil {
			v, err = apply(v, link, next)
		}
		if err != nil {
			return nil, at(link, err)
		}
	}
	return v, nil
}

// operators are the names that take a line number in brackets.
var operators = map[string]func(line int) (expr.Expr, error){"I+": expr.Raise, "I-": expr.Lower, "n": expr.Index}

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
	if left, ok := v.(Momentum); ok {
		return f.scalarProduct(left, x.Right)
	}
	if left, ok := x.Left.(*lang.Name); ok && f.isMomentum(left.Text) && Fields(v) == nil {
		return nil, at(left, f.hiddenMomenta(errors.New("a scalar product needs two momenta"), left.Text))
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
	if owner, isFamily := v.(*Family); isFamily {
		if slices.Contains(matrixFields, name.Text) {
			return owner.matrixField(name.Text), nil
		}
		names = append(names, matrixFields...)
	}
	e := lang.Errorf(name, "%s has no field %s", describe(v), name.Text)
	if names != nil {
		e.Fix = "its fields are " + strings.Join(names, ", ")
	} else if _, isFunction := f.builtins.values[name.Text].(*Builtin); isFunction {
		e.Fix = fmt.Sprintf("%[1]s is a function, as in y = %[1]s(x, ...)", name.Text)
	} else if v.Type() == "list" {
		e.Fix = fmt.Sprintf("take one entry first, as in x[1].%s; the product of matrices is dot(a, b)", name.Text)
	}
	return nil, e
}
