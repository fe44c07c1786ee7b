package table

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"ibp/internal/algebra/scalar"
	"ibp/internal/amplitude"
	"ibp/internal/format/infix"
	"ibp/internal/symbolic/expr"
)

// notation says how the atoms of one file are written.
type notation struct {
	families
	syntax           infix.Syntax
	opening, closing string // the brackets of a call
	origin           origin
	expressions      map[string]expr.Expr // those of FORM that have been read, by their names
	asked            sync.Map             // see isFamily
}

func (n *notation) isMomentum(name string) bool {
	return slices.Contains(n.Momenta, name) && !slices.Contains(n.Symbols, name)
}

func (n *notation) isFORM() bool { return n.syntax&infix.BracketedNames != 0 }

// origin says whose habits a file has. In ours, D and I are names like any other.
type origin uint8

const (
	otherProgram origin = iota
	ourFORM
	ourLanguage
)

// namedIntegral is an integral with the name of its family in the file.
type namedIntegral struct {
	family  string
	indices []int
	offsets []scalar.Scalar // nil if all indices are integers
	at      int             // the offset of its opening bracket
}

// leaves is an algebra that knows the values of the atoms in a table.
type leaves[T any] interface {
	infix.Algebra[T]
	number(digits string) T
	symbol(name string) T
	integral(s *infix.Scanner, head string) T
}

// readAtom reads a number, a symbol, an integral, or one of the wrappers that
// Kira and FORM put around coefficients.
func readAtom[T any](s *infix.Scanner, n *notation, algebra leaves[T]) (value T) {
	at := s.Next()
	if infix.IsDigit(s.Peek()) {
		digits := s.Digits()
		if s.Peek() == '.' {
			s.Fail(at, "a table must be exact, and this number has a decimal point")
		}
		return algebra.number(digits)
	}
	if !s.AtName() {
		s.Expected("a number, a symbol or an integral")
		return value
	}
	escaped := s.Peek() == '['
	name := s.Name()
	switch {
	case s.Peek() == '.' && (n.isFORM() || slices.Contains(n.Momenta, name)): // a scalar product stays a symbol of that name
		s.Expect(".")
		return algebra.symbol(amplitude.ProductName(name, s.Name()))
	case s.Peek() != n.opening[0]:
		return algebra.symbol(n.symbol(s, at, name))
	case escaped:
	case isWrapper(name) && n.origin != ourLanguage:
		return readWrapper(s, n, name, algebra)
	case name == "SMP" && n.opening == "[":
		return algebra.symbol(n.symbol(s, at, s.Parameter()))
	case name == "BASISLC":
		s.Fail(at, "BASISLC stands for a combination in Kira's preferred_masters file: have Kira reduce to plain integrals")
	case name == n.Function.Name():
	case isFunction(name), name == "O" && n.origin == ourLanguage:
		s.Fail(at, "the coefficients of a table must be rational functions, written with + - * / ^ and without %s", name)
	}
	return algebra.integral(s, name)
}

// isFunction knows the heads that could pass for integrals, as Log[2] and Rational[1,2] would.
func isFunction(name string) bool {
	switch name {
	case "Sqrt", "sqrt", "sqrt_", "Log", "ln_", "Exp", "Gamma", "Zeta", "PolyLog", "Binomial", "Factorial", "fac_",
		"Power", "Rational", "Complex", "Times", "Plus":
		return true
	}
	return false
}

func isWrapper(name string) bool {
	return name == "num" || name == "den" || name == "rat" || name == "prefactor"
}

func readWrapper[T any](s *infix.Scanner, n *notation, name string, algebra leaves[T]) T {
	at := s.At
	num, den := algebra.number("1"), algebra.number("1")
	s.Expect(n.opening)
	s.Nested(func() {
		if name != "den" {
			num = infix.Sum(s, algebra)
		}
		if name == "rat" {
			s.Expect(",")
		}
		if name == "rat" || name == "den" {
			den = infix.Sum(s, algebra)
		}
	})
	s.Expect(n.closing)
	quotient, err := algebra.Div(num, den)
	s.Check(at, err)
	return quotient
}

func (n *notation) symbol(s *infix.Scanner, at int, name string) string {
	switch name {
	case scalar.NameAlpha, "D", "I", "i_", "Indeterminate", "Infinity", "ComplexInfinity", "Null", "$Failed", "$Aborted":
	default:
		return name
	}
	_, isDefined := n.expressions[name]
	switch {
	case isDefined, n.isMomentum(name):
	case name == scalar.NameAlpha && slices.Contains(n.Symbols, infix.AlphaStandIn):
		return infix.AlphaStandIn
	case name == scalar.NameAlpha:
		s.Fail(at, "the name alpha is taken, by d/2 = alpha^-2: rename this symbol")
	case n.origin != otherProgram, slices.Contains(n.Symbols, name):
	case name == "D":
		return scalar.NameD
	case name == "i_", name == "I" && n.opening == "[":
		s.Fail(at, "the coefficients of a table must be rational functions, without the imaginary unit")
	case name != "I" && n.opening == "[":
		s.Fail(at, "%s is no symbol: Mathematica gives it where a computation has failed", name)
	}
	return name
}

// integral reads the brackets after a head, and appends the indices to a slice:
// f[1,2], G[7,{1,2}], G[{1,2}], j[basis,1,2] or GLI["id",{1,2}].
func (n *notation) integral(s *infix.Scanner, head string, indices []int) namedIntegral {
	start, family := s.At, head
	s.Expect(n.opening)
	if n.hasOffsets(s, head) {
		i := namedIntegral{family: head, indices: indices, at: start}
		n.readOffsets(s, &i)
		return i
	}
	afterBracket := s.At
	switch c := s.Peek(); {
	case c == '"':
		family = s.Quoted()
		s.Expect(",")
	case s.AtName():
		family = s.Name()
		s.Expect(",")
	case infix.IsDigit(c):
		if problem := s.Digits(); s.Accept(",") && s.Peek() == '{' {
			family = problem
		} else {
			s.At = afterBracket
		}
	}
	if s.Accept("{") {
		indices = readIndices(s, indices, "}")
		s.Expect(n.closing)
	} else {
		indices = readIndices(s, indices, n.closing)
	}
	return namedIntegral{family: family, indices: indices, at: start}
}

func readIndices(s *infix.Scanner, indices []int, closing string) []int {
	indices = s.Integers(indices)
	if !s.Accept(closing) {
		s.Expected(`"," or "` + closing + `"`)
	}
	return indices
}

// Indices with offsets, as in f[a + 1, 1], are read only after the name of a family that the reader was told of.
// So j[box, 1, 1] stays an integral of box, and Sin[x] a mistake.

// longestIndices bounds the search for the end of an integral.
const longestIndices = 1 << 12

// hasOffsets reports whether the indices that follow a head, up to the closing bracket, are more than integers.
func (n *notation) hasOffsets(s *infix.Scanner, head string) bool {
	rest := s.Text[min(s.At, len(s.Text)):]
	for _, c := range []byte(rest[:min(len(rest), longestIndices)]) {
		switch {
		case infix.IsDigit(c) || c == ',' || c == '-' || c <= ' ':
		case c == n.closing[0] || c == '{' || c == '"' || c == '.':
			return false
		default:
			first, _, _ := strings.Cut(rest, ",")
			return head != "j" && n.isFamily(head) && !n.isFamily(strings.TrimSpace(first))
		}
	}
	return false
}

// isFamily reports whether a name stands for the target, or for another known family. It is safe for concurrent use
// once the file has been read, since Known is asked only once for each name.
func (n *notation) isFamily(name string) bool {
	if name == "" || len(name) > longestIndices {
		return false
	}
	if slices.Contains([]string{n.Function.Name(), n.Name, n.Origin}, name) || n.Listed[name] != nil || slices.Contains(n.Siblings, name) {
		return true
	}
	isKnown, asked := n.asked.Load(name)
	if !asked {
		isKnown = n.Known != nil && n.Known(name) != nil
		n.asked.Store(name, isKnown)
	}
	return isKnown.(bool)
}

// readOffsets reads indices of any kind into an integral, and the closing bracket.
func (n *notation) readOffsets(s *infix.Scanner, i *namedIntegral) {
	for more := true; more && s.Err() == nil; more = s.Accept(",") {
		at := s.Next()
		var value expr.Expr
		s.Nested(func() { value = infix.Sum(s, exact{context.Background(), n, true}) })
		index, isScalar := value.Scalar()
		if !isScalar {
			s.Fail(at, "expected an index")
		}
		whole, offset, err := expr.SplitIndex(index)
		s.Check(at, err)
		i.indices = append(i.indices, whole)
		i.offsets = append(i.offsets, offset)
	}
	if !s.Accept(n.closing) {
		s.Expected(`"," or "` + n.closing + `"`)
	}
}

// of returns the integral for the function that its family stands for. That must take so many indices.
func (i namedIntegral) of(f *expr.Function) expr.Integral {
	indices := f.Padded(i.indices)
	if i.offsets != nil {
		f = f.WithOffsets(append(i.offsets, make([]scalar.Scalar, len(indices)-len(i.offsets))...))
	}
	return expr.Integral{Function: f, Indices: indices}
}

// checkIntegers refuses offsets, in a format that has no place for them.
func (w *writer) checkIntegers(x expr.Expr) {
	for _, t := range x.Terms() {
		if err := t.Integral().CheckIntegers("this format"); err != nil {
			w.fail(fmt.Errorf("%w; .m, .inc, .ibp and .tex take any", err))
			return
		}
	}
}
