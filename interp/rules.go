package interp

import (
	"ibp/internal/symbolic/expr"
	"ibp/internal/symbolic/substitution"
)

// preparedRules are the first items of a list, checked and indexed. The list keeps them, so that
// substitute in a loop pays for a long table once, even if the table grows meanwhile.
type preparedRules struct {
	substitution.List
	items int
}

// longTable is the number of rules from which a list keeps them prepared.
const longTable = 32

// asSubstitution takes a rule, or lists of them.
func asSubstitution(v Value) (prepared substitution.List, err error) {
	l, isList := v.(List)
	if !isList || l.size < longTable {
		return withItems(prepared, []Value{v})
	}
	done := 0
	if known := l.store.rules.Load(); known != nil && known.items <= len(l.items) {
		prepared, done = known.List, known.items
	}
	if done < len(l.items) {
		if prepared, err = withItems(prepared, l.items[done:]); err != nil {
			return prepared, err
		}
		l.store.rules.Store(&preparedRules{prepared, len(l.items)})
	}
	return prepared, nil
}

// fewTables is how many items a list may have for the long tables among them to stay prepared on
// their own, as in substitute [table, s -> 1]. Each costs every term a lookup.
const fewTables = 16

func withItems(prepared substitution.List, items []Value) (_ substitution.List, err error) {
	var waiting []expr.Rule
	for _, item := range items {
		if size, _ := extent(item); size < longTable || len(items) > fewTables || item.Type() != "list" {
			rules, err := asRules(item)
			if err != nil {
				return prepared, err
			}
			waiting = append(waiting, rules...)
			continue
		}
		table, err := asSubstitution(item)
		if err != nil {
			return prepared, err
		}
		if prepared, err = prepared.Extended(waiting); err != nil {
			return prepared, err
		}
		prepared, waiting = prepared.Then(table), nil
	}
	return prepared.Extended(waiting)
}
