package table

import (
	"slices"
	"strconv"

	"ibp/internal/format/infix"
	"ibp/internal/symbolic/expr"
)

// Nesting says how the entries of a table stand in lists inside it, as those of a matrix do in rows.
// It is a sequence of Open, Close and numbers of entries, and nil for a plain list.
//
// A format without lists of its own has its text beside the entries: [[3], [3]] is two rows of three.
type Nesting []int

// The marks for the ends of a list inside the table.
const (
	Open  = -1
	Close = -2
)

// WithEntry returns n with one more entry. It may change n.
func (n Nesting) WithEntry() Nesting {
	if last := len(n) - 1; last >= 0 && n[last] > 0 {
		n[last]++
		return n
	}
	return append(n, 1)
}

// OrPlain returns n, or nil if it has no list.
func (n Nesting) OrPlain() Nesting {
	if !slices.Contains(n, Open) {
		return nil
	}
	return n
}

func (n Nesting) String() string {
	text := []byte("[")
	for i, mark := range n {
		if i > 0 && n[i-1] != Open && mark != Close {
			text = append(text, ", "...)
		}
		switch mark {
		case Open:
			text = append(text, '[')
		case Close:
			text = append(text, ']')
		default:
			text = strconv.AppendInt(text, int64(mark), 10)
		}
	}
	return string(text) + "]"
}

// nestingComment starts the comment that has the nesting, in FORM's and in FIRE's format.
const nestingComment = "ibp reads the entries in these lists: "

// readNesting reads what String gives.
func readNesting(s *infix.Scanner) (n Nesting) {
	var item func()
	item = func() {
		if s.Peek() == '[' {
			n = append(n, Open)
			s.List("[", "]", item)
			n = append(n, Close)
			return
		}
		at := s.Next()
		count, err := strconv.ParseInt(s.Digits(), 10, 32)
		if err != nil || count == 0 {
			s.Fail(at, "expected a number of entries")
		}
		n = append(n, int(count))
	}
	s.List("[", "]", item)
	return n
}

// nest gives the entries that have been read the nesting that the file states at an offset.
func (r *reader) nest(at int, n Nesting) {
	stated := 0
	for _, mark := range n {
		stated += max(mark, 0)
	}
	if stated != r.entries() {
		r.Fail(at, "these lists hold %d entries, but the file has %d", stated, r.entries())
	}
	r.Nesting = n.OrPlain()
}

// nestByComment follows the entries. The comment, if there is one, starts at an offset.
func (r *reader) nestByComment(at int) {
	if at < 0 || r.Err() != nil {
		return
	}
	comment := infix.Scanner{File: r.File, Text: r.Text, At: at + len(nestingComment)}
	n := readNesting(&comment)
	r.Stop(comment.Err())
	r.nest(at, n)
}

func (t Table) entries() int { return len(t.Rules) + len(t.Values) }

// Drop removes the values, and the rules with the left sides, that are unwanted.
func (t *Table) Drop(isUnwanted func(expr.Expr) bool) {
	var kept Nesting
	next := 0
	for _, mark := range t.Nesting {
		if mark < 0 {
			kept = append(kept, mark)
		}
		for ; mark > 0; mark, next = mark-1, next+1 {
			if len(t.Rules) > 0 && !isUnwanted(t.Rules[next].Left) || len(t.Values) > 0 && !isUnwanted(t.Values[next]) {
				kept = kept.WithEntry()
			}
		}
	}
	t.Nesting = kept
	t.Rules = slices.DeleteFunc(t.Rules, func(rule expr.Rule) bool { return isUnwanted(rule.Left) })
	t.Values = slices.DeleteFunc(t.Values, isUnwanted)
}
