package stdlib

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"ibp/internal/reduce/verify"
	"ibp/internal/support/message"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

var verifyEntry = entry{
	name: "verify", params: []string{"table", "family"}, run: takes1(verifyTable), quiet: true,
	summary: "Checks a table independently, at random values of `d` and of every symbol modulo a prime.",
	details: "The table may use any basis, with or without symmetries. With a list of families, each rule is checked in its own, and may hold masters of the others. It prints a report that names each wrong rule, and " +
		"has the fields `.passed`, `.failed` and `.unchecked`, each a list of rules. A rule that it cannot decide is unchecked, never passed.",
	example: twoLoop + `report = verify([f(2,1,1) -> (3 - d) f(1,1,1), f(1,2,1) -> (4 - d) f(1,1,1)], f)
#> wrong: rule 2, for f(1,2,1)
#> 2 rules of f: 1 passed, 1 failed, 0 unchecked`,
}

func verifyTable(c *interp.Call, rules []expr.Rule) (interp.Value, error) {
	given, err := someFamilies(c, 1)
	if err != nil {
		return nil, err
	}
	var families []verify.Family
	for _, f := range given {
		families = append(families, verify.Family{Symbolic: f.Symbolic, Function: f.Function})
	}
	for _, fn := range offsetFunctions(rules) {
		if slices.ContainsFunc(given, func(f *interp.Family) bool { return f.Function == fn.Base() }) {
			if slices.ContainsFunc(fn.Offsets(), expr.GrowsWithD) {
				return nil, c.Blame(0, errors.New("an index that grows with d can make integrals infinite, so its rules cannot be verified; verify them with a symbol for it"))
			}
			f, err := c.FamilyWithOffsets(fn)
			if err != nil {
				return nil, c.Blame(0, err)
			}
			families = append(families, verify.Family{Symbolic: f.Symbolic, Function: fn})
		}
	}
	verdicts, err := verify.Rules(c.Context, families, rules, c.Inputs())
	if err != nil {
		return nil, err
	}
	var passed, failed, unchecked []expr.Rule
	var lines []string
	reasons := map[string]bool{}
	for i, verdict := range verdicts {
		name := func() string { return fmt.Sprintf("rule %d, for %.200s", i+1, rules[i].Left) }
		switch {
		case verdict.Undecided != nil:
			// A reason is often the same for thousands of rules, so only the first is named.
			if reason := verdict.Undecided.Error(); !reasons[reason] {
				reasons[reason] = true
				lines = append(lines, "unchecked: "+name()+": "+reason)
			}
			unchecked = append(unchecked, rules[i])
		case verdict.Vanishes:
			passed = append(passed, rules[i])
		default:
			lines = append(lines, "wrong: "+name())
			failed = append(failed, rules[i])
		}
	}
	count := message.Counted(len(rules), "rule", "rules")
	summary := fmt.Sprintf("%s of %s: %d passed, %d failed, %d unchecked", count, someOf(namesOnTheLeft(rules, given)), len(passed), len(failed), len(unchecked))
	if err := c.Output().Print(interp.String(strings.Join(append(lines, summary), "\n"))); err != nil {
		return nil, err
	}
	if len(rules) == 0 {
		c.Output().Note("the table has no rules, so nothing is verified; a list of masters is no table")
	}
	if len(failed) > manyFailures && 4*len(failed) > len(rules) {
		c.Output().Note("where so many rules fail, compare the order and the signs of the denominators with those that the table was made for")
	}
	return &interp.Record{Summary: summary, Fields: []interp.Field{
		{Name: "passed", Value: interp.RuleList(passed)},
		{Name: "failed", Value: interp.RuleList(failed)},
		{Name: "unchecked", Value: interp.RuleList(unchecked)},
	}}, nil
}

const manyFailures = 5

// namesOnTheLeft returns those of the families that have rules, or of all if none has.
func namesOnTheLeft(rules []expr.Rule, families []*interp.Family) (names []string) {
	hasRule := map[*expr.Function]bool{}
	for i := 0; i < len(rules) && len(families) > 1; i++ {
		for _, t := range rules[i].Left.Terms() {
			hasRule[t.Function.Base()] = true
		}
	}
	some := slices.ContainsFunc(families, func(f *interp.Family) bool { return hasRule[f.Function] })
	for _, f := range families {
		if hasRule[f.Function] || !some {
			names = append(names, f.Name())
		}
	}
	return names
}
