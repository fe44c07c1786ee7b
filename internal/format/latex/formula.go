// Package latex typesets values in the notation of the paper.
//
// It starts from the text that a value prints as, so both agree on signs and
// factors; only arrange.go regroups operators. Formulas need amsmath and nothing else, and can
// break between terms and between factors.
package latex

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"ibp/internal/support/job"
	"ibp/internal/symbolic/expr"
)

// Notation is what printed text does not say.
type Notation struct {
	// Hard, if it is not nil, marks operators and lambda as in section 4: a bar on
	// these lines, and a tilde on the others.
	Hard []int
	// Lambda names the symbol that stands for each line's lambda.
	Lambda []string
	// OneIndex leaves the line off operators and lambda, as section 3 does.
	OneIndex bool
	// Browser builds up every fraction, however wide, for Pieces to fit it to a window.
	Browser bool

	generic []string // functions that stand at generic indices
}

// Expr returns a formula.
func (n Notation) Expr(x expr.Expr) string {
	if x.Kind() == expr.KindRelation {
		for _, term := range x.Terms() {
			if name := term.Function.Name(); !slices.Contains(n.generic, name) {
				n.generic = append(n.generic, name)
			}
			n.OneIndex = term.Function.Arity() == 1
		}
	}
	return n.Printed(Arranged(x))
}

// Printed returns the formula for a printed value, or for an equation between two.
func (n Notation) Printed(text string) string {
	var formula strings.Builder
	parts, separators := split(text, " + ", " - ", " = ", ", ")
	var pace job.Pacer
	for i, part := range parts {
		pace.Step(len(part))
		formula.WriteString(separators[i])
		if separators[i] == ", " {
			formula.WriteString(`\allowbreak `)
		}
		formula.WriteString(n.product(part))
	}
	return formula.String()
}

// split cuts text at the separators outside brackets. It also returns the one
// before each part, which is empty for the first.
func split(text string, separators ...string) (parts, before []string) {
	before = []string{""}
	depth, start := 0, 0
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '(', '[':
			depth++
		case ')', ']':
			depth--
		}
		// Every separator starts with one of these.
		if depth > 0 || strings.IndexByte(" ,*/^", text[i]) < 0 {
			continue
		}
		if k := slices.IndexFunc(separators, func(s string) bool { return strings.HasPrefix(text[i:], s) }); k >= 0 {
			parts, before = append(parts, text[start:i]), append(before, separators[k])
			start = i + len(separators[k])
			i = start - 1
		}
	}
	return append(parts, text[start:]), before
}

// widest is the number of printed characters that are sure to fit a line.
const widest = 70

// product makes one fraction of everything up to the last divisor.
func (n Notation) product(text string) string {
	if magnitude, negative := strings.CutPrefix(text, "-"); negative {
		return "-" + n.product(magnitude)
	}
	var above, below, after []string
	factors, signs := split(text, "*", "/")
	for i, factor := range factors {
		if signs[i] == "/" {
			above, below, after = append(above, after...), append(below, factor), nil
		} else {
			after = append(after, factor)
		}
	}
	if below == nil {
		return n.factors(after)
	}
	top, bottom := n.side(above), n.side(below)
	fraction, times := `\frac{`+top+`}{`+bottom+`}`, `\,`
	// A built-up fraction cannot break.
	switch {
	case max(len(strings.Join(above, "")), len(strings.Join(below, ""))) <= widest:
	case len(below) == 1 && len(below[0]) <= widest && number.MatchString(below[0]) && strings.HasPrefix(above[0], "("):
		fraction = `\frac{1}{` + bottom + `}` + n.factors(above)
	case !n.Browser:
		fraction, times = n.factors(above)+`\big/\allowbreak `+parenthesised(bottom), ` \times `
	}
	if after == nil {
		return fraction
	}
	return fraction + times + n.factors(after)
}

func (n Notation) side(factors []string) string {
	if len(factors) == 1 {
		return n.bare(factors[0])
	}
	return n.factors(factors)
}

// bare typesets a factor in a place where it needs no parentheses.
func (n Notation) bare(factor string) string {
	if parts, _ := split(factor, "^"); len(parts) == 1 && strings.HasPrefix(factor, "(") {
		return n.Printed(factor[1 : len(factor)-1])
	}
	return n.power(factor)
}

func (n Notation) factors(factors []string) string {
	var formula strings.Builder
	long := len(strings.Join(factors, "")) > widest/2
	for i, factor := range factors {
		switch {
		case i == 0:
		case number.MatchString(factor), strings.HasPrefix(factor, "10^"):
			formula.WriteString(`\cdot `)
		case isOperator(factor) && isOperator(factors[i-1]):
		case !strings.HasPrefix(factor, "("):
			formula.WriteString(`\,`)
		}
		if i > 0 && long && strings.Contains(factor, "(") {
			formula.WriteString(`\allowbreak `)
		}
		formula.WriteString(n.power(factor))
	}
	return formula.String()
}

func (n Notation) power(text string) string {
	parts, _ := split(text, "^")
	base := n.atom(parts[0])
	if len(parts) == 1 {
		return base
	}
	if isOperator(text) || scalarProduct.MatchString(parts[0]) {
		base = "(" + base + ")"
	}
	return base + "^{" + n.bare(strings.Join(parts[1:], "^")) + "}"
}

func isOperator(text string) bool {
	return strings.HasPrefix(text, "I+") || strings.HasPrefix(text, "I-")
}

var (
	number        = regexp.MustCompile(`^-?[0-9.]+$`)
	scalarProduct = regexp.MustCompile(`^[^(0-9][^(]*\.`)
	indexed       = regexp.MustCompile(`^([^(\[]+)\[([0-9,]+)\]$`)
	call          = regexp.MustCompile(`^([^(\[]*)\((.*)\)$`)
	indices       = regexp.MustCompile(`^[-0-9]+(,[-0-9]+)*$`)
)

func (n Notation) atom(text string) string {
	if number.MatchString(text) {
		return digits(text)
	}
	if match := indexed.FindStringSubmatch(text); match != nil {
		return n.subscripted(match[1], match[2])
	}
	if match := call.FindStringSubmatch(text); match != nil {
		return n.call(match[1], match[2])
	}
	if len(text) > 1 && text[0] == '[' {
		return "[" + n.Printed(text[1:len(text)-1]) + "]"
	}
	if p, q, isProduct := strings.Cut(text, "."); isProduct {
		return Name(p) + `\cdot ` + Name(q)
	}
	switch {
	case !slices.Contains(n.generic, text):
		return n.name(text)
	case n.OneIndex:
		return Name(text) + "(n)"
	}
	return Name(text) + `(\underline{n})`
}

// name writes the symbols that stand for lambda as such.
func (n Notation) name(name string) string {
	if line := slices.Index(n.Lambda, name); line >= 0 {
		return n.subscripted("lambda", strconv.Itoa(line+1))
	}
	return Name(name)
}

// digits lets a number that is longer than a line break.
func digits(text string) string {
	if len(text) <= widest {
		return text
	}
	var groups []string
	for group := range slices.Chunk([]byte(text), 10) {
		groups = append(groups, string(group))
	}
	return strings.Join(groups, `\allowbreak `)
}

// subscripted sets name[subscript]. An operator may lack the subscript, or spell its mark, as Ibar+ does.
func (n Notation) subscripted(name, subscript string) string {
	stem := strings.TrimRight(name, "+-")
	symbol, sign := Name(stem), name[len(stem):]
	if sign != "" {
		symbol = strings.Replace(symbol, "I", `\mathbf{I}`, 1)
	}
	line, err := strconv.Atoi(subscript)
	if belongsToLine := err == nil && (isOperator(name) || name == "lambda"); belongsToLine {
		switch {
		case n.OneIndex && line == 1:
			subscript = ""
		case slices.Contains(n.Hard, line-1):
			symbol = accent("bar", symbol)
		case n.Hard != nil:
			symbol = accent("tilde", symbol)
		}
	} else if sign == "" {
		symbol = "{" + symbol + "}" // it may have a subscript of its own
	}
	if subscript != "" {
		symbol += "_{" + subscript + "}"
	}
	if sign != "" {
		symbol += "^{" + sign + "}"
	}
	return symbol
}

func (n Notation) call(name, arguments string) string {
	switch {
	case name == "sqrt":
		return `\sqrt{` + n.Printed(arguments) + `}`
	case name == "O":
		return `\mathcal{O}(` + n.Printed(arguments) + `)`
	case name == "exp":
		return `\exp` + parenthesised(n.Printed(arguments))
	case name == "":
		return parenthesised(n.Printed(arguments))
	case indices.MatchString(arguments):
		return Name(name) + "(" + arguments + ")"
	}
	return Name(name) + parenthesised(n.Printed(arguments))
}

// parenthesised avoids \left and \right, between which no line breaks.
func parenthesised(formula string) string {
	switch {
	case strings.Contains(formula, `\frac`):
		return `\Bigl(` + formula + `\Bigr)`
	case strings.Contains(formula, "("), strings.Contains(formula, `\mathbf`):
		return `\bigl(` + formula + `\bigr)`
	}
	return "(" + formula + ")"
}
