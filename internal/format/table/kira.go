package table

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"ibp/internal/algebra/formula"
	"ibp/internal/algebra/scalar"
	"ibp/internal/format/infix"
	"ibp/internal/symbolic/expr"
)

// readKira reads Kira's files of one integral a line. A line without a
// coefficient is an integral of a list. Lines with one form groups: equations in
// the output of kira2file, which blank lines separate, and otherwise combinations,
// which a line with only a comment ends too.
func (r *reader) readKira() {
	r.use(infix.HashComments, "[", "]")
	text := r.Text
	isTable := Ending(r.File) == ".kira"
	if !isTable && looksLikeEquations(text) {
		// Either reading is possible, so the name or Kira's last, blank line has to decide.
		isTable = strings.Contains(filepath.Base(r.File), "kira") || strings.HasSuffix(text, "\n\n")
		if isTable {
			r.notes = append(r.notes, r.File+" looks like the output of kira2file, and is read as rules; to read it as combinations, add a # comment")
		} else {
			r.notes = append(r.notes, r.File+" is read as combinations; if it holds the rules of kira2file, give it the ending .kira")
		}
	}
	var group []expr.Term
	groupStart := 0
	closeGroup := func() {
		if len(group) > 0 && r.Err() == nil {
			r.addKiraGroup(groupStart, group, isTable)
		}
		group = group[:0]
	}
	end := 0
	for line := range strings.Lines(text) {
		r.At, end = end, end+len(line)
		if r.Err() != nil {
			return
		}
		r.Text = text[:end]
		r.poll(end)
		if content := strings.TrimSpace(line); content == "" || content[0] == '#' && !isTable {
			closeGroup()
		}
		if r.AtEnd() || isTable && len(group) > 0 && strings.TrimSpace(line) == "0" {
			continue
		}
		start, integral := r.At, r.kiraIntegral()
		if !isTable && r.AtEnd() {
			closeGroup()
			r.Values = append(r.Values, kept(integral).Expr())
			continue
		}
		if len(group) == 0 {
			groupStart = start
		}
		r.Expect("*")
		enclosed := r.Peek() == '('
		if len(group) == 0 { // most likely a left side, met only once
			integral = kept(integral)
		} else {
			integral.Indices = r.shared(integral)
		}
		group = append(group, expr.Term{Coefficient: r.scalar(), Function: integral.Function, Indices: integral.Indices})
		if !r.AtEnd() || isTable && !enclosed {
			r.Expected("a coefficient in parentheses, and then the end of the line")
		}
	}
	if isTable && len(group) > 0 {
		r.notes = append(r.notes, r.File+" does not end with a blank line, so its last rule may be cut short")
	}
	closeGroup()
}

// looksLikeEquations reports whether a text is laid out as kira2file does it: with
// no comments, a coefficient on every line, and -1 on the first of every group.
func looksLikeEquations(text string) bool {
	groups, inGroup := 0, false
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		if line == "0" && inGroup {
			continue
		}
		if line != "" && (strings.Contains(line, "#") || !strings.HasSuffix(line, ")") || !inGroup && !strings.HasSuffix(line, "*(-1)")) {
			return false
		}
		if line != "" && !inGroup {
			groups++
		}
		inGroup = line != ""
	}
	return groups > 0
}

// kiraIntegral also reads the older forms: "- box[1,2]", "[box,1,2]" and "[1,2]".
func (r *reader) kiraIntegral() expr.Integral {
	r.Accept("-")
	if r.Peek() != '[' {
		return r.integral(r.Name())
	}
	return r.integral("")
}

// addKiraGroup solves an equation for its first integral.
func (r *reader) addKiraGroup(at int, terms []expr.Term, isEquation bool) {
	if !isEquation {
		r.Values = append(r.Values, r.combine(at, terms))
		return
	}
	right := r.combine(at, terms[1:])
	if !terms[0].Coefficient.Equal(minusOne) {
		var err error
		right, err = expr.Div(r.ctx, right, expr.FromScalar(terms[0].Coefficient.Neg()))
		r.Check(at, err)
	}
	r.addRule(at, terms[0].Integral().Expr(), right)
}

// An Entry of a list in a Kira job is a bare integral, or a group of lines with coefficients.
type Entry[T any] struct {
	Terms  []T
	IsBare bool
}

// A KiraList gathers the entries of such a list, line by line.
type KiraList[T any] struct {
	Entries []Entry[T]
	// Term and Group are the words of the messages, such as "integral" and "combination".
	Term, Group string
	inGroup     bool
}

// ReadLine takes the line that is left in a scanner. Two functions read its term, and the coefficient that may follow.
func (l *KiraList[T]) ReadLine(s *infix.Scanner, readTerm func() T, readCoefficient func(*T)) {
	if s.Err() != nil || s.AtEnd() {
		l.inGroup = false
		return
	}
	start := s.At
	hasDash := s.Accept("-")
	term := readTerm()
	switch isBare := s.AtEnd(); {
	case isBare && l.inGroup:
		s.Fail(start, "this %s has no coefficient, unlike the line before: end a %s with a blank line", l.Term, l.Group)
	case isBare:
		l.Entries = append(l.Entries, Entry[T]{[]T{term}, true})
	case hasDash:
		s.Fail(start, "a sign belongs into the coefficient, as in box[1,1,1,1]*(-1)")
	default:
		if !l.inGroup {
			l.Entries = append(l.Entries, Entry[T]{})
			l.inGroup = true
		}
		readCoefficient(&term)
		last := &l.Entries[len(l.Entries)-1]
		last.Terms = append(last.Terms, term)
	}
}

// ListNames says what the names in such a list stand for.
type ListNames struct {
	// Family returns nil for an unknown name. An integral without a name has the empty one.
	Family  func(name string) *expr.Function
	Symbols []string // all that may occur beside d
}

// ParseKiraList reads a file of integrals, preferred masters or extra relations as Kira does:
// unlike Read it never takes a group for a rule, and keeps a group of one line a group.
func ParseKiraList(ctx context.Context, path, text string, names ListNames) ([]Entry[expr.Term], error) {
	r := scalarReader(ctx, path, text, names.Symbols)
	list := KiraList[expr.Term]{Term: "integral", Group: "combination"}
	end := 0
	for line := range strings.Lines(text) {
		r.At, end = end, end+len(line)
		r.Text = text[:end]
		list.ReadLine(&r.Scanner, func() expr.Term { return r.listedIntegral(names) }, func(term *expr.Term) {
			r.Accept("*")
			term.Coefficient = r.wholeScalar(names.Symbols)
		})
	}
	return list.Entries, r.Err()
}

func scalarReader(ctx context.Context, path, text string, symbols []string) *reader {
	r := newReader(ctx, path, text, Target{Function: expr.NewFunction("", 1), Symbols: symbols}, "")
	r.use(infix.HashComments, "[", "]")
	return r
}

func (r *reader) listedIntegral(names ListNames) expr.Term {
	start, head := r.Next(), ""
	if r.Peek() != '[' && !r.AtName() {
		r.Expected("an integral, as in box[1,1,2,0]")
	} else if r.Peek() != '[' {
		head = r.Name()
	}
	named := r.notation.integral(&r.Scanner, head, nil)
	function := names.Family(named.family)
	switch {
	case r.Err() != nil:
	case function == nil && named.family == "":
		r.Fail(start, "this integral names no family")
	case function == nil:
		r.Fail(start, "there is no family %s in the configuration", named.family)
	default:
		r.Check(named.at, function.CheckIndices(named.indices))
	}
	return expr.Term{Coefficient: one, Function: function, Indices: named.indices}
}

// wholeScalar reads the rest of the text. Unless symbols is nil, no others may occur.
func (r *reader) wholeScalar(symbols []string) scalar.Scalar {
	start := r.Next()
	r.scalar()
	if !r.AtEnd() {
		r.Expected("the end of the line")
	}
	if r.Err() != nil {
		return scalar.Scalar{}
	}
	r.At = start // a failure of the exact value belongs here, not to the first that needs it
	value, _ := infix.Sum(&r.Scanner, exact{r.ctx, r.notation, false}).Scalar()
	for _, symbol := range value.Symbols() {
		if symbols != nil && !slices.Contains(symbols, symbol) {
			r.Fail(start, "%s is not one of the kinematic_invariants", symbol)
		}
	}
	return value
}

// ParseScalar reads a rational function of d and of any symbols, as other programs write it.
func ParseScalar(ctx context.Context, text string) (scalar.Scalar, error) {
	r := scalarReader(ctx, "", text, []string{infix.AlphaStandIn})
	value := r.wholeScalar(nil)
	if r.Err() != nil {
		return value, fmt.Errorf("%.80q is no number or rational function", text)
	}
	return value, nil
}

// Sides spells the numerator and the denominator of a rational function, neither with a
// division. The denominator is empty for 1.
func (sp *Speller) Sides(c scalar.Scalar) (above, below string) {
	style := formula.Style{Tight: sp != nil}
	num, den := sp.Formula(c).Sides()
	if !den.IsOne() {
		below = string(style.Append(nil, den))
	}
	return string(style.Append(nil, num)), below
}
