package table

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strings"

	"ibp/internal/expr"
	"ibp/internal/scalar"
)

// Options are the choices that a format leaves open.
type Options struct {
	// Problem is the number by which FIRE knows the family.
	Problem int
}

// Write writes a table in the format of an Ending: .m, .inc, .tables or .json.
// It refuses what the format cannot hold, and may by then have written a part.
func Write(ctx context.Context, out io.Writer, ending string, t Table, options Options) error {
	w := &writer{Table: t, Options: options, ctx: ctx, out: out}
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
		return fmt.Errorf("no table format has the ending %q", ending)
	}
	return w.err
}

// writer holds what the formats share. After the first error it does no more work.
type writer struct {
	Table
	Options
	ctx context.Context
	out io.Writer
	err error

	name             func(string) (string, error) // spells a symbol or a function
	opening, closing string
	function         *expr.Function // the only one, in the formats that name none
}

func (w *writer) fail(err error) { w.err = cmp.Or(w.err, err) }

func (w *writer) print(parts ...string) {
	for _, part := range parts {
		if w.err == nil {
			_, w.err = io.WriteString(w.out, part)
		}
	}
}

func (w *writer) entries() int { return len(w.Rules) + len(w.Values) }

// separator returns what precedes item i of a list.
func separator(i int, between string) string {
	if i == 0 {
		return ""
	}
	return between
}

func (w *writer) spell(name string) string {
	spelled, err := w.name(name)
	w.fail(err)
	return spelled
}

func (w *writer) checkOneFunction(f *expr.Function) {
	if w.function = cmp.Or(w.function, f); f != nil && f != w.function {
		w.fail(fmt.Errorf("this format holds one family, but here are %s and %s", w.function.Name(), f.Name()))
	}
}

func (w *writer) left(rule expr.Rule) expr.Integral {
	integral, ok := rule.Left.Integral()
	if !ok {
		w.fail(fmt.Errorf("in this format the left side of a rule is one integral, not %.80s", rule.Left))
	}
	return integral
}

func (w *writer) integral(i expr.Integral) string {
	if w.err != nil {
		return ""
	}
	return w.spell(i.Function.Name()) + w.opening + expr.JoinIndices(i.Indices) + w.closing
}

// terms returns the terms of a value that other programs can read.
func (w *writer) terms(x expr.Expr) []expr.Term {
	if _, isSeries := x.Order(); isSeries || x.Kind() == expr.KindOperator || x.Kind() == expr.KindRelation {
		w.fail(fmt.Errorf("this format holds exact scalars and integrals only, not %.80s; .ibp and .tex hold any value", x))
	}
	if w.fail(context.Cause(w.ctx)); w.err != nil {
		return nil
	}
	return x.Terms()
}

func (w *writer) coefficient(c scalar.Scalar) scalar.Factored {
	if !c.IsRational() {
		w.fail(fmt.Errorf("this format holds rational functions of d only, not %.80s; .ibp and .tex hold any value", c))
	}
	factored := c.Factored(false)
	for _, factor := range factored.Factors {
		for _, monomial := range factor.Sum {
			for i, power := range monomial.Powers {
				monomial.Powers[i].Variable = w.spell(power.Variable)
			}
		}
	}
	return factored
}

// sum spells a value with one term a line, and each integral before its coefficient.
func (w *writer) sum(x expr.Expr, coefficient func(scalar.Factored) string) string {
	terms := w.terms(x)
	if len(terms) == 0 {
		return "0"
	}
	var text strings.Builder
	for _, term := range terms {
		var factors []string
		if term.Function != nil {
			factors = append(factors, w.integral(term.Integral()))
		}
		if term.Function == nil || !term.Coefficient.IsOne() {
			factors = append(factors, coefficient(w.coefficient(term.Coefficient)))
		}
		if len(terms) > 1 {
			text.WriteString("\n + ")
		}
		text.WriteString(strings.Join(factors, "*"))
	}
	return text.String()
}
