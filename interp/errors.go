package interp

import (
	"errors"
	"fmt"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"

	"ibp/internal/algebraic"
	"ibp/lang"
)

// fixable is an error that knows its fix but not yet its place.
type fixable struct {
	error
	fix string
}

func (e fixable) Unwrap() error { return e.error }

func withFix(err error, format string, args ...any) error {
	return fixable{err, fmt.Sprintf(format, args...)}
}

// at gives err the place of node, unless it has a place already.
func at(node lang.Node, err error) error {
	if _, placed := errors.AsType[*lang.Error](err); placed || err == nil {
		return err
	}
	known, _ := errors.AsType[fixable](err)
	return &lang.Error{Pos: node.Position(), Cause: err, Fix: known.fix}
}

// recoverInto turns a panic into an error. Operations without an error result report their limits
// that way; any other panic is a defect of ours, which must not cost the user a session's bindings.
func recoverInto(err *error) {
	switch failure := recover().(type) {
	case nil:
	case algebraic.LimitError:
		*err = failure
	default:
		*err = fmt.Errorf("internal error, please report it: %v\n%s", failure, debug.Stack())
	}
}

// traced adds a call or an import to the trace of err.
func traced(err error, what string, node lang.Node) error {
	if e, ok := errors.AsType[*lang.Error](err); ok {
		e.Trace = append(e.Trace, lang.Step{Pos: node.Position(), What: what})
	}
	return err
}

// Closest returns the candidate that word is most likely a misspelling of, if any is near.
func Closest(word string, candidates []string) (closest string, found bool) {
	length := utf8.RuneCountInString(word)
	reach := min((length+1)/3, 3)
	for _, candidate := range slices.Sorted(slices.Values(candidates)) {
		if len(word) > 4*(len(candidate)+reach) {
			continue
		}
		distance := levenshtein.ComputeDistance(strings.ToLower(word), strings.ToLower(candidate))
		if distance > 1 && sortedLetters(word) == sortedLetters(candidate) {
			distance-- // two letters swapped are one slip
		}
		if distance <= reach {
			closest, found, reach = candidate, true, distance-1
		}
	}
	return closest, found
}

func sortedLetters(word string) string { return string(slices.Sorted(slices.Values([]rune(word)))) }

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
	if closest, ok := Closest(name.Text, slices.Concat(s.names(), keywords)); ok {
		if _, isBuiltin := in.builtins.values[closest].(*Builtin); isBuiltin {
			closest += "(...)"
		}
		return e.WithFix("did you mean %s?", closest)
	}
	if called {
		return e.WithFix("help lists the built-in functions; define your own with func %[1]s(x) { ... }, or declare an integral with: functions %[1]s", name.Text)
	}
	return e.WithFix("bind it with %[1]s = ..., or declare it with: symbols %[1]s", name.Text)
}

// counted is "1 index" or "2 indices".
func counted(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}
