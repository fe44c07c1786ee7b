package stdlib

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/reduce/linear"
	"ibp/internal/support/concat"
	"ibp/internal/support/limit"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

var variadic = []string{"..."}

var listsTopic = topic{"Lists and text", []entry{{
	name: "len", params: []string{"list"}, run: takes1(length), lists: interp.Looks,
	summary: "The number of entries of a list.",
	details: "Lists count from 1, and `R[i,k]` is `R[i][k]`. `x[2..4]` picks a range of entries. Arithmetic works on them entry by entry.",
	example: `x = 2 [1, 2, 3]
x[1] = d
print len(x), x
#> 3 [d, 4, 6]`,
}, {
	name: "append", params: []string{"list", "x"}, run: takes2(appendEntry), lists: interp.Extends,
	summary: "The list with one more entry.",
	example: `squares = []
for k in 1..3 { squares = append(squares, k^2) }
squares
#> [1, 4, 9]`,
}, {
	name: "join", params: variadic, usage: "join(list, list, ...)", run: positional(join), lists: interp.Extends,
	summary: "The entries of several lists, in one.",
	example: `join(1..3, [7, 8])
#> [1, 2, 3, 7, 8]`,
}, {
	name: "flatten", params: []string{"list"}, run: flatten,
	summary: "The entries of a list and of all lists inside it.",
	example: `flatten([[1, 2], [3, [4]]])
#> [1, 2, 3, 4]`,
}, {
	name: "sum", params: []string{"list"}, run: sum,
	summary: "The sum of the entries of a list and of all lists inside it.",
	example: `sum(1/(1..4))
#> 25/12`,
}, {
	name: "product", params: []string{"list"}, run: written.Run,
	summary: "The product of the entries of a list and of all lists inside it, from left to right.",
	example: `product(d - (1..3))
#> (d - 3)*(d - 2)*(d - 1)`,
}, {
	name: "map", params: []string{"function", "list"}, run: written.Run,
	summary: "The list of a function's values at the entries.",
	details: "The function is built in or made with `func`; a family takes each entry as its indices.",
	example: `func square(x) { return x^2 }
map(square, [d, 3])
#> [d^2, 9]
map(len, [[1, 2], []])
#> [2, 0]`,
}, {
	name: "filter", params: []string{"function", "list"}, run: written.Run,
	summary: "The entries for which a function returns true.",
	example: `func odd(k) { return mod(k, 2) == 1 }
filter(odd, 1..6)
#> [1, 3, 5]`,
}, {
	name: "contains", params: []string{"list", "x"}, run: written.Run,
	summary: "Whether some entry equals x.",
	example: `print contains([1, d], d), contains([[1, d]], d)
#> true false`,
}, {
	name: "sort", params: []string{"list", "by="}, run: takes2(sortList),
	summary: "The entries in rising order; with `by`, in that of a function's values at them.",
	details: "Numbers come first, by their real parts and then their imaginary parts. Integrals follow, by their names and then the simplest first, " +
		"and then other values, by their text. Lists, rules and records come last, and are compared part by part. Entries that tie keep their order.",
	example: `sort([3, sqrt(2), 1/2])
#> [1/2, sqrt(2), 3]
sort([-3, 1, 2], by=abs)
#> [1, 2, -3]`,
}, {
	name: "unique", params: []string{"list"}, run: takes1(unique),
	summary: "The list without the entries that equal an earlier one.",
	example: `unique([d, 1, 2 d/2, 1])
#> [d, 1]`,
}, {
	name: "text", params: variadic, usage: "text(a, b, ...)", run: positional(text),
	summary: "A string of the values as they print, with nothing between them.",
	example: `text("prism", 5, ".m")
#> prism5.m`,
}, {
	name: "record", params: variadic, usage: "record(name=value, ...)", run: record,
	summary: "A value with named fields.",
	example: `point = record(s=1, t=7/3)
point.t
#> 7/3`,
}}}

func length(_ *interp.Call, list interp.List) (interp.Value, error) {
	return interp.Int(len(list.Items())), nil
}

func appendEntry(_ *interp.Call, list interp.List, x interp.Value) (interp.Value, error) {
	return list.Append(x), nil
}

func flatten(c *interp.Call) (interp.Value, error) {
	return interp.Flatten(c.Args[0]), nil
}

func sum(c *interp.Call) (interp.Value, error) {
	terms := interp.NewList(c.Args[0], interp.Int(0)) // the 0 refuses a lone term that cannot be added
	total, err := c.Sum(interp.Flatten(terms).Items())
	return total, c.Blame(0, err)
}

func join(c *interp.Call) (interp.Value, error) {
	var joined interp.List
	for i, arg := range c.Args {
		list, ok := arg.(interp.List)
		switch {
		case !ok:
			return nil, c.Blame(i, errors.New("join takes lists; add one entry with append(list, x)"))
		case len(joined.Items())+len(list.Items()) > limit.ListLength:
			return nil, fmt.Errorf("this list has more than %d entries", limit.ListLength)
		case i == 0:
			joined = list // which may grow in place
		default:
			joined = joined.Append(list.Items()...)
		}
	}
	return joined, nil
}

func text(c *interp.Call) (interp.Value, error) {
	parts, length := make([]string, len(c.Args)), 0
	for i, arg := range c.TellApart(c.Args) {
		var err error
		if parts[i], err = interp.TextWithin(c.Context, arg); err != nil {
			return nil, err
		}
		if length += len(parts[i]); length > limit.StringBytes {
			return nil, fmt.Errorf("a string may have at most %d MiB", limit.StringBytes>>20)
		}
	}
	return interp.String(interp.Kept(c, concat.New).Join(parts)), nil
}

func record(c *interp.Call) (interp.Value, error) {
	if len(c.Args) > 0 {
		return nil, c.Blame(0, errors.New("each field needs a name, as in record(s=1)"))
	}
	given := map[string]bool{}
	for _, field := range c.Named {
		if given[field.Name] {
			return nil, fmt.Errorf("%s is given twice", field.Name)
		}
		given[field.Name] = true
	}
	return &interp.Record{Fields: c.Named}, nil
}

// A sortKey is what sort compares of a value. Only the fields of its kind are set.
type sortKey struct {
	kind    sortKind
	number  algebraic.Number
	text    string
	indices []int
	parts   []sortKey
}

// The kinds stand in the order in which they sort.
type sortKind int

const (
	sortsAsNumber sortKind = iota
	sortsAsIntegral
	sortsAsText
	sortsByParts
)

func sortKeyOf(v interp.Value) sortKey {
	var parts []interp.Value
	switch v := v.(type) {
	case interp.List:
		parts = v.Items()
	case interp.Rule, *interp.Record:
		parts = lists.Map(interp.Fields(v), func(f interp.Field) interp.Value { return f.Value })
	default:
		x, err := interp.Estimate(v)
		if number, isNumber := x.Number(); isNumber && err == nil {
			return sortKey{kind: sortsAsNumber, number: number}
		}
		return sortKeyOfFormula(v, x)
	}
	return sortKey{kind: sortsByParts, parts: lists.Map(parts, sortKeyOf)}
}

func sortKeyOfFormula(v interp.Value, x expr.Expr) sortKey {
	if integral, isIntegral := x.Integral(); isIntegral && !integral.Function.HasOffsets() {
		return sortKey{kind: sortsAsIntegral, text: integral.Function.Name(), indices: integral.Indices}
	}
	return sortKey{kind: sortsAsText, text: interp.Text(v)}
}

func compareSortKeys(a, b sortKey) int {
	switch {
	case a.kind != b.kind:
		return cmp.Compare(a.kind, b.kind)
	case a.kind == sortsAsNumber:
		return a.number.Compare(b.number)
	case a.kind == sortsByParts:
		return slices.CompareFunc(a.parts, b.parts, compareSortKeys)
	case a.kind == sortsAsText || a.text != b.text:
		return strings.Compare(a.text, b.text)
	case len(a.indices) != len(b.indices):
		return cmp.Compare(len(a.indices), len(b.indices))
	}
	return linear.Compare(a.indices, b.indices)
}

func sortList(c *interp.Call, list interp.List, by interp.Value) (interp.Value, error) {
	items := list.Items()
	keys := make([]sortKey, len(items))
	order := lists.UpTo(len(items))
	for i, item := range items {
		err := context.Cause(c.Context)
		if by != nil && err == nil {
			item, err = c.Apply(by, item)
		}
		if err != nil {
			return nil, c.Blame(1, err)
		}
		keys[i] = sortKeyOf(item)
	}
	slices.SortFunc(order, func(a, b int) int {
		if c.Context.Err() != nil {
			return 0
		}
		return cmp.Or(compareSortKeys(keys[a], keys[b]), cmp.Compare(a, b))
	})
	return interp.ListOf(order, func(i int) interp.Value { return items[i] }), context.Cause(c.Context)
}

func unique(c *interp.Call, list interp.List) (interp.Value, error) {
	var kept interp.List
	// Equal exact values print alike, so only those need comparing. An approximate one may equal any.
	byText := map[string][]interp.Value{}
	var approximate []interp.Value
	for _, item := range list.Items() {
		if c.Context.Err() != nil {
			return nil, context.Cause(c.Context)
		}
		isItem := func(other interp.Value) bool { return interp.Equal(item, other) }
		if holdsApproximate(item) {
			if !slices.ContainsFunc(kept.Items(), isItem) {
				approximate = append(approximate, item)
				kept = kept.Append(item)
			}
		} else if text := item.String(); !slices.ContainsFunc(byText[text], isItem) && !slices.ContainsFunc(approximate, isItem) {
			byText[text] = append(byText[text], item)
			kept = kept.Append(item)
		}
	}
	return kept, nil
}

func holdsApproximate(v interp.Value) bool {
	return interp.HasLeaf(v, func(leaf interp.Value) bool {
		if record, isRecord := leaf.(*interp.Record); isRecord {
			return slices.ContainsFunc(record.Fields, func(f interp.Field) bool { return holdsApproximate(f.Value) })
		}
		return isApproximate(leaf)
	})
}
