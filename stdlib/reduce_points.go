package stdlib

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/reduce/linear"
	"ibp/internal/sampling/plan"
	"ibp/internal/support/job"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

// The places of at= and prime= among the parameters.
const (
	atArgument    = 6
	primeArgument = 7
)

// A point is one list of values in at=.
type point struct {
	linear.Point
	names []string // in the user's order
}

func (p point) String() string {
	var rules []string
	for _, name := range p.names {
		rules = append(rules, fmt.Sprintf("%s = %.60s", name, p.Values[name].RatString()))
	}
	return strings.Join(rules, ", ")
}

// pointsOption reads at= and prime= from their places among the parameters. It reports whether at= is a list of points.
func pointsOption(c *interp.Call, atPlace, primePlace int) (points []point, several bool, _ error) {
	prime, err := asPrime(c.Args[primePlace])
	if err != nil {
		return nil, false, c.Blame(primePlace, err)
	}
	given := c.Args[atPlace]
	if given == nil {
		if prime != 0 {
			err = errors.New("prime= needs a value for d and for each symbol, as in at=[d -> 7/3]")
		}
		return nil, false, c.Blame(primePlace, err)
	}
	points, several, err = pointsIn(given, prime)
	return points, several, c.Blame(atPlace, err)
}

// pointsIn takes one point, or several in a list.
func pointsIn(given interp.Value, prime uint64) (points []point, several bool, _ error) {
	lists := []interp.Value{given}
	if list, ok := given.(interp.List); ok && slices.ContainsFunc(list.Items(), isList) {
		lists = list.Items()
		several = true
	}
	for _, list := range lists {
		p, err := asPoint(list, prime)
		if several && !isList(list) {
			err = errors.New("at= is one list of values, or a list of such lists, but this mixes both")
		}
		if err != nil {
			return nil, false, err
		}
		points = append(points, p)
	}
	return points, several, nil
}

func refuseAt(c *interp.Call, format string, details ...any) error {
	return c.Blame(atArgument, fmt.Errorf(format, details...))
}

func isList(v interp.Value) bool {
	_, ok := v.(interp.List)
	return ok
}

// asPrime returns 0 for no value.
func asPrime(v interp.Value) (uint64, error) {
	if v == nil {
		return 0, nil
	}
	x, err := interp.AsExpr(v)
	n, isNumber := x.Rat()
	switch {
	case err != nil || !isNumber || !n.IsInt() || n.Sign() <= 0 || !n.Num().IsInt64():
		return 0, fmt.Errorf("expected a prime below 2^63, found the %s %.60s", v.Type(), v)
	case !n.Num().ProbablyPrime(0): // which is exact below 2^64
		return 0, fmt.Errorf("%s is not a prime", n.RatString())
	}
	return n.Num().Uint64(), nil
}

// asPoint takes a rule or a list of rules.
func asPoint(v interp.Value, prime uint64) (point, error) {
	p := point{Point: linear.Point{Values: map[string]*big.Rat{}, Prime: prime}}
	for _, item := range entriesOf(v) {
		rule, isRule := item.(interp.Rule)
		if !isRule {
			return p, fmt.Errorf("expected values as in at=[d -> 7/3, s -> 2], found the %s %.60s", item.Type(), item)
		}
		left, _ := rule.Left.Scalar()
		name, isName := left.Name()
		value, isRational := rule.Right.Rat()
		switch {
		case !isName || name == scalar.NameAlpha:
			return p, fmt.Errorf("at= gives values to d and to symbols, not to %.60s", rule.Left)
		case p.Values[name] != nil:
			return p, fmt.Errorf("%s has two values", name)
		case !isRational:
			return p, fmt.Errorf("the value of %s must be a rational number, not %.60s; substitute any other in the family or in the result",
				name, rule.Right)
		case prime != 0 && (modular.AnyField{P: prime}).FromBig(value.Denom()) == 0:
			return p, fmt.Errorf("%s -> %.60s has no residue, since %d divides its denominator", name, value.RatString(), prime)
		}
		p.Values[name] = value
		p.names = append(p.names, name)
	}
	return p, nil
}

// checkPoints compares the points with the variables that the call's combinations, their families and the basis hold.
func (r reduceChoices) checkPoints(c *interp.Call, xs []expr.Expr) error {
	if r.points == nil {
		return nil
	}
	isZero := !slices.ContainsFunc(xs, func(x expr.Expr) bool { return !x.IsZero() })
	for _, entry := range r.basis {
		xs = append(slices.Clip(xs), entry.sum)
	}
	variables := map[string]bool{scalar.NameD: true}
	families := map[*interp.Family]bool{}
	for _, f := range r.siblings {
		families[f] = true
	}
	for _, x := range xs {
		for _, t := range x.Terms() {
			if r.points[0].Prime != 0 && !t.Coefficient.IsRational() {
				err := fmt.Errorf("the coefficient %.60s has no residue: prime= takes only rational functions", t.Coefficient)
				return c.Blame(primeArgument, err)
			}
			for _, name := range t.Coefficient.Symbols() {
				variables[name] = true
			}
			if f, err := c.FamilyWithOffsets(t.Function); err == nil {
				families[f] = true
			}
		}
	}
	for f := range families {
		for _, name := range family.Symbols(f.Symbolic) {
			variables[name] = true
		}
	}
	names := slices.Sorted(maps.Keys(variables))
	for i, p := range r.points {
		// Zero belongs to no family, so it goes with any point.
		if k := slices.IndexFunc(p.names, func(name string) bool { return !variables[name] }); k >= 0 && !isZero {
			return refuseAt(c, "%s occurs neither in these integrals' families nor in their coefficients, which hold %s",
				p.names[k], someOf(names))
		}
		if k := slices.IndexFunc(names, func(name string) bool { return p.Values[name] == nil }); k >= 0 && p.Prime != 0 {
			text := fmt.Sprintf("prime= needs a value for d and for each symbol, but %s has none", names[k])
			if r.isList {
				text += fmt.Sprint(" in point ", i+1)
			}
			return c.Blame(atArgument, errors.New(text))
		}
	}
	return nil
}

// eachResult makes a value of the results at each point, and a list of those if at= is a list of points.
func (chosen reduceChoices) eachResult(results [][]expr.Expr,
	value func(point int, reduced []expr.Expr) (interp.Value, error)) (_ interp.Value, err error) {
	values := make([]interp.Value, len(results))
	for i, reduced := range results {
		if values[i], err = value(i, reduced); err != nil {
			return nil, err
		}
	}
	return shapedLikePoints(values, chosen.isList), nil
}

// shapedLikePoints returns the list of the results if at= is a list of points, and else the only result.
func shapedLikePoints(results []interp.Value, isList bool) interp.Value {
	if isList {
		return interp.NewList(results...)
	}
	return results[0]
}

// atPoints returns the outcome at each point, or else that at general values.
func (r *reduction) atPoints(c *interp.Call) ([]outcome, error) {
	if r.points == nil {
		o, err := r.at(c.Context, linear.Point{})
		return []outcome{o}, err
	}
	outcomes := make([]outcome, len(r.points))
	done := make([]bool, len(r.points))
	if r.points[0].Prime != 0 { // such points share the threads, since each is one replay
		err := job.Each(c.Context, len(r.points), func(i int) error {
			job.Report(c.Context, "sampling the points", i, len(r.points))
			o, err := r.at(c.Context, r.points[i].Point)
			if err == nil {
				outcomes[i], err = o.at(c.Context, r.points[i].Point)
			}
			done[i] = err == nil
			if errors.Is(err, plan.ErrSingularPoint) || errors.Is(err, plan.ErrUnlucky) {
				return nil
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	for i, p := range r.points {
		if done[i] {
			continue
		}
		o, err := r.exactlyAt(c, p)
		if err != nil {
			return nil, err
		}
		outcomes[i] = o
	}
	return outcomes, nil
}

// exactlyAt reduces at a point, and explains a pole. Where a pivot vanishes there, the symbols of the
// value 0 may stay variables until the end.
func (r *reduction) exactlyAt(c *interp.Call, p point) (outcome, error) {
	substitute := func(o outcome, at linear.Point) (outcome, error) {
		o, err := o.at(c.Context, at)
		switch {
		case !errors.Is(err, plan.ErrSingularPoint):
			return o, err
		case at.Prime != 0:
			return o, refuseAt(c, "the result has a pole at %s modulo %d; take another prime", p, p.Prime)
		}
		return o, refuseAt(c, "the result has a pole at %s; leave a variable out of at= to see it", p)
	}
	o, err := linear.Exactly(p.Point, linalg.Rationals{}.IsZero, job.Bind(c.Context, r.at), substitute)
	if errors.Is(err, plan.ErrSingularPoint) {
		return o, refuseAt(c, "the reduction divides by zero at %s: this is a pole, or a pivot vanishes at such special "+
			"values; take others, or leave a symbol out of at= and substitute it in the result", p)
	}
	return o, err
}

// at gives all coefficients their values at a point.
func (o outcome) at(ctx context.Context, at linear.Point) (outcome, error) {
	values := make([]expr.Expr, len(o.reduced))
	return outcome{values, o.notes}, job.Each(ctx, len(values), func(i int) (err error) {
		values[i], err = o.reduced[i].MapScalars(ctx, job.Bind(ctx, at.Value))
		return err
	})
}
