package stdlib

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"slices"
	"strings"

	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/momentum"
	"ibp/internal/format/table"
	"ibp/internal/support/job"
	"ibp/internal/support/userfile"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
	"ibp/lang"
)

// A filler writes the content of a file.
type filler func(io.Writer) error

func write(c *interp.Call) (interp.Value, error) {
	var path interp.Path
	var x interp.Value
	options := table.Options{Problem: 1}
	if err := c.Unpack(&path, &x, &options.Problem); err != nil {
		return nil, err
	}
	ending := table.Ending(string(path))
	if c.Args[2] != nil && (ending != ".tables" || options.Problem < 0) {
		return nil, c.Blame(2, errors.New("problem is the number of the family in a .tables file, 0 or more"))
	}
	var fill filler
	switch ending {
	case ".m", ".inc", ".tables", ".json":
		t, err := tableOf(x)
		if err != nil {
			return nil, c.Blame(1, err)
		}
		fill = func(w io.Writer) error { return table.Write(c.Context, w, ending, t, options) }
	case ".ibp":
		fill = func(w io.Writer) error { return writeScript(c, w, x) }
	case ".tex":
		fill = spooled(c.Context, func(out *job.Spool) { spoolLatex(out, x) })
	case ".txt":
		fill = spooled(c.Context, func(out *job.Spool) {
			if prose, ok := x.(interp.Prose); ok {
				out.Print(prose.Prose())
			} else {
				spoolValue(out, x)
			}
			out.Print("\n")
		})
	default:
		return nil, c.Blame(0, errors.New("the file's ending chooses the format: .m, .inc, .tables, .json, .tex, .ibp or .txt, perhaps with .gz"))
	}
	if strings.HasSuffix(strings.ToLower(string(path)), ".gz") {
		fill = compressed(c.Context, fill)
	}
	return nil, userfile.Write(string(path), fill)
}

func spooled(ctx context.Context, spell func(*job.Spool)) filler {
	return func(w io.Writer) (err error) {
		out := job.NewSpool(ctx, w)
		defer func() { err = out.Close() }()
		spell(out)
		return nil
	}
}

// spoolValue writes what reads back as v, without holding all its text.
func spoolValue(out *job.Spool, v interp.Value) {
	switch v := v.(type) {
	case interp.Expr:
		v.Spool(out)
	case interp.Rule:
		v.Left.Spool(out)
		out.Print(" -> ")
		v.Right.Spool(out)
	case interp.List:
		spoolList(out, v, "[", ", ", "]")
	default:
		out.Print(v.String())
	}
}

func spoolList(out *job.Spool, list interp.List, opening, between, closing string) {
	out.Print(opening)
	for i, item := range list.Items() {
		if out.Err() != nil {
			return
		}
		if i > 0 {
			out.Print(between)
		}
		spoolValue(out, item)
	}
	out.Print(closing)
}

// tableOf flattens x, which must hold either rules or expressions.
func tableOf(x interp.Value) (t table.Table, err error) {
	for leaf := range interp.Leaves(x) {
		if rule, ok := leaf.(interp.Rule); ok {
			t.Rules = append(t.Rules, rule.Rule)
			continue
		}
		value, err := interp.AsExpr(leaf)
		if err != nil {
			return t, fmt.Errorf("this format holds rules or integrals: %w", err)
		}
		t.Values = append(t.Values, value)
	}
	if t.Rules != nil && t.Values != nil {
		err = errors.New("this format holds either rules or other values, not both")
	}
	return t, err
}

// writeScript writes a script that declares what x needs, and binds x to the name table or value.
func writeScript(c *interp.Call, w io.Writer, x interp.Value) error {
	text, err := declarations(c, x)
	if err != nil {
		return err
	}
	if f, ok := x.(*interp.Family); ok && hasNoDefinition(f) {
		return errors.New("a script cannot define a family that has no name: give it one, as in family f = x")
	}
	return spooled(c.Context, func(out *job.Spool) {
		out.Print(text)
		switch x := x.(type) {
		case *interp.Family:
		case interp.List:
			out.Print("table = [")
			if len(x.Items()) > 0 {
				out.Print("\n  ")
			}
			spoolList(out, x, "", ",\n  ", "\n]\n")
		default:
			out.Print("value = ")
			spoolValue(out, x)
			out.Print("\n")
		}
	})(w)
}

func hasNoDefinition(f *interp.Family) bool {
	return f.String() != f.Name()
}

// declarations returns the statements for the symbols and the families in x.
func declarations(c *interp.Call, x interp.Value) (string, error) {
	for leaf := range interp.Leaves(x) {
		if kind := leaf.Type(); kind == "momentum" || kind == "numerator" {
			return "", fmt.Errorf("a script cannot hold the %s %.40s without its family: multiply it by an integral first", kind, leaf)
		}
	}
	symbols, functions := map[string]bool{}, []*expr.Function{}
	for value := range expressionsIn(x) {
		for _, term := range value.Terms() {
			if term.Function != nil && !slices.Contains(functions, term.Function) {
				functions = append(functions, term.Function)
			}
		}
		if _, err := value.MapScalars(func(s scalar.Scalar) (scalar.Scalar, error) {
			for _, symbol := range s.Symbols() {
				symbols[symbol] = true
			}
			return s, context.Cause(c.Context)
		}); err != nil {
			return "", err
		}
	}
	var definitions string
	var momenta []string
	for _, function := range functions {
		if f, err := c.FamilyOf(function); err == nil && !hasNoDefinition(f) {
			definitions += momentum.Script(f.Symbolic) + "\n"
			momenta = slices.Concat(momenta, f.Symbolic.Loops, f.Symbolic.Externals)
			for _, symbol := range family.Symbols(f.Symbolic) {
				symbols[symbol] = true
			}
		}
	}
	names := slices.Sorted(maps.Keys(symbols))
	for _, name := range slices.Concat(names, momenta) {
		if tokens := slices.Collect(lang.Scan(name)); len(tokens) != 1 || tokens[0].Kind != lang.KindName || name == "table" {
			return "", fmt.Errorf("%s cannot be the name of a symbol or a momentum in this script: rename it", name)
		}
	}
	if names != nil {
		definitions = "symbols " + strings.Join(names, ", ") + "\n" + definitions
	}
	return definitions, nil
}

// expressionsIn yields the expressions in lists and in rules. A family counts as its integral.
func expressionsIn(x interp.Value) iter.Seq[expr.Expr] {
	return func(yield func(expr.Expr) bool) {
		for leaf := range interp.Leaves(x) {
			switch leaf := leaf.(type) {
			case interp.Rule:
				if !yield(leaf.Left) || !yield(leaf.Right) {
					return
				}
			case *interp.Root:
				if !yield(leaf.Owner.Function.Generic()) {
					return
				}
			default:
				if value, err := interp.Estimate(leaf); err == nil && !yield(value) {
					return
				}
			}
		}
	}
}
