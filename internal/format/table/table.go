// Package table reads and writes tables of reductions and lists of integrals, in
// the formats of Kira, FIRE, LiteRed, FeynCalc and FORM and in our own.
package table

import (
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"ibp/internal/expr"
	"ibp/internal/format/infix"
)

// Table is the content of a file: rules, or else values such as integrals.
type Table struct {
	Rules  []expr.Rule
	Values []expr.Expr
}

// File is a table as it was read.
type File struct {
	Table
	// Symbols are those that the coefficients name, sorted.
	Symbols []string
	// Notes name what was read but may not be what the user thinks.
	Notes []string
}

// Target says what a file's contents stand for.
type Target struct {
	// Function takes the place of every integral's own name.
	Function *expr.Function
	// Symbols are the family's own. They stay symbols even if they are called D or I.
	Symbols []string
}

// Read reads a file in any of the formats, which it tells by the content.
func Read(ctx context.Context, path string, target Target) (File, error) {
	text, err := infix.Load(ctx, path)
	if err != nil {
		return File{}, err
	}
	return parse(ctx, path, text, target)
}

func parse(ctx context.Context, path, text string, target Target) (File, error) {
	r := newReader(ctx, path, text, target)
	r.detect()()
	if !r.AtEnd() {
		r.Expected("the end of the table")
	}
	if r.Rules != nil && r.Values != nil {
		r.Fail(0, "this file mixes rules with other values")
	}
	if r.Err() != nil {
		return File{}, r.Err()
	}
	if strings.TrimSpace(text) == "" {
		r.notes = append(r.notes, path+" is empty")
	}
	if names := slices.Sorted(maps.Keys(r.families)); len(names) > 1 {
		r.notes = append(r.notes, fmt.Sprintf("%s names %d families (%.200s), and all their integrals are taken as those of %s",
			path, len(names), strings.Join(names, ", "), target.Function.Name()))
	}
	return File{r.Table, slices.Sorted(maps.Keys(r.symbols)), r.notes}, nil
}

// The starts of the formats, once comments and blanks are skipped.
var (
	startOfJSON       = regexp.MustCompile(`^\{\s*"`)
	startOfFIRETables = regexp.MustCompile(`^\{\s*\{\s*(\{\s*"?\d+"?\s*,|\}\s*,\s*\{\s*\}\s*\})`)
	startOfFORM       = regexp.MustCompile(`^(?:(?i:id|identify|fill|l|local)\s+[\pL\[]|;)`)
	startOfKiraLine   = regexp.MustCompile(`^(- *)?[\pL\d_]*\s*\[[^\[\]{}]*\][ \t]*(\*.*|#.*)?(\n|$)`)
)

// detect chooses the reader. The ending of a file's name counts only where the content could be either.
func (r *reader) detect() func() {
	ending := Ending(r.File)
	probe := infix.Scanner{Text: r.Text, Syntax: infix.NestedComments | infix.HashComments | infix.StarComments}
	start := r.Text[min(probe.Next(), len(r.Text)):]
	switch {
	case r.Text == "" && slices.Contains([]string{".inc", ".h", ".kira"}, ending): // even an empty table has a line
		return func() { r.Expected("a table") }
	case ending == ".ibp":
		return r.readScript
	case startOfJSON.MatchString(start):
		return r.readJSON
	case startOfFIRETables.MatchString(start):
		return r.readFIRE
	case startOfFORM.MatchString(start), start == "" && (ending == ".inc" || ending == ".h"):
		return r.readFORM
	case ending == ".m" && start == "", ending == ".tables", ending == ".json":
		return r.readMathematica
	case ending == ".kira", start == "", startOfKiraLine.MatchString(start) && !strings.Contains(start, "->"):
		return r.readKira
	}
	return r.readMathematica
}

// Ending returns the part of a file's name that tells its format: ".m" for both a.m and a.m.gz.
func Ending(path string) string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
}
