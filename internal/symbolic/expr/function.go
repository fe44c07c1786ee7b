package expr

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"ibp/internal/algebra/formula"
	"ibp/internal/algebra/scalar"
	"ibp/internal/support/limit"
	"ibp/internal/support/message"
)

// Function is a function of integers, such as a family's integral. It may add offsets to them (offsets.go). Two
// functions are the same only if their pointers are.
type Function struct {
	name   string
	arity  int
	serial uint64 // orders functions that share a name
	owner  Owner

	withOffsets
	shifted sync.Map // the functions with offsets whose Base this is, by their keys
}

// An Owner is the family whose integrals a function stands for. Its integrals keep it alive, so that no
// session has to: a family and all it has learned are freed with the last value that refers to it.
type Owner interface {
	// StatedIndices is the number of its denominators before numerators completed it.
	StatedIndices() int
}

var functionsMade atomic.Uint64

// NewFunction returns a function of at least one index.
func NewFunction(name string, arity int) *Function { return NewOwnedFunction(name, arity, nil) }

// NewOwnedFunction returns the function for a family's integrals.
func NewOwnedFunction(name string, arity int, owner Owner) *Function {
	return &Function{name: name, arity: arity, serial: functionsMade.Add(1), owner: owner}
}

// Owner returns the family of f, or nil for a plain function.
func (f *Function) Owner() Owner { return f.owner }

// stated is the number of indices that may not be left out.
func (f *Function) stated() int {
	if f.owner == nil {
		return f.arity
	}
	return f.owner.StatedIndices()
}

// Padded adds zeros to indices that leave out the numerators which completed the family.
func (f *Function) Padded(indices []int) []int {
	if len(indices) < f.arity && len(indices) == f.stated() {
		return slices.Concat(indices, make([]int, f.arity-len(indices)))
	}
	return indices
}

// Name returns the name under which f prints.
func (f *Function) Name() string { return f.name }

// Arity returns the number of indices.
func (f *Function) Arity() int { return f.arity }

// CompareFunctions puts functions in the order in which they print.
func CompareFunctions(a, b *Function) int {
	switch {
	case a == b:
		return 0
	case a == nil:
		return -1
	case b == nil:
		return 1
	}
	return cmp.Or(strings.Compare(a.name, b.name), cmp.Compare(a.serial, b.serial), strings.Compare(a.key, b.key))
}

// Functions returns the different functions in x without their offsets, in the order in which they print.
func (x Expr) Functions() (functions []*Function) {
	for t := range x.all() {
		if t.Function != nil && (functions == nil || t.Function.Base() != functions[len(functions)-1]) {
			functions = append(functions, t.Function.Base())
		}
	}
	return functions
}

// Generic returns f at generic indices: the relation whose operator is 1.
func (f *Function) Generic() Expr { return single(Term{Coefficient: scalar.Int(1), Function: f}) }

// At returns f at the given indices.
func (f *Function) At(indices []int) (Expr, error) {
	if err := f.CheckIndices(indices); err != nil {
		return Expr{}, err
	}
	return Integral{f, slices.Clone(indices)}.Expr(), nil
}

// CheckIndices refuses a wrong number of indices, and an index past the limit.
func (f *Function) CheckIndices(indices []int) error {
	if len(indices) != f.arity {
		if f.stated() < f.arity {
			return fmt.Errorf("%s, not %d (or the first %d alone)", f.describeArity(), len(indices), f.stated())
		}
		return fmt.Errorf("%s, not %d", f.describeArity(), len(indices))
	}
	for _, n := range indices {
		if n > limit.Index || n < -limit.Index {
			return fmt.Errorf("the index %d is too large: an index may be at most %d in size", n, limit.Index)
		}
	}
	return nil
}

// CheckLine refuses a line, counted from 0, that f lacks.
func (f *Function) CheckLine(line int) error {
	if line < 0 || line >= f.arity {
		return fmt.Errorf("%s, so it has no line %d", f.describeArity(), line+1)
	}
	return nil
}

func (f *Function) describeArity() string {
	return f.name + " takes " + message.Counted(f.arity, "index", "indices")
}

// Integral is a function at fixed indices, which must not be changed.
type Integral struct {
	Function *Function
	Indices  []int
}

// Integral returns the integral of a combination's term.
func (t Term) Integral() Integral { return Integral{t.Function, t.Indices} }

var one = scalar.Int(1)

// Expr returns the integral as a combination.
func (i Integral) Expr() Expr {
	return single(Term{Coefficient: one, Function: i.Function, Indices: i.Indices})
}

// Key stands for an integral in a map.
type Key struct {
	function *Function
	indices  string
}

// Key returns a value that is equal for equal integrals.
func (i Integral) Key() Key {
	packed := make([]byte, 0, 64)
	for _, n := range i.Indices {
		packed = binary.AppendVarint(packed, int64(n))
	}
	return Key{i.Function, string(packed)}
}

// Formula returns the integral as it prints.
func (i Integral) Formula() formula.Sum {
	if i.Function.HasOffsets() {
		return formula.IntegralAt(i.Function.name, i.IndexFormulas())
	}
	return formula.Integral(i.Function.name, JoinIndices(i.Indices))
}

func (i Integral) String() string {
	if i.Function.HasOffsets() {
		return i.Formula().String()
	}
	return i.Function.name + "(" + JoinIndices(i.Indices) + ")"
}

// JoinIndices prints indices with commas between them.
func JoinIndices(indices []int) string { return string(AppendIndices(make([]byte, 0, 64), indices)) }

// AppendIndices is JoinIndices at the end of a text.
func AppendIndices(text []byte, indices []int) []byte {
	for i, n := range indices {
		if i > 0 {
			text = append(text, ',')
		}
		text = strconv.AppendInt(text, int64(n), 10)
	}
	return text
}
