package plan

import (
	"context"
	"math/big"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/scalar"
	"ibp/internal/sampling/multivariate"
	"ibp/internal/sampling/tape"
)

// A Step records a short plan that goes on from the results of a long one. Its inputs are d, the symbols,
// and then the entries of that plan. Each of its own entries is a sum of products.
//
// As a linalg.Field it drops what vanishes at its point, and has every replay check that.
type Step struct {
	*tape.Builder
	Inputs []tape.Slot // the entries that it starts from

	entries  []Entry
	places   map[Entry]int
	products [][]tape.Slot // by entry
	checks   []tape.Slot
}

// NewStep starts a step at values of d and of the symbols, at which the entries before it have the given values.
func NewStep(field modular.Field, point, entries []uint64) *Step {
	s := &Step{Builder: tape.NewBuilder(field, point[0], slices.Concat(point[1:], entries)...), places: map[Entry]int{}}
	for i := range entries {
		s.Inputs = append(s.Inputs, tape.Symbol(len(point)-1+i))
	}
	return s
}

// NewLinearStep starts a step that chooses nothing by its values, and so needs none. It may not add or subtract.
func NewLinearStep(symbols, entries int) *Step {
	return NewStep(modular.Prime(0), make([]uint64, 1+symbols), make([]uint64, entries))
}

// Accumulate adds a product to an entry.
func (s *Step) Accumulate(at Entry, a, b tape.Slot) {
	if min(a, b) == tape.Zero {
		return
	}
	k, known := s.places[at]
	if !known {
		k = len(s.entries)
		s.places[at] = k
		s.entries = append(s.entries, at)
		s.products = append(s.products, nil)
	}
	s.products[k] = append(s.products[k], a, b)
}

// Plan ends the recording.
func (s *Step) Plan(ctx context.Context, masters [][]int) (*Plan, error) {
	sums := make([]tape.Slot, len(s.products))
	for i, pairs := range s.products {
		sums[i] = s.Dot(tape.One, pairs...)
	}
	program, err := s.Finish(ctx, append(sums, s.checks...))
	return &Plan{Layout{masters, s.entries}, program}, err
}

// Nonzero returns x, or Zero and a check if x vanishes at the step's point.
func (s *Step) Nonzero(x tape.Slot) tape.Slot {
	if x != tape.Zero && s.Value(x) == 0 {
		s.checks = append(s.checks, x)
		return tape.Zero
	}
	return x
}

// Scalar records a rational function of the named inputs.
func (s *Step) Scalar(x scalar.Scalar, names []string) tape.Slot {
	if x.IsZero() {
		return tape.Zero
	}
	content, num := x.Numerator().Primitive()
	c, _ := content.Rat()
	above := s.Mul(s.Constant(c.Num()), multivariate.Record(s.Builder, num, names))
	below := s.Mul(s.Constant(c.Denom()), multivariate.Record(s.Builder, x.Denominator(), names))
	return s.Mul(above, s.Inv(below))
}

// Zero returns 0.
func (s *Step) Zero() tape.Slot { return tape.Zero }

// One returns 1.
func (s *Step) One() tape.Slot { return tape.One }

// FromInt records n.
func (s *Step) FromInt(n int64) tape.Slot { return s.Constant(big.NewInt(n)) }

// IsZero reports whether a is known to be 0.
func (s *Step) IsZero(a tape.Slot) bool { return a == tape.Zero }

// Add records a + b.
func (s *Step) Add(a, b tape.Slot) tape.Slot { return s.addMultiple(a, tape.One, b) }

// Sub records a - b.
func (s *Step) Sub(a, b tape.Slot) tape.Slot { return s.addMultiple(a, s.FromInt(-1), b) }

func (s *Step) addMultiple(a, factor, b tape.Slot) tape.Slot {
	if min(a, b) == tape.Zero {
		return max(a, s.Mul(factor, b))
	}
	return s.Nonzero(s.Dot(tape.One, tape.One, a, factor, b))
}

// Mul records a b.
func (s *Step) Mul(a, b tape.Slot) tape.Slot {
	if min(a, b) == tape.Zero {
		return tape.Zero
	}
	return s.Dot(tape.One, a, b)
}

// Inv records 1/a.
func (s *Step) Inv(a tape.Slot) tape.Slot {
	if a == tape.One {
		return a
	}
	return s.Mul(s.FromInt(-1), s.NegativeInverse(a))
}

// Power records a^n.
func (s *Step) Power(a tape.Slot, n int) tape.Slot {
	if n < 0 {
		return s.Power(s.Inv(a), -n)
	}
	power := tape.One
	for ; n > 0; n >>= 1 {
		if n&1 == 1 {
			power = s.Mul(power, a)
		}
		a = s.Mul(a, a)
	}
	return power
}

// Chain joins two plans, of which the lower has the masters of the upper as its targets.
func Chain(ctx context.Context, upper, lower *Plan) (*Plan, error) {
	s := NewLinearStep(upper.Program.Symbols, len(upper.Entries)+len(lower.Entries))
	byTarget := make([][]int, len(upper.Masters))
	for k, at := range lower.Entries {
		byTarget[at.Target] = append(byTarget[at.Target], k)
	}
	for i, above := range upper.Entries {
		for _, k := range byTarget[above.Master] {
			s.Accumulate(Entry{above.Target, lower.Entries[k].Master}, s.Inputs[i], s.Inputs[len(upper.Entries)+k])
		}
	}
	product, err := s.Plan(ctx, lower.Masters)
	if err != nil {
		return nil, err
	}
	l := newLinker(upper.Program.Symbols)
	point := l.Inputs()
	entries := l.call(product, point, l.call(upper, point), l.call(lower, point))
	return l.plan(ctx, product.Layout, entries)
}

// A linker joins plans, and gathers their checks.
type linker struct {
	*tape.Linker
	checks []tape.Slot
}

func newLinker(symbols int) *linker { return &linker{Linker: tape.NewLinker(symbols)} }

func (l *linker) call(p *Plan, inputs ...[]tape.Slot) (entries []tape.Slot) {
	outputs := l.Call(p.Program, slices.Concat(inputs...))
	l.checks = append(l.checks, outputs[len(p.Entries):]...)
	return outputs[:len(p.Entries)]
}

func (l *linker) plan(ctx context.Context, layout Layout, entries []tape.Slot) (*Plan, error) {
	program, err := l.Finish(ctx, slices.Concat(entries, l.checks))
	return &Plan{layout, program}, err
}
