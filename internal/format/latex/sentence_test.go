package latex

import (
	"math/rand/v2"
	"strings"
	"testing"
)

// scraps are what labels and comments are made of, and what TeX takes for its own.
var scraps = strings.Fields(`a x' I+ I-[2] Ibar+[a] lambda[a] Sum[k] det Tr ^ ^ ^( ( ) [ ] (n) -> != = - / . ... , 12 0.5 word my_name _ __
	\input{x} \ { } $ % & # ~ ' " é 中 ^^5c l1 n[1] ! * \\ \row \end{document}`)

func randomText(random *rand.Rand) string {
	var text strings.Builder
	for range 1 + random.IntN(8) {
		text.WriteString(scraps[random.IntN(len(scraps))] + strings.Repeat(" ", random.IntN(2)))
	}
	return text.String()
}

func TestWordsStayWords(t *testing.T) {
	for text, want := range map[string]string{
		"two-loop":  `\text{two}\text{-}\text{loop}`,
		"table.m":   `\text{table}\text{.}m`,
		"note*":     `\text{note}\text{*}`,
		"p.q - 2*x": `p\cdot q - 2\,x`,
		"I+^4":      `(\mathbf{I}^{+})^{4}`,
	} {
		if got := (Notation{}).Sentence(text); got != want {
			t.Errorf("%s gives %s", text, got)
		}
	}
	if got := (Notation{}).Prose("Take a dot, e.g. on D1."); got != `Take a dot, e.g. on $D_{1}$.` {
		t.Error(got)
	}
}

func TestNeighboursInALineGetAComma(t *testing.T) {
	var line Line
	line.AddLabel(Notation{}, "at")
	line.AddFormula("s")
	line.AddFormula("-t")
	if got := line.Row().Right; got != ` \text{at} \ \allowbreak s,\quad\allowbreak -t` {
		t.Error(got)
	}
}

func TestAnyLabelOrCommentCompiles(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	n := Notation{Hard: []int{0}, Lambda: []string{"l1"}}
	var body strings.Builder
	for range 300 {
		var line Line
		line.AddLabel(n, randomText(random))
		line.AddFormula("x^{2}")
		line.AddLabel(n, randomText(random))
		body.WriteString(n.Paragraph(randomText(random)) + Numbered("(1)", line.Row(), line.Row()))
	}
	if text := body.String(); strings.Contains(text, `\input`) || strings.Contains(text, `\end{document}`) {
		t.Fatal("a user's command got through")
	}
	compile(t, n.Heading(randomText(random))+body.String())
}
