package interp

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"ibp/internal/support/limit"
	"ibp/internal/symbolic/expr"
	"ibp/lang"
)

// operators are the names that take a line number in brackets.
var operators = map[string]func(line int) (expr.Expr, error){"I+": expr.Raise, "I-": expr.Lower, "n": expr.Index}

// container evaluates x for the sake of its entries alone, which does not share a named list.
func (f frame) container(x lang.Expr) (Value, error) {
	if name, ok := x.(*lang.Name); ok && f.scope.unshared[name.Text] {
		return f.scope.values[name.Text], nil
	}
	return f.eval(x)
}

func (f frame) index(x *lang.Index) (Value, error) {
	v, err := f.container(x.X)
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
	return f.entries(v, x.Indices)
}

// entries gives v[i,k,...]. A range as an index picks a list of entries.
func (f frame) entries(v Value, indices []lang.Expr) (Value, error) {
	if len(indices) == 0 {
		return v, nil
	}
	span, isRange := indices[0].(*lang.Binary)
	if !isRange || span.Op != ".." {
		list, i, err := f.locate(v, indices[0])
		if err != nil {
			return nil, err
		}
		return f.entries(list.items[i], indices[1:])
	}
	list, err := as[List]("a list", v)
	if err != nil {
		return nil, err
	}
	numbers, err := f.interval(span, limit.Range)
	if err != nil {
		return nil, err
	}
	picked, err := convertAll(slices.Collect(numbers), func(number Value) (Value, error) {
		i, _ := asInt(number)
		if err := list.checkIndex(i); err != nil {
			return nil, at(span, err)
		}
		return f.entries(list.items[i-1], indices[1:])
	})
	return NewList(picked...), err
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
	if err == nil {
		err = at(index, list.checkIndex(i))
	}
	return list, i - 1, err
}

// assignEntry runs x[i] = v. It copies the list only if another value may share it, so that
// filling a list entry by entry takes linear time.
func (f frame) assignEntry(s *lang.Assign, v Value) error {
	whole, err := f.container(s.Name)
	if err != nil {
		return err
	}
	list, i, err := f.locate(whole, s.Indices[0])
	if err != nil {
		return err
	}
	if v, err = f.replaceEntry(list.items[i], s.Indices[1:], v); err != nil {
		return err
	}
	if list, err = list.with(i, v, f.scope.unshared[s.Name.Text]); err != nil {
		return err
	}
	f.scope.bindUnshared(s.Name.Text, list)
	return nil
}

func (f frame) replaceEntry(whole Value, indices []lang.Expr, v Value) (Value, error) {
	if len(indices) == 0 {
		return v, nil
	}
	list, i, err := f.locate(whole, indices[0])
	if err != nil {
		return nil, err
	}
	if v, err = f.replaceEntry(list.items[i], indices[1:], v); err != nil {
		return nil, err
	}
	return list.with(i, v, false)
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
