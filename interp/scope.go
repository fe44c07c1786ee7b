package interp

import (
	"maps"
	"slices"
)

// A scope holds the bindings of one function call, of one family's braces, of the whole session,
// or the built-in ones. Binding a name never reaches into an outer scope.
type scope struct {
	values map[string]Value
	outer  *scope
}

func newScope(outer *scope) *scope { return &scope{map[string]Value{}, outer} }

func (s *scope) lookup(name string) (Value, bool) {
	for ; s != nil; s = s.outer {
		if v, ok := s.values[name]; ok {
			return v, true
		}
	}
	return nil, false
}

// names returns every name that is visible from s, sorted.
func (s *scope) names() []string {
	var names []string
	for ; s != nil; s = s.outer {
		names = slices.AppendSeq(names, maps.Keys(s.values))
	}
	slices.Sort(names)
	return slices.Compact(names)
}
