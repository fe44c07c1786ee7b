package table

import (
	"slices"
	"strings"

	"ibp/internal/algebra/modular"
	"ibp/internal/format/infix"
	"ibp/internal/support/job"
)

// trialField serves only to see that a coefficient is neither zero nor infinite.
// One that seems so is evaluated exactly, so no result depends on this prime.
var trialField = modular.Prime(0)

// symbolValues gives each name a value that depends on nothing else, and lists the names met.
type symbolValues struct {
	names  []string
	values map[string]uint64
	recent [64]struct { // spares most look-ups in the map
		name  string
		value uint64
	}
}

func (s *symbolValues) trial(n *notation) *residues {
	s.values = map[string]uint64{}
	return &residues{notation: n, field: trialField, point: s.value}
}

func (s *symbolValues) reset() {
	s.names = s.names[:0]
	clear(s.values)
	clear(s.recent[:])
}

// exclude gives the value 0 to a name that is no symbol, and keeps it off the list.
func (s *symbolValues) exclude(name string) {
	s.values[name] = 0
	clear(s.recent[:])
}

// isSymbol reports whether a name has been met as a symbol.
func (s *symbolValues) isSymbol(name string) bool { return s.values[name] != 0 }

func (s *symbolValues) value(name string) uint64 {
	if name == "" { // the scanner has failed
		return 0
	}
	slot := &s.recent[(int(name[0])+5*int(name[len(name)-1])+len(name))%len(s.recent)]
	if slot.name == name {
		return slot.value
	}
	value, known := s.values[name]
	if !known {
		value = trialField.PointFor(name)
		s.values[name], s.names = value, append(s.names, name)
	}
	slot.name, slot.value = name, value
	return value
}

// Nearly all of a table with many symbols is terms like -12*d^2*s*t^3, of a few dozen different powers.
// Those are evaluated here without the general reader, five times faster.

// A knownPower is the value of a text of up to eight bytes, such as t^3.
type knownPower struct {
	text  uint64
	value uint64
}

// inPower marks the bytes that a power is written with.
var inPower = func() (table [256]bool) {
	for c := range table {
		table[c] = infix.IsDigit(byte(c)) || c == '^' || 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z'
	}
	return table
}()

// AddMonomials makes residues an infix.MonomialAdder.
func (r *residues) AddMonomials(s *infix.Scanner, sum residue) residue {
	var known [256]knownPower
	var total uint64
	for {
		value, end := r.monomial(s, &known)
		if end == 0 {
			break
		}
		total = r.field.Add(total, value)
		s.At = end
	}
	sum, _ = r.Add(sum, residue{num: total, den: 1})
	return sum
}

// monomial evaluates the summand whose sign comes next, and returns its end. That is 0 unless it is a product
// of numbers and powers of symbols without blanks, which a sign or a closing parenthesis follows.
func (r *residues) monomial(s *infix.Scanner, known *[256]knownPower) (value uint64, end int) {
	text := s.Text
	afterBlank := func(at int) int {
		if at < len(text) && text[at] == ' ' {
			return at + 1
		}
		return at
	}
	sign := afterBlank(s.At)
	if sign == len(text) || text[sign] != '+' && text[sign] != '-' {
		return 0, 0
	}
	value = 1
	for start := afterBlank(sign + 1); ; start = end + 1 {
		var word uint64
		isNumber := true
		for end = start; end < len(text) && inPower[text[end]]; end++ {
			word = word<<8 | uint64(text[end])
			isNumber = isNumber && text[end] <= '9'
		}
		next := afterBlank(end)
		if end == start || next == len(text) || text[end-1] == '^' {
			return 0, 0
		}
		isLast := text[next] == '+' || text[next] == '-' || text[next] == ')'
		if !isLast && text[end] != '*' {
			return 0, 0
		}
		switch power := &known[word*0x9e3779b97f4a7c15>>56]; {
		case isNumber:
			value = r.field.Mul(value, r.number(text[start:end]).num)
		case power.text == word && end-start <= 8:
			value = r.field.Mul(value, power.value)
		default:
			own := infix.Scanner{Text: text[start:end], Syntax: s.Syntax}
			found := infix.Factor(&own, r)
			if own.Err() != nil || !own.AtEnd() || found.irregular {
				return 0, 0
			}
			if end-start <= 8 {
				*power = knownPower{word, found.num}
			}
			value = r.field.Mul(value, found.num)
		}
		if isLast && text[sign] == '-' {
			return r.field.Neg(value), end
		}
		if isLast {
			return value, end
		}
	}
}

// The formats are read in one pass, but most of a large table is long coefficients
// in parentheses, whose trial value does not depend on what surrounds them. So all
// threads evaluate those first, each in a window of the text. A window may start
// anywhere, even in a comment: the pass uses only the groups at which it arrives.

const (
	windowBytes   = 1 << 22
	shortestGroup = 256 // bytes; shorter ones are not worth their record
)

// A group is a formula without integrals, in parentheses.
type group struct {
	start, end int
	value      residue
	symbols    []string
}

// evaluateAhead finds the groups of a text, and has the trial evaluation skip them.
func (r *reader) evaluateAhead(text string, window int) {
	found := make([][]group, (len(text)+window-1)/window)
	r.Stop(job.Each(r.ctx, len(found), func(i int) error {
		job.Report(r.ctx, "checking the table's coefficients", i*window/megabyte, len(text)/megabyte)
		found[i] = r.groupsIn(text, i*window, min((i+1)*window, len(text)))
		return nil
	}))
	r.trial.groups = slices.Concat(found...)
	r.Atoms = make([]int, len(r.trial.groups))
	for i, g := range r.trial.groups {
		r.Atoms[i] = g.start
	}
}

// groupsIn returns the groups that start between two offsets.
func (r *reader) groupsIn(text string, at, end int) (groups []group) {
	var symbols symbolValues
	trial := symbols.trial(r.notation)
	trial.scalarsOnly = true
	var earlier []string
	for r.ctx.Err() == nil && at < end {
		next := strings.IndexByte(text[at:end], '(')
		if next < 0 {
			break
		}
		at += next
		if length := shortLength(text[at:]); length > 0 {
			at += length
			continue
		}
		symbols.reset()
		s := infix.Scanner{Text: text[at:], At: 1, Syntax: r.notation.syntax}
		value := infix.Sum(&s, trial)
		s.Expect(")")
		if s.Err() == nil {
			if !slices.Equal(earlier, symbols.names) {
				earlier = slices.Clone(symbols.names)
			}
			groups = append(groups, group{at, at + s.At, value, earlier})
		}
		at += max(s.At, 1)
	}
	return groups
}

// shortLength returns the length of the parentheses that open a text, or 0 if they are long.
func shortLength(text string) int {
	open := 0
	for i := range min(len(text), shortestGroup) {
		switch text[i] {
		case '(':
			open++
		case ')':
			open--
			if open == 0 {
				return i + 1
			}
		}
	}
	return 0
}

// group takes the value of the group at which the scanner stands.
func (r *residues) group(s *infix.Scanner) residue {
	for r.groups[0].start < s.At {
		r.groups = r.groups[1:]
	}
	g := r.groups[0]
	if g.end > len(s.Text) { // a format of lines ends the text early
		s.At = len(s.Text)
		s.Expected(`")"`)
	}
	for _, name := range g.symbols {
		g.value.irregular = r.symbol(name).irregular || g.value.irregular
	}
	s.At = g.end
	return g.value
}
