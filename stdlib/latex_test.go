package stdlib

import (
	"strings"
	"testing"
)

func TestLatexOfEveryKindOfValue(t *testing.T) {
	in, printed := newInterpreter()
	runExample(t, in, printed, "latex", twoLoopRoot+`latex([1, 2/3])
#> [1,\allowbreak\; \frac{2}{3}]
latex(I+[3] f -> d f)
#> \mathbf{I}_{3}^{+}\,f(\underline{n}) \to d\,f(\underline{n})
latex("50% of a_b")
#> \text{50\% of a\_b}
latex([[1, d], [3, 4]])
#> \left(\begin{array}{cc}
#> \displaystyle 1 & \displaystyle d \\[2ex]
#> \displaystyle 3 & \displaystyle 4
#> \end{array}\right)`)
	for code, want := range map[string]string{
		"latex(f)":                       `D_{3} = (p_{1} + p_{2})^{2} - 1`,
		"latex(root)":                    `\overline{\lambda}_{3} = 2`,
		"latex(explain(f(2,1,1), root))": `f(2,1,1) = (3 - d)\,f(1,1,1)`,
		"latex(relations(f))":            `\frac{1}{2}\,\bigl(d - 2\,\overline{\mathbf{I}}_{1}^{-}`,
		"functions g like f; latex(recursion(root, g)[3])": `+ {\alpha}\allowbreak \bigl(-\overline{\mathbf{I}}_{1}^{-}`,
		"latex(I+[3] + I-[1], lines=[1])":                  `\overline{\mathbf{I}}_{1}^{-} + \tilde{\mathbf{I}}_{3}^{+}`,
		"latex(d, document=true)":                          `\end{document}`,
	} {
		if runExample(t, in, printed, code, code); !strings.Contains(printed.String(), want) {
			t.Errorf("%s lacks %s:\n%s", code, want, printed)
		}
	}
}
