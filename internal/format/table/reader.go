package table

import (
	"context"
	"encoding/binary"
	"errors"
	"slices"
	"strings"

	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/scalar"
	"ibp/internal/format/infix"
	"ibp/internal/support/job"
	"ibp/internal/symbolic/expr"
)

// reader holds what the formats share: the text, and how sums of integrals are read.
type reader struct {
	infix.Scanner
	Table
	ctx        context.Context
	notation   *notation
	symbols    symbolValues // in the trial evaluation
	others     []*expr.Function
	notes      []string
	trial      *residues
	masters    map[string][]int // so that equal integrals share their indices
	terms      []expr.Term      // room for the sum that is being read
	key        []byte           // and for a key of masters
	indices    []int            // and for those of a bare integral
	asWritten  bool             // ibp has written the lists, so they stand for nothing else
	polled     int
	lastPlain  int            // the offset of the latest summand that stayed as text
	whole      string         // the text, of which the scanner may have a part
	family     string         // the last that was met
	function   *expr.Function // and what it stands for
	firstOther int            // the offset of the first integral of another family
}

// newReader takes the integrals of the named family as the target's, or of the first if the name is empty.
func newReader(ctx context.Context, path, text string, target Target, name string) *reader {
	r := &reader{
		Scanner: infix.Scanner{File: path, Text: text}, ctx: ctx, whole: text,
		notation: &notation{families: families{Target: target, own: name}, expressions: map[string]expr.Expr{}}, masters: map[string][]int{},
	}
	r.trial = r.symbols.trial(r.notation)
	return r
}

// use sets the notation, before anything is read.
func (r *reader) use(syntax infix.Syntax, opening, closing string) {
	r.Syntax, r.notation.syntax, r.notation.opening, r.notation.closing = syntax, syntax, opening, closing
	for _, name := range r.notation.Momenta {
		if r.notation.isMomentum(name) {
			r.symbols.exclude(name)
		}
	}
}

const megabyte = 1 << 20

// poll reports progress and looks for a cancellation, once in a megabyte. The first
// time, when the notation is known, it has a large text evaluated ahead.
func (r *reader) poll(done int) {
	if done >= r.polled {
		if r.polled == 0 && len(r.whole) > windowBytes && job.Threads(r.ctx) > 1 {
			r.evaluateAhead(r.whole, windowBytes)
		}
		r.polled = done + megabyte
		job.Report(r.ctx, "reading the table", done/megabyte, len(r.whole)/megabyte)
		r.Stop(context.Cause(r.ctx))
	}
}

func (r *reader) addRule(at int, left, right expr.Expr) {
	r.Rules = append(withRoom(r.Rules, at, len(r.whole)), expr.Rule{Left: left, Right: right})
}

// withRoom grows a full list towards the length that it will have, judging by
// the share of the work that is done. The small steps of append would leave
// several times the list as garbage.
func withRoom[T any](list []T, done, total int) []T {
	const short, maxGrowth = 1 << 10, 8
	if len(list) < max(cap(list), short) {
		return list
	}
	more := min(float64(total-done)/float64(done+1), maxGrowth) + 0.05
	return slices.Grow(list, int(more*float64(len(list))))
}

// integral reads the brackets of a bare integral, whose indices last until the next call.
func (r *reader) integral(head string) expr.Integral {
	named := r.notation.integral(&r.Scanner, head, r.indices[:0])
	r.indices = named.indices
	return r.met(named)
}

// kept returns an integral with indices of its own.
func kept(i expr.Integral) expr.Integral {
	return expr.Integral{Function: i.Function, Indices: slices.Clone(i.Indices)}
}

func (r *reader) met(i namedIntegral) expr.Integral {
	if i.family != r.family || r.function == nil {
		r.family, r.function = i.family, r.notation.function(i.family, len(i.indices))
		if r.firstOther == 0 && r.function != r.notation.Function {
			r.firstOther = i.at
		}
	}
	for _, offset := range i.offsets {
		for _, name := range offset.Symbols() {
			r.symbols.value(name)
		}
	}
	r.Check(i.at, r.function.CheckIndices(r.function.Padded(i.indices)))
	return i.of(r.function)
}

// sum reads a combination of integrals, or a scalar.
func (r *reader) sum() expr.Expr {
	start := r.Next()
	if r.notation.isFORM() {
		r.terms = r.expandedSum()
	} else {
		r.terms = r.appendSum(r.terms[:0])
	}
	return r.combine(start, r.terms)
}

func (r *reader) appendSum(terms []expr.Term) []expr.Term {
	for terms = r.appendSummand(terms); r.AtSign(); {
		terms = r.appendSummand(terms)
	}
	return terms
}

func (r *reader) combine(at int, terms []expr.Term) expr.Expr {
	if r.Err() != nil {
		return expr.Expr{}
	}
	sum, err := expr.Combine(r.ctx, terms)
	r.Check(at, err)
	return sum
}

// appendSummand reads one summand. It is first evaluated modulo a prime, which
// checks its syntax and shows that it is neither zero nor infinite. The usual
// summand, a multiple of one integral, can then stay as text until it is needed.
func (r *reader) appendSummand(terms []expr.Term) []expr.Term {
	start := r.Next()
	r.poll(start)
	r.trial.integrals = r.trial.integrals[:0]
	value := infix.Summand(&r.Scanner, r.trial)
	if r.Err() != nil {
		return terms
	}
	var integral expr.Integral
	for _, named := range r.trial.integrals {
		integral = r.met(named)
	}
	if r.Err() != nil {
		return terms
	}
	text := r.Text[start:r.At]
	switch {
	case value.isBare: // most likely a left side, met only once
		return append(terms, expr.Term{Coefficient: one, Function: integral.Function, Indices: slices.Clone(integral.Indices)})
	case value.isPlain():
		r.lastPlain = start
		return append(terms, expr.Term{Coefficient: r.deferred(text), Function: integral.Function, Indices: r.shared(integral)})
	case strings.Trim(text, "+ \n") == "0":
		return terms
	}
	if spread, ok := r.appendBracket(terms, start, r.At); ok {
		return spread
	}
	r.At = start
	return append(terms, r.evaluate(infix.Summand, true).Terms()...)
}

func (r *reader) deferred(text string) scalar.Scalar {
	return scalar.Defer(&coefficient{text, r.notation})
}

var one, minusOne = scalar.Int(1), scalar.Int(-1)

func (r *reader) shared(integral expr.Integral) []int {
	r.key = r.key[:0]
	for _, n := range integral.Indices {
		r.key = binary.AppendVarint(r.key, int64(n))
	}
	indices, known := r.masters[string(r.key)]
	if !known {
		indices = slices.Clone(integral.Indices)
		r.masters[string(r.key)] = indices
	}
	return indices
}

// scalar reads a coefficient that stands apart from its integral.
func (r *reader) scalar() scalar.Scalar {
	start := r.Next()
	r.poll(start)
	r.trial.integrals = r.trial.integrals[:0]
	value := infix.Sum(&r.Scanner, r.trial)
	if len(r.trial.integrals) > 0 {
		r.Check(start, errors.New("expected a coefficient without integrals"))
	}
	if r.Err() != nil {
		return scalar.Scalar{}
	}
	if text := r.Text[start:r.At]; strings.TrimSpace(text) == "(-1)" { // it opens every rule of a .kira file
		return minusOne
	} else if value.isPlain() {
		return r.deferred(text)
	}
	r.At = start
	s, _ := r.evaluate(infix.Sum, false).Scalar()
	return s
}

// appendBracket reads a summand such as (a f[1] + b f[2])/c, which Mathematica's
// Together and Simplify leave, without bringing a coefficient to the normal
// form. The summand is known to be well formed. If it has any other shape, the
// result is false.
func (r *reader) appendBracket(terms []expr.Term, start, end int) ([]expr.Term, bool) {
	opening, closing, ok := r.findBracket(start)
	if !ok || closing > end || strings.HasPrefix(r.Text[closing:], "^") || strings.HasPrefix(r.Text[closing:], "**") {
		return nil, false
	}
	outside := coefficient{r.Text[start:opening] + "(1)" + r.Text[closing:end], r.notation}
	if !infix.Sum(outside.scanner(), r.trial).isPlain() {
		return nil, false
	}
	factor, first := scalar.Defer(&outside), len(terms)
	r.At = opening + 1
	r.Nested(func() { terms = r.appendSum(terms) })
	r.Expect(")")
	if r.Next() != closing && r.Err() == nil { // a parenthesis in a name has misled the search
		return nil, false
	}
	for i := first; i < len(terms); i++ {
		terms[i].Coefficient = scalar.Defer(&scaled{factor, terms[i].Coefficient})
	}
	r.At = end
	return terms, true
}

// findBracket returns the extent of the parentheses that hold all integrals of
// the summand that was just evaluated, if they are a factor of it and no divisor.
func (r *reader) findBracket(start int) (opening, closing int, ok bool) {
	integrals := r.trial.integrals
	if len(integrals) == 0 {
		return 0, 0, false
	}
	first, last := integrals[0].at, integrals[len(integrals)-1].at
	probe := r.Scanner
	probe.At = start
	for divides, more := false, true; more && probe.At < first; divides, more = probe.NextFactor() {
		for probe.AtSign() {
			probe.At++
		}
		opening, closing = probe.Next(), afterParentheses(probe)
		if closing > first {
			return opening, closing, closing > last && !divides
		}
		infix.Factor(&probe, r.trial)
	}
	return 0, 0, false
}

// afterParentheses returns the offset of the token after the parentheses that come next, or 0 if none do.
func afterParentheses(s infix.Scanner) int {
	if !s.Accept("(") {
		return 0
	}
	for open := 1; open > 0 && !s.AtEnd(); s.At++ {
		switch s.Text[s.At] {
		case '(':
			open++
		case ')':
			open--
		}
	}
	return s.Next()
}

// scaled is the product of two scalars that are not zero. It is a scalar.Source.
type scaled struct{ factor, inside scalar.Scalar }

func (s *scaled) Exact(ctx context.Context) (scalar.Scalar, error) {
	product, err := scalar.Product(ctx, s.factor, s.inside)
	return product, inCoefficient(ctx, err)
}

func (s *scaled) Modulo(field modular.Field, point scalar.Point) (uint64, bool) {
	factor, factorOK := s.factor.Modulo(field, point)
	inside, insideOK := s.inside.Modulo(field, point)
	return field.Mul(factor, inside), factorOK && insideOK
}
