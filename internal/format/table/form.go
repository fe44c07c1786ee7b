package table

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"ibp/internal/algebra/formula"
	"ibp/internal/algebra/scalar"
	"ibp/internal/format/infix"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
)

// Statements have no end mark of their own, so our files say how many they hold.
const formHeader = "* Written by ibp: %d statements. Declare the symbols, and as CFunctions the integrals, num and den.\n"

var formCount = regexp.MustCompile(`^\* Written by ibp: (\d+) statements`)

// readFORM reads id and Fill statements as rules, and Local ones as values.
func (r *reader) readFORM() {
	r.use(infix.StarComments|infix.BracketedNames, "(", ")")
	promise := formCount.FindStringSubmatch(r.Text)
	if promise != nil {
		r.notation.origin = ourFORM
	}
	// Kira ends even an empty table with a semicolon.
	isEmpty := strings.TrimSpace(r.Text) == "" || r.Accept(";")
	for !r.AtEnd() {
		start := r.At
		switch strings.ToLower(r.Name()) {
		case "id", "identify", "fill":
			left := kept(r.integral(r.Name())).Expr()
			r.Expect("=")
			r.addRule(start, left, r.sum())
		case "l", "local":
			r.readExpression()
		default:
			r.At = start
			r.Expected("id or Fill")
		}
		r.Expect(";")
	}
	if count := r.entries(); promise != nil && promise[1] != strconv.Itoa(count) {
		r.Fail(len(r.Text), "the first line announces %s statements, but there are %d: is the file cut short?", promise[1], count)
	} else if promise == nil && count == 0 && !isEmpty {
		r.Expected("id or Fill")
	}
	if promise != nil {
		r.nestByComment(strings.Index(r.Text, nestingComment))
	}
}

// readExpression reads name = sum as a value. Later ones may use the name.
func (r *reader) readExpression() string {
	at := r.Next()
	name := r.Name()
	r.Expect("=")
	x := r.sum()
	r.Values = append(r.Values, x)
	r.define(at, name, x)
	return name
}

// What FORM writes around the expressions that it prints.
var (
	startOfLog = regexp.MustCompile(`^(?:(?:T|Par)?FORM \d|W?Time = +\d)`)
	statistics = regexp.MustCompile(`^(?:W?Time = +[\d.]+ sec.*|.*(?:Terms (?:in output|in thread|left|active)|Bytes used) +=.*|Thread +\d+ reporting|.*sec out of .* sec)\s*$`)
	opensCall  = regexp.MustCompile(`[\pL\d][(\[]`)
)

// echoIndent starts the lines of a log that repeat the program. An expression's name has one blank less.
const echoIndent = "    "

// isPrinted reports whether a text starts with a name that is equated to anything but a list.
func isPrinted(start string) bool {
	probe := infix.Scanner{Text: start, Syntax: infix.NestedComments | infix.BracketedNames}
	return probe.AtName() && probe.Name() != "" && probe.Accept("=") && probe.Peek() != '{' && !probe.Accept("Dispatch[")
}

// readPrinted reads the output of FORM's Print, alone or within the log of a run. Each expression is a value.
func (r *reader) readPrinted() {
	r.use(infix.StarComments|infix.BracketedNames, "(", ")")
	hasBanner := strings.Contains(r.restOfLine(), "FORM ")
	if hasBanner {
		r.At += len(r.restOfLine())
	}
	finished, printed := false, map[string]bool{}
	for !r.AtEnd() {
		rest := r.restOfLine()
		isEcho := hasBanner && strings.HasPrefix(r.Text[strings.LastIndexByte(r.Text[:r.At], '\n')+1:], echoIndent)
		if isEcho || len(rest) < 200 && statistics.MatchString(rest) {
			finished, r.At = strings.Contains(rest, "sec out of"), r.At+len(rest)
			continue
		}
		if !isPrinted(r.Text[r.At:]) {
			r.Expected("an expression as FORM prints it, such as F = ...;")
			return
		}
		if len(printed) == 0 && strings.HasSuffix(opensCall.FindString(r.Text[r.At+strings.IndexByte(r.Text[r.At:], '='):]), "[") { // as with Format mathematica
			r.use(r.Syntax, "[", "]")
		}
		name := r.readExpression()
		r.Expect(";")
		if printed[name] {
			r.notes = append(r.notes, fmt.Sprintf("%s prints %s more than once, and each time gives a value", r.File, name))
		}
		printed[name] = true
	}
	if hasBanner && !finished {
		r.Fail(len(r.Text), "the log lacks FORM's last line, with the time of the run: is it cut short?")
	} else if len(printed) == 0 {
		r.Fail(0, "FORM has printed no expression here")
	}
}

func (r *reader) restOfLine() string {
	line, _, _ := strings.Cut(r.Text[min(r.Next(), len(r.Text)):], "\n")
	return line
}

var (
	ourExpression   = regexp.MustCompile(`^ibp[1-9]\d*$`)
	plainInFORM     = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9]*$`)
	bracketedInFORM = regexp.MustCompile(`^[A-Za-z0-9_]+$`)
)

// formName puts a name in square brackets where FORM, or the reader, would take it for something else.
func formName(name string) (string, error) {
	switch {
	case ourExpression.MatchString(name):
		return "", fmt.Errorf("%s is kept for the expressions in this file", name)
	case plainInFORM.MatchString(name) && !isWrapper(name):
		return name, nil
	case bracketedInFORM.MatchString(name):
		return "[" + name + "]", nil
	}
	return "", fmt.Errorf("%s would not be a name in FORM, which takes ASCII letters and digits", name)
}

// writeFORM follows Kira's kira2form, so that programs written for its output keep working.
func (w *writer) writeFORM() {
	w.statementsInFORM(fmt.Sprintf(formHeader, w.entries()), func(x expr.Expr) { w.sum(x, w.inFORM) })
}

// statementsInFORM writes an id statement for each rule, or a Local one for each value.
func (w *writer) statementsInFORM(header string, writeSum func(expr.Expr)) {
	w.name, w.opening, w.closing = formName, "(", ")"
	w.print(header)
	if w.Nesting != nil {
		w.print("* ", nestingComment, w.Nesting.String(), "\n")
	}
	for i, value := range w.Values {
		w.print("\nLocal ibp", strconv.Itoa(i+1), " = ")
		writeSum(value)
		w.print(";\n")
	}
	for _, rule := range w.Rules {
		w.print("\nid ")
		w.integral(w.left(rule))
		w.print(" = ")
		writeSum(rule.Right)
		w.print(";\n")
	}
}

// inFORM wraps the sides of a fraction in num and den.
func (w *writer) inFORM(c scalar.Scalar) formula.Sum {
	if standard, ok := c.Standard(formTerms); ok {
		return largeInFORM(standard)
	}
	above, below := w.long.Formula(c).Sides()
	if below.IsOne() {
		return formula.Bracket(above)
	}
	return formula.Times(formula.Call("num", above), formula.Call("den", below))
}

const (
	// FORMWords is the room that a polynomial may take as an argument, in FORM's words. A whole term has
	// 10,000 unless the user raises MaxTermSize, and must also hold the denominator and the user's own factors.
	FORMWords = 2500
	// formTerms is how many terms with symbols are taken to fit that room without a closer look.
	formTerms = 40
)

// FitsFORM reports whether a polynomial has room in an argument. A monomial takes four words,
// two for each variable, and two for every 32 bits of its coefficient.
func FitsFORM(terms float64, variables, bits int) bool {
	return terms*float64(6+2*variables+bits/16) <= FORMWords
}

// largeInFORM keeps terms small, since FORM multiplies out an argument within one term. So each
// factor of the denominator has a den of its own, and a long numerator stands outside num.
func largeInFORM(c scalar.Scalar) formula.Sum {
	above, below := c.SidesAsHeld()
	if below.IsOne() {
		return formula.Bracket(above)
	}
	divisors := below.Term().Factors
	product := append(make([]formula.Factor, 0, 1+len(divisors)), formula.Factor{Kind: formula.KindCall, Text: "num", Args: []formula.Sum{above}})
	if !FitsFORM(c.NumeratorSize()) {
		product[0] = formula.Bracket(above).Factor()
	}
	for _, f := range divisors {
		den := formula.Factor{Kind: formula.KindCall, Text: "den", Args: f.Args, Exponent: f.Exponent}
		if f.Kind != formula.KindBracket {
			f.Exponent = nil
			den.Args = []formula.Sum{formula.Unbracketed(f)}
		}
		product = append(product, den)
	}
	return formula.Unbracketed(product...)
}

const formValuesHeader = formValuesMark + `* Declare the symbols, pi and EulerGamma as Symbols, and as CFunctions the integrals, den,
* zeta, log, polylog, Gamma, exp, sqrt and O. den(x) is 1/x, and O(x) is the rest of a series.
`

// WriteValuesInFORM writes a table that holds series, constants or roots. It is not read back.
func WriteValuesInFORM(ctx context.Context, out io.Writer, t Table, options Options) (err error) {
	w := &writer{Table: t, Options: options, spool: job.NewSpool(ctx, out)}
	defer func() { err = cmp.Or(w.spool.Close(), w.err) }()
	w.statementsInFORM(formValuesHeader, func(x expr.Expr) { w.print(w.valueInFORM(x)) })
	return nil
}

func (w *writer) valueInFORM(x expr.Expr) string {
	if x.Kind() == expr.KindOperator || x.Kind() == expr.KindRelation {
		w.fail(fmt.Errorf("a file for FORM cannot hold the %s %.60s; .ibp and .tex hold any value", x.Kind(), x))
	}
	if w.fail(w.spool.Err()); w.err != nil {
		return ""
	}
	return string(formula.Style{Name: w.symbolSpeller(&w.err)}.Append(nil, w.sumInFORM(x.Formula())))
}

func (w *writer) sumInFORM(sum formula.Sum) formula.Sum {
	return lists.Map(sum, func(t formula.Term) formula.Term {
		return formula.Term{Negative: t.Negative, Factors: lists.FlatMap(t.Factors, w.factorInFORM)}
	})
}

// factorInFORM leaves only whole powers, and divides only by numbers and symbols.
func (w *writer) factorInFORM(f formula.Factor) []formula.Factor {
	if f.Args != nil {
		f.Args = lists.Map(f.Args, w.sumInFORM)
	}
	bare := f
	bare.Divides, bare.Exponent = false, nil
	switch {
	case f.Kind == formula.KindCall && f.Text == "root":
		w.fail(errors.New("the root in this value has no spelling for FORM"))
	case f.Exponent != nil && f.Exponent.Term().Factors[0].Kind != formula.KindDigits:
		exponent := formula.Times(w.sumInFORM(f.Exponent), formula.Call("log", formula.Unbracketed(bare)))
		if f.Divides {
			exponent = formula.Neg(exponent)
		}
		return []formula.Factor{formula.Call("exp", exponent).Factor()}
	case f.Kind == formula.KindCall && f.Text == "sqrt" && isNegativeInteger(f.Args[0]): // which is in no denominator
		unit := formula.Call("i_").Factor()
		if size := formula.Neg(f.Args[0]); !size.IsOne() {
			return []formula.Factor{unit, formula.Call("sqrt", size).Factor()}
		}
		return []formula.Factor{unit}
	case !f.Divides || f.Args == nil:
	case f.Kind == formula.KindBracket && f.Exponent == nil && isPlainProduct(f.Args[0]):
		var divisors []formula.Factor
		for _, inner := range f.Args[0][0].Factors {
			inner.Divides = true
			divisors = append(divisors, w.factorInFORM(inner)...)
		}
		return divisors
	default:
		f = formula.Factor{Kind: formula.KindCall, Text: "den", Args: []formula.Sum{formula.Unbracketed(bare)}, Exponent: f.Exponent}
	}
	return []formula.Factor{f}
}

func isNegativeInteger(s formula.Sum) bool {
	t := s.Term()
	return t.Negative && len(t.Factors) == 1 && t.Factors[0].Kind == formula.KindDigits
}

func isPlainProduct(s formula.Sum) bool {
	isOther := func(f formula.Factor) bool { return f.Divides || f.Kind == formula.KindLong }
	return len(s) == 1 && !s[0].Negative && !slices.ContainsFunc(s[0].Factors, isOther)
}
