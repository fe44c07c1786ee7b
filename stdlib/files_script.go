package stdlib

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"ibp/internal/algebra/scalar"
	"ibp/internal/amplitude"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/momentum"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
	"ibp/lang"
)

// writeScript writes a script that declares what x needs, and binds x to the name table or value.
func writeScript(c *interp.Call, w io.Writer, x interp.Value, functions []*expr.Function) error {
	if f, ok := x.(*interp.Family); ok && hasNoDefinition(f) {
		return errNoDefinition
	}
	symbols := map[string]bool{}
	if err := checkScriptable(x, symbols); err != nil {
		return err
	}
	text, err := declarations(c.Context, x, functions, symbols)
	if err != nil {
		return err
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
			spoolList(out, x, inScript, "", ",\n  ", "\n]\n")
		default:
			out.Print("value = ")
			spoolValue(out, x, inScript)
			out.Print("\n")
		}
	})(w)
}

// inScript spells a value so that it reads back equal. Arithmetic on rounded numbers gives one that is
// equal only to all of its digits, and a record may print as a summary.
func inScript(v interp.Value) string {
	switch v := v.(type) {
	case interp.Decimal:
		if v.Digits == nil && !v.IsMeasured() {
			return v.Centre().String()
		}
	case interp.List:
		return "[" + strings.Join(lists.Map(v.Items(), inScript), ", ") + "]"
	case *interp.Record:
		fields := lists.Map(v.Fields, func(f interp.Field) string { return f.Name + "=" + inScript(f.Value) })
		return "record(" + strings.Join(fields, ", ") + ")"
	}
	return v.String()
}

var errNoDefinition = errors.New("a script cannot define a family that has no name: give it one, as in family f = x")

func hasNoDefinition(f *interp.Family) bool { return f.String() != f.Name() }

// checkScriptable refuses what no script gives back. It adds the symbols of the families that print as the call that made them.
func checkScriptable(x interp.Value, symbols map[string]bool) error {
	for leaf := range interp.Leaves(x) {
		switch kind := leaf.Type(); kind {
		case "momentum", "numerator":
			return fmt.Errorf("a script cannot hold the %s %.40s without its family: multiply it by an integral first", kind, leaf)
		case "function":
			return fmt.Errorf("a written script cannot hold the func %s: keep it in a script of your own, and import that", leaf)
		case "record", "root":
			for _, field := range interp.Fields(leaf) {
				if err := checkScriptable(field.Value, symbols); err != nil {
					return err
				}
			}
		case "family":
			f := leaf.(*interp.Family)
			if hasNoDefinition(f) && (!strings.HasPrefix(f.String(), "graph(") || strings.Contains(f.String(), "kinematics=")) { // any other call refers to a family or a file
				return errNoDefinition
			}
			for _, symbol := range family.Symbols(f.Symbolic) {
				symbols[symbol] = true
			}
		}
	}
	return nil
}

// declarations returns the statements for the symbols and the families in x.
func declarations(ctx context.Context, x interp.Value, functions []*expr.Function, symbols map[string]bool) (string, error) {
	for value := range interp.Expressions(x) {
		if variable := value.Small(); variable != expr.LargeD {
			symbols[string(variable)] = true
		}
		for _, symbol := range value.OffsetSymbols() {
			if symbol != scalar.NameD {
				symbols[symbol] = true
			}
		}
		if _, err := value.MapScalars(ctx, func(s scalar.Scalar) (scalar.Scalar, error) {
			for _, symbol := range s.Symbols() {
				symbols[symbol] = true
			}
			return s, context.Cause(ctx)
		}); err != nil {
			return "", err
		}
	}
	var definitions string
	var momenta []string
	for _, function := range functions {
		f, isFamily := function.Owner().(*interp.Family)
		if !isFamily {
			continue
		}
		definitions += momentum.Script(f.Symbolic) + "\n"
		momenta = append(momenta, amplitude.Momenta(f.Symbolic)...)
		for _, symbol := range family.Symbols(f.Symbolic) {
			if slices.Contains(amplitude.Momenta(f.Symbolic), symbol) {
				return "", fmt.Errorf("family %s has both a symbol and a momentum %s, which a script cannot define: rename the symbol", f.Name(), symbol)
			}
			symbols[symbol] = true
		}
	}
	for _, function := range functions {
		if symbols[function.Name()] {
			return "", fmt.Errorf("%s is the name of both a symbol and a family or function here: rename one", function.Name())
		}
	}
	names := slices.Sorted(maps.Keys(symbols))
	for _, name := range slices.Concat(names, momenta) {
		tokens := slices.Collect(lang.Scan(name))
		if len(tokens) != 1 || tokens[0].Kind != lang.KindName || name == "table" || name == "I" && symbols[name] {
			return "", fmt.Errorf("%s cannot be the name of a symbol or a momentum in this script: rename it", name)
		}
	}
	if names != nil {
		definitions = "symbols " + strings.Join(names, ", ") + "\n" + definitions
	}
	return definitions, nil
}
