package decode

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Sign gives the ASCII spelling of a typeset sign, such as "->" for '→'.
func Sign(r rune) (spelling string, ok bool) {
	switch r {
	case '−', '–', '‐', '‑', '‒':
		return "-", true
	case '·', '×', '⋅', '∙', '∗', '\u2062': // the last is the invisible times
		return "*", true
	case '∕', '⁄', '÷':
		return "/", true
	case '→', '⟶', '\uf522': // the last is Mathematica's \[Rule]
		return "->", true
	case 'ˆ':
		return "^", true
	case '≠':
		return "!=", true
	case '≤':
		return "<=", true
	case '≥':
		return ">=", true
	case '（', '）', '［', '］', '，', '＋', '－', '＊', '／', '＝':
		return norm.NFKC.String(string(r)), true
	}
	return "", false
}

// Superscript gives the character that r shows raised: a digit, a sign or n.
func Superscript(r rune) (plain byte, ok bool) {
	switch {
	case r == '¹':
		return '1', true
	case r == '²' || r == '³':
		return '2' + byte(r-'²'), true
	case r == '⁰' || '⁴' <= r && r <= '⁹':
		return '0' + byte(r-'⁰'), true
	case r == '⁺':
		return '+', true
	case r == '⁻':
		return '-', true
	case r == 'ⁿ':
		return 'n', true
	}
	return 0, false
}

// IsBlank reports whether r is white space of any width, zero included.
func IsBlank(r rune) bool {
	return unicode.IsSpace(r) || r == '\u200b' || r == '\u2060' || r == byteOrderMark
}

var primes = strings.NewReplacer("′", "'", "’", "'")

// secondForms are the Greek letters that Unicode folds onto another, although formulas use both.
const secondForms = "ϵϑϰϕϱϖϐϒϴϲϹ"

// Name gives the one spelling of a name that looks the same in several: p₁ is p1, f′ is f', an
// italic 𝑑 is d, and α is alpha. The two forms of a Greek letter, such as θ and ϑ, stay apart.
func Name(name string) string {
	if norm.NFKC.QuickSpanString(name) < len(name) || strings.ContainsAny(name, "′’") {
		var plain strings.Builder
		for name = strings.Map(uprightSecondForm, name); name != ""; {
			end := strings.IndexAny(name, secondForms)
			if end < 0 {
				end = len(name)
			}
			_, size := utf8.DecodeRuneInString(name[end:])
			plain.WriteString(norm.NFKC.String(name[:end]) + name[end:end+size])
			name = name[end+size:]
		}
		name = primes.Replace(plain.String())
	}
	if name == "α" {
		return "alpha"
	}
	return name
}

// uprightSecondForm undoes the style of a mathematical letter such as the italic 𝜗.
// Unicode has five Greek alphabets of them, each with its second forms at the end.
func uprightSecondForm(r rune) rune {
	const first, letters, alphabets, capitalTheta = '\U0001D6A8', 58, 5, 17
	if r < first || r >= first+alphabets*letters {
		return r
	}
	last := []rune("ϵϑϰϕϱϖ")
	switch place := int(r-first) % letters; {
	case place == capitalTheta:
		return 'ϴ'
	case place >= letters-len(last):
		return last[place-(letters-len(last))]
	}
	return r
}

// Formula respells a typeset formula in ASCII signs: "(k−p)²" becomes "(k-p)^2".
func Formula(text string) string {
	var out strings.Builder
	raised := false
	for _, r := range text {
		plain, isRaised := Superscript(r)
		sign, isSign := Sign(r)
		switch {
		case isRaised && !raised:
			out.WriteString("^" + string(plain))
		case isRaised:
			out.WriteByte(plain)
		case isSign:
			out.WriteString(sign)
		case r > unicode.MaxASCII && IsBlank(r):
			out.WriteByte(' ')
		default:
			if raised && unicode.IsDigit(r) {
				out.WriteByte(' ') // x²3 is not x^23
			}
			out.WriteRune(r)
		}
		raised = isRaised
	}
	return out.String()
}
