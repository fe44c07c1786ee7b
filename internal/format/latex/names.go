package latex

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// greek holds the letters that have a command of their own.
var greek = map[rune]string{
	'α': "alpha", 'β': "beta", 'γ': "gamma", 'δ': "delta", 'ε': "varepsilon", 'ϵ': "epsilon", 'ζ': "zeta",
	'η': "eta", 'θ': "theta", 'ι': "iota", 'κ': "kappa", 'λ': "lambda", 'μ': "mu", 'ν': "nu", 'ξ': "xi",
	'π': "pi", 'ρ': "rho", 'σ': "sigma", 'ς': "varsigma", 'τ': "tau", 'υ': "upsilon", 'φ': "varphi", 'ϕ': "phi",
	'χ': "chi", 'ψ': "psi", 'ω': "omega", 'Γ': "Gamma", 'Δ': "Delta", 'Θ': "Theta", 'Λ': "Lambda", 'Ξ': "Xi",
	'Π': "Pi", 'Σ': "Sigma", 'Υ': "Upsilon", 'Φ': "Phi", 'Ψ': "Psi", 'Ω': "Omega",
	'ϑ': "vartheta", 'ϖ': "varpi", 'ϱ': "varrho", 'ϰ': "varkappa",
}

// control returns the command for a Greek letter. Only amssymb has \varkappa, and
// formulas must do without that package.
func control(command string) string {
	if command == "varkappa" {
		return `\ifdefined\varkappa\varkappa\else\kappa\fi`
	}
	return `\` + command
}

// accents are the endings that put a mark on a letter, as in Ahat and lambdabar.
var accents = map[string]string{"hat": `\hat`, "bar": `\overline`, "tilde": `\tilde`}

func accent(ending, symbol string) string {
	if strings.HasPrefix(symbol, "{") {
		return accents[ending] + symbol
	}
	return accents[ending] + "{" + symbol + "}"
}

// letter returns the formula for a name that stands for a single letter, with or without an accent.
func letter(name string) (string, bool) {
	for ending := range accents {
		stem, found := strings.CutSuffix(name, ending)
		if symbol, ok := bareLetter(stem); found && ok && !slices.Contains(englishWords, strings.ToLower(name)) {
			return accent(ending, symbol), true
		}
	}
	return bareLetter(name)
}

// englishWords only look like letters with a hat.
var englishWords = []string{"that", "what", "chat"}

func bareLetter(name string) (string, bool) {
	if len(name) == 1 && 'a' <= name[0]|' ' && name[0]|' ' <= 'z' {
		return name, true
	}
	if name == "eps" {
		name = "epsilon"
	}
	for r, command := range greek {
		if name == command || name == string(r) {
			return "{" + control(command) + "}", true
		}
	}
	return "", false
}

// Name returns the formula for any name. A letter takes digits, or what follows
// an underscore, as a subscript, and longer names stand upright.
func Name(name string) string {
	formula, _ := symbolic(name)
	return formula
}

// isSymbol reports whether a name is a letter with its marks, and so no word.
func isSymbol(name string) bool {
	_, ok := symbolic(name)
	return ok
}

func symbolic(name string) (formula string, isLetter bool) {
	plain := strings.TrimRight(name, "'")
	primes := name[len(plain):]
	stem := strings.TrimRight(plain, "0123456789")
	subscript := plain[len(stem):]
	if before, after, _ := strings.Cut(plain, "_"); after != "" {
		stem, subscript = before, `\text{`+Text(after)+`}`
		if symbol, ok := letter(after); ok {
			subscript = symbol
		}
	}
	symbol, ok := letter(stem)
	switch {
	case !ok:
		return `\textrm{` + Text(plain) + `}` + primes, false
	case subscript != "":
		return symbol + "_{" + subscript + "}" + primes, true
	}
	return symbol + primes, true
}

var escapes = map[rune]string{
	'\\': `\textbackslash{}`, '^': `\textasciicircum{}`, '~': `\textasciitilde{}`,
	'<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`, '\n': " ", '\t': " ",
}

// Text returns any text escaped for a paragraph. A character that plain
// pdflatex lacks is shown by its code.
func Text(text string) string {
	var escaped strings.Builder
	for _, r := range text {
		switch {
		case escapes[r] != "":
			escaped.WriteString(escapes[r])
		case strings.ContainsRune("#$%&_{}", r):
			escaped.WriteString(`\` + string(r))
		case greek[r] != "":
			escaped.WriteString("$" + control(greek[r]) + "$")
		case r >= ' ' && r < utf8.RuneSelf-1, r >= 'À' && r <= 'ÿ' && !strings.ContainsRune("ÐðÞþ×÷", r):
			escaped.WriteRune(r)
		default:
			fmt.Fprintf(&escaped, "[U+%04X]", r)
		}
	}
	return escaped.String()
}
