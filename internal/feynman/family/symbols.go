package family

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/scalar"
	"ibp/internal/support/lists"
)

// An Entry is a mass, an invariant, or a factor: of a product of momenta in a denominator, or in an offset.
type Entry struct {
	Value    scalar.Scalar
	IsFactor bool
	line     int // None for an invariant or an offset
}

// Entries returns those of a family that are not zero.
func Entries(f *Of[scalar.Scalar]) (list []Entry) {
	for _, value := range slices.Concat(f.Gram...) {
		list = append(list, Entry{value, false, None})
	}
	for a, d := range f.Denominators {
		list = append(list, Entry{d.Constant, false, a})
		for _, value := range slices.Concat(d.Form...) {
			list = append(list, Entry{value, true, a})
		}
	}
	for _, o := range f.Offsets {
		list = append(list, Entry{o.Constant, true, None}, Entry{o.PerD, true, None})
	}
	return slices.DeleteFunc(list, func(e Entry) bool { return e.Value.IsZero() })
}

// Symbols returns the sorted symbols in a family's masses and kinematics.
func Symbols(f *Of[scalar.Scalar]) []string {
	return lists.SortedSet(lists.FlatMap(Entries(f), func(e Entry) []string { return e.Value.Symbols() }))
}

// CheckRational refuses a family that has no values modulo primes.
func CheckRational(f *Of[scalar.Scalar]) error {
	for _, e := range Entries(f) {
		if !e.Value.IsRational() || e.Value.HasDimension() {
			return fmt.Errorf("this needs masses and invariants that are rational functions of symbols, but family %s has %s", f.Name, e.Value)
		}
	}
	return nil
}

// WithScalars returns a family of numbers as one that could have symbols.
func WithScalars(f *Family) *Of[scalar.Scalar] {
	same, _ := Convert(f, scalar.Field{}, func(x *big.Rat) (scalar.Scalar, error) { return scalar.FromRat(x), nil })
	return same
}

// At returns the family in which each symbol has a whole number for its value.
func At(ctx context.Context, f *Of[scalar.Scalar], value func(symbol string) *big.Int) (*Family, error) {
	if err := CheckRational(f); err != nil {
		return nil, err
	}
	return Convert(f, linalg.Rationals{}, func(s scalar.Scalar) (_ *big.Rat, err error) {
		for _, symbol := range s.Symbols() {
			if s, err = s.Substitute(ctx, symbol, scalar.FromInteger(value(symbol))); err != nil {
				return nil, err
			}
		}
		r, _ := s.Rat()
		return r, nil
	})
}

// Scaling is a way in which a family is homogeneous, so that one symbol can be set to 1
// and restored by dimension. The family shows it itself: no declared dimension is trusted.
type Scaling struct {
	Unit    string         // the symbol of weight 1; empty if there is no scaling
	Weights map[string]int // of the symbols
	Lines   []*big.Rat     // the weights of the denominators
}

// FindScaling chooses a symbol whose weight divides those of all others. Of several it
// takes the one in most entries, which has the highest powers in the results. A symbol that
// has a step stands for that power of itself, which must divide all its exponents.
func FindScaling(f *Of[scalar.Scalar], steps map[string]int) (best Scaling) {
	symbols, entries, most := Symbols(f), Entries(f), 0
	for _, scaling := range scalings(f, symbols, steps) {
		for i, name := range symbols {
			if scaling[i].Sign() == 0 {
				continue
			}
			weights, uses := linalg.Scale(linalg.Rationals{}, new(big.Rat).Inv(scaling[i]), scaling), 0
			for _, e := range entries {
				if slices.Contains(e.Value.Symbols(), name) {
					uses++
				}
			}
			if uses <= most || slices.ContainsFunc(weights[:len(symbols)], func(w *big.Rat) bool { return !w.IsInt() }) {
				continue
			}
			most, best = uses, Scaling{name, map[string]int{}, weights[len(symbols):][:f.Size()]}
			for k, other := range symbols {
				best.Weights[other] = int(weights[k].Num().Int64())
			}
		}
	}
	return best
}

// TurnsLinearLine reports whether a symbol is in a factor of a linear line. Setting it to 1 would take it
// as positive, since x k.v + i0 is x (k.v - i0) if it is not.
func TurnsLinearLine(f *Of[scalar.Scalar], symbol string) bool {
	return slices.ContainsFunc(Entries(f), func(e Entry) bool {
		return e.IsFactor && slices.Contains(f.Lines, e.line) && f.IsLinear(e.line) && slices.Contains(e.Value.Symbols(), symbol)
	})
}

// scalings returns a basis of the ways to give weights to the symbols, the denominators and a
// product of momenta, in that order. An invariant has the weight of such a product, a mass that
// of its denominator, and a factor the difference.
func scalings(f *Of[scalar.Scalar], symbols []string, steps map[string]int) [][]*big.Rat {
	product := len(symbols) + f.Size()
	var rows [][]int
	for _, e := range Entries(f) {
		above, below := e.Value.Numerator().Monomials(), e.Value.Denominator().Monomials()
		add := func(num, den mpoly.Monomial) {
			row := make([]int, product+1)
			for side, m := range []mpoly.Monomial{num, den} {
				for _, p := range m.Powers {
					row[slices.Index(symbols, p.Variable)] += (1 - 2*side) * p.Exponent / max(steps[p.Variable], 1)
				}
			}
			if e.line == None {
				row[product]--
			} else {
				row[len(symbols)+e.line]--
			}
			if e.IsFactor {
				row[product]++
			}
			if !slices.ContainsFunc(rows, func(other []int) bool { return slices.Equal(row, other) }) {
				rows = append(rows, row)
			}
		}
		for _, m := range above {
			add(m, below[0])
		}
		for _, m := range below {
			add(above[0], m)
		}
	}
	return linalg.Kernel(linalg.Rationals{}, linalg.Map(rows, func(n int) *big.Rat { return big.NewRat(int64(n), 1) }), product+1)
}

// Weight returns that of one integral over another. The measure cancels.
func (s Scaling) Weight(integral, other []int) int {
	sum := new(big.Rat)
	for a, w := range s.Lines {
		if n := other[a] - integral[a]; n != 0 {
			sum.Add(sum, new(big.Rat).Mul(w, big.NewRat(int64(n), 1)))
		}
	}
	return int(sum.Num().Int64()) // a coefficient whose weight is no integer vanishes
}
