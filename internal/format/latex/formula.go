// Package latex typesets values in the notation of the paper.
//
// It is a style of the formula.Sum that a value gives, so it agrees with plain text on signs and
// factors. Formulas need amsmath and nothing else, and can break between terms and between factors.
//
// A coefficient s is set by Notation.Formula(s.Formula()), and a whole expression by Notation.Expr (formula.go).
// Lists, rules and the language's other values are arranged in stdlib/latex.go. Only labels and comments,
// which are free text, are read as tokens (sentence.go).
package latex

import (
	"slices"
	"strconv"
	"strings"

	"ibp/internal/algebra/formula"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
)

// Notation is what a formula does not say.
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

// Expr typesets x.
func (n Notation) Expr(x expr.Expr) string {
	if x.Kind() == expr.KindRelation {
		for _, term := range x.Terms() {
			if name := term.Function.Name(); !slices.Contains(n.generic, name) {
				n.generic = append(n.generic, name)
			}
			n.OneIndex = term.Function.Arity() == 1
		}
	}
	return n.Formula(x.Arranged())
}

// Formula typesets a sum.
func (n Notation) Formula(s formula.Sum) string {
	if len(s) == 0 {
		return "0"
	}
	var text []byte
	for i, t := range s.Written() {
		text = formula.Style{}.AppendSign(text, t.Negative, i == 0)
		text = append(text, n.product(t.Factors)...)
	}
	return string(text)
}

// Equals typesets an equation.
func (n Notation) Equals(left, right formula.Sum) string {
	return n.Formula(left) + " = " + n.Formula(right)
}

// widest is the number of printed characters that are sure to fit a line.
const widest = 70

// printed returns some factors as plain text, without the signs between them.
func printed(factors ...formula.Factor) string {
	var text []byte
	for _, f := range factors {
		text = formula.Style{}.AppendTerm(text, formula.Term{Factors: []formula.Factor{f}}, true)
	}
	return string(text)
}

// product makes one fraction of everything up to the last divisor.
func (n Notation) product(factors []formula.Factor) string {
	var above, below, after []formula.Factor
	for _, f := range factors {
		if f.Divides {
			f.Divides = false
			above, after = append(above, after...), nil
			below = append(below, f)
		} else {
			after = append(after, f)
		}
	}
	if below == nil {
		return n.factors(after)
	}
	// Each side is typeset only once, since sides may be nested deep.
	fraction, times := "", `\,`
	bottom, bottomLength := n.side(below), len(printed(below...))
	isLong := max(len(printed(above...)), bottomLength) > widest // and a built-up fraction cannot break
	switch {
	case isLong && len(below) == 1 && bottomLength <= widest && isNumber(below[0]) && above[0].Kind == formula.KindBracket:
		fraction = `\frac{1}{` + bottom + `}` + n.factors(above)
	case isLong && !n.Browser:
		fraction, times = n.factors(above)+`\big/\allowbreak `+parenthesised(bottom), ` \times `
	default:
		fraction = `\frac{` + n.side(above) + `}{` + bottom + `}`
	}
	if after == nil {
		return fraction
	}
	return fraction + times + n.factors(after)
}

// side typesets a product in a place where a sum needs no parentheses.
func (n Notation) side(factors []formula.Factor) string {
	return n.Formula(formula.Unbracketed(factors...))
}

func (n Notation) factors(factors []formula.Factor) string {
	var text strings.Builder
	isLong := len(factors) > 1 && len(printed(factors...)) > widest/2
	for i, f := range factors {
		switch {
		case i == 0:
		case f.Kind == formula.KindDigits:
			text.WriteString(`\cdot `)
		case isOperator(f.Text) && isOperator(factors[i-1].Text):
		case f.Kind != formula.KindBracket:
			text.WriteString(`\,`)
		}
		if i > 0 && isLong && strings.Contains(printed(f), "(") {
			text.WriteString(`\allowbreak `)
		}
		text.WriteString(n.power(f))
	}
	return text.String()
}

func (n Notation) power(f formula.Factor) string {
	base := n.base(f)
	if f.Exponent == nil {
		return base
	}
	if isOperator(f.Text) || f.Kind == formula.KindName && strings.Contains(f.Text, ".") {
		base = "(" + base + ")"
	}
	exponent := f.Exponent
	if !exponent[0].Negative {
		exponent = formula.Unbracketed(exponent[0].Factors...)
	}
	return base + "^{" + n.Formula(exponent) + "}"
}

func isNumber(f formula.Factor) bool { return f.Kind == formula.KindDigits && f.Exponent == nil }

func isOperator(name string) bool { return name == "I+" || name == "I-" }

func (n Notation) base(f formula.Factor) string {
	arguments := lists.Map(f.Args, n.Formula)
	inside := strings.Join(arguments, `, \allowbreak `)
	switch f.Kind {
	case formula.KindDigits:
		return digits(f.Text)
	case formula.KindIntegral:
		return Name(f.Text) + "(" + f.Indices + strings.Join(arguments, ",") + ")" // it has one or the other
	case formula.KindIndexed:
		return n.subscripted(f.Text, f.Indices)
	case formula.KindCall:
		return call(f.Text, inside, arguments)
	case formula.KindBracket:
		return parenthesised(inside)
	case formula.KindList:
		return "[" + inside + "]"
	}
	if p, q, isProduct := strings.Cut(f.Text, "."); isProduct {
		return Name(p) + `\cdot ` + Name(q)
	}
	switch {
	case !slices.Contains(n.generic, f.Text):
		return n.name(f.Text)
	case n.OneIndex:
		return Name(f.Text) + "(n)"
	}
	return Name(f.Text) + `(\underline{n})`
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

// call gets the arguments both joined and one by one.
func call(name, arguments string, each []string) string {
	switch name {
	case "sqrt":
		return `\sqrt{` + arguments + `}`
	case "pi":
		return `{\pi}`
	case "EulerGamma":
		return `{\gamma}_{E}`
	case "log":
		return `\log` + parenthesised(arguments)
	case "polylog":
		return `\textrm{Li}_{` + each[0] + `}` + parenthesised(each[1])
	case "O":
		return `\mathcal{O}(` + arguments + `)`
	case "exp":
		return `\exp` + parenthesised(arguments)
	}
	return Name(name) + parenthesised(arguments)
}

// parenthesised avoids \left and \right, between which no line breaks.
func parenthesised(text string) string {
	switch {
	case strings.Contains(text, `\frac`):
		return `\Bigl(` + text + `\Bigr)`
	case strings.Contains(text, "("), strings.Contains(text, `\mathbf`):
		return `\bigl(` + text + `\bigr)`
	}
	return "(" + text + ")"
}
