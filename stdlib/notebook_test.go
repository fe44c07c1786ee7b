package stdlib

import "testing"

func TestMomentaAreTypeset(t *testing.T) {
	in, printed := newInterpreter()
	runExample(t, in, printed, "test", `family f { loops k; externals q1; q1^2 = 1; D1 = k^2; D2 = (k + q1)^2 }
latex(k - 2 q1)
#> k - 2\,q_{1}
latex(k^2 + (k.q1)^2/2)
#> \frac{2\,k\cdot k + (k\cdot q_{1})^{2}}{2}`)
}
