package table

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"ibp/internal/format/infix"
	"ibp/internal/symbolic/expr"
)

// families gives the function for each name of a family in a file. One name is the
// target's; integrals of any other are never taken as the target's.
type families struct {
	Target
	own    string // if it is empty, the first name that is no sibling's takes its place
	ownMet bool
	others map[string]*expr.Function
}

// function takes the empty name of an integral that has none as the target's.
func (f *families) function(name string, arity int) *expr.Function {
	if listed := f.Listed[name]; listed != nil {
		return listed
	}
	if f.own == "" && !slices.Contains(f.Siblings, name) {
		f.own = name
	}
	if name == f.own || name == "" {
		f.ownMet = true
		return f.Function
	}
	if f.others[name] == nil {
		if f.others == nil {
			f.others = map[string]*expr.Function{}
		}
		f.others[name] = f.newFunction(name, arity)
	}
	return f.others[name]
}

func (f *families) newFunction(name string, arity int) *expr.Function {
	if strings.Trim(name, "0123456789") == "" {
		name = "G" + name // a problem number of FIRE's
	}
	if f.Known != nil {
		if known := f.Known(name); known != nil && known != f.Function && known.Arity() == arity {
			return known
		}
	}
	return expr.NewFunction(name, arity)
}

// likelyNames lists the names under which the target may stand in a text, the likeliest first.
// The last, which is empty, stands for the first name that is met.
func (t Target) likelyNames(text string) (names []string) {
	if t.Name != "" {
		return []string{t.Name}
	}
	for _, name := range []string{t.Origin, t.Function.Name()} {
		if !slices.Contains(names, name) && !slices.Contains(t.Siblings, name) && mentions(text, name) {
			names = append(names, name)
		}
	}
	return append(names, "")
}

// Mentioned returns those of some families' names that stand in a file where such a name could.
func Mentioned(ctx context.Context, path string, names []string) ([]string, error) {
	text, err := infix.Load(ctx, path)
	if err != nil {
		return nil, err
	}
	isAbsent := func(name string) bool { return ctx.Err() != nil || !mentions(text, name) }
	return slices.DeleteFunc(slices.Clone(names), isAbsent), context.Cause(ctx)
}

// mentions reports whether a word stands where the name of a family could.
func mentions(text, word string) bool {
	for word != "" {
		before, after, found := strings.Cut(text, word)
		if !found {
			break
		}
		inWord := before != "" && isInWord(before[len(before)-1])
		if next := strings.TrimLeft(after, " \t\n"); !inWord && next != "" && strings.IndexByte(`[(,"]`, next[0]) >= 0 {
			return true
		}
		text = after
	}
	return false
}

func isInWord(c byte) bool { return c|0x20-'a' < 26 || c-'0' < 10 || c == '_' || c >= utf8.RuneSelf }

// leaveOutOthers drops the entries that are about other families alone. It is
// an error if nothing is left, or if the target's name was only a guess.
func (r *reader) leaveOutOthers(isGuess bool) {
	f := &r.notation.families
	if len(f.others) == 0 || r.Err() != nil {
		return
	}
	others, entries := slices.Sorted(maps.Keys(f.others)), r.entries()
	isKept := map[*expr.Function]bool{f.Function: true}
	for _, function := range f.Listed {
		isKept[function] = true
	}
	isForeign := func(x expr.Expr) bool {
		return x.Kind() == expr.KindCombination && !slices.ContainsFunc(x.Terms(), func(t expr.Term) bool { return isKept[t.Function.Base()] })
	}
	r.Drop(isForeign)
	kept := r.entries()
	switch {
	case kept == 0 && entries > 0:
		r.Fail(r.firstOther, "this file is about %s, not about %s; if it is meant all the same, choose it with read_table(path, family, name=%q)",
			listed(others), f.describe(), others[0])
	case kept < entries && isGuess:
		r.Fail(r.firstOther, "this file is about several families, %s, and none is called %s: choose one, as in read_table(path, family, name=%q)",
			listed(append([]string{f.own}, others...)), f.describe(), f.own)
	case kept < entries:
		r.notes = append(r.notes, fmt.Sprintf("%s is also about %s: %d of its %d entries are left out", r.File, listed(others), entries-kept, entries))
	}
	r.noteOthersLeft(others)
}

// noteOthersLeft names the other families whose integrals occur in the entries that are kept.
func (r *reader) noteOthersLeft(others []string) {
	f, occurs := &r.notation.families, map[*expr.Function]bool{}
	sums := slices.Clone(r.Values)
	for _, rule := range r.Rules {
		sums = append(sums, rule.Left, rule.Right)
	}
	for _, sum := range sums {
		for _, term := range sum.Terms() {
			occurs[term.Function.Base()] = true
		}
	}
	others = slices.DeleteFunc(others, func(name string) bool { return !occurs[f.others[name]] })
	for _, name := range others {
		r.others = append(r.others, f.others[name])
	}
	if len(others) > 0 {
		r.notes = append(r.notes, fmt.Sprintf("%s also holds integrals of %s, which stay apart from those of %s", r.File, listed(others), f.describe()))
	}
}

// describe names the target as the file should.
func (t Target) describe() string {
	return cmp.Or(t.Name, t.Origin, t.Function.Name())
}

func listed(names []string) string { return fmt.Sprintf("%.200s", strings.Join(names, ", ")) }
