package interp

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"ibp/internal/support/message"
	"ibp/lang"
)

// foreignNames gives our spelling of names from Mathematica, FORM and Python.
var foreignNames = map[string]string{
	"I": "write I+ or I- with no space; the imaginary unit is sqrt(-1)",
	"D": "the dimension is d", "eps": "the dimension is d; for d = 4 - 2 eps, declare symbols eps and substitute d -> 4 - 2 eps",
	"lambda": "write solve lambda for f; the values are then root.lambda",
	"True":   "write true", "False": "write false", "Print": "write print a, b",
	"Length": "write len(x)", "Range": "write 1..n", "range": "write 1..n",
	"Series": "write truncate X at d^-4", "series": "write truncate X at d^-4",
	"Solve": "write solve EQUATIONS for [x, y]", "ReplaceAll": "write substitute RULES in X",
	"N": "write numeric(x)", "Total": "write sum(x)", "Table": "build a list with for and append",
	"Simplify": "values are always kept simplified", "Factor": "values are always printed factorised",
	"Together": "values are always kept over one denominator",
	"Expand":   "values print factorised; take their terms with coefficient(x, term)",
	"If":       "write if a == b { ... } else { ... }", "Do": "write for k in 1..4 { ... }", "For": "write for k in 1..4 { ... }",
	"Module": "write func name(a, b) { return ... }", "Export": "write write(path, x)", "Put": "write write(path, x)",
	"break":    "a loop runs to its end; to leave it early, put it in a func and return",
	"continue": "put the rest of the loop's block in an if",
	"Get":      `write import "file.ibp"`,
	"tour":     "type it at the prompt, or run: ibp tour", "quit": "a script ends with its last line", "exit": "a script ends with its last line",
	"ans": "ans is the last result, and there is none yet",
}

// scientific is what is left of 2e5 or 2e-3 where a name is expected.
var scientific = regexp.MustCompile(`^[eE]\d*$`)

// An undeclaredError is an unknown name that looks like no slip of the pen.
type undeclaredError struct{ name string }

func (e undeclaredError) Error() string { return "unknown name " + e.name }

// inFamily gives an undeclared name the fix that suits a family's braces.
func inFamily(err error) error {
	e, _ := errors.AsType[*lang.Error](err)
	if undeclared, ok := errors.AsType[undeclaredError](err); ok && e.Trace == nil {
		return e.WithFix("if %s is a momentum, list it after loops or externals; if it is a mass or an invariant, write before the family: symbols %[1]s", undeclared.name)
	}
	return err
}

func (in *Interpreter) unknownName(name *lang.Name, s *scope) error {
	e := lang.Errorf(name, "unknown name %s", name.Text)
	if fix, ok := foreignNames[name.Text]; ok {
		return e.WithFix("%s", fix)
	}
	if before := name.Source.Text[:name.Offset]; scientific.MatchString(name.Text) && strings.TrimRight(before, "0123456789") != before {
		return e.WithFix("write a power of ten as in 2*10^-3; or declare a symbol with: symbols %s", name.Text)
	}
	after := strings.TrimPrefix(name.Source.Text[name.Offset:], name.Text)
	called := strings.HasPrefix(after, "(") || strings.HasPrefix(after, "[")
	// A short reserved word is near too many names to be a likely one.
	keywords := slices.DeleteFunc(lang.Keywords(), func(word string) bool { return len(word) < 4 || called && len(word) < 5 })
	if !called && utf8.RuneCountInString(name.Text) <= 2 { // such as p3, which is near p2 and D3 by design
		e.Cause = undeclaredError{name.Text}
	}
	if closest, ok := message.Closest(name.Text, slices.Concat(s.names(), keywords)); ok {
		if _, isBuiltin := in.builtins.values[closest].(*Builtin); isBuiltin {
			closest += "(...)"
		}
		return e.WithFix("did you mean %s?", closest)
	}
	if called {
		return e.WithFix("help lists the built-in functions; define your own with func %[1]s(x) { ... }, or declare an integral with: functions %[1]s", name.Text)
	}
	e.Cause = undeclaredError{name.Text}
	return e.WithFix("bind it with %[1]s = ..., or declare it with: symbols %[1]s", name.Text)
}
