package interp

import (
	"fmt"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/scalar"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
)

// mismatchError prints the value only when asked: many callers merely try a conversion.
type mismatchError struct {
	want string
	got  Value
}

func (e *mismatchError) Error() string {
	return fmt.Sprintf("expected %s, found %s", e.want, describe(e.got))
}

func mismatch(want string, got Value) error {
	err := &mismatchError{want, got}
	switch got := got.(type) {
	case *Builtin, *closure:
		return withFix(err, "to call it write %s(...), with no space before the (", got)
	case *Root:
		if want == "an expression" {
			return withFix(err, "take its values, as in root.lambda; for a root at other masses, substitute in the family and solve again")
		}
	case List:
		if want == "a root" {
			return withFix(err, "solve gives a list of roots: take one, as in roots[1]")
		}
	}
	return err
}

func as[T Value](want string, v Value) (T, error) {
	t, ok := v.(T)
	if !ok {
		return t, mismatch(want, v)
	}
	return t, nil
}

// AsExpr returns v as an expression. A family stands for its integral at generic indices.
func AsExpr(v Value) (expr.Expr, error) {
	switch v := v.(type) {
	case Expr:
		return v.Expr, nil
	case Decimal:
		return v.exact()
	case *Family:
		return v.Function.Generic(), nil
	}
	return expr.Expr{}, mismatch("an expression", v)
}

// part returns what take finds in v as an expression.
func part[T any](want string, v Value, take func(expr.Expr) (T, bool)) (T, error) {
	x, err := AsExpr(v)
	if isMeasured(v) {
		return *new(T), err
	}
	t, ok := take(x)
	if err != nil || !ok {
		return t, mismatch(want, v)
	}
	return t, nil
}

func asInt(v Value) (int, error) {
	if r, err := part("", v, expr.Expr.Rat); err == nil && r.IsInt() && r.Num().BitLen() > 60 {
		return 0, fmt.Errorf("%s is too large here", describe(v))
	}
	return part("an integer", v, expr.Expr.Int)
}

func asNumber(v Value) (algebraic.Number, error) { return part("a number", v, expr.Expr.Number) }

func asScalar(v Value) (scalar.Scalar, error) { return part("a scalar", v, expr.Expr.Scalar) }

// AsExactScalar is asScalar, but gives an approximate value the same message as any other.
func AsExactScalar(v Value) (scalar.Scalar, error) {
	s, err := asScalar(v)
	if err != nil {
		return s, mismatch("an exact scalar", v)
	}
	return s, nil
}

func asFunction(v Value) (*expr.Function, error) {
	return part("a family or a name declared with functions", v, expr.Expr.Function)
}

func asBool(v Value) (bool, error) {
	b, err := as[Bool]("true or false", v)
	return bool(b), err
}

func asString(v Value) (string, error) {
	s, err := as[String]("a string in double quotes", v)
	return string(s), err
}

func asRules(v Value) ([]expr.Rule, error) {
	return lists.TryMap(Flatten(v).items, func(leaf Value) (expr.Rule, error) {
		rule, err := as[Rule]("a rule, left -> right", leaf)
		return rule.Rule, err
	})
}

func asExprs(v Value) ([]expr.Expr, error) { return lists.TryMap(Flatten(v).items, AsExpr) }

// Lines is a sorted set of line numbers, counted from 0 where a script counts from 1.
type Lines []int

// List returns the lines as a script has them.
func (lines Lines) List() List { return ListOf(lines, func(a int) Value { return Int(a + 1) }) }

func asLine(v Value) (int, error) {
	a, err := part("a line number", v, expr.Expr.Int)
	if err == nil && a < 1 {
		return 0, fmt.Errorf("there is no line %d: lines count from 1", a)
	}
	return a - 1, err
}

// AsLines converts a list of line numbers.
func AsLines(v Value) (Lines, error) {
	lines, err := lists.TryMap(Flatten(v).items, asLine)
	return lists.SortedSet(lines), err
}
