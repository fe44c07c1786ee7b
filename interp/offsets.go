package interp

import (
	"fmt"
	"reflect"
	"slices"

	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
	"ibp/lang"
)

// asIndex takes an integer, or else an exact scalar that can be an index with an offset.
func asIndex(v Value) (scalar.Scalar, error) {
	index, err := part("an index such as 2, 1/2 or a + 1", v, expr.Expr.Scalar)
	if err == nil {
		_, _, err = expr.SplitIndex(index)
	}
	return index, err
}

// fixOffsets is fixIndices for values that are not all integers.
func (f frame) fixOffsets(relation expr.Expr, values []Value, args []lang.Expr) (Value, error) {
	var indices []scalar.Scalar
	for i, v := range values {
		some, err := lists.TryMap(Flatten(v).items, asIndex)
		if err != nil {
			return nil, at(args[i], err)
		}
		indices = append(indices, some...)
	}
	if functions := relation.Functions(); len(functions) > 0 {
		padded := functions[0].Padded(make([]int, len(indices)))
		indices = append(indices, make([]scalar.Scalar, len(padded)-len(indices))...)
	}
	x, err := expr.CallAt(f.ctx, relation, indices, f.order())
	return Expr{x}, err
}

// offsetFamilies are those that FamilyWithOffsets has made of one family.
type offsetFamilies map[*expr.Function]*Family

// FamilyWithOffsets is FamilyOf for a function that may have offsets. Each choice of them is a family of
// its own, whose Symbolic has more indices: convert them with its Split and Integral. It is no value of a script.
func (c *Call) FamilyWithOffsets(fn *expr.Function) (*Family, error) {
	f, err := FamilyOf(fn.Base())
	if err != nil || !fn.HasOffsets() {
		return f, err
	}
	known, _ := Learned(f, func() (offsetFamilies, error) { return offsetFamilies{}, nil })
	if known[fn] != nil {
		return known[fn], nil
	}
	var offsets []family.Offset[scalar.Scalar]
	for a, offset := range fn.Offsets() {
		if offset.IsZero() {
			continue
		}
		o, err := family.NewOffset(c.Context, a, offset)
		if err != nil {
			return nil, err
		}
		offsets = append(offsets, o)
	}
	symbolic, err := f.Symbolic.WithOffsets(offsets)
	if err != nil {
		return nil, err
	}
	known[fn] = &Family{Symbolic: symbolic, Function: fn, learned: map[reflect.Type]any{}}
	return known[fn], nil
}

// Integral returns the integral that some indices of the Symbolic family stand for.
func (f *Family) Integral(indices []int) expr.Integral {
	return expr.Integral{Function: f.Function, Indices: f.Symbolic.Join(indices)}
}

func errOffsets(fn *expr.Function) error {
	offset := slices.IndexFunc(fn.Offsets(), func(s scalar.Scalar) bool { return !s.IsZero() })
	return fmt.Errorf("this takes only integer indices, but index %d of %s is an integer plus %s", offset+1, fn.Name(), fn.Offsets()[offset])
}
