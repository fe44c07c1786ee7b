package stdlib

import (
	"errors"
	"fmt"
	"slices"

	"ibp/internal/feynman/family"
	"ibp/internal/format/table"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

// someFamilies takes a family, or a list of at least one, from a call's argument.
func someFamilies(c *interp.Call, argument int) ([]*interp.Family, error) {
	families, err := asFamilies(c.Args[argument])
	if err == nil && families == nil {
		err = errors.New("expected at least one family")
	}
	return families, c.Blame(argument, err)
}

// readTableOfSeveral is read_table for a list of families. A family's name in its own file counts before that in the script.
func readTableOfSeveral(c *interp.Call) (interp.Value, error) {
	var path interp.Path
	var list interp.Value
	var wanted string
	if err := c.Unpack(&path, &list, &wanted); err != nil {
		return nil, err
	}
	families, err := someFamilies(c, 1)
	if err != nil {
		return nil, err
	}
	target := table.Target{Known: c.BoundFunction, Listed: map[string]*expr.Function{}}
	for _, f := range families {
		target.Listed[f.Name()], target.Symbols = f.Function, append(target.Symbols, family.Symbols(f.Symbolic)...)
	}
	origins := map[string]bool{}
	for _, f := range families {
		name := f.Symbolic.Origin.Name
		if origins[name] {
			return nil, c.Blame(1, fmt.Errorf("two of these families are called %s in their files", name))
		}
		if name != "" {
			origins[name], target.Listed[name] = true, f.Function
		}
	}
	only := target.Listed[wanted]
	if wanted != "" && only == nil {
		return nil, c.Blame(2, fmt.Errorf("none of these families is called %s", wanted))
	}
	// Integrals without a name are the wanted family's, or else the first one's.
	target.Function = only
	if only == nil {
		target.Function = families[0].Function
	}
	target.Name = target.Function.Name()
	file, err := table.Read(c.Context, string(path), target)
	if err != nil {
		return nil, c.Blame(0, err)
	}
	for _, f := range families {
		f.NoteTable(file.Digest)
	}
	if only != nil {
		isOther := func(x expr.Expr) bool {
			return !slices.ContainsFunc(x.Terms(), func(t expr.Term) bool { return t.Function == only })
		}
		file.Rules = slices.DeleteFunc(file.Rules, func(r expr.Rule) bool { return isOther(r.Left) })
		file.Values = slices.DeleteFunc(file.Values, isOther)
	}
	return contentOf(c, file)
}
