package table

import (
	"context"
	"errors"
	"slices"
	"strings"

	"ibp/internal/expr"
	"ibp/internal/format/infix"
	"ibp/internal/job"
	"ibp/internal/modular"
	"ibp/internal/scalar"
)

// reader holds what the formats share: the text, and how sums of integrals are read.
type reader struct {
	infix.Scanner
	Table
	ctx      context.Context
	notation *notation
	symbols  map[string]uint64 // with their values in the trial evaluation
	families map[string]bool
	notes    []string
	trial    *residues
	masters  map[expr.Key][]int // so that equal integrals share their indices
	terms    []expr.Term        // room for the sum that is being read
	polled   int
}

func newReader(ctx context.Context, path, text string, target Target) *reader {
	r := &reader{
		Scanner: infix.Scanner{File: path, Text: text}, ctx: ctx, notation: &notation{Target: target},
		symbols: map[string]uint64{}, families: map[string]bool{}, masters: map[expr.Key][]int{},
	}
	field := modular.Prime(0)
	d := field.Point(0)
	r.trial = &residues{notation: r.notation, field: field, point: func(name string) uint64 {
		if name == scalar.NameD {
			return d
		}
		value, known := r.symbols[name]
		if !known {
			value = field.Point(uint64(len(r.symbols) + 1))
			r.symbols[name] = value
		}
		return value
	}}
	return r
}

// use sets the notation, before anything is read.
func (r *reader) use(syntax infix.Syntax, opening, closing string) {
	r.Syntax, r.notation.syntax, r.notation.opening, r.notation.closing = syntax, syntax, opening, closing
}

// poll reports progress and looks for a cancellation, once in a megabyte.
func (r *reader) poll(done, total int) {
	const megabyte = 1 << 20
	if done >= r.polled {
		r.polled = done + megabyte
		job.Report(r.ctx, "reading the table", done/megabyte, total/megabyte)
		r.Stop(context.Cause(r.ctx))
	}
}

// integral reads a bare integral.
func (r *reader) integral() expr.Integral {
	head := r.Name()
	return r.met(r.notation.integral(&r.Scanner, head, nil))
}

func (r *reader) met(i namedIntegral) expr.Integral {
	r.families[i.family] = true
	return expr.Integral{Function: r.notation.Function, Indices: i.indices}
}

// sum reads a combination of integrals, or a scalar.
func (r *reader) sum() expr.Expr {
	start := r.Next()
	r.terms = r.appendSummand(r.terms[:0])
	for r.AtSign() {
		r.terms = r.appendSummand(r.terms)
	}
	return r.combine(start, r.terms)
}

func (r *reader) combine(at int, terms []expr.Term) expr.Expr {
	if r.Err() != nil {
		return expr.Expr{}
	}
	sum, err := expr.Combine(terms)
	r.Check(at, err)
	return sum
}

// appendSummand reads one summand. It is first evaluated modulo a prime, which
// checks its syntax and shows that it is neither zero nor infinite. The usual
// summand, a multiple of one integral, can then stay as text until it is needed.
func (r *reader) appendSummand(terms []expr.Term) []expr.Term {
	start := r.Next()
	r.poll(start, len(r.Text))
	r.trial.integrals = r.trial.integrals[:0]
	value := infix.Summand(&r.Scanner, r.trial)
	if r.Err() != nil {
		return terms
	}
	var term expr.Term
	for _, named := range r.trial.integrals {
		integral := r.met(named)
		if term.Function = integral.Function; value.isBare {
			term.Indices = slices.Clone(integral.Indices) // most likely a left side, met only once
		} else {
			term.Indices = r.shared(integral)
		}
	}
	text := r.Text[start:r.At]
	switch {
	case value.isBare:
		term.Coefficient = one
		return append(terms, term)
	case value.isPlain():
		term.Coefficient = scalar.Defer(&coefficient{text, r.notation})
		return append(terms, term)
	case strings.Trim(text, "+ \n") == "0":
		return terms
	}
	r.At = start
	return append(terms, infix.Summand(&r.Scanner, exact{r.ctx, r.notation, true}).Terms()...)
}

var one = scalar.Int(1)

func (r *reader) shared(integral expr.Integral) []int {
	key := integral.Key()
	indices, known := r.masters[key]
	if !known {
		indices = slices.Clone(integral.Indices)
		r.masters[key] = indices
	}
	return indices
}

// scalar reads a coefficient that stands apart from its integral.
func (r *reader) scalar() scalar.Scalar {
	start := r.Next()
	r.poll(start, len(r.Text))
	r.trial.integrals = r.trial.integrals[:0]
	value := infix.Sum(&r.Scanner, r.trial)
	if len(r.trial.integrals) > 0 {
		r.Check(start, errors.New("expected a coefficient without integrals"))
	}
	if r.Err() != nil {
		return scalar.Scalar{}
	}
	if value.isPlain() {
		return scalar.Defer(&coefficient{r.Text[start:r.At], r.notation})
	}
	r.At = start
	s, _ := infix.Sum(&r.Scanner, exact{r.ctx, r.notation, false}).Scalar()
	return s
}
