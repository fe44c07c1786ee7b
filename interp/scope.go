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
	// isFamily marks the scope of a family's braces.
	isFamily bool
	// unshared marks the names whose list nothing else refers to: it has been copied for them, and
	// not looked up since.
	unshared map[string]bool
}

func newScope(outer *scope) *scope { return &scope{values: map[string]Value{}, outer: outer} }

func (s *scope) bindUnshared(name string, list List) {
	if s.unshared == nil {
		s.unshared = map[string]bool{}
	}
	s.values[name], s.unshared[name] = list, true
}

func (s *scope) lookup(name string) (Value, bool) {
	for ; s != nil; s = s.outer {
		if v, ok := s.values[name]; ok {
			delete(s.unshared, name)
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
