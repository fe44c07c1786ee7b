// Package expr is the exact values that are linear in integrals: scalars,
// series, operators, relations and combinations, all in one normal form.
//
// That is a sorted sum of terms, each a scalar times operators times a function or
// an integral, with every I- to the left of every I+ (expr.go). It may
// end in a change of function, which a product moves to the right past the
// operators (product.go, change.go). A series carries the order from which it is
// unknown, and every operation lowers that as far as it must (series.go).
package expr

import (
	"cmp"
	"fmt"
	"iter"
	"math/big"
	"slices"

	"github.com/benbjohnson/immutable"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/scalar"
	"ibp/internal/support/limit"
	"ibp/internal/symbolic/operator"
	"ibp/internal/symbolic/shift"
)

// Expr is an immutable sum of terms of one kind. The zero value is 0.
//
// A series is known only below small^order, and its coefficients are finite sums
// of such powers. An operator or a relation may end in a change of function, as
// (I+ + 1) exp(lam I-) g does.
type Expr struct {
	terms    *termSet
	change   shift.Change
	small    Small
	order    int
	isSeries bool
}

// Kind says what the terms of an expression are.
type Kind int

// The kinds. Zero, and a series without terms, are scalars that add to any kind.
const (
	KindScalar Kind = iota
	KindOperator
	KindRelation
	KindCombination
)

func (k Kind) String() string {
	return [...]string{"scalar", "operator", "relation", "combination"}[k]
}

func (k Kind) withArticle() string {
	return [...]string{"a scalar", "an operator", "a relation", "a combination of integrals"}[k]
}

// Term is Coefficient Operator Function(Indices). A relation's term has no
// indices and a combination's no operator. Its slices must not be changed.
type Term struct {
	Coefficient scalar.Scalar
	Operator    operator.Monomial
	Function    *Function
	Indices     []int
}

// Int returns n.
func Int(n int64) Expr { return FromScalar(scalar.Int(n)) }

// FromRat returns x, which the caller must not change afterwards.
func FromRat(x *big.Rat) Expr { return FromScalar(scalar.FromRat(x)) }

// FromNumber returns x.
func FromNumber(x algebraic.Number) Expr { return FromScalar(scalar.FromNumber(x)) }

// FromScalar returns s.
func FromScalar(s scalar.Scalar) Expr { return single(Term{Coefficient: s}) }

func single(t Term) Expr {
	if t.Coefficient.IsZero() {
		return Expr{}
	}
	return Expr{terms: newTermSet([]Term{t})}
}

// Bare returns t without its coefficient.
func (t Term) Bare() Expr { return single(t.basis().times(one)) }

// Raise returns I+[line].
func Raise(line int) (Expr, error) { return onLine(line, operator.Raise) }

// Lower returns I-[line].
func Lower(line int) (Expr, error) { return onLine(line, operator.Lower) }

// Index returns n[line].
func Index(line int) (Expr, error) { return onLine(line, operator.Index) }

func onLine(line int, monomial func(int) operator.Monomial) (Expr, error) {
	if line < 0 || line >= limit.Indices {
		return Expr{}, fmt.Errorf("there is no line %d: lines are counted from 1 to at most %d", line+1, limit.Indices)
	}
	return single(Term{Coefficient: scalar.Int(1), Operator: monomial(line)}), nil
}

// Len returns the number of terms.
func (x Expr) Len() int { return x.terms.len() }

// Terms returns the terms in the order in which they print. It leaves out the
// Order of a series and the Change.
func (x Expr) Terms() []Term { return slices.Clone(x.terms.list()) }

// Change returns the change of function that stands between the operators and the function.
func (x Expr) Change() shift.Change { return x.change }

// Order returns the power of its variable from which a series is unknown, or false for an exact value.
func (x Expr) Order() (int, bool) { return x.order, x.isSeries }

// Kind returns the kind of x.
func (x Expr) Kind() Kind {
	if x.terms == nil {
		return KindScalar
	}
	last := x.terms.last().basis()
	if len(x.change) > 0 {
		return max(last.kind(), KindOperator)
	}
	return last.kind()
}

// IsZero reports whether x is exactly 0.
func (x Expr) IsZero() bool { return x.terms == nil && !x.isSeries }

// IsCostly reports whether some coefficient is.
func (x Expr) IsCostly() bool {
	return slices.ContainsFunc(x.terms.list(), func(t Term) bool { return t.Coefficient.IsCostly() })
}

// only returns the term of an exact expression that has one term and no change.
func (x Expr) only() (Term, bool) {
	if x.Len() != 1 || x.isSeries || len(x.change) > 0 {
		return Term{}, false
	}
	return x.terms.last(), true
}

// Scalar returns x if it is an exact scalar.
func (x Expr) Scalar() (scalar.Scalar, bool) {
	if t, ok := x.only(); ok && t.basis().kind() == KindScalar {
		return t.Coefficient, true
	}
	return scalar.Scalar{}, x.IsZero()
}

// Factor returns an exact scalar, or the factor of a relation without operators.
func (x Expr) Factor() (scalar.Scalar, bool) {
	if t, ok := x.only(); ok && len(t.Operator) == 0 && t.Indices == nil {
		return t.Coefficient, true
	}
	return scalar.Scalar{}, x.IsZero()
}

// Number returns x if it is a number.
func (x Expr) Number() (algebraic.Number, bool) {
	s, isScalar := x.Scalar()
	n, ok := s.Number()
	return n, isScalar && ok
}

// Rat returns x if it is a rational number. The caller must not change it.
func (x Expr) Rat() (*big.Rat, bool) {
	s, isScalar := x.Scalar()
	r, ok := s.Rat()
	return r, isScalar && ok
}

// Int returns x if it is an integer that fits an int.
func (x Expr) Int() (int, bool) {
	s, isScalar := x.Scalar()
	n, ok := s.Int()
	return n, isScalar && ok
}

// Function returns the function if x is a bare one.
func (x Expr) Function() (*Function, bool) {
	t, ok := x.only()
	return t.Function, ok && t.basis().kind() == KindRelation && len(t.Operator) == 0 && t.Coefficient.IsOne()
}

// Integral returns the integral if x is a bare one.
func (x Expr) Integral() (Integral, bool) {
	t, ok := x.only()
	return t.Integral(), ok && t.Indices != nil && t.Coefficient.IsOne()
}

// Equal reports whether a and b have the same terms and, if they are series, the same order.
func Equal(a, b Expr) bool {
	return a.isSeries == b.isSeries && a.order == b.order && a.small == b.small && a.Len() == b.Len() && a.change.Equal(b.change) &&
		slices.EqualFunc(a.terms.list(), b.terms.list(), func(s, t Term) bool {
			return compareTerms(s, t) == 0 && s.Coefficient.Equal(t.Coefficient)
		})
}

// Rule says that Left may be replaced by Right.
type Rule struct {
	Left, Right Expr
	// Unbounded marks a recursion's rule for a soft line whose lambda is zero.
	// There the function need not vanish at a positive index, as (3.6) has it.
	Unbounded bool
}

func (r Rule) String() string { return r.Left.String() + " -> " + r.Right.String() }

// basis is a term without its coefficient.
type basis struct {
	operator operator.Monomial
	function *Function
	indices  []int
}

func (t Term) basis() basis { return basis{t.Operator, t.Function, t.Indices} }

func (b basis) times(c scalar.Scalar) Term { return Term{c, b.operator, b.function, b.indices} }

func (b basis) kind() Kind {
	switch {
	case b.indices != nil:
		return KindCombination
	case b.function != nil:
		return KindRelation
	case len(b.operator) > 0:
		return KindOperator
	}
	return KindScalar
}

// printOrder puts higher indices first, so that an integral precedes those of its subsectors.
type printOrder struct{}

func (printOrder) Compare(a, b basis) int {
	if order := CompareFunctions(a.function, b.function); order != 0 {
		return order
	}
	if a.indices != nil || b.indices != nil {
		return slices.Compare(b.indices, a.indices)
	}
	return cmp.Compare(operator.Compare(a.operator, b.operator), 0) // the tree wants exactly -1, 0 or 1
}

func compareTerms(a, b Term) int { return printOrder{}.Compare(a.basis(), b.basis()) }

// termSet is an immutable set of terms with different bases, none of them zero.
// It is a sorted slice, or a persistent tree once it is long and grows by single
// terms. The empty set is nil.
type termSet struct {
	sorted []Term
	tree   *immutable.SortedMap[basis, scalar.Scalar]
}

// shortSum is the length up to which copying a slice beats changing a tree.
const shortSum = 64

func newTermSet(sorted []Term) *termSet {
	if len(sorted) == 0 {
		return nil
	}
	return &termSet{sorted: sorted}
}

func (s *termSet) len() int {
	switch {
	case s == nil:
		return 0
	case s.tree != nil:
		return s.tree.Len()
	}
	return len(s.sorted)
}

// list returns the terms in order. The caller must not change them.
func (s *termSet) list() []Term {
	switch {
	case s == nil:
		return nil
	case s.tree == nil:
		return s.sorted
	}
	terms := make([]Term, 0, s.tree.Len())
	for entries := s.tree.Iterator(); !entries.Done(); {
		b, c, _ := entries.Next()
		terms = append(terms, b.times(c))
	}
	return terms
}

func (x Expr) all() iter.Seq[Term] { return slices.Values(x.terms.list()) }

// last returns the last term of a set that is not empty.
func (s *termSet) last() Term {
	if s.tree == nil {
		return s.sorted[len(s.sorted)-1]
	}
	entries := s.tree.Iterator()
	entries.Last()
	b, c, _ := entries.Prev()
	return b.times(c)
}

func (s *termSet) coefficient(b basis) (c scalar.Scalar) {
	if s != nil && s.tree != nil {
		c, _ = s.tree.Get(b)
	} else if i, found := slices.BinarySearchFunc(s.list(), b.times(c), compareTerms); found {
		c = s.sorted[i].Coefficient
	}
	return c
}

// with sets the coefficients of some terms, which are sorted. A zero removes its term.
func (s *termSet) with(changed []Term) *termSet {
	if s.len() <= shortSum*len(changed) {
		old := s.list()
		merged := make([]Term, 0, len(old)+len(changed))
		for _, t := range changed {
			i, found := slices.BinarySearchFunc(old, t, compareTerms)
			merged, old = append(merged, old[:i]...), old[i:]
			if found {
				old = old[1:]
			}
			if !t.Coefficient.IsZero() {
				merged = append(merged, t)
			}
		}
		return newTermSet(append(merged, old...))
	}
	tree := s.tree
	if tree == nil {
		builder := immutable.NewSortedMapBuilder[basis, scalar.Scalar](printOrder{})
		for _, t := range s.sorted {
			builder.Set(t.basis(), t.Coefficient)
		}
		tree = builder.Map()
	}
	for _, t := range changed {
		if t.Coefficient.IsZero() {
			tree = tree.Delete(t.basis())
		} else {
			tree = tree.Set(t.basis(), t.Coefficient)
		}
	}
	return &termSet{tree: tree}
}
