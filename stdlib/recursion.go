package stdlib

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"ibp/internal/algebra/scalar"
	"ibp/internal/baikov/expand"
	"ibp/internal/baikov/recursion"
	"ibp/internal/baikov/roots"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/linear"
	"ibp/internal/reduce/recurrence"
	"ibp/internal/support/message"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

const twoLoopRoot = twoLoop + "root = (solve lambda for f)[1]\n"

var recursionTopic = topic{"The large-d recursion", []entry{{
	name: "expand", params: []string{"x", "root"}, run: takes2(expandAtRoot),
	summary: "The 1/d series of a combination of integrals over the root's corner integral, to the working order.",
	details: "Set the order with `truncate`. The coefficients are rational in the family's symbols and in the square root that the root may hold. " +
		"With several symbols and a soft line they grow longer with each order, and dozens of orders need values for the symbols.",
	example: twoLoopRoot + `truncate expand(f(2,1,1), root) at d^-2
#> -d + 3 + O(d^-2)
symbols a, b, c
family m { loops p1, p2; D1 = p1^2 - a; D2 = p2^2 - b; D3 = (p1 + p2)^2 - c }
truncate expand(m(1,1,1), (solve lambda for m hard [1, 2])[1]) at d^-2
#> 1/(a + b - c) + 4*a*b/(d*(a + b - c)^3) + O(d^-2)`,
}, {
	name: "explain", params: []string{"x", "root="}, run: takes2(explain),
	summary: "The derivation behind `expand`, step by step as in section 5 of the paper. Without a root, that behind `reduce`.",
	details: "Without a root it follows one integral through the exact rules of `recurrences`, for the first 40 integrals that it meets. " +
		"The family may have symbols, as for `solve lambda`. `ibp examples three-masses` goes through that section with three general masses.",
	example: twoLoopRoot + "explain(f(2,1,1), root)\nexplain(f(2,1,1))",
}, recurrencesEntry, {
	name: "substitution", params: []string{"root", "g"}, run: takes2(substitutionAtRoot),
	summary: "The rule (4.1), which takes the root's family to the function g.",
	example: twoLoopRoot + `functions g like f
substitute substitution(root, g) in f(2,1,1)
#> alpha^-1*g(2,1,1) - 2*alpha^-2*g(1,1,1)`,
}, {
	name: "recursion", params: []string{"root", "g"}, run: takes2(recursionAtRoot),
	summary: "The rules (4.9) for g, derived from (4.6), in line order.",
	details: "Their coefficients are rational in the family's symbols and in the square root that the root may hold.",
	example: twoLoopRoot + `functions g like f
recursion(root, g)[3].right == (2 I-[1] + 2 I-[2] - 2 I-[3] - alpha (n[1] + n[2] + n[3])) g
#> true`,
}, {
	name: "recurse", params: []string{"x", "rules"}, run: takes2(recurse),
	summary: "x brought to the corner by the rules: exact where the recursion ends, else to the working order.",
	details: "A rule for `I+[a]` makes line a hard, and one for `I-[a]` soft.",
	example: twoLoopRoot + `functions g like f
recurse(g(2,1,1), recursion(root, g))
#> 3*alpha*g(1,1,1)`,
}, {
	name: "isolate", params: []string{"relations", "operators"}, run: takes2(isolate),
	summary: "Rules for those operators, solved from the `alpha^0` part of the relations, as in (5.6).",
	example: `functions g
isolate([(2 I+ - 4 I- + alpha n) g], [I+])
#> [I+[1]*g -> (2*I-[1] - alpha/2*I-[1]*I+[1])*g]`,
}}}

func isolate(c *interp.Call, relations, operators []expr.Expr) (interp.Value, error) {
	rules, err := recursion.Isolate(c.Context, relations, operators)
	return interp.RuleList(rules), err
}

func substitutionAtRoot(c *interp.Call, root *interp.Root, g *expr.Function) (interp.Value, error) {
	rule, err := recursion.Substitution(c.Context, root.Symbolic, root.Owner.Function, g)
	return interp.Rule{Rule: rule}, err
}

func recursionAtRoot(c *interp.Call, root *interp.Root, g *expr.Function) (interp.Value, error) {
	rules, err := recursion.Rules(c.Context, root.Symbolic, g)
	return interp.RuleList(rules), err
}

func recurse(c *interp.Call, x interp.Value, rules []expr.Rule) (interp.Value, error) {
	return interp.MapExprs(c.Context, x, func(x expr.Expr) (expr.Expr, error) {
		return recursion.Recurse(c.Context, x, rules, c.Order())
	})
}

// expandAtRoot expands all integrals of a list in one pass, since they share most of the recursion.
func expandAtRoot(c *interp.Call, x interp.Value, root *interp.Root) (interp.Value, error) {
	var integrals [][]int
	place := map[expr.Key]int{}
	largest := math.MaxInt // the lowest power of alpha in a coefficient
	_, err := interp.MapExprs(c.Context, x, func(x expr.Expr) (expr.Expr, error) {
		if err := checkExpandable(x, root); err != nil {
			return x, err
		}
		for _, term := range x.Terms() {
			linear.Place(place, &integrals, term.Integral().Key(), term.Indices)
			largest = min(largest, term.Coefficient.Valuation())
		}
		return x, nil
	})
	if err != nil {
		return nil, c.Blame(0, err)
	}
	var series []expand.Series[scalar.Scalar]
	if integrals != nil {
		powerOfD := (largest - c.Order()) >> 1 // rounded down, to the safe side
		if series, err = expand.Symbolic(c.Context, root.Symbolic, integrals, powerOfD); err != nil {
			if errors.Is(err, roots.ErrTooLarge) {
				err = root.Owner.AskForValues(fmt.Errorf("%w; ask for fewer orders, or give some symbols values", err))
			}
			return nil, err
		}
	}
	return interp.MapExprs(c.Context, x, func(x expr.Expr) (expr.Expr, error) {
		total := expr.Remainder(c.Order())
		for _, term := range x.Terms() {
			product, err := seriesExpr(c.Context, series[place[term.Integral().Key()]])
			if err == nil {
				product, err = expr.Mul(c.Context, expr.FromScalar(term.Coefficient), product)
			}
			if err == nil {
				total, err = expr.Add(c.Context, total, product)
			}
			if err != nil {
				return total, err
			}
		}
		return total, nil
	})
}

func seriesExpr(ctx context.Context, s expand.Series[scalar.Scalar]) (expr.Expr, error) {
	terms := make([]scalar.Scalar, len(s.Coefficients))
	for k, c := range s.Coefficients {
		terms[k] = c.Mul(scalar.DPower(s.Top - k))
	}
	return expr.Truncate(ctx, expr.FromScalar(scalar.Sum(terms)), 2*(len(terms)-s.Top))
}

func checkExpandable(x expr.Expr, root *interp.Root) error {
	if _, isSeries := x.Order(); isSeries {
		return errors.New("the integrals hidden in O(...) may grow with d: expand first, and truncate afterwards")
	}
	if err := x.CheckCombination(); err != nil {
		return err
	}
	for _, term := range x.Terms() {
		if err := term.Integral().CheckIntegers("the series at a root"); err != nil {
			return err
		}
		if term.Function != root.Owner.Function && term.Function.Name() == root.Owner.Name() {
			return fmt.Errorf("%s and the root belong to different definitions of %s: solve lambda again", term.Integral(), root.Owner.Name())
		}
		if term.Function != root.Owner.Function {
			return fmt.Errorf("%s is not an integral of the root's family %s", term.Integral(), root.Owner)
		}
	}
	return nil
}

// A derivation is what explain gives.
type derivation struct {
	steps []recursion.Step
	hard  []int
}

func explain(c *interp.Call, x expr.Expr, root *interp.Root) (interp.Value, error) {
	if root == nil {
		return explainByRules(c, x)
	}
	if err := checkExpandable(x, root); err != nil {
		return nil, c.Blame(0, err)
	}
	steps, err := recursion.Explain(c.Context, x, root.Symbolic, root.Owner.Function, c.Order())
	return &derivation{steps, root.Hard}, err
}

func (*derivation) Type() string { return "derivation" }

func (d *derivation) String() string { return interp.String(d.Prose()).String() }

func (d *derivation) Prose() string { return d.Set(math.MaxInt) }

func (d *derivation) Set(width int) string {
	var paragraphs []string
	for i, step := range d.steps {
		lines := []string{message.WrapProse(fmt.Sprintf("%d. %s", i+1, step.Heading()), width)}
		if step.Text != "" {
			lines = append(lines, message.Indent(message.WrapProse(step.Text, min(width, pageWidth)-3), "   "))
		}
		for _, equation := range step.Equations {
			lines = append(lines, message.WrapFormula("     "+equation.String(), width))
		}
		paragraphs = append(paragraphs, strings.Join(lines, "\n"))
	}
	return strings.Join(paragraphs, "\n\n")
}

var recurrencesEntry = entry{
	name: "recurrences", params: []string{"family", "hard="}, run: takes2(recurrences),
	summary: "The exact rules that large `d` suggests for a sector, by default the top one.",
	details: "There is one for each line that has a linear rule, with `I+` on the left for a hard line and `I-` for a soft one. " +
		"Each is a sum of the relations, so it holds at all indices, in the subsectors too. A sector without masters may instead have one rule " +
		"for the integral itself, such as the triangle rule. `recurse` applies them on the cut of the hard lines, and `explain(x)` shows how `reduce` uses them.",
	example: `family tad { loops k; D1 = k^2 - 1 }
rule = recurrences(tad)[1]
rule
#> I+[1]*tad -> (d/2 - I-[1]*I+[1])*tad
rule.right(2)
#> (d - 4)/2*tad(2)`,
}

func recurrences(c *interp.Call, f *interp.Family, hard interp.Lines) (interp.Value, error) {
	if c.Args[1] == nil {
		hard = f.Symbolic.Lines
	}
	for _, line := range hard {
		if err := f.Function.CheckLine(line); err != nil {
			return nil, c.Blame(1, err)
		}
	}
	rules, err := recurrence.New(c.Context, f.Symbolic, f.Function)
	if err != nil {
		return nil, c.Blame(0, err)
	}
	linear, err := rules.Linear(c.Context, sector.SetOf(hard))
	return interp.RuleList(linear), err
}

// explainByRules is explain without a root.
func explainByRules(c *interp.Call, x expr.Expr) (interp.Value, error) {
	integral, isIntegral := x.Integral()
	if !isIntegral {
		return nil, c.Blame(0, fmt.Errorf("without a root, explain follows a single integral, not the %s %.60s", x.Kind(), x))
	}
	f, err := interp.FamilyOf(integral.Function)
	if err != nil {
		return nil, c.Blame(0, err)
	}
	rules, err := recurrence.New(c.Context, f.Symbolic, f.Function)
	if err != nil {
		return nil, c.Blame(0, err)
	}
	steps, err := rules.Explain(c.Context, integral, func(xs []expr.Expr) ([]expr.Expr, error) { return reduceAll(c, xs, reduceChoices{}) })
	return &derivation{steps, sector.Of(integral.Indices).Lines()}, err
}
