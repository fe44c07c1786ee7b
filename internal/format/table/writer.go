package table

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"regexp"
	"slices"
	"sync/atomic"

	"ibp/internal/algebra/formula"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/scalar"
	"ibp/internal/support/job"
	"ibp/internal/symbolic/expr"
)

// Options are the choices that a format leaves open.
type Options struct {
	// Problem is the number by which FIRE knows the family.
	Problem int
	// Taken has the names that no symbol may have, each with what it stands for in the file.
	Taken map[string]string
	// Split, unless it is nil, gives the terms as whose sum a coefficient is written. Any thread may call it.
	Split func(scalar.Scalar) ([]scalar.Scalar, error)
}

// Write writes a table in the format of an Ending: .m, .inc, .tables or .json.
// It refuses what the format cannot hold, and may by then have written a part.
func Write(ctx context.Context, out io.Writer, ending string, t Table, options Options) (err error) {
	w := &writer{Table: t, Options: options, spool: job.NewSpool(ctx, out), long: NewSpeller(t.terms())}
	// A coefficient that fails comes before whatever has stopped the writer.
	defer func() { err = cmp.Or(w.spool.Close(), w.err) }()
	switch ending {
	case ".m":
		w.writeMathematica()
	case ".inc":
		w.writeFORM()
	case ".tables":
		w.writeFIRE()
	case ".json":
		w.writeJSON()
	default:
		w.fail(fmt.Errorf("no table format has the ending %q", ending))
	}
	return nil
}

// writer holds what the formats share. It lays out the table, and leaves the coefficients to the
// spool's threads. After the first error it does no more work.
type writer struct {
	Table
	Options
	spool *job.Spool
	err   error
	long  *Speller // nil for a short table

	name             func(string) (string, error) // spells a symbol or a function
	spelled          atomic.Pointer[[]spelling]   // what name has given so far
	opening, closing string                       // of a call; empty in the formats that list the indices as integers
	function         *expr.Function               // the only one, in the formats that name none
}

func (w *writer) fail(err error) { w.err = cmp.Or(w.err, err) }

func (w *writer) print(parts ...string) {
	if w.err == nil {
		w.spool.Print(parts...)
	}
}

// separator returns what precedes item i of a list.
func separator(i int, between string) string {
	if i == 0 {
		return ""
	}
	return between
}

type spelling struct{ name, spelled string }

// spell is name with a memory. Any thread may call it; if two add a name at once, one is spelled again later.
func (w *writer) spell(name string) (string, error) {
	const remembered = 32
	var known []spelling
	if list := w.spelled.Load(); list != nil {
		known = *list
	}
	for _, s := range known {
		if s.name == name {
			return s.spelled, nil
		}
	}
	spelled, err := w.name(name)
	if err == nil && len(known) < remembered {
		w.spelled.Store(new(append(slices.Clip(known), spelling{name, spelled})))
	}
	return spelled, err
}

func (w *writer) checkOneFunction(f *expr.Function) {
	w.function = cmp.Or(w.function, f)
	if f != nil && f != w.function {
		w.fail(fmt.Errorf("this format holds one family, but here are %s and %s", w.function.Name(), f.Name()))
	}
}

func (w *writer) left(rule expr.Rule) expr.Integral {
	w.terms(rule.Left)
	integral, ok := rule.Left.Integral()
	if !ok {
		w.fail(fmt.Errorf("in this format the left side of a rule is one integral, not %.80s", rule.Left))
	}
	return integral
}

func (w *writer) integral(i expr.Integral) {
	if w.err != nil {
		return
	}
	name, err := w.spell(i.Function.Name())
	w.fail(withRenaming(err, i.Function.Name(), "family %[2]s = %[1]s"))
	if !i.Function.HasOffsets() {
		w.print(name, w.opening, expr.JoinIndices(i.Indices), w.closing)
		return
	}
	w.print(name, w.opening)
	for a, index := range i.IndexFormulas() {
		w.print(separator(a, ","))
		w.coefficient(i.Index(a), func(scalar.Scalar) formula.Sum { return index })
	}
	w.print(w.closing)
}

// withRenaming adds to an error about a name the statements that give a plain one. The format of
// the declaration gets the old name and the new.
func withRenaming(err error, name, declaration string) error {
	if err == nil {
		return nil
	}
	plain := notInPlainName.ReplaceAllString(name, "")
	if plain == name || !plainInFORM.MatchString(plain) || slices.Contains(builtIn, plain) {
		plain = "my" + plain
	}
	return fmt.Errorf("%w\nrename it first, as in: %s; write(path, substitute %s -> %s in x)", err, fmt.Sprintf(declaration, name, plain), name, plain)
}

var notInPlainName = regexp.MustCompile(`[^A-Za-z0-9]`)

// terms returns the terms of a value that other programs can read.
func (w *writer) terms(x expr.Expr) []expr.Term {
	if _, isSeries := x.Order(); isSeries || x.Kind() == expr.KindOperator || x.Kind() == expr.KindRelation {
		w.fail(fmt.Errorf("this format holds exact scalars and integrals only, not %.80s; .ibp and .tex hold any value", x))
	}
	if w.opening == "" {
		w.checkIntegers(x)
	}
	w.fail(w.spool.Err())
	if w.err != nil {
		return nil
	}
	return x.Terms()
}

// A layout gives the formula for a rational coefficient in some format.
type layout func(scalar.Scalar) formula.Sum

func (w *writer) coefficient(c scalar.Scalar, l layout) {
	if w.err == nil {
		w.spool.Add(c.PrintingCost(), func(text []byte) ([]byte, error) { return w.appendCoefficient(text, c, l) })
	}
}

// appendCoefficient may run on any thread.
func (w *writer) appendCoefficient(text []byte, c scalar.Scalar, l layout) (_ []byte, err error) {
	if !c.IsRational() {
		return nil, fmt.Errorf("this format holds rational functions of d only, not %.80s; .ibp and .tex hold any value", c)
	}
	style := formula.Style{Name: w.symbolSpeller(&err), Tight: w.long != nil}
	terms := []scalar.Scalar{c}
	if w.Split != nil {
		if terms, err = w.Split(c); err != nil {
			return nil, err
		}
	}
	if len(terms) <= 1 {
		text = style.Append(text, l(c))
		return text, err
	}
	text = append(text, '(')
	for i, term := range terms {
		for k, part := range withoutBracket(l(term)) {
			text = style.AppendTerm(text, part, i+k == 0)
		}
	}
	return append(text, ')'), err
}

// symbolSpeller returns the Name of a formula.Style. It keeps in failure why the first unfit symbol cannot be written.
func (w *writer) symbolSpeller(failure *error) func(string) string {
	return func(symbol string) string {
		spelled, err := w.spell(symbol)
		if meaning, isTaken := w.Taken[symbol]; isTaken {
			err = fmt.Errorf("in the file the symbol %s could not be told from %s", symbol, meaning)
		}
		*failure = cmp.Or(*failure, withRenaming(err, symbol, "symbols %[2]s"))
		return spelled
	}
}

// withoutBracket opens one that is all of a formula, and holds a single term.
func withoutBracket(s formula.Sum) formula.Sum {
	if len(s) != 1 || s[0].Negative || len(s[0].Factors) != 1 {
		return s
	}
	if f := s[0].Factors[0]; f.Kind == formula.KindBracket && f.Exponent == nil && !f.Divides && len(f.Args[0]) == 1 {
		return f.Args[0]
	}
	return s
}

// sum spells a value with one term a line, and each integral before its coefficient.
func (w *writer) sum(x expr.Expr, l layout) {
	terms := w.terms(x)
	if len(terms) == 0 {
		w.print("0")
	}
	for _, term := range terms {
		if len(terms) > 1 {
			w.print("\n + ")
		}
		if term.Function == nil {
			w.coefficient(term.Coefficient, l)
			continue
		}
		w.integral(term.Integral())
		if w.err == nil {
			w.spool.Add(term.Coefficient.PrintingCost(), func(text []byte) ([]byte, error) {
				if term.Coefficient.IsOne() {
					return text, nil
				}
				return w.appendCoefficient(append(text, '*'), term.Coefficient, l)
			})
		}
	}
}

// To look for the factors of a numerator takes longer than the reduction took to find it. So a long
// table has its numerators multiplied out. Its denominators repeat, and each is factorised once.

// longTable is the number of terms from which a table is long.
const longTable = 1000

func (t Table) terms() (terms int) {
	for _, rule := range t.Rules {
		terms += rule.Right.Len()
	}
	for _, value := range t.Values {
		terms += value.Len()
	}
	return terms
}

// A Speller spells the coefficients of a long table. Any thread may use it.
type Speller struct {
	factored job.Cache[formula.Sum] // each denominator, by its text when it is multiplied out
}

// NewSpeller returns the speller for a table with so many terms. It is nil for a short one.
func NewSpeller(terms int) *Speller {
	if terms < longTable {
		return nil
	}
	return &Speller{factored: job.Cache[formula.Sum]{Room: denominatorBytes}}
}

// denominatorBytes bounds the texts of the denominators that are remembered. A formula takes some thirty times more.
const denominatorBytes = 2 << 20

// Formula returns that of a rational coefficient, in a table of any length.
func (sp *Speller) Formula(c scalar.Scalar) formula.Sum {
	if standard, ok := c.Standard(scalar.ManyTerms); ok {
		return standard.AsHeld()
	}
	if sp == nil || c.IsZero() {
		return c.Formula()
	}
	content, num, den := c.Primitive()
	above := formula.Times(formula.Integer(content.Num()), scalar.MultipliedOut(num))
	return formula.Over(above, formula.Times(formula.Integer(content.Denom()), sp.denominator(den)))
}

func (sp *Speller) denominator(den mpoly.Poly) formula.Sum {
	if den.IsOne() {
		return formula.One
	}
	key := scalar.MultipliedOut(den).String()
	factors, found := sp.factored.Get(key)
	if !found {
		factors = scalar.FromPoly(den).Formula()
		sp.factored.Put(key, factors, 0)
	}
	return factors
}
