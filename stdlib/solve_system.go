package stdlib

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"ibp/internal/algebra/scalar"
	"ibp/internal/equations"
	"ibp/internal/reduce/linear"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

var solveSystemEntry = entry{
	name: "solve_system", params: []string{"equations", "targets=", "basis=", "at=", "prime="}, run: takes3(solveSystem),
	summary: "Solves your own linear equations, exactly in d and in their symbols.",
	details: "An equation is a combination that vanishes, or a rule `left -> right`, of which one side may be a scalar. " +
		"The unknowns are integrals, or values of functions that `functions` has declared. They are ranked by their number of " +
		"positive indices, then by numerator powers, then by dots, and each is written in the simplest ones possible. " +
		"basis=[unknowns] ranks those below all others, the first lowest. The result has a rule for each target that the equations " +
		"can be solved for, and without targets for each such unknown. at= and prime= are those of `reduce`, and so are the work folder and Slurm.",
	example: `symbols x; functions u
recurrence = [2 x u(2) - (d - 2) u(1), 4 x u(3) - (d - 4) u(2)]
solve_system(recurrence, [u(3)])
#> [u(3) -> (d - 4)*(d - 2)/(8*x^2)*u(1)]
solve_system(recurrence, basis=[u(2)], at=[d -> 3])
#> [u(1) -> 2*x*u(2), u(3) -> -1/(4*x)*u(2)]
solve_system([recurrence, u(1) -> 1], [u(2)])
#> [u(2) -> (d - 2)/(2*x)]`,
}

// The places of solve_system's parameters.
const (
	systemEquations = iota
	systemTargets
	systemBasis
	systemAt
	systemPrime
)

// A userSystem numbers the integrals of a script's equations.
type userSystem struct {
	equations.System
	integrals []expr.Integral
	numbers   map[expr.Key]int
}

func solveSystem(c *interp.Call, given interp.Value, targets, basis []expr.Expr) (interp.Value, error) {
	s := &userSystem{numbers: map[expr.Key]int{}}
	items := interp.Flatten(given).Items()
	for i, item := range items {
		if c.Context.Err() != nil {
			return nil, context.Cause(c.Context)
		}
		job.Report(c.Context, "reading the equations", i, len(items))
		if err := s.add(item); err != nil {
			return nil, c.Blame(systemEquations, fmt.Errorf("equation %d: %w", i+1, err))
		}
	}
	points, isList, err := pointsOption(c, systemAt, systemPrime)
	if err != nil {
		return nil, err
	}
	if err := s.checkPoints(points); err != nil {
		return nil, c.Blame(systemAt, err)
	}
	problem, err := s.problem(c, targets, basis)
	if err != nil {
		return nil, err
	}
	solutions, err := s.solve(c, problem, points)
	if err != nil {
		return nil, err
	}
	tables := make([]interp.Value, len(solutions))
	for i, solution := range solutions {
		if tables[i], err = s.rules(c.Context, problem.Targets, solution); err != nil {
			return nil, err
		}
	}
	return shapedLikePoints(tables, isList), nil
}

func (s *userSystem) unknown(i expr.Integral) equations.Unknown {
	return equations.Unknown(linear.Place(s.numbers, &s.integrals, i.Key(), i))
}

// add takes a combination or a rule.
func (s *userSystem) add(equation interp.Value) (err error) {
	if _, isComparison := equation.(interp.Bool); isComparison {
		return errors.New("== compares its two sides at once; write left -> right, or left - right")
	}
	rule, isRule := equation.(interp.Rule)
	if !isRule {
		if rule.Left, err = interp.AsExpr(equation); err != nil {
			return err
		}
	}
	var terms []equations.Term
	for _, side := range []expr.Expr{rule.Left, expr.Neg(rule.Right)} {
		if _, isSeries := side.Order(); isSeries {
			return errors.New("a series is not exact, and so cannot be solved")
		}
		if kind := side.Kind(); kind != expr.KindCombination && kind != expr.KindScalar {
			return fmt.Errorf("expected unknowns with integer indices, such as u(1), found the %s %.60s", kind, side)
		}
		for _, t := range side.Terms() {
			term := equations.Term{Unknown: equations.One}
			if t.Function != nil {
				term.Unknown = s.unknown(t.Integral())
			}
			if term.Coefficient, err = s.Coefficient(t.Coefficient); err != nil {
				return err
			}
			terms = append(terms, term)
		}
	}
	s.Add(terms)
	return nil
}

func (s *userSystem) checkPoints(points []point) error {
	variables := s.Variables()
	for _, p := range points {
		for _, name := range p.names {
			if name != scalar.NameD && !slices.Contains(variables, name) {
				return fmt.Errorf("%s does not occur in the equations", name)
			}
		}
		for _, name := range variables {
			if p.Prime != 0 && p.Values[name] == nil {
				return fmt.Errorf("prime= needs a value for each variable of the equations, but %s has none", name)
			}
		}
	}
	return nil
}

func (s *userSystem) compare(a, b equations.Unknown) int {
	x, y := s.integrals[a], s.integrals[b]
	return cmp.Or(linear.Compare(x.Indices, y.Indices), expr.CompareFunctions(x.Function, y.Function))
}

// problem takes the distinct unknowns in the targets, or else all of them, the simplest first.
func (s *userSystem) problem(c *interp.Call, targets, basis []expr.Expr) (equations.Problem, error) {
	p := equations.Problem{Compare: s.compare, Folder: c.WorkFolder()}
	inEquations := len(s.integrals)
	if c.Args[systemTargets] == nil {
		p.Targets = lists.UpTo(equations.Unknown(inEquations))
		slices.SortStableFunc(p.Targets, s.compare)
	}
	for _, x := range targets {
		if !x.IsZero() && x.Kind() != expr.KindCombination {
			const hint = "for symbols, write solve [equations] for [x, y]"
			return p, c.Blame(systemTargets, fmt.Errorf("expected unknowns such as u(1), found the %s %.60s; %s", x.Kind(), x, hint))
		}
		for _, t := range x.Terms() {
			p.Targets = append(p.Targets, s.unknown(t.Integral()))
		}
	}
	p.Targets = lists.Distinct(p.Targets)
	for _, x := range basis {
		integral, isBare := x.Integral()
		if !isBare {
			return p, c.Blame(systemBasis, fmt.Errorf("expected a single unknown, found %.60s; give it a name by one more equation", x))
		}
		p.Basis = append(p.Basis, s.unknown(integral))
	}
	if absent := lists.Map(s.integrals[inEquations:], expr.Integral.String); len(absent) > 0 {
		c.Output().Note("no equation holds " + someOf(absent))
	}
	return p, nil
}

// solve returns the solution at each point, or else the general one.
func (s *userSystem) solve(c *interp.Call, p equations.Problem, points []point) ([][][]equations.Summand, error) {
	at := make([]linear.Point, max(len(points), 1))
	for i := range points {
		at[i] = points[i].Point
	}
	solutions, err := s.Solver(p).At(c.Context, at...)
	if _, isInconsistent := errors.AsType[*equations.InconsistentError](err); isInconsistent {
		return nil, c.Blame(systemEquations, err)
	}
	if pole, isPole := errors.AsType[*equations.PoleError](err); isPole && points != nil {
		where := points[pole.Point].String()
		if prime := points[pole.Point].Prime; prime != 0 {
			where += fmt.Sprint(" modulo ", prime)
		}
		return nil, c.Blame(systemAt, fmt.Errorf("the solution has a pole at %s; leave a variable out of at= to see it", where))
	}
	return solutions, err
}

// rules leaves out the targets that are masters.
func (s *userSystem) rules(ctx context.Context, targets []equations.Unknown, solution [][]equations.Summand) (interp.Value, error) {
	var rules []expr.Rule
	for i, summands := range solution {
		if len(summands) == 1 && summands[0].Unknown == targets[i] {
			continue
		}
		left := s.integrals[targets[i]]
		terms := make([]expr.Term, len(summands))
		for k, summand := range summands {
			terms[k].Coefficient = summand.Coefficient
			if summand.Unknown != equations.One {
				terms[k].Function = s.integrals[summand.Unknown].Function
				terms[k].Indices = s.integrals[summand.Unknown].Indices
			} else if len(summands) > 1 {
				return nil, fmt.Errorf("%s is a scalar plus a multiple of %s, which cannot be added; fix %[2]s by another equation, "+
					"or write the scalars as multiples of one more unknown in basis=", left, s.integrals[summands[0].Unknown])
			}
		}
		right, err := expr.Combine(ctx, terms)
		if err != nil {
			return nil, err
		}
		rules = append(rules, expr.Rule{Left: left.Expr(), Right: right})
	}
	return interp.RuleList(rules), nil
}
