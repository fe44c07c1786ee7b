package scalar

import (
	"encoding/json"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/formula"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/support/limit"
	"ibp/internal/support/lists"
)

// An Atom is a constant or a function that no rational arithmetic takes apart: pi, zeta(3),
// log(s), Gamma(1 + eps), sqrt(s*(s - 4)). It is one more variable of a scalar's polynomials, whose
// name encodes it. So no table of atoms is needed, and polynomials know nothing of them.
//
// A new kind needs:
//
//   - a Head, with its place in heads;
//   - a constructor that gives its normal form (functions.go), and for a function its derivative and series (calculus.go);
//   - its digits, in atomTo of package approximate;
//   - a name in scripts: interp.New binds a constant, and stdlib/constants.go has the functions and the help of both;
//   - its spellings, in latex/formula.go, table/write_mathematica.go, table/write_form.go and python/ibp/_sympy.py;
//   - a place in closedform/basis.go, if identify is to try it.
type Atom struct {
	Head Head
	Args []Scalar
}

// A Head says what an atom is, and is its name in a script.
type Head string

// The heads.
const (
	HeadPi      Head = "pi"
	HeadEuler   Head = "EulerGamma"
	HeadZeta    Head = "zeta"    // of integers; a negative one has an alternating sign
	HeadLog     Head = "log"     // of one scalar
	HeadPolylog Head = "polylog" // of an integer and a scalar
	HeadGamma   Head = "Gamma"   // of one scalar
	HeadExp     Head = "exp"     // of the quotient of a monomial and a positive integer
	HeadSqrt    Head = "sqrt"    // of 1 or -1, and then irreducible polynomials, each followed by its power
)

// heads has the order in which a product shows its atoms.
var heads = []Head{HeadSqrt, HeadPi, HeadEuler, HeadLog, HeadZeta, HeadPolylog, HeadExp, HeadGamma}

// maxAtomName bounds the name of an atom, which doubles with each function around it.
const maxAtomName = 1 << 18

// atomMark starts the name of an atom. No symbol has it, and it sorts after the plain letters.
const atomMark = "~"

func isAtom(name string) bool { return strings.HasPrefix(name, atomMark) }

func hasHead(name string, head Head) bool {
	return isAtom(name) && strings.HasPrefix(name[len(atomMark):], string(head)+"[")
}

// An encodedTerm is a monomial times a rational number and the square root of an integer.
type encodedTerm struct {
	Number   *big.Rat      `json:"n"`
	Radicand *big.Rat      `json:"r,omitempty"`
	Powers   []mpoly.Power `json:"p,omitempty"`
}

// scalar returns the atom as it is, without asking whether that is its normal form.
func (a Atom) scalar() (Scalar, error) {
	sides := [][]encodedTerm{}
	for _, arg := range a.Args {
		if slices.ContainsFunc(arg.Symbols(), func(name string) bool { return strings.Contains(name, ".") }) {
			return Scalar{}, fmt.Errorf("%s takes no scalar products", a.Head)
		}
		for _, p := range []mpoly.Poly{arg.Numerator(), arg.Denominator()} {
			side, ok := encode(p)
			if !ok {
				return Scalar{}, fmt.Errorf("the numbers in %s(...) must be sums of square roots, unlike those of %.60s", a.Head, arg)
			}
			sides = append(sides, side)
		}
	}
	text, err := json.Marshal(sides)
	if len(text) > maxAtomName {
		return Scalar{}, fmt.Errorf("the argument of %s is too long, or has too many functions inside one another", a.Head)
	}
	return Symbol(atomMark + string(a.Head) + string(text)), err
}

func encode(p mpoly.Poly) (terms []encodedTerm, ok bool) {
	for _, m := range p.Monomials() {
		rational, parts := m.Coefficient.Parts()
		if rational.Sign() != 0 {
			terms = append(terms, encodedTerm{rational, nil, m.Powers})
		}
		for _, part := range parts {
			radicand, isSurd := part.Generator.Mul(part.Generator).Rat()
			if !isSurd {
				return nil, false
			}
			terms = append(terms, encodedTerm{part.Poly[1], radicand, m.Powers})
		}
	}
	return terms, true
}

// AtomOf returns the atom with a name that Atoms has given.
func AtomOf(name string) Atom {
	start := strings.IndexByte(name, '[')
	var sides [][]encodedTerm
	_ = json.Unmarshal([]byte(name[start:]), &sides) // Atom.scalar has written it
	a := Atom{Head: Head(name[len(atomMark):start])}
	for pair := range slices.Chunk(sides, 2) {
		a.Args = append(a.Args, fromCoprime(unit, decode(pair[0]), decode(pair[1])).scalar())
	}
	return a
}

func decode(terms []encodedTerm) mpoly.Poly {
	return mpoly.FromMonomials(lists.Map(terms, func(t encodedTerm) mpoly.Monomial {
		number := algebraic.FromRat(t.Number)
		if t.Radicand != nil {
			number = number.Mul(algebraic.FromRat(t.Radicand).Sqrt())
		}
		return mpoly.Monomial{Coefficient: number, Powers: t.Powers}
	}))
}

// Argument returns the x of log(x), polylog(n, x), Gamma(x), exp(x) or sqrt(x).
func (a Atom) Argument() Scalar {
	switch a.Head {
	case HeadExp:
		return a.Args[0].Mul(Field{}.Inv(a.Args[1]))
	case HeadSqrt:
		return productOf(a.radicand()).Mul(a.Args[0])
	}
	return a.Args[len(a.Args)-1]
}

// Variables returns the symbols in the arguments, with d or alpha among them.
func (a Atom) Variables() []string { return mpoly.Union(lists.Map(a.Args, Scalar.Variables)...) }

// dependsOn takes a variable or another atom. It counts d and alpha as one.
func (a Atom) dependsOn(name string) bool {
	if isAtom(name) {
		return slices.ContainsFunc(a.Args, func(s Scalar) bool { return s.held().has(name) || s.HasFunctionOf(name) })
	}
	return slices.ContainsFunc(a.Variables(), func(v string) bool { return v == name || IsDimension(v) && IsDimension(name) })
}

// HasFunctionOf reports whether some atom in s depends on a variable, so that s is no rational function of that.
func (s Scalar) HasFunctionOf(name string) bool { return s.held().atomsWith(name) != nil }

// AtomName returns that of the atom which s is, if it is a bare one.
func (s Scalar) AtomName() (string, bool) {
	x := s.held()
	if names := x.atoms(); len(names) == 1 && x.number.IsOne() && s.parts().isMultipleOf(Symbol(names[0]).known) {
		return names[0], true
	}
	return "", false
}

// Heads returns those of the atoms in s and in their arguments.
func (s Scalar) Heads() (found []Head) {
	for _, name := range s.Atoms() {
		a := AtomOf(name)
		found = append(found, a.Head)
		for _, arg := range a.Args {
			found = append(found, arg.Heads()...)
		}
	}
	return found
}

// Atoms returns the names of those in s, but not of those in their arguments.
func (s Scalar) Atoms() []string { return s.held().atoms() }

func (x *fraction) atoms() []string {
	if !x.hasAtoms() {
		return nil
	}
	return slices.DeleteFunc(x.variables(), func(name string) bool { return !isAtom(name) })
}

func (x *fraction) hasAtoms() bool {
	return holdsAtom(x.num) || holdsAtom(x.den) ||
		slices.ContainsFunc(x.powers, func(power Power) bool { return power.Factor.hasAtom })
}

func holdsAtom(p mpoly.Poly) bool {
	for name := range p.Degrees() {
		if isAtom(name) {
			return true
		}
	}
	return false
}

// atomsWith returns the names of the atoms that depend on a variable, or nil.
func (x *fraction) atomsWith(variable string) []string {
	return lists.Filter(x.atoms(), func(name string) bool { return AtomOf(name).dependsOn(variable) })
}

// A Multiple is a scalar without atoms, times a product of powers of atoms.
type Multiple struct {
	Coefficient Scalar
	Atoms       []mpoly.Power // with negative exponents too
}

// ByAtoms writes s as a sum of multiples, the simplest first. It reports false if atoms stand in a sum in the denominator.
func (s Scalar) ByAtoms() (multiples []Multiple, ok bool) {
	x := s.parts()
	den := x.den
	var below []mpoly.Power
	for _, name := range x.atoms() {
		degree := den.Degree(name)
		if den.Lowest(name) != degree {
			return nil, false
		}
		den = den.In(name)[degree]
		below = append(below, mpoly.Power{Variable: name, Exponent: -degree})
	}
	var split func(p mpoly.Poly, done int, powers []mpoly.Power)
	split = func(p mpoly.Poly, done int, powers []mpoly.Power) {
		if done == len(below) {
			multiples = append(multiples, Multiple{Field{}.quotient(x.number, p, den).scalar(), powers})
			return
		}
		for e, c := range p.In(below[done].Variable) {
			more := powers
			if power := (mpoly.Power{Variable: below[done].Variable, Exponent: e + below[done].Exponent}); power.Exponent != 0 {
				more = append(slices.Clip(powers), power)
			}
			if !c.IsZero() {
				split(c, done+1, more)
			}
		}
	}
	split(x.num, 0, nil)
	slices.SortStableFunc(multiples, func(a, b Multiple) int { return a.weight() - b.weight() })
	return multiples, true
}

// weight is the transcendental one, as far as that has a meaning.
func (m Multiple) weight() (weight int) {
	for _, power := range m.Atoms {
		a, own := AtomOf(power.Variable), 0
		for _, arg := range a.Args {
			if n, isInt := arg.Int(); isInt && (a.Head == HeadZeta || a.Head == HeadPolylog) {
				own += max(n, -n)
			}
		}
		weight += max(own, 1) * max(power.Exponent, -power.Exponent)
	}
	return weight
}

// Formula returns the product, given the formula for its coefficient.
func (m Multiple) Formula(coefficient formula.Sum) formula.Sum {
	if m.Atoms == nil {
		return coefficient
	}
	top, bottom := coefficient.Sides()
	above, below := []formula.Sum{top}, []formula.Sum{bottom}
	place := func(power mpoly.Power) int {
		return slices.IndexFunc(heads, func(head Head) bool { return hasHead(power.Variable, head) })
	}
	for _, power := range slices.SortedStableFunc(slices.Values(m.Atoms), func(a, b mpoly.Power) int { return place(a) - place(b) }) {
		if power.Exponent > 0 || hasHead(power.Variable, HeadExp) {
			above = append(above, powerFormula(power))
		} else {
			below = append(below, powerFormula(mpoly.Power{Variable: power.Variable, Exponent: -power.Exponent}))
		}
	}
	return formula.Over(formula.Times(above...), formula.Times(below...))
}

// powerFormula prints a power of a symbol or of an atom.
func powerFormula(power mpoly.Power) formula.Sum {
	if !isAtom(power.Variable) {
		return formula.Power(formula.Name(power.Variable), power.Exponent)
	}
	a := AtomOf(power.Variable)
	args := lists.Map(a.Args, Scalar.Formula)
	switch a.Head {
	case HeadExp:
		return exponentialFormula(a.Argument().Mul(Int(int64(power.Exponent))))
	case HeadSqrt:
		args = []formula.Sum{a.Argument().Formula()}
	case HeadGamma:
		if x := a.Args[0]; x.Variables() != nil && constantTerm(x).Sign() != 0 { // as in Gamma(1 - d/2)
			constant := FromRat(constantTerm(x))
			args[0] = append(constant.Formula(), x.Sub(constant).Formula()...)
		}
	}
	return formula.Power(formula.Call(string(a.Head), args...), power.Exponent)
}

// exponentialFormula prints exp(y log(x)) as x^y.
func exponentialFormula(exponent Scalar) formula.Sum {
	for _, name := range exponent.Atoms() {
		if y, ok := exponent.Coefficient(name, 1); ok && hasHead(name, HeadLog) && y.Mul(Symbol(name)).Equal(exponent) {
			return formula.Raised(AtomOf(name).Argument().Formula(), y.Formula())
		}
	}
	return formula.Call(string(HeadExp), exponent.Formula())
}

func (x *fraction) atomsWithHead(head Head) []string {
	return slices.DeleteFunc(x.atoms(), func(name string) bool { return !hasHead(name, head) })
}

// normalised restores the relations among the atoms of an operation's result.
func (f Field) normalised(x *fraction) *fraction {
	if !x.hasAtoms() {
		return x
	}
	return f.withReducedRoots(f.withLeastExponentials(x))
}

// refuse ends an operation that has no result. A Field without a context cannot fail, and its caller gets the
// error as it gets that of any other limit: see job.Recover.
func (f Field) refuse(err error) *fraction {
	if !f.refuses(err) {
		panic(limit.Error(err.Error()))
	}
	return zero
}
