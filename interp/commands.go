package interp

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"ibp/internal/algebra/groebner"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/parametric"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
	"ibp/internal/symbolic/substitution"
	"ibp/lang"
)

// A command takes in all that follows it, so a comparison there is surely meant to stand outside.
func checkNoComparison(last lang.Expr, command string) error {
	if c, ok := last.(*lang.Binary); ok && slices.Contains(comparisons, c.Op) {
		return lang.Errorf(c, "this comparison is read as part of the %s command", command).
			WithFix("put the command in parentheses: (%s ...) %s ...", command, c.Op)
	}
	return nil
}

func (f frame) substitute(x *lang.Substitute) (Value, error) {
	if err := checkNoComparison(x.X, "substitute"); err != nil {
		return nil, err
	}
	rules, err := f.eval(x.Rules)
	if err != nil {
		return nil, err
	}
	composed, err := asSubstitution(rules)
	if err != nil {
		return nil, at(x.Rules, err)
	}
	target, err := f.eval(x.X)
	if err != nil {
		return nil, err
	}
	symbols, onlySymbols := composed.Symbols()
	apply := func(e expr.Expr) (expr.Expr, error) {
		result, err := composed.Apply(f.ctx, e, f.order())
		if missing, ok := errors.AsType[*substitution.MissingValueError](err); ok {
			err = withFix(err, "add the rule %s -> VALUE; a declared symbol can stand for a value that you do not know", missing.Integrals[0])
		}
		return result, err
	}
	result, err := MapLeaves(f.ctx, target, func(leaf Value) (Value, error) {
		if old, ok := leaf.(*Family); ok && onlySymbols {
			f.noteValuesForFamily(x, symbols, old)
			changed, err := family.Convert(old.Symbolic, scalar.Field{}, job.Bind(f.ctx, composed.Scalar))
			if err != nil {
				return nil, err
			}
			return f.newFamily(changed, Unnamed, fmt.Sprintf("(substitute %s in %s)", Flatten(rules), old)), nil
		}
		if rule, ok := leaf.(Rule); ok {
			if rule.Left, err = apply(rule.Left); err != nil {
				return nil, err
			}
			leaf = rule
		}
		return f.changeLinearly(leaf, apply)
	})
	if err == nil && onlySymbols {
		f.noteValuesForIntegrals(x, symbols, target)
	}
	return result, err
}

func (f frame) truncate(x *lang.Truncate) (Value, error) {
	if err := checkNoComparison(x.Order, "truncate"); err != nil {
		return nil, err
	}
	power, err := evalAs(f, x.Order, AsExpr)
	if err != nil {
		return nil, err
	}
	if k, ok := power.Int(); ok && k != 1 {
		return nil, lang.Errorf(x.Order, "the order is a power of d, alpha or a symbol, not a number").WithFix("write truncate X at d^-%d", max(k, -k))
	}
	remainder, err := expr.O(power, f.bases(x.Order)...)
	if err != nil {
		return nil, at(x.Order, err)
	}
	v, err := f.evalBelow(remainder, x.X)
	if err != nil {
		return nil, err
	}
	f.noteConstantIntegrals(x, remainder.Small(), v)
	order, _ := remainder.Order()
	return MapLeaves(f.ctx, v, func(leaf Value) (Value, error) {
		if _, isText := leaf.(Prose); isText {
			return leaf, nil // from explain or latex, which have used the order
		}
		return f.changeLinearly(leaf, func(e expr.Expr) (expr.Expr, error) { return remainder.Small().Truncate(f.ctx, e, order) })
	})
}

// evalBelow evaluates x with the working order of a remainder.
func (f frame) evalBelow(remainder expr.Expr, x lang.Expr) (Value, error) {
	outer := f.orders
	defer func() { f.orders = outer }()
	f.orders = maps.Clone(outer)
	f.orders[remainder.Small()], _ = remainder.Order()
	return f.eval(x)
}

// order returns the working order at large d, as a power of alpha.
func (f frame) order() int { return f.orders[expr.LargeD] }

func (f frame) solveLambda(x *lang.SolveLambda) (Value, error) {
	if err := checkNoComparison(cmp.Or(x.Hard, x.Family), "solve"); err != nil {
		return nil, err
	}
	owner, err := evalAs(f, x.Family, asFamily)
	if err != nil {
		return nil, err
	}
	hard := Lines(owner.Symbolic.Lines)
	if x.Hard != nil {
		if hard, err = evalAs(f, x.Hard, AsLines); err != nil {
			return nil, err
		}
	}
	found, err := owner.Roots(f.ctx, hard)
	for i, root := range found.items {
		if irregular := root.(*Root).CheckRegular(); irregular != nil {
			f.output.Note(fmt.Sprintf("root %d: %v", i+1, irregular))
		}
	}
	return found, err
}

// preparedRules are the first items of a list, checked and indexed. The list keeps them, so that
// substitute in a loop pays for a long table once, even if the table grows meanwhile.
type preparedRules struct {
	substitution.List
	items int
}

// longTable is the number of rules from which a list keeps them prepared.
const longTable = 32

// asSubstitution takes a rule, or lists of them.
func asSubstitution(v Value) (prepared substitution.List, err error) {
	l, isList := v.(List)
	if !isList || l.size < longTable {
		return withItems(prepared, []Value{v})
	}
	done := 0
	if known := l.store.rules.Load(); known != nil && known.items <= len(l.items) {
		prepared, done = known.List, known.items
	}
	if done < len(l.items) {
		if prepared, err = withItems(prepared, l.items[done:]); err != nil {
			return prepared, err
		}
		l.store.rules.Store(&preparedRules{prepared, len(l.items)})
	}
	return prepared, nil
}

// fewTables is how many items a list may have for the long tables among them to stay prepared on
// their own, as in substitute [table, s -> 1]. Each costs every term a lookup.
const fewTables = 16

func withItems(prepared substitution.List, items []Value) (_ substitution.List, err error) {
	var waiting []expr.Rule
	for _, item := range items {
		if size, _ := extent(item); size < longTable || len(items) > fewTables || item.Type() != "list" {
			rules, err := asRules(item)
			if err != nil {
				return prepared, err
			}
			waiting = append(waiting, rules...)
			continue
		}
		table, err := asSubstitution(item)
		if err != nil {
			return prepared, err
		}
		if prepared, err = prepared.Extended(waiting); err != nil {
			return prepared, err
		}
		prepared, waiting = prepared.Then(table), nil
	}
	return prepared.Extended(waiting)
}

// solve gives a list of rules for each solution of a polynomial system.
func (f frame) solve(x *lang.Solve) (Value, error) {
	if err := checkNoComparison(x.Unknowns, "solve"); err != nil {
		return nil, err
	}
	equations, err := evalAs(f, asDifferences(x.Equations), func(v Value) ([]scalar.Scalar, error) {
		return lists.TryMap(Flatten(v).items, func(leaf Value) (scalar.Scalar, error) {
			return part("a scalar, or a relation without operators", leaf, expr.Expr.Factor)
		})
	})
	if err != nil {
		return nil, err
	}
	unknowns, err := evalAs(f, x.Unknowns, AsUnknowns)
	if err != nil {
		return nil, err
	}
	for _, s := range equations {
		if i := slices.IndexFunc(unknowns, s.HasFunctionOf); i >= 0 {
			return nil, at(x.Equations, fmt.Errorf("solve takes polynomial equations, but %.60s has %s under a root or in a function", s, unknowns[i]))
		}
	}
	if slices.ContainsFunc(equations, func(s scalar.Scalar) bool { return hasParameter(s, unknowns) }) {
		return f.solveWithParameters(equations, unknowns)
	}
	system, count := polynomialSystem(equations, unknowns)
	points, err := groebner.Solve(f.ctx, count, system)
	return ListOf(points, func(p groebner.Point) Value {
		rules := make([]expr.Rule, len(unknowns))
		for i, name := range unknowns {
			rules[i] = expr.Rule{Left: f.symbol(name).Expr, Right: expr.FromNumber(p.Coordinates[i])}
		}
		return RuleList(rules)
	}), err
}

func hasParameter(s scalar.Scalar, unknowns []string) bool {
	variables := slices.Concat(s.Numerator().Variables(), s.Denominator().Variables())
	return slices.ContainsFunc(variables, func(name string) bool { return !slices.Contains(unknowns, name) })
}

func (f frame) solveWithParameters(equations []scalar.Scalar, unknowns []string) (Value, error) {
	if slices.Contains(unknowns, scalar.NameAlpha) || slices.Contains(unknowns, scalar.NameD) && slices.ContainsFunc(equations, scalar.Scalar.NeedsAlpha) {
		return nil, withFix(errors.New("alpha and d depend on each other, so neither is a parameter for the other"), "substitute a symbol for alpha, and solve for that")
	}
	solutions, err := parametric.Solve(f.ctx, equations, unknowns)
	return ListOf(solutions, func(solution parametric.Solution) Value {
		return ListOf(solution, func(r scalar.Replacement) Value {
			return Rule{expr.Rule{Left: f.symbol(r.Name).Expr, Right: expr.FromScalar(r.Value)}}
		})
	}), err
}

// asDifferences reads an equation a == b, alone or in a list that is written out, as a - b.
func asDifferences(x lang.Expr) lang.Expr {
	switch x := x.(type) {
	case *lang.Binary:
		if x.Op == "==" {
			return &lang.Chain{Pos: x.Pos, First: x.Left, Links: []lang.Link{{Pos: x.Pos, Op: "-", X: x.Right}}}
		}
	case *lang.List:
		return &lang.List{Pos: x.Pos, Items: lists.Map(x.Items, asDifferences)}
	}
	return x
}

// AsUnknowns returns the names of a symbol, or of a list of different ones.
func AsUnknowns(v Value) (names []string, err error) {
	for leaf := range Leaves(v) {
		s, _ := asScalar(leaf)
		name, ok := s.Name()
		if !ok {
			return nil, mismatch("a symbol to solve for", leaf)
		}
		if slices.Contains(names, name) {
			return nil, fmt.Errorf("%s is listed twice", name)
		}
		names = append(names, name)
	}
	return names, nil
}

// polynomialSystem takes the numerators. A denominator q with an unknown in it adds an unknown t and
// the equation t q = 1, which keeps its poles out of the solutions.
func polynomialSystem(equations []scalar.Scalar, unknowns []string) (system []groebner.Poly, count int) {
	all := slices.Clone(unknowns)
	var polynomials []mpoly.Poly
	for i, equation := range equations {
		polynomials = append(polynomials, equation.Numerator())
		if q := equation.Denominator(); slices.ContainsFunc(unknowns, q.Has) {
			all = append(all, fmt.Sprint(i)) // no symbol has such a name
			polynomials = append(polynomials, q.Mul(mpoly.Variable(all[len(all)-1], 1)).Sub(mpoly.One()))
		}
	}
	for _, p := range polynomials {
		var equation groebner.Poly
		for _, m := range p.Monomials() {
			term := groebner.Term{Coefficient: m.Coefficient, Powers: make([]int, len(all))}
			for _, power := range m.Powers {
				term.Powers[slices.Index(all, power.Variable)] = power.Exponent
			}
			equation = append(equation, term)
		}
		system = append(system, equation)
	}
	return system, len(all)
}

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
