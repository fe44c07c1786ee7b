package table

import (
	"context"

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

// readFIRE reads a .tables file: the reductions, and then the integral of each identifier.
func (r *reader) readFIRE() {
	r.use(infix.NestedComments, "[", "]")
	var entries []fireEntry
	var integrals map[string]expr.Integral
	r.pair(func() {
		r.List("{", "}", func() { entries = append(withRoom(entries, r.At, len(r.whole)), r.fireEntry()) })
	}, func() {
		integrals = make(map[string]expr.Integral, len(entries))
		r.List("{", "}", func() {
			var id fireID
			r.pair(func() { id = r.fireID() }, func() {
				integral := r.fireIntegral()
				if old, known := integrals[id.digits]; known && old.Key() != integral.Key() {
					r.Fail(id.at, "the identifier %s stands for two different integrals", id.digits)
				}
				integrals[id.digits] = integral
			})
		})
	})
	r.resolveFIRE(entries, integrals)
}

func (r *reader) pair(first, second func()) {
	r.Expect("{")
	first()
	r.Expect(",")
	second()
	r.Expect("}")
}

func (r *reader) fireID() fireID {
	at := r.Next()
	r.poll(at)
	if r.Peek() == '"' {
		return fireID{r.Quoted(), at}
	}
	return fireID{r.Digits(), at}
}

func (r *reader) fireEntry() (entry fireEntry) {
	r.pair(func() { entry.id = r.fireID() }, func() {
		r.List("{", "}", func() {
			var term fireTerm
			r.pair(func() { term.id = r.fireID() }, func() {
				quoted := r.Accept(`"`)
				start := r.Next()
				term.coefficient = r.scalar()
				entry.explicit = r.Err() == nil && r.Text[start:r.At] == explicitOne
				if quoted {
					r.Expect(`"`)
				}
			})
			entry.terms = append(entry.terms, term)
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

func (r *reader) resolveFIRE(entries []fireEntry, integrals map[string]expr.Integral) {
	lookUp := func(id fireID) expr.Integral {
		integral, known := integrals[id.digits]
		if !known {
			r.Fail(id.at, "the second half of the table does not say which integral %s is", id.digits)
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
		left := lookUp(entry.id)
		r.terms = r.terms[:0]
		for _, term := range entry.terms {
			master := lookUp(term.id)
			r.terms = append(r.terms, expr.Term{Coefficient: term.coefficient, Function: master.Function, Indices: master.Indices})
		}
		rule := expr.Rule{Right: r.combine(entry.id.at, r.terms)}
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
