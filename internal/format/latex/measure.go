package latex

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// firstToken returns the command or the character with which a formula starts.
func firstToken(formula string) string {
	name, isCommand := strings.CutPrefix(formula, `\`)
	if letters := len(name) - len(strings.TrimLeftFunc(name, unicode.IsLetter)); isCommand && letters > 0 {
		return formula[:1+letters]
	}
	_, size := utf8.DecodeRuneInString(name)
	return formula[:len(formula)-len(name)+size]
}

// firstUnit is like firstToken, but takes a group whole: braces, brackets or an array.
func firstUnit(formula string) string {
	depth, end := 0, 0
	for end < len(formula) {
		token := firstToken(formula[end:])
		if token == `\end` && strings.HasPrefix(formula[end:], endArray) {
			token = endArray
		}
		switch token {
		case "{", "(", "[", `\begin`:
			depth++
		case "}", ")", "]", endArray:
			depth--
		}
		end += len(token)
		if depth <= 0 {
			break
		}
	}
	return formula[:end]
}

const beginArray, endArray = `\begin{array}`, `\end{array}`

// widths are those of tokens in Computer Modern, in em. A sign has the space around it included.
var widths = map[string]float64{
	" ": 0, "\n": 0, "{": 0, "}": 0, `\allowbreak`: 0, `\displaystyle`: 0, `\right`: 0.4, `\left`: 0.4,
	`\text`: 0, `\textrm`: 0, `\mathbf`: 0, `\mathcal`: 0, `\hat`: 0, `\overline`: 0, `\tilde`: 0,
	`\bigl`: 0.1, `\bigr`: 0.1, `\Bigl`: 0.2, `\Bigr`: 0.2, `\,`: 0.17, `\;`: 0.28, `\quad`: 1,
	"(": 0.39, ")": 0.39, "[": 0.28, "]": 0.28, ",": 0.45, ".": 0.28, "m": 0.88, "w": 0.72,
	"+": 1.22, "-": 1.22, "=": 1.33, `\to`: 1.56, `\cdot`: 0.72, `\times`: 1.22, `\sqrt`: 1, `\exp`: 1.7,
}

// Width estimates how wide one of this package's formulas is set, in em.
func Width(formula string) (width float64) {
	const scriptScale, fractionMargin = 0.72, 0.45
	take := func(part string) string {
		formula = formula[len(part):]
		return part
	}
	for formula != "" {
		if strings.HasPrefix(formula, beginArray) {
			width += arrayWidth(take(firstUnit(formula)))
			continue
		}
		token := take(firstToken(formula))
		known, isKnown := widths[token]
		switch {
		case isKnown:
			width += known
		case token == "^" || token == "_":
			width += scriptScale * Width(take(firstUnit(formula)))
		case token == `\frac`:
			above := take(firstUnit(formula))
			below := take(firstUnit(formula))
			width += max(Width(above), Width(below)) + fractionMargin
		case token[0] == '\\' || unicode.IsUpper(rune(token[0])):
			width += 0.75
		default:
			width += 0.51
		}
	}
	return width
}

func arrayWidth(array string) (width float64) {
	const gap = 1 // between columns
	body := strings.TrimSuffix(strings.TrimPrefix(array, beginArray), endArray)
	body = strings.ReplaceAll(body[len(firstUnit(body)):], rowEnd, `\\`)
	var columns []float64
	column, start := 0, 0
	for i := 0; i <= len(body); {
		unit := firstToken(body[i:]) // a bracket may stay open across rows
		if unit == `\begin` {
			unit = firstUnit(body[i:])
		}
		if unit == "&" || unit == `\\` || unit == "" {
			if column == len(columns) {
				columns = append(columns, 0)
			}
			columns[column] = max(columns[column], Width(body[start:i]))
			start = i + len(unit)
			column++
		}
		if unit == `\\` {
			column = 0
		}
		i += max(len(unit), 1)
	}
	for _, column := range columns {
		width += column + gap
	}
	return width - gap
}
