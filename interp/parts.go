package interp

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"ibp/internal/symbolic/expr"
	"ibp/lang"
)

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
