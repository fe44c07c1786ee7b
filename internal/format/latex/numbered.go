package latex

import (
	"fmt"
	"strings"
)

// A Row is one line of a display. Rows are aligned where Right starts.
type Row struct{ Left, Right string }

// A Line gathers labels and formulas into a row, which it aligns at the first = or arrow.
type Line struct {
	formula string
	space   string // what must stand before a further formula
}

const wordSpace, wideSpace = `\ \allowbreak `, `\quad\allowbreak `

// AddLabel appends a Sentence.
func (l *Line) AddLabel(n Notation, label string) {
	const signs = "=<>+-/"
	text := strings.TrimSpace(label)
	if text == "" {
		return
	}
	switch {
	case l.space == "", strings.ContainsAny(text[:1], signs+",)"), strings.HasPrefix(text, "!="):
	case strings.Contains(text, "="):
		l.formula += wideSpace
	default:
		l.formula += wordSpace
	}
	l.formula, l.space = l.formula+" "+n.Sentence(text)+" ", wordSpace
	if strings.ContainsAny(text[len(text)-1:], signs+"(") {
		l.space = ""
	}
}

// AddFormula appends a formula. After another it gets a comma, so that s and -t do not read as s - t.
func (l *Line) AddFormula(formula string) {
	if l.space == wideSpace {
		l.formula += ","
	}
	l.formula, l.space = l.formula+l.space+formula, wideSpace
}

// Row returns the line.
func (l *Line) Row() Row {
	depth := 0
	for i := 0; i < len(l.formula); i++ {
		switch rest := l.formula[i:]; {
		case depth == 0 && (rest[0] == '=' || strings.HasPrefix(rest, `\to `) || strings.HasPrefix(rest, `\neq `)):
			return Row{l.formula[:i], rest}
		case rest[0] == '{', strings.HasPrefix(rest, `\left(`), strings.HasPrefix(rest, `\begin{`):
			depth++
		case rest[0] == '}', strings.HasPrefix(rest, `\right)`), strings.HasPrefix(rest, `\end{`):
			depth--
		case rest[0] == '\\':
			i++ // it may be an escaped brace
		}
	}
	return Row{Right: l.formula}
}

// RowsWith returns a row for each formula, of which the first ends the line.
func (l *Line) RowsWith(formulas []string) (rows []Row) {
	for _, formula := range formulas {
		l.AddFormula(formula)
		rows, *l = append(rows, l.Row()), Line{}
	}
	return rows
}

// displayMacro centres rows, with a number at the right, if they fit the page. Otherwise it sets
// each as a paragraph that breaks by itself. Only TeX knows their width.
const displayMacro = `\providecommand{\ibpbroken}[2]{{\par\addvspace{1ex}\leftskip=2em \rightskip=3.5em plus 1fil
  \parindent=0pt \lineskip=1ex \lineskiplimit=1ex \def\nextrow{\par\smallskip}%
  \def\row##1##2{\hangindent=2em $\displaystyle ##1##2$}%
  #2\nobreak\hskip 0pt plus 1fill\rlap{\makebox[3.5em][r]{#1}}\par\addvspace{1ex}}}
\providecommand{\ibpdisplay}[2]{{\def\nextrow{\\}\def\row##1##2{##1&##2}%
  \sbox0{$\displaystyle\begin{aligned}[b]#2\end{aligned}$}%
  \ifdim\wd0>\dimexpr\linewidth-4em\relax\ibpbroken{#1}{#2}\else
  \par\addvspace{1.5ex}\hbox to\linewidth{\hskip 4em minus 4em\hfil\box0\hfil\makebox[4em][r]{#1}}\addvspace{1.5ex}\fi}}
`

// Numbered returns a display with an equation's number, which may be empty. Unlike a formula it
// needs the Preamble.
func Numbered(number string, rows ...Row) string {
	const mostInABox, mostRows = 3000, 12 // past these a box could outgrow TeX, or the page
	macro, lines := "ibpdisplay", make([]string, len(rows))
	for i, row := range rows {
		lines[i] = wrapped(fmt.Sprintf(`\row{%s}{%s}`, row.Left, row.Right))
		if len(lines[i]) > mostInABox || len(rows) > mostRows {
			macro = "ibpbroken"
		}
	}
	var tex strings.Builder
	for len(lines) > 0 {
		count, tag := min(len(lines), mostRows), ""
		if count == len(lines) {
			tag = Text(number)
		}
		fmt.Fprintf(&tex, "\\%s{%s}{%%\n%s}\n", macro, tag, strings.Join(lines[:count], "\\nextrow\n"))
		lines = lines[count:]
	}
	return tex.String()
}

// Heading returns the title of a section.
func (n Notation) Heading(title string) string {
	return "\\section*{" + n.Prose(strings.TrimSuffix(title, ".")) + "}\n"
}

// PlainParagraph returns a line of text in which nothing is taken for a formula.
func PlainParagraph(text string) string { return "\\par\\noindent " + wrapped(Text(text)) + "\\par\n" }

// Paragraph returns prose as a paragraph, which stays on the page of the display that follows it.
func (n Notation) Paragraph(prose string) string {
	return "\\par\\addvspace{1ex}\\noindent " + wrapped(n.Prose(prose)) + "\\par\\nobreak\n"
}
