package interp

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"ibp/internal/algebra/formula"
	"ibp/internal/algebra/scalar"
	"ibp/internal/support/job"
	"ibp/internal/support/limit"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/approximate"
	"ibp/internal/symbolic/expr"
)

// A Value is what an expression gives. Values are immutable.
type Value interface {
	// Type names the kind of value in messages and in JSON.
	Type() string
	// String spells the value so that it reads back as an equal one.
	String() string
}

// An Expr is a number, a scalar, a series, an operator, a relation or a combination of integrals.
type Expr struct{ expr.Expr }

// Int returns the number n.
func Int(n int) Value { return Expr{expr.Int(int64(n))} }

// Type implements Value.
func (x Expr) Type() string {
	if _, isSeries := x.Order(); isSeries {
		return "series"
	}
	if _, isNumber := x.Number(); isNumber {
		return "number"
	}
	return x.Kind().String()
}

// A Rule is left -> right.
type Rule struct{ expr.Rule }

// Type implements Value.
func (Rule) Type() string { return "rule" }

// A Bool is true or false.
type Bool bool

// Type implements Value.
func (Bool) Type() string { return "boolean" }

func (b Bool) String() string { return strconv.FormatBool(bool(b)) }

// A String is text.
type String string

// Type implements Value.
func (String) Type() string { return "string" }

var escaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "\t", `\t`)

func (s String) String() string { return `"` + escaper.Replace(string(s)) + `"` }

// Prose implements Prose.
func (s String) Prose() string { return string(s) }

// Prose is a value that is printed for people to read, as a string is without its quotes.
type Prose interface {
	Value
	Prose() string
}

// A Page is prose that can be set for a terminal of any width.
type Page interface {
	Prose
	Set(width int) string
}

// Text is what print shows of v.
func Text(v Value) string {
	if p, ok := v.(Prose); ok {
		return p.Prose()
	}
	return v.String()
}

// A Field is a named part of a value.
type Field struct {
	Name  string
	Value Value
}

// A Record is a value made of fields.
type Record struct {
	Fields []Field
	// Summary, if set, is printed in place of fields that are too long to read.
	Summary string
}

// Type implements Value.
func (*Record) Type() string { return "record" }

func (r *Record) values() List { return ListOf(r.Fields, func(f Field) Value { return f.Value }) }

func (r *Record) String() string {
	if r.Summary != "" {
		return r.Summary
	}
	parts := lists.Map(r.Fields, func(f Field) string { return f.Name + "=" + f.Value.String() })
	return "record(" + strings.Join(parts, ", ") + ")"
}

// Fields returns what may follow a dot after v.
func Fields(v Value) []Field {
	switch v := v.(type) {
	case Rule:
		return []Field{{"left", Expr{v.Left}}, {"right", Expr{v.Right}}}
	case *Record:
		return v.Fields
	case *Root:
		return v.fields()
	case *Family:
		return v.fields()
	}
	return nil
}

// FieldNames lists the names of the Fields.
func FieldNames(v Value) []string {
	return lists.Map(Fields(v), func(f Field) string { return f.Name })
}

// Equal is the language's ==. Values of different types are unequal.
func Equal(a, b Value) bool {
	switch a := a.(type) {
	case List:
		b, ok := b.(List)
		return ok && slices.EqualFunc(a.items, b.items, Equal)
	case Rule:
		b, ok := b.(Rule)
		return ok && expr.Equal(a.Left, b.Left) && expr.Equal(a.Right, b.Right)
	case *Record:
		b, ok := b.(*Record)
		return ok && equalFields(a.Fields, b.Fields)
	case kinematic:
		b, ok := b.(kinematic)
		return ok && a.space == b.space && a.space.Equal(a.Expr, b.Expr)
	case Momentum:
		b, ok := b.(Momentum)
		return ok && maps.EqualFunc(a.parts, b.parts, scalar.Scalar.Equal)
	case Numerator:
		b, ok := b.(Numerator)
		return ok && Equal(a.value, b.value)
	case *Root:
		b, ok := b.(*Root)
		return ok && equalFields(a.fields(), b.fields())
	case *Family:
		if b, ok := b.(*Family); ok {
			return a == b || a.Name() == b.Name() && a.sameIntegrals(b)
		}
	}
	x, errX := asApproximate(a)
	y, errY := asApproximate(b)
	if errX != nil && errY != nil {
		return a == b
	}
	return errX == nil && errY == nil && approximate.Equal(x, y)
}

func equalFields(a, b []Field) bool {
	return slices.EqualFunc(a, b, func(x, y Field) bool { return x.Name == y.Name && Equal(x.Value, y.Value) })
}

// IsSmall reports whether v has so few parts that printing it costs little.
func IsSmall(v Value) bool {
	const few = 20
	switch v := v.(type) {
	case Expr:
		return v.Len() <= few
	case Decimal:
		return v.Centre().Len() <= few
	case Rule:
		return v.Right.Len() <= few
	case List:
		return v.size <= few && !slices.ContainsFunc(v.items, func(item Value) bool { return !IsSmall(item) })
	case *Record:
		return v.Summary != "" || IsSmall(v.values())
	case Page:
		return false
	}
	return true
}

// describe names v's type with an article, and shows v if it is short.
func describe(v Value) string {
	if IsSmall(v) {
		if text := v.String(); len(text) <= 40 {
			return fmt.Sprintf("the %s %s", v.Type(), text)
		}
	}
	if strings.ContainsAny(v.Type()[:1], "aeiou") {
		return "an " + v.Type()
	}
	return "a " + v.Type()
}

// Spelled returns the Text of each value, as a String.
func Spelled(ctx context.Context, values []Value) ([]Value, error) {
	return lists.TryMap(values, func(v Value) (Value, error) {
		text, err := TextWithin(ctx, v)
		return String(text), err
	})
}

// TextWithin is Text that ends with its context.
func TextWithin(ctx context.Context, v Value) (string, error) {
	if p, ok := v.(Prose); ok {
		return p.Prose(), nil
	}
	text, err := appendValue(ctx, nil, v)
	return string(text), err
}

func appendValue(ctx context.Context, text []byte, v Value) (_ []byte, err error) {
	switch v := v.(type) {
	case List:
		return appendList(ctx, text, v)
	case Rule:
		if text, err = appendValue(ctx, text, Expr{v.Left}); err != nil {
			return nil, err
		}
		return appendValue(ctx, append(text, " -> "...), Expr{v.Right})
	case Expr:
		if !v.IsZero() && !isCostly(v) {
			return appendSummands(ctx, text, v.Expr)
		}
	}
	spelled, err := AwaitIfCostly(ctx, []Value{v}, func() (string, error) { return v.String(), nil })
	return append(text, spelled...), err
}

func appendSummands(ctx context.Context, text []byte, x expr.Expr) ([]byte, error) {
	start := len(text)
	for summand := range x.Summands() {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		text = formula.Style{}.AppendTerm(text, summand, len(text) == start)
	}
	return text, nil
}

// appendList has a limit, since one entry may stand in a list a million times at no cost in memory.
func appendList(ctx context.Context, text []byte, l List) (_ []byte, err error) {
	const separator = ", "
	start := len(text)
	text = append(text, '[')
	for i, item := range l.items {
		if i > 0 {
			text = append(text, separator...)
		}
		if text, err = appendValue(ctx, text, item); err != nil {
			return nil, err
		}
		if len(text)-start > limit.StringBytes+i*len(separator) {
			return nil, fmt.Errorf("this list prints as more than %d MiB; write it to a file with write, or print its entries", limit.StringBytes>>20)
		}
	}
	return append(text, ']'), context.Cause(ctx)
}

// AwaitIfCostly does work on some values that takes no context and changes nothing. If they hold
// algebraic numbers that can make it long, it stops waiting when ctx ends.
func AwaitIfCostly[T any](ctx context.Context, values []Value, work func() (T, error)) (T, error) {
	if slices.ContainsFunc(values, isCostly) {
		return job.Await(ctx, work)
	}
	return work()
}

func isCostly(v Value) bool {
	switch v := v.(type) {
	case Expr:
		return v.IsCostly()
	case Decimal:
		return v.Centre().IsCostly()
	case Rule:
		return v.Right.IsCostly()
	case List:
		return slices.ContainsFunc(v.items, isCostly)
	case *Record:
		return isCostly(v.values())
	case *Root:
		return slices.ContainsFunc(v.Lambda, scalar.Scalar.IsCostly)
	}
	return false
}
