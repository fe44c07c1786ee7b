package scalar

import (
	"sync/atomic"

	"ibp/internal/algebra/modular"
)

// Source is a scalar that is not zero and not yet in the normal form, such as
// the text of a coefficient in a table.
type Source interface {
	Exact() Scalar
	// Modulo may fail where the normal form would not.
	Modulo(field modular.Field, point Point) (uint64, bool)
}

type deferred struct {
	source Source
	// The work may be interrupted, and is then done again: a sync.Once would not do.
	value atomic.Pointer[Scalar]
}

func (d *deferred) parts() *fraction {
	if c, ok := d.source.(*compact); ok {
		return c.Exact().known
	}
	return d.exact().parts()
}

// exact evaluates a source that is not packed.
func (d *deferred) exact() Scalar {
	if value := d.value.Load(); value != nil {
		return *value
	}
	value := d.source.Exact().settled()
	d.value.Store(&value)
	return value
}

// settled returns s in the normal form or packed.
func (s Scalar) settled() Scalar {
	if s.deferred == nil || s.heldPacked() != nil {
		return s
	}
	return s.deferred.exact()
}

// Defer returns a scalar that is brought to the normal form when it is first
// needed. IsZero and Modulo do not need it, so a large table is read and
// verified without a single common divisor.
func Defer(source Source) Scalar { return Scalar{deferred: &deferred{source: source}} }
