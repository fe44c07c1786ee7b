package interp

import (
	"fmt"
	"slices"

	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
	"ibp/lang"
)

// The commands act on coefficients, and an integral is a constant to them. Where a script seems to
// expect more, a note names the call that does it.

// noteOnce gives one note for a place in a script, however often a loop passes there.
func (f frame) noteOnce(place lang.Node, format string, args ...any) {
	if !f.noted[place] {
		f.noted[place] = true
		f.output.Note(fmt.Sprintf(format, args...))
	}
}

// noteValuesForFamily follows substitute in a family.
func (f frame) noteValuesForFamily(place lang.Node, symbols []string, in *Family) {
	own := family.Symbols(in.Symbolic)
	switch {
	case slices.ContainsFunc(symbols, scalar.IsDimension):
		f.noteOnce(place, "a family does not hold the dimension, so the value for it is ignored; give it to the reduction, as in reduce(x, at=[d -> 7/3]), or substitute in the result")
	case len(symbols) > 0 && sharedName(symbols, own) == "":
		f.noteOnce(place, "family %.60s does not depend on %s, so substitute changes nothing in it; for a symbol in coefficients, substitute in the result", in, symbols[0])
	}
}

// noteValuesForIntegrals follows substitute in a value, and speaks only if that has no coefficient with any of the symbols.
func (f frame) noteValuesForIntegrals(place lang.Node, symbols []string, in Value) {
	if f.noted[place] {
		return
	}
	owner, symbol := familyWith(in, symbols)
	if owner != nil && !hasInCoefficients(in, func(c scalar.Scalar) bool {
		return sharedName(symbols, c.Symbols()) != "" || c.HasDimension() && slices.ContainsFunc(symbols, scalar.IsDimension)
	}) {
		f.noteOnce(place, "substitute acts on coefficients, and leaves the %[1]s inside the integrals of %[2]s; use reduce(x, at=[%[1]s -> ...]), or the integrals of: family point = substitute %[1]s -> ... in %[2]s",
			symbol, owner.Name())
	}
}

// noteConstantIntegrals follows truncate. To expand only the coefficients in d or eps is usual, so there it speaks only if they are constant too.
func (f frame) noteConstantIntegrals(place lang.Node, variable expr.Small, in Value) {
	if f.noted[place] {
		return
	}
	if owner, symbol := familyWith(in, []string{string(variable)}); owner != nil {
		f.noteOnce(place, "truncate expands only the coefficients, but the integrals of %[2]s depend on %[1]s too; for their terms, use derivative(x, %[1]s) or differential_equation(masters(%[2]s), %[1]s)",
			symbol, owner.Name())
		return
	}
	if len(familiesOfIntegrals(in)) == 0 || hasInCoefficients(in, variable.IsIn) {
		return
	}
	const lead = "truncate expands only the coefficients, and takes the integrals as constants; "
	if variable == expr.LargeD {
		f.noteOnce(place, lead+"for their series at large d, use expand(x, root)")
	} else {
		f.noteOnce(place, lead+"for their series in the dimension, use evaluate(x, d=4 - 2 eps)")
	}
}

func sharedName(a, b []string) string {
	if i := slices.IndexFunc(a, func(name string) bool { return slices.Contains(b, name) }); i >= 0 {
		return a[i]
	}
	return ""
}

// familyWith returns a family with integrals in v that depends on one of the symbols, and that symbol.
func familyWith(v Value, symbols []string) (*Family, string) {
	for _, f := range familiesOfIntegrals(v) {
		own, _ := Learned(f, func() (familySymbols, error) { return family.Symbols(f.Symbolic), nil })
		if symbol := sharedName(symbols, own); symbol != "" {
			return f, symbol
		}
	}
	return nil, ""
}

type familySymbols []string

// familiesOfIntegrals lists the families whose integrals stand in v at fixed indices.
func familiesOfIntegrals(v Value) (families []*Family) {
	for x := range Expressions(v) {
		for _, fn := range x.Functions() {
			if f, ok := fn.Owner().(*Family); ok && x.Kind() == expr.KindCombination {
				families = append(families, f)
			}
		}
	}
	return lists.Distinct(families)
}

func hasInCoefficients(v Value, holds func(scalar.Scalar) bool) bool {
	for x := range Expressions(v) {
		if _, isSeries := x.Order(); isSeries || slices.ContainsFunc(x.Terms(), func(t expr.Term) bool { return holds(t.Coefficient) }) {
			return true
		}
	}
	return false
}
