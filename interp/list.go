package interp

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"strings"
	"sync/atomic"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/support/limit"
	"ibp/internal/symbolic/approximate"
	"ibp/internal/symbolic/expr"
)

// A List is a sequence of values. The zero List is empty.
type List struct {
	items []Value
	// claimed counts the slots of the array under items that some list uses. The list that ends
	// there may append in place, so a list built in a loop costs linear time.
	claimed *atomic.Int64
	// size and depth take in the lists inside, since x = [x, x] doubles the work of every later
	// walk at no cost in memory.
	size, depth int
}

// NewList returns the list of the items.
func NewList(items ...Value) List { return List{}.Append(items...) }

// ListOf returns the list of the items, each made a value.
func ListOf[T any](items []T, value func(T) Value) List {
	values := make([]Value, len(items))
	for i, item := range items {
		values[i] = value(item)
	}
	return NewList(values...)
}

// ExprList returns a list of expressions.
func ExprList(xs []expr.Expr) List { return ListOf(xs, func(x expr.Expr) Value { return Expr{x} }) }

// RuleList returns a table.
func RuleList(rules []expr.Rule) List {
	return ListOf(rules, func(r expr.Rule) Value { return Rule{r} })
}

// Items returns the entries, which the caller must not change.
func (l List) Items() []Value { return slices.Clip(l.items) }

// Append returns l with more items at its end.
func (l List) Append(items ...Value) List {
	have, want := int64(len(l.items)), int64(len(l.items)+len(items))
	if l.claimed == nil || want > int64(cap(l.items)) || !l.claimed.CompareAndSwap(have, want) {
		l.items, l.claimed = slices.Clip(l.items), new(atomic.Int64)
		l.claimed.Store(want)
	}
	l.items = append(l.items, items...)
	for _, item := range items {
		size, depth := extent(item)
		l.size, l.depth = l.size+1+size, max(l.depth, 1+depth)
	}
	return l
}

// with returns l with v at place i. If inPlace is set, l itself changes.
func (l List) with(i int, v Value, inPlace bool) (List, error) {
	oldSize, _ := extent(l.items[i])
	size, depth := extent(v)
	l.size, l.depth = l.size-oldSize+size, max(l.depth, 1+depth)
	if err := checkExtent(l); err != nil {
		return l, err
	}
	if !inPlace {
		l.items, l.claimed = slices.Clone(l.items), nil
	}
	l.items[i] = v
	return l, nil
}

// checkIndex takes an index that counts from 1.
func (l List) checkIndex(i int) error {
	if i >= 1 && i <= len(l.items) {
		return nil
	}
	err := fmt.Errorf("there is no entry %d in a list of %s", i, counted(len(l.items), "entry", "entries"))
	if i < 1 {
		return withFix(err, "lists count from 1, and the last entry is x[len(x)]")
	}
	return err
}

// extent counts the values inside v, and how deep they are nested.
func extent(v Value) (size, depth int) {
	switch v := v.(type) {
	case List:
		return v.size, v.depth
	case *Record:
		return extent(v.values())
	}
	return 0, 0
}

func checkExtent(v Value) error {
	size, depth := extent(v)
	if size > limit.ListLength {
		return fmt.Errorf("this list has more than %d entries", limit.ListLength)
	}
	if depth > limit.Nesting {
		return fmt.Errorf("lists are nested more than %d deep", limit.Nesting)
	}
	return nil
}

// Type implements Value.
func (List) Type() string { return "list" }

// String panics with an algebraic.LimitError if the text is too long: one entry may stand in a list
// a million times at no cost in memory.
func (l List) String() string {
	parts, length := make([]string, len(l.items)), 0
	for i, item := range l.items {
		parts[i] = item.String()
		length += len(parts[i])
		if length > limit.StringBytes {
			panic(algebraic.LimitError(fmt.Sprintf("this list prints as more than %d MiB; write it to a file with write, or print its entries", limit.StringBytes>>20)))
		}
	}
	return "[" + strings.Join(parts, ", ") + "]"
}

// Leaves yields v, or if it is a list the entries of it and of the lists inside it.
func Leaves(v Value) iter.Seq[Value] {
	return func(yield func(Value) bool) { walk(v, yield) }
}

func walk(v Value, yield func(Value) bool) bool {
	l, ok := v.(List)
	if !ok {
		return yield(v)
	}
	return !slices.ContainsFunc(l.items, func(item Value) bool { return !walk(item, yield) })
}

// MapLeaves changes each of v's leaves, and keeps the shape of its lists.
func MapLeaves(ctx context.Context, v Value, change func(Value) (Value, error)) (Value, error) {
	l, ok := v.(List)
	if !ok {
		return change(v)
	}
	items, err := convertAll(l.items, func(item Value) (Value, error) {
		if err := context.Cause(ctx); err != nil {
			return nil, err
		}
		return MapLeaves(ctx, item, change)
	})
	return NewList(items...), err
}

// MapExprs changes each expression in v, in the order of Leaves, and keeps the shape of its lists.
// Of a rule it changes the right side.
func MapExprs(ctx context.Context, v Value, change func(expr.Expr) (expr.Expr, error)) (Value, error) {
	return MapLeaves(ctx, v, func(leaf Value) (Value, error) { return changeExpr(leaf, change) })
}

// MapLinear is MapExprs for a change that is linear, and so applies to numerators and approximate values as well.
func (c *Call) MapLinear(v Value, change func(expr.Expr) (expr.Expr, error)) (Value, error) {
	return MapLeaves(c.Context, v, func(leaf Value) (Value, error) { return c.frame.changeLinearly(leaf, change) })
}

// MapTogether is MapExprs for a linear change that takes all expressions at once, so that they share its work.
// Approximate values stay approximate.
func (c *Call) MapTogether(v Value, change func([]expr.Expr) ([]expr.Expr, error)) (Value, error) {
	each := func(visit func(expr.Expr) (expr.Expr, error)) (Value, error) {
		return MapLeaves(c.Context, v, func(leaf Value) (Value, error) {
			if x, ok := leaf.(Decimal); ok {
				changed, err := x.Map(visit)
				return Decimal{Value: changed}, err
			}
			return changeExpr(leaf, visit)
		})
	}
	var xs []expr.Expr
	_, err := each(func(x expr.Expr) (expr.Expr, error) {
		xs = append(xs, x)
		return x, nil
	})
	if err != nil {
		return nil, c.Blame(0, err)
	}
	if xs, err = change(xs); err != nil {
		return nil, err
	}
	return each(func(expr.Expr) (changed expr.Expr, _ error) {
		changed, xs = xs[0], xs[1:]
		return changed, nil
	})
}

func (f frame) changeLinearly(v Value, change func(expr.Expr) (expr.Expr, error)) (Value, error) {
	switch v := v.(type) {
	case Decimal:
		return changeDecimal(v, func(x approximate.Value) (approximate.Value, error) { return x.Map(change) }, change)
	case Numerator:
		x, err := f.changeLinearly(v.value, change)
		if err != nil {
			return nil, err
		}
		return f.withProducts(x)
	}
	return changeExpr(v, change)
}

func changeExpr(v Value, change func(expr.Expr) (expr.Expr, error)) (Value, error) {
	if rule, ok := v.(Rule); ok {
		var err error
		rule.Right, err = change(rule.Right)
		return rule, err
	}
	x, err := AsExpr(v)
	if err == nil {
		x, err = change(x)
	}
	return Expr{x}, err
}

func convertAll[From, To any](items []From, convert func(From) (To, error)) ([]To, error) {
	converted := make([]To, len(items))
	for i, item := range items {
		var err error
		if converted[i], err = convert(item); err != nil {
			return nil, err
		}
	}
	return converted, nil
}
