package interp

import (
	"fmt"
	"slices"
	"strings"

	"ibp/internal/support/lists"
	"ibp/internal/support/message"
	"ibp/lang"
)

// assert shows both sides of a comparison that fails, and of a conjunction the part that does.
// The script's remark, which may be nil, is evaluated only then.
func (f frame) assert(condition, remark lang.Expr) error {
	if all, ok := condition.(*lang.Chain); ok && all.Links[0].Op == "and" {
		err := f.assert(all.First, remark)
		for i := 0; err == nil && i < len(all.Links); i++ {
			err = f.assert(all.Links[i].X, remark)
		}
		return err
	}
	comparison, ok := condition.(*lang.Binary)
	if !ok || !slices.Contains(comparisons, comparison.Op) {
		holds, err := evalAs(f, condition, asBool)
		if err == nil && !holds {
			return f.failed(condition, remark)
		}
		return err
	}
	sides, err := lists.TryMap([]lang.Expr{comparison.Left, comparison.Right}, f.eval)
	if err != nil {
		return err
	}
	holds, err := f.compare(comparison.Op, sides[0], sides[1])
	if err != nil || holds {
		return at(comparison, err)
	}
	report := []string{"left:       " + abridged(sides[0]), "right:      " + abridged(sides[1])}
	if comparison.Op == "==" {
		report = append(report, f.difference(sides[0], sides[1], "")...)
	}
	return f.failed(comparison, remark, report...)
}

// An assertionError has the script's message, if any, and the lines that show why.
type assertionError struct {
	message string
	report  []string
}

func (e assertionError) Error() string {
	headline := "assertion failed"
	if e.message != "" {
		headline += ": " + e.message
	}
	return strings.Join(append([]string{headline}, e.report...), "\n")
}

func (f frame) failed(condition, remark lang.Expr, report ...string) error {
	failure := assertionError{report: report}
	if remark != nil {
		v, err := f.eval(remark)
		if err != nil {
			return err
		}
		failure.message = Text(v)
	}
	return at(condition, failure)
}

// difference says how two unequal values differ. Of lists and rules it takes the first part that does.
func (f frame) difference(a, b Value, where string) []string {
	say := func(text string) []string {
		if where != "" {
			text = "at " + where + ": " + text
		}
		return []string{"difference: " + text}
	}
	switch a := a.(type) {
	case List:
		if b, ok := b.(List); ok {
			if len(a.items) != len(b.items) {
				return say(fmt.Sprintf("%s against %d", message.Counted(len(a.items), "entry", "entries"), len(b.items)))
			}
			for i, item := range a.items {
				if !Equal(item, b.items[i]) {
					return f.difference(item, b.items[i], fmt.Sprintf("%s[%d]", where, i+1))
				}
			}
		}
	case Rule:
		if b, ok := b.(Rule); ok && Equal(Expr{a.Left}, Expr{b.Left}) {
			return f.difference(Expr{a.Right}, Expr{b.Right}, where+".right")
		} else if ok {
			return f.difference(Expr{a.Left}, Expr{b.Left}, where+".left")
		}
	}
	if a.Type() == "list" || b.Type() == "list" {
		return say(describe(a) + " against " + describe(b))
	}
	if a.String() == b.String() {
		return say("they print alike, but belong to different definitions of the same name")
	}
	difference, err := f.arithmetic("-", a, b)
	if err != nil {
		return say(describe(a) + " against " + describe(b))
	}
	if text := difference.String(); strings.HasPrefix(text, "O(") {
		return say(text + " (series are equal only if their orders are too)")
	}
	return say(abridged(difference))
}

func abridged(v Value) string {
	const longest = 2000
	text := []rune(v.String())
	if len(text) <= longest {
		return string(text)
	}
	return fmt.Sprintf("%s ... (%d more characters)", string(text[:longest]), len(text)-longest)
}
