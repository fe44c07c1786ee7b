package scalar

import (
	"errors"
	"slices"
	"sync/atomic"
	"weak"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/packed"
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

// heldPacked returns the packed form of s if s is held in one, and otherwise nil.
func (s Scalar) heldPacked() *packed.Fraction {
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

// manyTerms is the length past which a polynomial with symbols is better off packed, and is not factorised for printing.
const manyTerms = 500

// prefersPacked reports whether s is packed, or is so large that it should be.
func (s Scalar) prefersPacked() bool {
	s = s.settled()
	if s.heldPacked() != nil {
		return true
	}
	return s.parts().num.HasMoreTerms(manyTerms) && len(s.Symbols()) > 0
}

// pack returns the packed form of s, which is not zero. It is nil if s is not rational, or if its
// denominator is too hard to factorise.
func (s Scalar) pack() *packed.Fraction {
	if x := s.settled().heldPacked(); x != nil || !s.IsRational() {
		return x
	}
	f := s.parts()
	if known := f.packed.Load(); known != nil {
		return known
	}
	content, _ := f.factor.Rat()
	x, _ := packed.New(content, f.num, f.den)
	f.packed.Store(x)
	return x
}

// Packed returns the form in which s goes to a file, without a long search for the factors of its
// numerator. It is nil unless s holds a symbol, and is packed or large.
func (s Scalar) Packed() *packed.Fraction { return s.PackedPast(manyTerms) }

// PackedPast is Packed, where large means more than so many terms above or below.
func (s Scalar) PackedPast(terms int) *packed.Fraction {
	s = s.settled()
	if s.heldPacked() == nil {
		if f := s.parts(); !f.num.HasMoreTerms(terms) && !f.den.HasMoreTerms(terms) || len(s.Symbols()) == 0 {
			return nil
		}
	}
	if x := s.pack(); x != nil && x.HasSymbol() {
		return x.Standard()
	}
	return nil
}

// Compact returns s, packed if it is a sum of many terms in several symbols. A tree takes up to a kilobyte for each of those.
func (s Scalar) Compact() Scalar {
	const terms, symbols = 16, 2
	if s.known == nil || !s.known.num.HasMoreTerms(terms) || len(s.Symbols()) < symbols {
		return s
	}
	if x := s.pack(); x != nil {
		return FromPacked(x)
	}
	return s
}

// packBoth returns the packed forms of two scalars other than zero, if arithmetic is best done on those.
func packBoth(s, t Scalar) (x, y *packed.Fraction, ok bool) {
	s, t = s.settled(), t.settled()
	if s.heldPacked() == nil && t.heldPacked() == nil {
		// Polynomials need no common divisor, and a tree takes one more term without being copied.
		if s.parts().den.IsOne() && t.parts().den.IsOne() || !s.prefersPacked() && !t.prefersPacked() {
			return nil, nil, false
		}
	}
	x = s.pack()
	if x != nil {
		y = t.pack()
	}
	return x, y, y != nil
}

// fromResult is FromPacked, but what has lost all its symbols returns to the normal form.
func fromResult(x *packed.Fraction) Scalar {
	s := FromPacked(x)
	if s.deferred != nil && !x.HasSymbol() {
		return Scalar{known: s.parts()}
	}
	return s
}

// scalePacked returns s t if one is packed and the other a rational number.
func scalePacked(s, t Scalar) (Scalar, bool) {
	if s.heldPacked() == nil {
		s, t = t, s
	}
	if x := s.heldPacked(); x != nil {
		if c, ok := t.Rat(); ok && c.Sign() != 0 {
			return FromPacked(x.Scale(c)), true
		}
	}
	return Scalar{}, false
}

// equalPacked compares two scalars other than zero, of which one is packed.
func equalPacked(s, t Scalar) bool {
	if x, y := s.heldPacked(), t.heldPacked(); x != nil && y != nil && x.Identical(y) {
		return true
	}
	if !s.IsRational() || !t.IsRational() {
		return false
	}
	field, names := modular.Prime(0), s.Variables()
	point := func(name string) uint64 { return field.Point(uint64(slices.Index(names, name))) }
	a, okA := s.Modulo(field, point)
	if b, okB := t.Modulo(field, point); okA && okB && a != b {
		return false
	}
	if x, y, ok := packBoth(s, t.Neg()); ok {
		return packed.Add(x, y) == nil
	}
	return s.parts().equal(t.parts())
}

// substitutePacked is Substitute for a scalar that prefersPacked. It reports false where only the normal form will do.
func (s Scalar) substitutePacked(name string, value Scalar) (result Scalar, done bool, err error) {
	x := s.pack()
	if x == nil || name == NameAlpha {
		return s, false, nil
	}
	if !slices.Contains(x.Names(), name) {
		return s, true, nil
	}
	var y *packed.Fraction
	if !value.IsZero() {
		y = value.pack()
		if y == nil {
			return s, false, nil
		}
		if err := checkPackedSubstitution(x, name, y); err != nil {
			return Scalar{}, true, err
		}
	}
	x, err = packed.Substitute(x, name, y)
	if pole, ok := errors.AsType[*packed.PoleError](err); ok {
		return Scalar{}, true, poleError(pole.Factor.String(), Replacement{name, value})
	}
	return fromResult(x), err == nil, nil
}
