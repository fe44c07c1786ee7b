package stdlib

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"ibp/internal/algebra/scalar"
	"ibp/internal/amplitude"
	"ibp/internal/feynman/family"
	"ibp/internal/format/familyfile"
	"ibp/internal/format/table"
	"ibp/internal/reduce/verify"
	"ibp/internal/support/message"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

var filesTopic = topic{"Files", []entry{{
	name: "read_family", params: []string{"path", "name="}, run: takes2(readFamily),
	summary: "The family in a Kira job or config folder, in a file with FeynCalc's `FCTopology`, or in a set-up file of FIRE, LiteRed or NeatIBP.",
	details: "It declares the symbols that it meets. `name` chooses where there are several families. A set-up file is read as data and never run: if the family depends on a statement that is not understood, the error names it.",
	example: `write("bubble.txt", "FCTopology[b, {SFAD[k], SFAD[{k + q, m2}]}, {k}, {q}, {SPD[q] -> s}, {}]")
family bubble = read_family("bubble.txt")
bubble.size
#> 2`,
}, {
	name: "read_table", params: []string{"path", "family", "name="}, run: takes3(readTable),
	summary: "The rules in a table of Kira, FIRE, LiteRed, FeynCalc, FORM or ibp, gzipped or not.",
	details: "The integrals in the file are taken as those of the family, whatever their name there, unless it is that of another " +
		"family in the same Kira folder. Where the file is about several families, the rules of the others are left out; `name` says which is this one. " +
		"With a list of families, each is known by its name, and the rules of all are kept, or those of the one called `name`. " +
		"A file that lists integrals gives the list of them. Scalar products of the family's momenta, such as `k.q` and `k^2`, become shifted indices, " +
		"and a FORM expression may use earlier ones.",
	example: twoLoop + `write("fire.txt", "{G[1, {2,1,1}] -> (3 - d)*G[1, {1,1,1}]}")
read_table("fire.txt", f)
#> [f(2,1,1) -> (3 - d)*f(1,1,1)]`,
}, {
	name: "write", params: []string{"path", "x", "problem=", "partial_fractions="}, run: write,
	summary: "Writes a table or another value, in the format that the file's ending names.",
	details: "The endings are `.m` for Mathematica, `.inc` for FORM, `.tables` for FIRE, `.json`, `.tex`, `.ibp` for a script " +
		"and `.txt` for what `print` shows; a further `.gz` compresses. `problem` is FIRE's number of the family, by default 1. " +
		"With `partial_fractions=true`, the first four formats get each coefficient as a sum of its `partial_fractions` in all symbols, " +
		"which is far shorter for a long one; a symbol or a list of them may take the place of `true`. " +
		"Series and approximate numbers go to `.m` and `.json` too. Lists keep their nesting, so a matrix reads back as a matrix. A failure leaves the old file whole.",
	example: twoLoop + `table = [f(2,1,1) -> (3 - d) f(1,1,1)]
write("table.m", table)
read_table("table.m", f) == table
#> true`,
}, verifyEntry}}

func readFamily(c *interp.Call, path interp.Path, name string) (interp.Value, error) {
	file, err := familyfile.Read(c.Context, string(path), name)
	if err != nil {
		return nil, c.Blame(0, err)
	}
	for _, note := range file.Notes {
		c.Output().Note(note)
	}
	for _, name := range file.Symbols {
		if c.IsMomentum(name) {
			c.Output().Note(fmt.Sprintf("%s is a symbol of this family, so from here on it does not stand for the momentum of an earlier one", name))
		}
	}
	c.DeclareSymbols(file.Symbols...)
	return c.NewFamily(file.Family), nil
}

// someFamilies takes a family, or a list of at least one, from a call's argument.
func someFamilies(c *interp.Call, argument int) ([]*interp.Family, error) {
	families, err := asFamilies(c.Args[argument])
	if err == nil && families == nil {
		err = errors.New("expected at least one family")
	}
	return families, c.Blame(argument, err)
}

func readTable(c *interp.Call, path interp.Path, list interp.Value, wanted string) (interp.Value, error) {
	choose := oneTarget
	if list.Type() == "list" {
		choose = severalTargets
	}
	target, err := choose(c, wanted)
	if err != nil {
		return nil, err
	}
	file, err := table.Read(c.Context, string(path), target)
	// Only the file tells which other families it holds, and so which further names are momenta.
	for _, other := range file.Others {
		if f, isFamily := other.Owner().(*interp.Family); isFamily {
			addNames(c, &target, f)
		}
	}
	if slices.ContainsFunc(file.Symbols, func(name string) bool {
		return slices.Contains(target.Momenta, name) && !slices.Contains(target.Symbols, name)
	}) {
		file, err = table.Read(c.Context, string(path), target)
	}
	if err != nil {
		return nil, c.Blame(0, err)
	}
	if target.Listed != nil && wanted != "" {
		file.Drop(func(x expr.Expr) bool { return !slices.Contains(x.Functions(), target.Function) })
	}
	if err := addKiraOffsets(c, &file); err != nil {
		return nil, err
	}
	return contentOf(c, file, target)
}

// addKiraOffsets completes the indices of families with symbolic_ibp, unless the file spells out offsets itself.
func addKiraOffsets(c *interp.Call, file *table.File) (err error) {
	var sums []*expr.Expr
	for i := range file.Rules {
		sums = append(sums, &file.Rules[i].Left, &file.Rules[i].Right)
	}
	for i := range file.Values {
		sums = append(sums, &file.Values[i])
	}
	if slices.ContainsFunc(sums, func(x *expr.Expr) bool { return x.OffsetFunctions() != nil }) {
		return nil
	}
	shifted := map[*expr.Function]*expr.Function{}
	withOffsets := func(fn *expr.Function) *expr.Function {
		f, isFamily := fn.Owner().(*interp.Family)
		if !isFamily || f.Symbolic.Origin.Symbolic == nil {
			return fn
		}
		if shifted[fn] == nil {
			offsets := make([]scalar.Scalar, fn.Arity())
			for _, line := range f.Symbolic.Origin.Symbolic {
				offsets[line] = family.KiraOffset(line)
			}
			shifted[fn] = fn.WithOffsets(offsets)
			zeros := make([]int, fn.Arity())
			file.Notes = append(file.Notes, fmt.Sprintf("as in Kira's symbolic_ibp, %s in this file is read as %s",
				expr.Integral{Function: fn, Indices: zeros}, expr.Integral{Function: shifted[fn], Indices: zeros}))
		}
		return shifted[fn]
	}
	for _, x := range sums {
		if !slices.ContainsFunc(x.Functions(), func(fn *expr.Function) bool { return withOffsets(fn) != fn }) {
			continue
		}
		if *x, err = x.MapFunctions(c.Context, withOffsets); err != nil {
			return err
		}
	}
	return nil
}

// addNames lets a file use a family's symbols and momenta. As in the script, a declared symbol hides a momentum.
func addNames(c *interp.Call, target *table.Target, f *interp.Family) {
	target.Symbols = append(target.Symbols, family.Symbols(f.Symbolic)...)
	for _, name := range amplitude.Momenta(f.Symbolic) {
		target.Momenta = append(target.Momenta, name)
		if c.IsSymbol(name) {
			target.Symbols = append(target.Symbols, name)
		}
	}
}

func oneTarget(c *interp.Call, wanted string) (table.Target, error) {
	target := table.Target{Known: c.BoundFunction, Name: wanted}
	if f, isFamily := c.Args[1].(*interp.Family); isFamily {
		addNames(c, &target, f)
		target.Origin, target.Siblings = f.Symbolic.Origin.Name, f.Symbolic.Origin.Siblings
	}
	err := c.Unpack(new(interp.Path), &target.Function)
	return target, err
}

// severalTargets takes a list of families. A family's name in its own file counts before that in the script.
func severalTargets(c *interp.Call, wanted string) (table.Target, error) {
	target := table.Target{Known: c.BoundFunction, Listed: map[string]*expr.Function{}}
	families, err := someFamilies(c, 1)
	if err != nil {
		return target, err
	}
	for _, f := range families {
		if other := target.Listed[f.Name()]; other != nil && other != f.Function && f.Symbolic.Origin.Name == "" {
			return target, c.Blame(1, fmt.Errorf("two of these families are called %s", f.Name()))
		}
		target.Listed[f.Name()] = f.Function
		addNames(c, &target, f)
	}
	origins := map[string]bool{}
	for _, f := range families {
		name := f.Symbolic.Origin.Name
		if origins[name] {
			return target, c.Blame(1, fmt.Errorf("two of these families are called %s in their files", name))
		}
		if name != "" {
			origins[name], target.Listed[name] = true, f.Function
		}
	}
	// Integrals without a name are the wanted family's, or else the first one's.
	target.Function, target.Unchosen = families[0].Function, wanted == ""
	if wanted != "" {
		if target.Function = target.Listed[wanted]; target.Function == nil {
			return target, c.Blame(2, fmt.Errorf("none of these families is called %s", wanted))
		}
	}
	target.Name = target.Function.Name()
	return target, nil
}

// contentOf declares the names that a table brings.
func contentOf(c *interp.Call, file table.File, target table.Target) (interp.Value, error) {
	c.NoteTable(file.Digest)
	for _, note := range file.Notes {
		c.Output().Note(note)
	}
	for _, name := range file.Symbols {
		switch {
		case amplitude.IsProduct(name):
		case c.IsMomentum(name):
			c.Output().Note(fmt.Sprintf("the %[1]s in this result is a symbol, not the momentum %[1]s; to name it, write: symbols %[1]s", name))
		case c.IsSymbol(name) && slices.Contains(target.Momenta, name):
			c.Output().Note(fmt.Sprintf("the %[1]s in this file is read as the declared symbol, not as the momentum %[1]s", name))
		default:
			c.DeclareSymbols(name)
		}
	}
	c.DeclareFunctions(file.Others...)
	content := interp.RuleList(file.Rules)
	if file.Values != nil {
		content = interp.ExprList(file.Values)
	}
	content = nested(content, file.Nesting)
	if slices.ContainsFunc(file.Symbols, amplitude.IsProduct) {
		absorbed, err := c.AbsorbProducts(content)
		return absorbed, c.Blame(0, err)
	}
	return content, nil
}

// nested puts the entries of a plain list into lists.
func nested(entries interp.List, nesting table.Nesting) interp.List {
	if nesting == nil {
		return entries
	}
	rest, open := entries.Items(), make([]interp.List, 1)
	for _, mark := range nesting {
		switch last := len(open) - 1; mark {
		case table.Open:
			open = append(open, interp.List{})
		case table.Close:
			open[last-1] = open[last-1].Append(open[last])
			open = open[:last]
		default:
			open[last] = open[last].Append(rest[:mark]...)
			rest = rest[mark:]
		}
	}
	return open[0]
}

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
