// Package shift is the changes of function in section 3 of the paper: hard
// shifts, soft shifts and rescalings. They form a group, so a chain of them is
// composed exactly before any sum is expanded.
package shift

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"ibp/internal/algebra/scalar"
	"ibp/internal/support/limit"
	"ibp/internal/support/lists"
)

// Kind is the boundary condition that a shift puts on its line.
type Kind int

// The kinds of line.
const (
	Unshifted Kind = iota
	Hard           // shifted by I-, and zero below index 1: (3.3)
	Soft           // shifted by I+, and zero above index 0: (3.6)
)

// Line is the operator Scale^n exp(Lambda I) on one line, where I is I- for a
// hard line and I+ for a soft one. Scale is not zero.
type Line struct {
	Line   int
	Kind   Kind
	Scale  scalar.Scalar
	Lambda scalar.Scalar
}

// Change is an immutable product of lines, sorted. The empty one is the identity.
type Change []Line

// On returns what the change does to one line.
func (c Change) On(line int) Line {
	if i := slices.IndexFunc(c, func(l Line) bool { return l.Line == line }); i >= 0 {
		return c[i]
	}
	return Line{Line: line, Scale: scalar.Int(1)}
}

// pastScale returns the factor that the shift of a line gains when scale^n
// moves past it to the left: I- b^n = b^n b I-, and I+ b^n = b^n I+ / b.
func (k Kind) pastScale(scale scalar.Scalar) scalar.Scalar {
	if k == Soft {
		return scalar.Field{}.Inv(scale)
	}
	return scale
}

// Product returns the operator a b, in which b acts first.
func Product(a, b Change) (Change, error) {
	var lines []int
	for _, l := range slices.Concat(a, b) {
		lines = append(lines, l.Line)
	}
	var product Change
	for _, line := range lists.SortedSet(lines) {
		left, right := a.On(line), b.On(line)
		if left.Kind != Unshifted && right.Kind != Unshifted && left.Kind != right.Kind {
			return nil, fmt.Errorf("line %d is shifted by both I- and I+, but it cannot be both hard and soft", line+1)
		}
		scale, err := scalar.Product(context.Background(), left.Scale, right.Scale)
		if err != nil {
			return nil, err
		}
		lambda := left.Lambda.Mul(left.Kind.pastScale(right.Scale)).Add(right.Lambda)
		product = append(product, Line{line, max(left.Kind, right.Kind), scale, lambda})
	}
	return product, nil
}

// Inverse returns the change that undoes c.
func (c Change) Inverse() Change {
	inverse := slices.Clone(c)
	for i, l := range c {
		inverse[i].Scale = scalar.Field{}.Inv(l.Scale)
		inverse[i].Lambda = l.Lambda.Mul(l.Kind.pastScale(inverse[i].Scale)).Neg()
	}
	return inverse
}

// Map converts every scalar in c. A line keeps its kind even if its shift vanishes.
func (c Change) Map(convert func(scalar.Scalar) (scalar.Scalar, error)) (mapped Change, err error) {
	for _, l := range c {
		if l.Scale, err = convert(l.Scale); err != nil {
			return nil, err
		}
		if l.Scale.IsZero() {
			return nil, fmt.Errorf("line %d is rescaled by zero", l.Line+1)
		}
		if l.Lambda, err = convert(l.Lambda); err != nil {
			return nil, err
		}
		mapped = append(mapped, l)
	}
	return mapped, nil
}

// Trimmed returns c without shifts by zero and rescalings by one.
func (c Change) Trimmed() (trimmed Change) {
	for _, l := range c {
		if l.Lambda.IsZero() {
			l.Kind = Unshifted
		}
		if l.Kind != Unshifted || !l.Scale.IsOne() {
			trimmed = append(trimmed, l)
		}
	}
	return trimmed
}

// Equal reports whether two changes are the same.
func (c Change) Equal(other Change) bool {
	return slices.EqualFunc(c, other, func(a, b Line) bool {
		return a.Line == b.Line && a.Kind == b.Kind && a.Scale.Equal(b.Scale) && a.Lambda.Equal(b.Lambda)
	})
}

var errManyTerms = fmt.Errorf("the result is too large: a sum may have %d terms", limit.Terms)

// Term is Coefficient g(Indices).
type Term struct {
	Coefficient scalar.Scalar
	Indices     []int
}

// Image returns the change applied to a term, under the boundary conditions. If
// the sum is infinite, it returns the terms that start below alpha^order.
func (c Change) Image(ctx context.Context, term Term, order int) (terms []Term, infinite bool, err error) {
	var finite, endless []Line
	for _, l := range c {
		switch n := term.Indices[l.Line]; {
		case l.Kind == Hard && n < 1:
			return nil, false, nil
		case l.Kind == Soft && n > 0 && !l.Lambda.IsZero():
			endless = append(endless, l)
		default:
			finite = append(finite, l)
		}
	}
	// The infinite sums are expanded last, when terms can only fall.
	var sums []lineSum
	count := 1
	for _, l := range slices.Concat(finite, endless) {
		sum, first, err := l.sum(term.Indices[l.Line])
		if err != nil {
			return nil, false, err
		}
		count *= max(sum.length, 1)
		if count > limit.Terms {
			return nil, false, errManyTerms
		}
		if term.Coefficient, err = scalar.Product(ctx, term.Coefficient, first); err != nil {
			return nil, false, err
		}
		sums = append(sums, sum)
	}
	terms = []Term{term}
	for _, sum := range sums {
		if terms, err = sum.expand(ctx, terms, order); err != nil {
			return nil, false, err
		}
	}
	return terms, len(endless) > 0, nil
}

// lineSum is a sum over the index of one line: term k has the index start - k,
// and term k+1 is term k times ratio times weight(k).
type lineSum struct {
	line, start int
	length      int // 0 for an infinite sum
	ratio       scalar.Scalar
	weight      func(k int) *big.Rat
}

// sum returns the line's operator on g(n), and the coefficient of its first term.
func (l Line) sum(n int) (sum lineSum, first scalar.Scalar, err error) {
	field := scalar.Field{}
	sum = lineSum{line: l.Line, start: n, length: 1}
	first = l.Scale
	switch {
	case l.Lambda.IsZero(): // also the paper's rule for a soft lambda of zero
	case l.Kind == Hard: // (3.5)
		sum.length, sum.ratio = n, l.Lambda.Mul(field.Inv(l.Scale))
		sum.weight = func(k int) *big.Rat { return big.NewRat(1, int64(k+1)) }
	default: // (I- - Lambda)^-n g(0): (3.9) and (3.10)
		first, n = l.Lambda.Neg(), -n
		sum.start, sum.length, sum.ratio = 0, max(n+1, 0), field.Inv(first.Mul(l.Scale))
		sum.weight = func(k int) *big.Rat { return big.NewRat(int64(n-k), int64(k+1)) }
		if sum.length == 0 && sum.ratio.Valuation() <= 0 {
			return sum, first, fmt.Errorf("soft line %d has the positive index %d, which gives the infinite sum (3.10), and its terms do not fall with alpha; "+
				"rescale in the same list of rules, as in [f -> exp(-lam I+) h, h -> alpha^(-n) g]", l.Line+1, -n)
		}
	}
	first, err = first.Pow(n)
	return sum, first, err
}

func (s lineSum) expand(ctx context.Context, terms []Term, order int) (expanded []Term, err error) {
	for _, term := range terms {
		coefficient := term.Coefficient
		for k := 0; s.length > 0 || coefficient.Valuation() < order; k++ {
			if ctx.Err() != nil {
				return nil, context.Cause(ctx)
			}
			if len(expanded) == limit.Terms {
				return nil, errManyTerms
			}
			indices := slices.Clone(term.Indices)
			indices[s.line] = s.start - k
			expanded = append(expanded, Term{coefficient, indices})
			if k+1 == s.length {
				break
			}
			if coefficient, err = scalar.Product(ctx, coefficient, s.ratio.Mul(scalar.FromRat(s.weight(k)))); err != nil {
				return nil, err
			}
		}
	}
	return expanded, nil
}
