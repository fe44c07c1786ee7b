package scalar

import (
	"sync/atomic"
	"weak"

	"ibp/internal/algebraic"
	"ibp/internal/modular"
	"ibp/internal/packed"
)

// compact is the Source of a packed scalar. Its normal form is many times larger, so that is kept
// only until the next collection.
type compact struct {
	form      *packed.Fraction
	expansion atomic.Pointer[weak.Pointer[fraction]]
}

// FromPacked returns x, which stays packed. A nil x is 0.
func FromPacked(x *packed.Fraction) Scalar {
	switch {
	case x == nil:
		return Scalar{}
	case x.IsNumber():
		return FromRat(x.Content)
	}
	return Defer(&compact{form: x})
}

// Packed returns the packed form of s if s is held in one, and otherwise nil.
func (s Scalar) Packed() *packed.Fraction {
	if s.deferred != nil {
		if c, ok := s.deferred.source.(*compact); ok {
			return c.form
		}
	}
	return nil
}

func (c *compact) Exact() Scalar {
	if earlier := c.expansion.Load(); earlier != nil {
		if f := earlier.Value(); f != nil {
			return Scalar{known: f}
		}
	}
	num, den := c.form.Expand()
	f := primitive(algebraic.FromRat(c.form.Content), num, den)
	c.expansion.Store(new(weak.Make(f)))
	return Scalar{known: f}
}

func (c *compact) Modulo(field modular.Field, point Point) (uint64, bool) {
	return c.form.Modulo(field, point)
}

// scalePacked returns s t if one is packed and the other a rational number.
func scalePacked(s, t Scalar) (Scalar, bool) {
	if s.Packed() == nil {
		s, t = t, s
	}
	if x := s.Packed(); x != nil {
		if c, ok := t.Rat(); ok && c.Sign() != 0 {
			return FromPacked(x.Scale(c)), true
		}
	}
	return Scalar{}, false
}
