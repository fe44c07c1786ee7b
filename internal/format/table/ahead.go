package table

import (
	"slices"
	"strings"

	"ibp/internal/format/infix"
	"ibp/internal/support/job"
)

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
