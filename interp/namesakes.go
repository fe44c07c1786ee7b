package interp

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"
	"strings"

	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
	"ibp/lang"
)

// A name may be given to one family after another, as in a loop. Their integrals stay different, so a
// text that holds both must not spell them alike.

// Expressions yields the expressions in v: in its lists, rules and records. A family with a name counts
// as its integral, a root as its family, and an approximate value as its best estimate.
func Expressions(v Value) iter.Seq[expr.Expr] {
	return func(yield func(expr.Expr) bool) { yieldExpressions(v, yield) }
}

func yieldExpressions(v Value, yield func(expr.Expr) bool) bool {
	switch v := v.(type) {
	case List:
		return !slices.ContainsFunc(v.items, func(item Value) bool { return !yieldExpressions(item, yield) })
	case *Record:
		return yieldExpressions(v.values(), yield)
	case Rule:
		return yield(v.Left) && yield(v.Right)
	case *Root:
		return yieldExpressions(v.Owner, yield)
	case Expr:
		return yield(v.Expr)
	case Decimal:
		return yield(v.Centre())
	case *Family:
		return v.origin != "" || yield(v.Function.Generic())
	}
	return true
}

// Functions lists the different families and functions in v, in the order in which they print.
func Functions(v Value) (functions []*expr.Function) {
	for x := range Expressions(v) {
		functions = append(functions, x.Functions()...)
	}
	return lists.Distinct(functions)
}

// Namesakes returns the groups of different functions that share a name, in their order, or nil.
func Namesakes(functions []*expr.Function) (groups [][]*expr.Function) {
	byName := map[string][]*expr.Function{}
	for _, fn := range functions {
		byName[fn.Name()] = append(byName[fn.Name()], fn)
	}
	for _, fn := range functions {
		if group := byName[fn.Name()]; len(group) > 1 && group[0] == fn && !areOneFamily(group) {
			groups = append(groups, group)
		}
	}
	return groups
}

// areOneFamily reports whether functions stand for the same integrals, as when each call of a func defines them anew.
func areOneFamily(functions []*expr.Function) bool {
	first, isFamily := functions[0].Owner().(*Family)
	return isFamily && !slices.ContainsFunc(functions[1:], func(fn *expr.Function) bool {
		f, isFamily := fn.Owner().(*Family)
		return !isFamily || !f.sameIntegrals(first)
	})
}

// TellApart returns values for display, in which no two families or functions have one name.
func (c *Call) TellApart(values []Value) []Value { return c.frame.tellApart(c.syntax, values) }

// tellApart leaves a name to the function that it is bound to, and numbers the others: b_1, b_2.
func (f frame) tellApart(place lang.Node, values []Value) []Value {
	all := NewList(values...)
	functions := Functions(all)
	r := renaming{}
	var notes []string
	for _, group := range Namesakes(functions) {
		name, number := group[0].Name(), 0
		var bound *expr.Function
		if s := f.scope.holder(name); s != nil {
			bound, _ = asFunction(s.values[name])
		}
		var shown []string
		for _, fn := range group {
			for fn != bound && r[fn] == nil {
				number++
				other := fmt.Sprint(name, "_", number)
				if f.scope.holder(other) == nil && !slices.ContainsFunc(functions, func(g *expr.Function) bool { return g.Name() == other }) {
					r[fn], shown = expr.NewOwnedFunction(other, fn.Arity(), fn.Owner()), append(shown, other)
				}
			}
		}
		notes = append(notes, fmt.Sprintf("%d different families or functions are called %s, so the text has %.60s in place of that name", len(group), name, strings.Join(shown, ", ")))
	}
	if len(r) == 0 {
		return values
	}
	f.noteOnce(place, "%s; give each a name of its own, as in: family other = ...", strings.Join(notes, "; "))
	return r.value(all).(List).items
}

// A renaming gives functions their stand-ins.
type renaming map[*expr.Function]*expr.Function

func (r renaming) value(v Value) Value {
	switch v := v.(type) {
	case List:
		return ListOf(v.items, r.value)
	case *Record:
		fields := slices.Clone(v.Fields)
		for i := range fields {
			fields[i].Value = r.value(fields[i].Value)
		}
		return &Record{fields, v.Summary}
	case Rule:
		v.Left, v.Right = r.expr(v.Left), r.expr(v.Right)
		return v
	case Expr:
		return Expr{r.expr(v.Expr)}
	case Decimal:
		if renamed, err := v.Map(context.Background(), func(x expr.Expr) (expr.Expr, error) { return r.expr(x), nil }); err == nil && v.Centre().Functions() != nil {
			return Decimal{Value: renamed}
		}
	case *Root:
		return &Root{v.Symbolic, r.value(v.Owner).(*Family)}
	case *Family:
		if other := r[v.Function]; other != nil {
			renamed := *v
			renamed.Function = other
			return &renamed
		}
	}
	return v
}

func (r renaming) expr(x expr.Expr) expr.Expr {
	renamed, _ := x.MapFunctions(context.Background(), func(fn *expr.Function) *expr.Function {
		return cmp.Or(r[fn.Base()], fn).WithOffsets(fn.Offsets())
	})
	return renamed // a stand-in takes the same indices, so nothing can fail
}
