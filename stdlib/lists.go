package stdlib

import (
	"errors"
	"fmt"

	"ibp/internal/support/concat"
	"ibp/internal/support/limit"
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
