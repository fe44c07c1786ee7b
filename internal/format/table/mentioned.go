package table

import (
	"context"
	"slices"
	"strings"
	"unicode/utf8"

	"ibp/internal/format/infix"
)

// Mentioned returns those of some families' names that stand in a file where such a name could.
func Mentioned(ctx context.Context, path string, names []string) ([]string, error) {
	text, err := infix.Load(ctx, path)
	if err != nil {
		return nil, err
	}
	met := map[string]bool{}
	for _, name := range names {
		met[name] = false
	}
	for {
		at := strings.IndexAny(text, `[(,"`)
		if at < 0 {
			break
		}
		before := strings.TrimRight(text[:at], " \t\n")
		start := len(before)
		for start > 0 && (isInWord(before[start-1]) || before[start-1] >= utf8.RuneSelf) {
			start--
		}
		if _, isName := met[before[start:]]; isName {
			met[before[start:]] = true
		}
		text = text[at+1:]
	}
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !met[name] }), context.Cause(ctx)
}
