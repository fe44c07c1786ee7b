package interp

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"
	"sync/atomic"

	"ibp/internal/support/job"
	"ibp/internal/support/limit"
	"ibp/internal/support/message"
	"ibp/internal/symbolic/approximate"
	"ibp/internal/symbolic/expr"
)

// A List is a sequence of values. The zero List is empty.
type List struct {
	items []Value
	store *store // nil while there are no items
	// size and depth take in the lists inside, since x = [x, x] doubles the work of every later
	// walk at no cost in memory.
	size, depth int
}

// A store is what the lists have in common whose items start the same array.
type store struct {
	// claimed counts the slots that some list uses. The list that ends there may append in place,
	// so a list built in a loop costs linear time.
	claimed atomic.Int64
	checked atomic.Int64 // the size of a list at the last look at the memory
	rules   atomic.Pointer[preparedRules]
}

// NewList returns the list of the items.
func NewList(items ...Value) List { return List{}.Append(items...) }

// BuildList returns the list of item(0) to item(length - 1), within the run's memory.
func BuildList(ctx context.Context, length int, item func(i int) Value) (List, error) {
	l := List{}.copied(length)
	for i := range length {
		l = l.Append(item(i))
		if err := l.checkMemory(ctx); err != nil {
			return List{}, err
		}
	}
	return l, nil
}

// ListOf returns the list of the items, each made a value.
func ListOf[T any](items []T, value func(T) Value) List {
	l := List{}.copied(len(items))
	for _, item := range items {
		l = l.Append(value(item))
	}
	return l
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
	have, want := len(l.items), len(l.items)+len(items)
	if want == have {
		return l
	}
	if want > cap(l.items) || !l.store.claimed.CompareAndSwap(int64(have), int64(want)) {
		l = l.copied(max(len(items), have/2))
		l.store.claimed.Store(int64(want))
	}
	l.items = append(l.items, items...)
	for _, item := range items {
		size, depth := extent(item)
		l.size, l.depth = l.size+1+size, max(l.depth, 1+depth)
	}
	return l
}

// copied returns l in an array of its own, with room for more items.
func (l List) copied(more int) List {
	l.items = append(make([]Value, 0, len(l.items)+more), l.items...)
	l.store = &store{}
	l.store.claimed.Store(int64(len(l.items)))
	return l
}

// checkIndex takes an index that counts from 1.
func (l List) checkIndex(i int) error {
	if i >= 1 && i <= len(l.items) {
		return nil
	}
	err := fmt.Errorf("there is no entry %d in a list of %s", i, message.Counted(len(l.items), "entry", "entries"))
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

// checkMemory looks at the memory whenever a list has grown by many entries. The guard looks only
// now and then, and work that does little but allocate would be far past the limit by then.
func (l List) checkMemory(ctx context.Context) error {
	const many = 1 << 14
	if l.size < many || int64(l.size) < l.store.checked.Load()+many {
		return nil
	}
	l.store.checked.Store(int64(l.size))
	return cmp.Or(context.Cause(ctx), job.Reserve(ctx, 0))
}

// checkExtent refuses a new value that is too large for the limits, or for the run's memory.
func (f frame) checkExtent(v Value) error {
	if l, ok := v.(List); ok && l.store != nil {
		return cmp.Or(checkLimits(v), l.checkMemory(f.ctx))
	}
	return checkLimits(v)
}

func checkLimits(v Value) error {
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

// String panics with a limit.Error if the text is too long.
func (l List) String() string {
	text, err := TextWithin(context.Background(), l)
	if err != nil {
		panic(limit.Error(err.Error()))
	}
	return text
}

// Leaves yields v, or if it is a list the entries of it and of the lists inside it.
func Leaves(v Value) iter.Seq[Value] {
	return func(yield func(Value) bool) { HasLeaf(v, func(leaf Value) bool { return !yield(leaf) }) }
}

// Flatten returns the list of v's leaves.
func Flatten(v Value) List {
	size, _ := extent(v)
	flat := List{}.copied(size)
	for leaf := range Leaves(v) {
		flat = flat.Append(leaf)
	}
	return flat
}

// HasLeaf reports whether one of v's leaves passes a test.
func HasLeaf(v Value, passes func(Value) bool) bool {
	l, ok := v.(List)
	if !ok {
		return passes(v)
	}
	return slices.ContainsFunc(l.items, func(item Value) bool { return HasLeaf(item, passes) })
}

// MapLeaves changes each of v's leaves, and keeps the shape of its lists.
func MapLeaves(ctx context.Context, v Value, change func(Value) (Value, error)) (Value, error) {
	l, ok := v.(List)
	if !ok {
		return change(v)
	}
	changed := List{}.copied(len(l.items))
	for _, item := range l.items {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		item, err := MapLeaves(ctx, item, change)
		if err != nil {
			return nil, err
		}
		changed = changed.Append(item)
		if err := changed.checkMemory(ctx); err != nil {
			return nil, err
		}
	}
	return changed, nil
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
				changed, err := x.Map(c.Context, visit)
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
		return changeDecimal(v, func(x approximate.Value) (approximate.Value, error) {
			x, err := x.Map(f.ctx, change)
			if err != nil {
				return x, err
			}
			return x.WithoutConstants(f.ctx)
		}, change)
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
