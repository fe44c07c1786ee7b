package table

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"ibp/internal/algebra/scalar"
	"ibp/internal/format/infix"
	"ibp/internal/symbolic/expr"
)

// A master lists itself with the coefficient "1", which is no rule. A rule that
// does map an integral to itself is written with this spelling, so it reads back.
const explicitOne = "(1)"

// fireEntry is one reduction, before the identifiers are known as integrals.
type fireEntry struct {
	id       fireID
	terms    []fireTerm
	explicit bool
}

type fireTerm struct {
	id          fireID
	coefficient scalar.Scalar
}

// fireID is kept as text, because it exceeds 64 bits.
type fireID struct {
	digits string
	at     int
}

// A fireTable is the two lists of a file.
type fireTable struct {
	entries   []fireEntry
	integrals map[string]expr.Integral
	// combinations are the sums that FIRE 7 reduces as a whole.
	combinations map[string]expr.Expr
	// A table modulo a prime has only integers, most of them long.
	hasFormula, hasLongInteger bool
}

// readFIRE reads a .tables file: the reductions, and the integral of each identifier. FIRE 7 may put either first.
func (r *reader) readFIRE() {
	r.use(infix.NestedComments, "[", "]")
	var t fireTable
	readEntries := func() {
		r.List("{", "}", func() { t.entries = append(withRoom(t.entries, r.At, len(r.whole)), r.fireEntry(&t)) })
	}
	readIDs := func() {
		t.integrals, t.combinations = make(map[string]expr.Integral, len(t.entries)), map[string]expr.Expr{}
		r.List("{", "}", func() { r.fireDefinition(&t) })
	}
	if r.hasIDsFirst() {
		r.pair(readIDs, readEntries)
	} else {
		r.pair(readEntries, readIDs)
	}
	end := r.At
	r.resolveFIRE(t)
	if at := strings.Index(r.Text[min(end, len(r.Text)):], nestingComment); at >= 0 {
		r.nestByComment(end + at)
	}
	if t.hasLongInteger && !t.hasFormula {
		r.notes = append(r.notes, r.File+" has only integers as coefficients: if FIRE made it modulo a prime, its rules are not true as they stand")
	}
}

// hasIDsFirst looks at the first entry: after the identifier a reduction has a list of lists.
func (r *reader) hasIDsFirst() bool {
	probe := r.Scanner
	for range 3 { // the table, its first list, and that list's first entry
		if !probe.Accept("{") {
			return false
		}
	}
	readFireID(&probe)
	return probe.Accept(",") && (probe.Accept("+") || probe.Accept("{") && infix.IsDigit(probe.Peek()))
}

// fireDefinition reads {id, integral}, or {combination[1], +{{integral, coefficient}, ...}}.
func (r *reader) fireDefinition(t *fireTable) {
	var id fireID
	r.pair(func() { id = r.fireID() }, func() {
		_, isCombination := t.combinations[id.digits]
		old, known := t.integrals[id.digits]
		if r.Accept("+") {
			t.combinations[id.digits] = r.fireCombination()
		} else {
			t.integrals[id.digits] = r.fireIntegral()
			known = known && old.Key() != t.integrals[id.digits].Key()
		}
		if known || isCombination {
			r.Fail(id.at, "the identifier %s stands for two different integrals", id.digits)
		}
	})
}

func (r *reader) fireCombination() expr.Expr {
	var terms []expr.Term
	start := r.Next()
	r.List("{", "}", func() {
		var integral expr.Integral
		r.pair(func() { integral = r.fireIntegral() }, func() {
			c, _ := r.fireCoefficient()
			terms = append(terms, expr.Term{Coefficient: c, Function: integral.Function, Indices: integral.Indices})
		})
	})
	return r.combine(start, terms)
}

// fireCoefficient also returns its text.
func (r *reader) fireCoefficient() (c scalar.Scalar, text string) {
	quoted := r.Accept(`"`)
	start := r.Next()
	c = r.scalar()
	if r.Err() == nil {
		text = r.Text[start:r.At]
	}
	if r.Peek() == '|' {
		r.Fail(start, "this table holds residues modulo a prime, not coefficients: have FIRE reconstruct it first")
	}
	if quoted {
		r.Expect(`"`)
	}
	return c, text
}

func (r *reader) pair(first, second func()) {
	r.Expect("{")
	first()
	r.Expect(",")
	second()
	r.Expect("}")
}

func (r *reader) fireID() fireID {
	r.poll(r.Next())
	return readFireID(&r.Scanner)
}

func readFireID(s *infix.Scanner) fireID {
	at := s.Next()
	switch {
	case s.Peek() == '"':
		return fireID{s.Quoted(), at}
	case s.Accept("combination["):
		defer s.Expect("]")
		return fireID{"combination[" + s.Digits() + "]", at}
	}
	return fireID{s.Digits(), at}
}

// residueDigits is a length that few exact integers in a table have, and nearly all residues.
const residueDigits = 15

func (r *reader) fireEntry(t *fireTable) (entry fireEntry) {
	r.pair(func() { entry.id = r.fireID() }, func() {
		r.List("{", "}", func() {
			var term fireTerm
			var text string
			r.pair(func() { term.id = r.fireID() }, func() { term.coefficient, text = r.fireCoefficient() })
			entry.terms, entry.explicit = append(entry.terms, term), text == explicitOne
			t.hasFormula, t.hasLongInteger = t.hasFormula || strings.Trim(text, "0123456789") != "", t.hasLongInteger || len(text) >= residueDigits
		})
	})
	return entry
}

// atFIREIntegral looks for the start of {problem, {indices}}.
func (r *reader) atFIREIntegral() bool {
	probe := r.Scanner
	return probe.Accept("{") && infix.IsDigit(probe.Peek()) && probe.Digits() != "" && probe.Accept(",") && probe.Accept("{")
}

func (r *reader) fireIntegral() expr.Integral {
	named := namedIntegral{indices: make([]int, 0, r.notation.Function.Arity()), at: r.Next()}
	r.pair(func() { named.family = r.Digits() }, func() {
		r.Expect("{")
		named.indices = readIndices(&r.Scanner, named.indices, "}")
	})
	return r.met(named)
}

func (r *reader) resolveFIRE(t fireTable) {
	entries, integrals := t.entries, t.integrals
	lookUp := func(id fireID) expr.Integral {
		integral, known := integrals[id.digits]
		if !known {
			r.Fail(id.at, "the table does not say which integral %s is", id.digits)
		}
		return integral
	}
	type earlier struct {
		id   string
		rule int
	}
	seen := make(map[expr.Key]earlier, len(entries))
	for i, entry := range entries {
		entries[i].terms = nil // for the collector
		r.terms = r.terms[:0]
		for _, term := range entry.terms {
			master := lookUp(term.id)
			r.terms = append(r.terms, expr.Term{Coefficient: term.coefficient, Function: master.Function, Indices: master.Indices})
		}
		rule := expr.Rule{Right: r.combine(entry.id.at, r.terms)}
		if sum, isCombination := t.combinations[entry.id.digits]; isCombination {
			r.Rules = append(r.Rules, expr.Rule{Left: sum, Right: rule.Right})
			continue
		}
		left := lookUp(entry.id)
		r.Stop(context.Cause(r.ctx))
		if r.Err() != nil {
			return
		}
		rule.Left = left.Expr()
		// FIRE may list one integral under two identifiers.
		key := left.Key()
		old, repeated := seen[key]
		if expr.Equal(rule.Left, rule.Right) && !entry.explicit || repeated && old.id != entry.id.digits && expr.Equal(r.Rules[old.rule].Right, rule.Right) {
			continue
		}
		seen[key] = earlier{entry.id.digits, len(r.Rules)}
		r.Rules = append(withRoom(r.Rules, i, len(entries)), rule)
	}
}

func (w *writer) writeFIRE() {
	w.name = mathematicaName
	if w.Values != nil {
		w.fail(errors.New("a .tables file holds rules only"))
	}
	var integrals []expr.Integral
	ids, reduced := map[expr.Key]int{}, map[int]bool{}
	identify := func(integral expr.Integral) int {
		w.checkOneFunction(integral.Function)
		if ids[integral.Key()] == 0 {
			integrals = append(integrals, integral)
			ids[integral.Key()] = len(integrals)
		}
		return ids[integral.Key()]
	}
	w.print("{\n  {")
	for i, rule := range w.Rules {
		left := w.left(rule)
		id := identify(left)
		reduced[id] = true
		w.print(separator(i, ","), "\n    {", strconv.Itoa(id), ", {")
		for k, term := range w.terms(rule.Right) {
			if term.Function == nil {
				w.fail(fmt.Errorf("a .tables file holds multiples of integrals only, not %.80s", rule))
				return
			}
			w.print(separator(k, ","), "\n      {", strconv.Itoa(identify(term.Integral())), `, "`)
			if term.Integral().Key() == left.Key() && expr.Equal(rule.Left, rule.Right) {
				w.print(explicitOne)
			} else {
				w.coefficient(term.Coefficient, w.long.Formula)
			}
			w.print(`"}`)
		}
		w.print("}}")
	}
	for i := range integrals {
		if !reduced[i+1] {
			w.print(fmt.Sprintf(",\n    {%d, {{%[1]d, \"1\"}}}", i+1))
		}
	}
	w.print("\n  },\n  {")
	for i, integral := range integrals {
		w.print(separator(i, ","), fmt.Sprintf("\n    {%d, {%d, {%s}}}", i+1, w.Problem, expr.JoinIndices(integral.Indices)))
	}
	w.print("\n  }\n}\n")
	if w.Nesting != nil {
		w.print("(* ", nestingComment, w.Nesting.String(), " *)\n")
	}
}
