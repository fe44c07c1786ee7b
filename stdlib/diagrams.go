package stdlib

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"ibp/internal/algebra/scalar"
	"ibp/internal/amplitude"
	"ibp/internal/baikov/recursion"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/sector"
	"ibp/internal/support/limit"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

// bubbleWithMass starts the examples that need a mass.
const bubbleWithMass = "symbols s, m\nfamily f { loops k; externals q; q^2 = s; D1 = k^2 - m; D2 = (k + q)^2 - m }\n"

var diagramsTopic = topic{"From diagrams to families", []entry{{
	name: "family_of", params: []string{"denominators", "family"}, run: takes2(familyOf),
	summary: "A family with those denominators, and the momenta and kinematics of another.",
	details: "It is completed with numerators as usual. A denominator may occur twice. Such a list also serves inside a family's braces, as in `D1 = list[1]`.",
	example: bubbleWithMass + `family g = family_of([(k - q)^2, k^2 - m], f)
print g.size, k^2 g(1,1)
#> 2 m*g(1,1) + g(1,0)`,
}, {
	name: "symanzik", params: []string{"family"}, run: takes1(symanzik),
	summary: "The Symanzik polynomials of a family's lines, as a record with the fields `U` and `F`.",
	details: "Line a has the Feynman parameter xa; it declares those symbols. The metric is Minkowski's, and a line is `k^2 - m^2` " +
		"or its negative, so that F is positive at spacelike momenta.",
	example: bubbleWithMass + `polynomials = symanzik(f)
print polynomials.U, polynomials.F - m polynomials.U^2
#> x1 + x2 -s*x1*x2`,
}, {
	name: "map_to", params: []string{"x", "families"}, run: mapTo,
	summary: "x with each integral in the first of those families that can hold it, by a change of the loop momenta.",
	details: "Numerators are changed too, and nothing is reduced. External momenta go by their names, " +
		"or by their order if none is shared. One that the family lacks, or has with other products, is averaged over if no line carries it. " +
		"An integral that fits none goes into partial fractions if its lines are dependent, is 0 if it has no scale, and else is an error.",
	example: bubbleWithMass + `family g = family_of([(k - 2 q)^2 - m, m - (k - 3 q)^2], f)
map_to(g(2,1), [f])
#> -f(2,1)`,
}, {
	name: "find_families", params: []string{"x"}, run: findFamilies,
	summary: "A short list of families with independent denominators, into which `map_to` can put all integrals of x.",
	details: "They get the first free names among top1, top2, ..., and may have several top sectors. `.definition` shows each.",
	example: bubbleWithMass + `family g = family_of([(k - q)^2 - m, (k - 2 q)^2 - m], f)
found = find_families(f(2,1) + g(0,1))
print found, reduce(map_to(f(1,0) - g(0,1), found))
#> [top1] 0`,
}, {
	name: "taylor", params: []string{"x", "symbol", "order"}, run: takes3(taylor),
	summary: "x with its integrands expanded where a symbol is small, without that power of it and the higher ones.",
	details: "The symbol may stand in masses and invariants, and may be a power such as `m^2`. The result is a series, which `reduce` and `map_to` take. " +
		"Its integrals belong to the family at the value 0, which gets the name of the old one with a 0 added. External momenta that vanish there are averaged over.\n\n" +
		"This is the hard region of the expansion. A note says when there may be others.",
	example: bubbleWithMass + `reduce(taylor(f(1,1), s, 2))
#> ((d - 2)/(2*m) - s*(d - 4)*(d - 2)/(24*m^2))*f0(1) + O(s^2)`,
}}}

func familyOf(c *interp.Call, list interp.List, base *interp.Family) (interp.Value, error) {
	if count := len(list.Items()); count == 0 || count > limit.Indices {
		return nil, c.Blame(0, fmt.Errorf("a family has from 1 to %d denominators", limit.Indices))
	}
	f := base.Symbolic
	definition := family.Definition[scalar.Scalar]{Name: interp.Unnamed, Loops: f.Loops, Externals: f.Externals, Gram: f.Gram}
	for a, item := range list.Items() {
		d, err := interp.AsDenominator(item, amplitude.Momenta(f))
		if err != nil {
			return nil, c.Blame(0, fmt.Errorf("denominator %d: %w", a+1, err))
		}
		definition.Denominators = append(definition.Denominators, d)
	}
	symbolic, err := family.New(scalar.Field{}, definition)
	if err != nil {
		return nil, c.Blame(0, err)
	}
	return c.NewFamily(symbolic), nil
}

func symanzik(c *interp.Call, f *interp.Family) (interp.Value, error) {
	parameters := lists.Map(f.Symbolic.Lines, recursion.Variable)
	for _, name := range family.Symbols(f.Symbolic) {
		if slices.Contains(parameters, name) {
			return nil, c.Blame(0, fmt.Errorf("%s is a symbol of family %s, and so cannot be a Feynman parameter: rename it with substitute", name, f.Name()))
		}
	}
	first, second, err := amplitude.Symanzik(c.Context, f.Symbolic, func(a int) scalar.Scalar { return scalar.Symbol(recursion.Variable(a)) })
	if err != nil {
		return nil, err
	}
	c.DeclareSymbols(parameters...)
	return &interp.Record{Fields: []interp.Field{{Name: "U", Value: scalarValue(first)}, {Name: "F", Value: scalarValue(second)}}}, nil
}

func mapTo(c *interp.Call) (interp.Value, error) {
	families, err := asFamilies(c.Args[1])
	if err != nil {
		return nil, c.Blame(1, err)
	}
	mapper := amplitude.NewMapper(lists.Map(families, func(f *interp.Family) *expr.Function { return f.Function }), interp.DefinitionOf)
	mapped, err := c.MapLinear(c.Args[0], func(x expr.Expr) (expr.Expr, error) { return mapper.Map(c.Context, x) })
	return mapped, c.Blame(0, err)
}

func findFamilies(c *interp.Call) (interp.Value, error) {
	var terms []expr.Term
	_, err := c.MapLinear(c.Args[0], func(x expr.Expr) (expr.Expr, error) {
		terms = append(terms, x.Terms()...)
		return x, x.CheckCombination()
	})
	if err != nil {
		return nil, c.Blame(0, err)
	}
	found, err := amplitude.FindFamilies(c.Context, terms, interp.DefinitionOf)
	if err != nil {
		return nil, c.Blame(0, err)
	}
	return interp.ListOf(found, func(f *amplitude.Family) interp.Value {
		named, _ := c.DeclareFamily(f, func(attempt int) string { return "top" + strconv.Itoa(attempt+1) })
		return named
	}), nil
}

// expandedSymbols are those in which taylor has made a series. Unlike eps, they cannot stand for a part of d.
type expandedSymbols map[expr.Small]bool

func symbolsOfTaylor(c *interp.Call) expandedSymbols {
	return interp.Kept(c, func() expandedSymbols { return expandedSymbols{} })
}

// A taylorCall expands the integrals of each family once.
type taylorCall struct {
	*interp.Call
	small  expr.Small
	order  int
	lines  map[*expr.Function]sector.Set // that have a positive index somewhere
	limits map[*expr.Function]limitFamily
	noted  bool
}

type limitFamily struct {
	*amplitude.Expansion
	function *expr.Function
}

func taylor(c *interp.Call, x, symbol interp.Value, order int) (interp.Value, error) {
	t := &taylorCall{Call: c, order: order, lines: map[*expr.Function]sector.Set{}, limits: map[*expr.Function]limitFamily{}}
	power, _ := interp.AsExactScalar(symbol)
	names := power.Symbols()
	if len(names) != 1 || power.ValuationIn(names[0]) <= 0 || !power.Equal(scalar.SymbolPower(names[0], power.ValuationIn(names[0]))) {
		return nil, c.Blame(1, fmt.Errorf("expected a symbol or a positive power of one, found the %s %.60s", symbol.Type(), symbol))
	}
	const highest = 100
	if max(t.order, -t.order) > highest/power.ValuationIn(names[0]) {
		return nil, c.Blame(2, fmt.Errorf("the series may stop at %s^%d at the latest", names[0], highest))
	}
	t.small = expr.Small(names[0])
	t.order *= power.ValuationIn(names[0])
	if holdsRule(x) {
		return nil, c.Blame(0, errors.New("both sides of a rule have an expansion: take rule.left or rule.right"))
	}
	for e := range interp.Expressions(x) {
		for _, term := range e.Terms() {
			t.lines[term.Function] |= sector.Of(term.Indices)
		}
	}
	expanded, err := c.MapLinear(x, t.expand)
	return expanded, c.Blame(0, err)
}

func (t *taylorCall) expand(x expr.Expr) (expr.Expr, error) {
	truncated, err := t.small.Truncate(t.Context, x.Remainder(), t.order)
	switch {
	case err != nil:
		return x, err
	case x.Kind() == expr.KindScalar:
		return t.small.Truncate(t.Context, x, t.order)
	case x.Kind() != expr.KindCombination:
		return x, x.CheckCombination()
	}
	var all []expr.Term
	for _, terms := range expr.ByFunction(x.Terms()) {
		limit, err := t.limit(terms[0].Function)
		if err != nil {
			return x, err
		}
		if limit.Expansion == nil {
			all = append(all, terms...)
			continue
		}
		terms = slices.DeleteFunc(terms, func(term expr.Term) bool { return limit.LacksCut(term.Indices) })
		t.noteRegions(limit, terms)
		if terms, err = limit.Expand(t.Context, terms, t.order, limit.function); err != nil {
			return x, err
		}
		all = append(all, terms...)
	}
	return truncated.WithTerms(t.Context, all)
}

// limit has no expansion for a family that does not depend on the symbol.
func (t *taylorCall) limit(function *expr.Function) (l limitFamily, _ error) {
	if known, isKnown := t.limits[function]; isKnown {
		return known, nil
	}
	f, err := interp.FamilyOf(function)
	if err != nil || !slices.Contains(family.Symbols(f.Symbolic), string(t.small)) {
		return l, err
	}
	if f.Symbolic.Size() > sector.MaxLines {
		return l, fmt.Errorf("family %s has more than %d denominators", f.Name(), sector.MaxLines)
	}
	lines := t.lines[function] | sector.SetOf(f.Symbolic.Lines) | sector.SetOf(f.Symbolic.Cut)
	if l.Expansion, err = amplitude.NewExpansion(t.Context, f.Symbolic, string(t.small), lines.Lines()); err != nil {
		return l, err
	}
	named, isNew := t.DeclareFamily(l.Limit, func(attempt int) string {
		if attempt == 0 {
			return f.Name() + "0"
		}
		return f.Name() + "0v" + strconv.Itoa(attempt+1)
	})
	if isNew && len(t.limits) == 0 {
		t.NoteOnce("family %s at %s = 0 is called %s; %[3]s.definition shows it", f.Name(), t.small, named.Name())
	}
	l.function = named.Function
	t.limits[function] = l
	symbolsOfTaylor(t.Call)[t.small] = true
	return l, nil
}

func (t *taylorCall) noteRegions(limit limitFamily, terms []expr.Term) {
	checked := map[sector.Set]bool{}
	for _, term := range terms {
		if lines := sector.Of(term.Indices); !t.noted && !checked[lines] {
			checked[lines] = true
			if t.noted = !limit.IsWhole(term.Indices); t.noted {
				t.Output().Note(fmt.Sprintf("this is the hard region alone; others may contribute to %s, with powers of %s that depend on d", term.Integral(), t.small))
			}
		}
	}
}
