package stdlib

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/reduce/linear"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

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
		for _, field := range interp.Fields(v) {
			parts = append(parts, field.Value)
		}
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
	for leaf := range interp.Leaves(v) {
		switch leaf := leaf.(type) {
		case interp.Decimal:
			return true
		case *interp.Record:
			if slices.ContainsFunc(leaf.Fields, func(f interp.Field) bool { return holdsApproximate(f.Value) }) {
				return true
			}
		}
	}
	return false
}
