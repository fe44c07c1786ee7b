package interp

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"ibp/internal/algebra/formula"
	"ibp/internal/algebra/scalar"
	"ibp/internal/amplitude"
	"ibp/internal/feynman/family"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
	"ibp/lang"
)

// A Momentum is a sum of momenta outside a family's braces. They are known by their names
// alone, and belong to whichever family they meet. No coefficient is zero, and there is at least one.
type Momentum struct{ parts map[string]scalar.Scalar }

// Type implements Value.
func (Momentum) Type() string { return "momentum" }

func (m Momentum) String() string { return m.Formula().String() }

// Formula returns the sum as it prints.
func (m Momentum) Formula() (sum formula.Sum) {
	for _, name := range slices.Sorted(maps.Keys(m.parts)) {
		sum = append(sum, formula.Times(m.parts[name].Formula(), formula.Name(name))...)
	}
	return sum
}

// A Numerator is a scalar or a series that holds scalar products. It is a type of its own so that
// nothing takes them for masses or constants: they can only meet an integral.
type Numerator struct {
	value Value // an Expr or a Decimal
}

// Type implements Value.
func (Numerator) Type() string { return "numerator" }

func (n Numerator) String() string { return n.value.String() }

// Formula returns the value as it prints.
func (n Numerator) Formula() formula.Sum { return n.value.(Formulated).Formula() }

// A Formulated value prints as a formula, and so in any style.
type Formulated interface{ Formula() formula.Sum }

// AbsorbProducts takes a list of expressions or rules from a file, in which scalar products are still symbols.
func (c *Call) AbsorbProducts(read List) (Value, error) {
	return MapLeaves(c.Context, read, func(leaf Value) (Value, error) {
		rule, isRule := leaf.(Rule)
		if !isRule {
			return c.frame.withProducts(leaf)
		}
		for _, side := range []*expr.Expr{&rule.Left, &rule.Right} {
			absorbed, err := c.frame.withProducts(Expr{*side})
			if err == nil {
				*side, err = AsExpr(absorbed)
			}
			if err != nil {
				return nil, err
			}
		}
		return rule, nil
	})
}

// withProducts takes an Expr or a Decimal that may hold scalar products. In a combination they become shifted indices.
func (f frame) withProducts(v Value) (Value, error) {
	x, err := asApproximate(v)
	if err != nil {
		return nil, err
	}
	parts := x.Parts()
	first := slices.IndexFunc(parts, amplitude.HasProducts)
	switch {
	case first < 0:
		return v, nil
	case parts[first].Kind() == expr.KindScalar:
		return Numerator{v}, nil
	case parts[first].Kind() != expr.KindCombination:
		return nil, errors.New("scalar products multiply integrals at fixed indices, not operators or relations")
	}
	return f.changeLinearly(v, func(x expr.Expr) (expr.Expr, error) { return amplitude.Absorb(f.ctx, x, DefinitionOf) })
}

// DefinitionOf is FamilyOf for package amplitude.
func DefinitionOf(fn *expr.Function) (*amplitude.Family, error) {
	f, err := FamilyOf(fn)
	if err != nil {
		return nil, err
	}
	return f.Symbolic, nil
}

// addMomenta keeps the names for the whole session, so that their meaning does not depend on when a family is freed.
func (in *Interpreter) addMomenta(names []string) {
	if !slices.ContainsFunc(in.momenta, func(known []string) bool { return slices.Equal(known, names) }) {
		in.momenta = append(in.momenta, names)
	}
	// A momentum that is called pi takes that name from the constant.
	for _, name := range names {
		if name != lastResult && hasConstants(in.builtins.values[name]) {
			delete(in.builtins.values, name)
		}
	}
}

func (in *Interpreter) isMomentum(name string) bool {
	return slices.ContainsFunc(in.momenta, func(names []string) bool { return slices.Contains(names, name) })
}

// freeMomentum returns the momentum that an unbound name stands for. In a family's braces only its own count.
func (f frame) freeMomentum(name string) (Momentum, bool) {
	for s := f.scope; s != nil; s = s.outer {
		if s.isFamily {
			return Momentum{}, false
		}
	}
	return Momentum{map[string]scalar.Scalar{name: scalar.Int(1)}}, f.isMomentum(name)
}

// hiddenMomenta adds to an error which bound names hide a partner of these momenta.
func (f frame) hiddenMomenta(err error, momenta ...string) error {
	var hidden []string
	for _, names := range f.momenta {
		if slices.ContainsFunc(momenta, func(name string) bool { return !slices.Contains(names, name) }) {
			continue
		}
		for _, name := range names {
			if v, bound := f.scope.lookup(name); bound && v.Type() != "momentum" {
				hidden = append(hidden, fmt.Sprintf("%s is bound to %s, so it does not stand for the momentum", name, describe(v)))
			}
		}
	}
	if hidden == nil {
		return err
	}
	slices.Sort(hidden)
	return withFix(fmt.Errorf("%w: %s", err, strings.Join(slices.Compact(hidden), "; ")), "give the variable or the momentum another name")
}

func (f frame) scalarProduct(left Momentum, x lang.Expr) (Value, error) {
	v, err := f.eval(x)
	if err != nil {
		return nil, err
	}
	if _, ok := v.(Momentum); !ok {
		return nil, at(x, f.hiddenMomenta(errors.New("a scalar product needs two momenta"), slices.Collect(maps.Keys(left.parts))...))
	}
	return f.momentumArithmetic("*", left, v)
}

// momentumArithmetic takes operands of which at least one is a Momentum.
func (f frame) momentumArithmetic(op string, a, b Value) (Value, error) {
	left, leftIsMomentum := a.(Momentum)
	right, rightIsMomentum := b.(Momentum)
	both, vector, other := leftIsMomentum && rightIsMomentum, left, b
	if !leftIsMomentum {
		vector, other = right, a
	}
	refuse := func(format string, args ...any) (Value, error) {
		return nil, f.hiddenMomenta(fmt.Errorf(format, args...), slices.Collect(maps.Keys(vector.parts))...)
	}
	switch {
	case op == "+" || op == "-":
		if !both && !Equal(other, Int(0)) {
			return refuse("cannot add %s and %s", describe(a), describe(b))
		}
		return left.plus(scalar.Int(map[string]int64{"+": 1, "-": -1}[op]), right), nil
	case op == "*" && both:
		return f.withProducts(Expr{expr.FromScalar(left.dot(right))})
	case op == "^" && leftIsMomentum:
		power, err := asInt(b)
		if err != nil || power%2 != 0 && power != 1 {
			return refuse("a momentum has only even powers")
		}
		if power == 1 {
			return left, nil
		}
		square, err := scalar.Raised(f.ctx, left.dot(left), power/2)
		if err != nil {
			return nil, err
		}
		return f.withProducts(Expr{expr.FromScalar(square)})
	case op == "^", op == "/" && rightIsMomentum:
		return refuse("%s is no scalar: is a square missing?", describe(right))
	}
	x, err := AsExpr(withoutWrapper(other))
	factor, isScalar := x.Scalar()
	if err != nil || !isScalar {
		return refuse("%s cannot multiply %s; only scalar products can", describe(vector), describe(other))
	}
	if op == "/" {
		if factor, err = scalar.Quotient(f.ctx, scalar.Int(1), factor); err != nil {
			return nil, err
		}
	}
	return Momentum{}.plus(factor, vector), nil
}

// plus returns m + factor other, which is the number 0 if all cancels.
func (m Momentum) plus(factor scalar.Scalar, other Momentum) Value {
	sum := map[string]scalar.Scalar{}
	maps.Copy(sum, m.parts)
	for name, c := range other.parts {
		sum[name] = sum[name].Add(factor.Mul(c))
	}
	maps.DeleteFunc(sum, func(_ string, c scalar.Scalar) bool { return c.IsZero() })
	if len(sum) == 0 {
		return Int(0)
	}
	return Momentum{sum}
}

func (m Momentum) dot(other Momentum) (sum scalar.Scalar) {
	for p, a := range m.parts {
		for q, b := range other.parts {
			sum = sum.Add(a.Mul(b).Mul(amplitude.ScalarProduct(p, q)))
		}
	}
	return sum
}

// withoutWrapper opens a Numerator, for those who can deal with scalar products.
func withoutWrapper(v Value) Value {
	if n, ok := v.(Numerator); ok {
		return n.value
	}
	return v
}

// AsMomentum returns the share of each of some momenta in a sum of them, or in 0.
func AsMomentum(v Value, momenta []string) ([]scalar.Scalar, error) {
	m, isMomentum := v.(Momentum)
	if !isMomentum && !Equal(v, Int(0)) {
		return nil, mismatch("a momentum", v)
	}
	for _, name := range slices.Sorted(maps.Keys(m.parts)) {
		if c := m.parts[name]; !slices.Contains(momenta, name) {
			return nil, fmt.Errorf("%s is not among the momenta [%s]", name, strings.Join(momenta, ", "))
		} else if c.HasDimension() || slices.ContainsFunc(c.Symbols(), amplitude.IsProduct) {
			return nil, fmt.Errorf("the factor of %s must be made of numbers and symbols", name)
		}
	}
	return lists.Map(momenta, func(name string) scalar.Scalar { return m.parts[name] }), nil
}

// AsDenominator converts what is linear in the scalar products of some momenta.
func AsDenominator(v Value, momenta []string) (family.Denominator[scalar.Scalar], error) {
	s, err := part("a sum of scalar products, such as (k + q)^2 - m^2", withoutWrapper(v), expr.Expr.Scalar)
	if err != nil {
		return family.Denominator[scalar.Scalar]{}, err
	}
	return amplitude.DenominatorOf(s, momenta)
}
