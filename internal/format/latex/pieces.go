package latex

import (
	"strings"
	"unicode"
)

// A joint is a kind of place at which a formula may break. Each binds more tightly than those before it.
type joint int

const (
	betweenEntries joint = iota
	atRelation
	betweenTerms
	betweenFactors
)

// liesBetween reports whether two parts of a formula meet at such a place.
func (j joint) liesBetween(before, after string) bool {
	startsWith := func(prefix string) bool { return strings.HasPrefix(after, prefix) }
	switch j {
	case betweenEntries:
		return startsWith(`\allowbreak`) && strings.HasSuffix(strings.TrimSuffix(before, " "), ",")
	case atRelation:
		return startsWith(" = ") || startsWith(` \to `)
	case betweenTerms:
		return startsWith(" + ") || startsWith(" - ")
	}
	return startsWith(`\,`) || startsWith(`\allowbreak`) && !strings.HasSuffix(before, `\,`)
}

// cut divides a formula at its joints of one kind, outside all groups.
func (j joint) cut(formula string) (parts []string) {
	start := 0
	for i := 0; i < len(formula); i += len(firstUnit(formula[i:])) {
		if i > start && j.liesBetween(formula[:i], formula[i:]) {
			parts, start = append(parts, formula[start:i]), i
		}
	}
	return append(parts, formula[start:])
}

// Pieces cuts a formula for a browser, which breaks lines between formulas but not within one.
//
// No piece is much wider than width, in em, unless it holds an array. A term, a factor or a bracket that fits
// stays whole. A fraction that does not fit gets several lines above and below its bar.
func Pieces(formula string, width float64) []string {
	var pieces []string
	for _, entry := range betweenEntries.cut(formula) {
		for _, side := range atRelation.cut(entry) {
			for _, term := range betweenTerms.cut(side) {
				pieces = append(pieces, narrowed(term, width)...)
			}
		}
	}
	return joined(pieces, width/3) // since each piece costs the browser time
}

// slack, in em, is room for a sign, brackets and a short factor or exponent around what has been fitted.
const slack = 2.5

// narrowed breaks a formula only if it is too wide, and then at the loosest joints that it has.
func narrowed(formula string, width float64) (pieces []string) {
	if Width(formula) <= width {
		return []string{formula}
	}
	for j := betweenEntries; j <= betweenFactors; j++ {
		parts := j.cut(formula)
		if j == betweenFactors && len(parts) == 2 && Width(parts[1]) <= width/3 {
			// An integral stays beside its coefficient.
			pieces = narrowedGroups(parts[0], width-Width(parts[1]))
			pieces[len(pieces)-1] += parts[1]
			return pieces
		}
		if len(parts) > 1 {
			for _, part := range parts {
				pieces = append(pieces, narrowed(part, width)...)
			}
			if j == betweenFactors && Width(pieces[0]) <= slack { // such as + 2 before a long bracket
				return append([]string{pieces[0] + pieces[1]}, pieces[2:]...)
			}
			return pieces
		}
	}
	return narrowedGroups(formula, width)
}

// narrowedGroups takes a single factor. A line may end within its brackets, but not within its braces.
func narrowedGroups(factor string, width float64) (pieces []string) {
	open := ""
	for factor != "" {
		unit := firstUnit(factor)
		factor = factor[len(unit):]
		last := len(unit) - 1
		switch {
		case last == 0 || unit[0] == '\\' || strings.HasSuffix(open, `\left`) || Width(unit) <= width-slack:
			open += unit
		case unit[0] == '{':
			open += "{" + stack(unit[1:last], width-slack) + "}"
		default:
			inner := narrowed(unit[1:last], width)
			inner[0] = open + unit[:1] + inner[0]
			pieces = append(pieces, inner[:len(inner)-1]...)
			open = inner[len(inner)-1] + unit[last:]
		}
	}
	return append(pieces, open)
}

// joined puts neighbours together as long as they fit a width.
func joined(pieces []string, width float64) (runs []string) {
	filled := 0.0
	for _, piece := range pieces {
		own := Width(piece)
		if runs == nil || filled+own > width {
			runs, filled = append(runs, ""), 0
		}
		runs[len(runs)-1] += piece
		filled += own
	}
	return runs
}

// stack sets a formula as lines below each other.
func stack(formula string, width float64) string {
	lines := joined(narrowed(formula, width), width)
	if len(lines) == 1 {
		return lines[0]
	}
	for i := 1; i < len(lines); i++ {
		start := strings.TrimPrefix(lines[i], `\allowbreak `)
		continuesNumber := start != "" && unicode.IsDigit(rune(start[0]))
		if betweenFactors.liesBetween("", lines[i]) && !betweenEntries.liesBetween(lines[i-1], lines[i]) && !continuesNumber {
			lines[i] = `\times ` + lines[i]
		}
		lines[i] = "{}" + lines[i] // so that a sign stays an operator
	}
	return beginArray + `{l}\displaystyle ` + strings.Join(lines, ` \\ \displaystyle `) + endArray
}
