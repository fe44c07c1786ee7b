package table

import (
	"hash/fnv"

	"ibp/internal/algebra/modular"
)

// trialField serves only to see that a coefficient is neither zero nor infinite.
// One that seems so is evaluated exactly, so no result depends on this prime.
var trialField = modular.Prime(0)

// symbolValues gives each name a value that depends on nothing else, and lists the names met.
type symbolValues struct {
	names  []string
	values map[string]uint64
	recent [64]struct { // spares most look-ups in the map
		name  string
		value uint64
	}
}

func (s *symbolValues) trial(n *notation) *residues {
	s.values = map[string]uint64{}
	return &residues{notation: n, field: trialField, point: s.value}
}

func (s *symbolValues) reset() {
	s.names = s.names[:0]
	clear(s.values)
	clear(s.recent[:])
}

// exclude gives the value 0 to a name that is no symbol, and keeps it off the list.
func (s *symbolValues) exclude(name string) {
	s.values[name] = 0
	clear(s.recent[:])
}

// isSymbol reports whether a name has been met as a symbol.
func (s *symbolValues) isSymbol(name string) bool { return s.values[name] != 0 }

func (s *symbolValues) value(name string) uint64 {
	if name == "" { // the scanner has failed
		return 0
	}
	slot := &s.recent[(int(name[0])+5*int(name[len(name)-1])+len(name))%len(s.recent)]
	if slot.name == name {
		return slot.value
	}
	value, known := s.values[name]
	if !known {
		hash := fnv.New64a()
		hash.Write([]byte(name))
		value = trialField.Point(hash.Sum64())
		s.values[name], s.names = value, append(s.names, name)
	}
	slot.name, slot.value = name, value
	return value
}
