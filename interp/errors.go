package interp

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"ibp/internal/support/message"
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

// traced adds a call or an import to the trace of err.
func traced(err error, what string, node lang.Node) error {
	if e, ok := errors.AsType[*lang.Error](err); ok {
		e.Trace = append(e.Trace, lang.Step{Pos: node.Position(), What: what})
	}
	return err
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
	after := strings.TrimPrefix(name.Source.Text[name.Offset:], name.Text)
	called := strings.HasPrefix(after, "(") || strings.HasPrefix(after, "[")
	if fix, ok := in.foreignFix(name.Text, called); ok {
		return e.WithFix("%s", fix)
	}
	if before := name.Source.Text[:name.Offset]; scientific.MatchString(name.Text) && strings.TrimRight(before, "0123456789") != before {
		return e.WithFix("write a power of ten as in 2*10^-3; or declare a symbol with: symbols %s", name.Text)
	}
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

const seriesFix = "write truncate X at eps^2 where eps is small, or truncate X at d^-4 at large d"

// foreignNames gives our spelling of words from Mathematica, FORM and Python that stand without arguments too.
var foreignNames = map[string]string{
	"I":      "write I+ or I- with no space; the imaginary unit is sqrt(-1)",
	"i_":     "the imaginary unit is sqrt(-1)",
	"Pi":     "write pi",
	"E":      "write exp(1)",
	"D":      "the dimension is d; differentiate with derivative(x, s)",
	"eps":    "the dimension is d; for d = 4 - 2 eps, declare symbols eps and substitute d -> 4 - 2 eps",
	"lambda": "write solve lambda for f; the values are then root.lambda",
	"series": seriesFix,
	"True":   "write true",
	"False":  "write false",

	"while":    "write while k < 100 { k = 2 k }, with the { on the same line at the prompt",
	"break":    "break stands alone, in the block of a for or a while",
	"continue": "continue stands alone, in the block of a for or a while",
	"tour":     "type it at the prompt, or run: ibp tour",
	"quit":     "a script ends with its last line",
	"exit":     "a script ends with its last line",
	"ans":      "ans is the last result, and there is none yet",
}

// foreignFunctions has those that a user may call out of habit. The names are in lower case, without underscores.
var foreignFunctions = []struct {
	names, fix string
	needs      string // a built-in function without which the fix is no help
}{
	{names: "print", fix: "write print a, b"},
	{names: "length size count", fix: "write len(x)"},
	{names: "range", fix: "write 1..n"},
	{names: "series laurent normal", fix: seriesFix},
	{names: "limit", fix: "write substitute s -> 0 in X; at a pole, truncate X at s shows it"},
	{names: "residue seriescoefficient", fix: "write coefficient((truncate X at eps^0), eps^-1)"},
	{names: "solve nsolve roots findroot", fix: "write solve EQUATIONS for [x, y]; numeric gives the digits of a solution"},
	{names: "linearsolve linsolve", fix: "write solve EQUATIONS for [x, y], or dot(inverse(matrix), vector); for a large system, solve_system"},
	{names: "replaceall replace subs", fix: "write substitute RULES in X"},
	{names: "n evalf float", fix: "write numeric(x)"},
	{names: "round ceil ceiling int", fix: "floor(x + 1/2) is the nearest integer, and -floor(-x) the next; numeric(x, 5) rounds to 5 digits"},
	{names: "integrate nintegrate integral quad", fix: "ibp integrates only over loop momenta: evaluate(x) gives the value of a Feynman integral, and reduce(x) its masters"},
	{names: "diff dt differentiate", fix: "write derivative(x, s)"},
	{names: "dsolve ndsolve", fix: "differential_equation(masters, s) gives the equation of some masters, and evaluate(x) their values"},
	{names: "ln log10 log2", fix: "log(x) is the natural logarithm", needs: "log"},
	{names: "li li2 dilog", fix: "write polylog(2, x)", needs: "polylog"},
	{names: "sin cos tan arctan atan",
		fix: "ibp lacks this function: declare a symbol for its value, or type the terms of its series, which end as in + O(x^4)"},
	{names: "pow power", fix: "write x^k"},
	{names: "conjugate conj", fix: "write re(x) - sqrt(-1) im(x)"},
	{names: "total plus", fix: "write sum(list)"},
	{names: "prod times", fix: "write product(list)"},
	{names: "table array", fix: "write map(function, 1..n), or build a list with for and append"},
	{names: "select cases", fix: "write filter(function, list)"},
	{names: "sorted sortby ordering", fix: "write sort(list), or sort(list, by=function)"},
	{names: "union deleteduplicates set", fix: "write unique(join(a, b))"},
	{names: "memberq", fix: "write contains(list, x)"},
	{names: "first last part", fix: "write x[1], or x[len(x)]"},
	{names: "reverse reversed", fix: "write x[len(x) + 1 - (1..len(x))]"},
	{names: "str string tostring", fix: "write text(a, b)"},
	{names: "simplify fullsimplify", fix: "values are always kept simplified"},
	{names: "together cancel", fix: "values are always kept over one denominator"},
	{names: "factor factorlist factorize factorise", fix: "values print factorised, and factors(x) lists their factors"},
	{names: "expand expandall collect coeff coefficientlist", fix: "values print factorised; take their terms with coefficient(x, term)"},
	{names: "num numer", fix: "write numerator(x)"},
	{names: "den denom", fix: "write denominator(x)"},
	{names: "exponent deg", fix: "write degree(x, s)"},
	{names: "matrixrank", fix: "write rank(matrix)"},
	{names: "kernel", fix: "write nullspace(matrix)"},
	{names: "eig eigenvals eigenvectors eigensystem", fix: "write eigenvalues(m); the vectors of one, v, are nullspace(m - v identity(len(m)))"},
	{names: "matrix", fix: "a matrix is a list of rows, as in [[1, 2], [3, 4]]"},
	{names: "identitymatrix eye", fix: "write identity(size)"},
	{names: "if", fix: "write if a == b { ... } else { ... }"},
	{names: "do for", fix: "write for k in 1..4 { ... }"},
	{names: "while", fix: "write while k < 100 { k = 2 k }"},
	{names: "module function block", fix: "write func name(a, b) { return ... }"},
	{names: "export put save", fix: "write write(path, x)"},
	{names: "get load include needs", fix: `write import "file.ibp"; read_table and read_family take the files of other programs`},
}

// foreignFix knows a function of another language if it is called, or has Mathematica's capital letter.
func (in *Interpreter) foreignFix(name string, isCalled bool) (fix string, ok bool) {
	if fix, ok := foreignNames[name]; ok {
		return fix, true
	}
	lower := strings.ToLower(name)
	if !isCalled && (name == lower || len(name) == 1) {
		return "", false
	}
	for _, function := range foreignFunctions {
		isHelpful := function.needs == "" || in.builtins.values[function.needs] != nil
		if isHelpful && slices.Contains(strings.Fields(function.names), strings.ReplaceAll(lower, "_", "")) {
			return function.fix, true
		}
	}
	return "", false
}
