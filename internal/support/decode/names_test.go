package decode

import "testing"

func TestBothFormsOfAGreekLetterStayApart(t *testing.T) {
	for name, want := range map[string]string{
		"ϵ": "ϵ", "ε": "ε", "ϑ₁": "ϑ1", "𝑚ϕ′ϖ": "mϕ'ϖ", "ϰϱ": "ϰϱ", "µ": "μ",
		"𝜖𝜗𝜘𝜙𝜚𝜛": "ϵϑϰϕϱϖ", "𝜀𝜃𝜅𝜑𝜌𝜋": "εθκφρπ", "𝛜𝟉": "ϵϖ", "𝛳𝛩": "ϴΘ",
	} {
		if got := Name(name); got != want {
			t.Errorf("%s is spelled %s, not %s", name, got, want)
		}
	}
}
