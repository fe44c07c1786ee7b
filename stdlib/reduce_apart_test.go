package stdlib

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// singularFamilies have dependent denominators, a vanishing Gram determinant, or both.
var singularFamilies = []struct {
	definition     string
	size, lines    int
	loops, momenta int
}{
	{"loops k; externals p; p^2 = 3; D1 = k^2; D2 = (k + p)^2 - 3; D3 = (k - p)^2 - 3; D4 = k^2 - 7", 4, 4, 1, 2},
	{"loops k; externals p, q; p^2 = 2; q^2 = 8; p.q = 4; D1 = k^2 - 1; D2 = (k + p)^2 - 5; D3 = (k + q)^2 - a", 3, 3, 1, 3},
	{"loops k, l; D1 = k^2 - 1; D2 = l^2; D3 = (k - l)^2 - 1; D4 = (k + l)^2 - 1; D5 = 2 - l^2", 5, 5, 2, 2},
	{"loops k, l; externals p; p^2 = 1; lines 1..6; D1 = k^2; D2 = l^2; D3 = (k + p)^2 - 1; D4 = (k - p)^2 - 1; D5 = (k + l + p)^2 - 1; D6 = (l + p)^2 - 1; D7 = l.p", 7, 6, 2, 3},
	{"loops k, l; externals p; p^2 = 0; cut = [1]; D1 = k^2 - 1; D2 = l^2 - 2; D3 = (k - l)^2; D4 = (k + p)^2 - 3; D5 = (l + p)^2 - 2", 5, 5, 2, 3},
}

func randomIndices(random *rand.Rand, size, lines int) string {
	indices := make([]string, size)
	for a := range indices {
		n := -random.IntN(2)
		if a < lines {
			n = []int{-1, 0, 1, 1, 1, 2}[random.IntN(6)]
		}
		indices[a] = fmt.Sprint(n)
	}
	return strings.Join(indices, ",")
}

// The raw relations treat all scalar products as independent, and know nothing of partial fractions.
func TestRawRelationsOfSingularFamiliesVanish(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, f := range singularFamilies {
		script := "symbols a; family f { " + f.definition + " }\nR = relations(f); sums = []; single = []\n"
		for range 8 {
			seed := randomIndices(random, f.size, f.lines)
			script += fmt.Sprintf("sums = [sums, R[%d,%d](%s)]; single = [single, f(%[3]s)]\n", 1+random.IntN(f.loops), 1+random.IntN(f.momenta), seed)
		}
		script += `assert integrals(reduce(sums)) == []
			basis = masters(f)
			assert reduce(basis) == basis
			reached = integrals(reduce(single))
			assert len(reached) > 0 and len(integrals([basis, reached])) == len(basis)
			assert apart(apart(single)) == apart(single)`
		in, _ := newInterpreter()
		if err := in.Run(t.Context(), "test", script); err != nil {
			t.Errorf("%s: %v", f.definition, err)
		}
	}
}

// With numbers for k^2 and k.p, an integrand is a number.
func TestPartialFractionsKeepTheIntegrand(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	script := "family f { " + singularFamilies[0].definition + ` }
		kk = 13/7; kp = -5/11
		values = [kk, kk + 2 kp, kk - 2 kp, kk - 7]
		func integrand(x) {
			sum = 0
			for i in integrals(x) {
				n = indices(i)
				sum = sum + coefficient(x, i) / (values[1]^n[1] values[2]^n[2] values[3]^n[3] values[4]^n[4])
			}
			return sum
		}
		assert apart(f(0,1,1,0)) == (f(1,1,0,0) + f(1,0,1,0))/2
	`
	for range 40 {
		script += fmt.Sprintf(`x = f(%d,%d,%d,%d)
			assert integrand(apart(x)) == integrand(x)
			for i in integrals(apart(x)) {
				used = 0
				for n in indices(i) { if n != 0 { used = used + 1 } }
				assert used <= 2
			}
		`, random.IntN(7)-2, random.IntN(7)-2, random.IntN(7)-2, random.IntN(7)-2)
	}
	verifying(t, script)
}

func TestWhatASingularFamilyCannotDoIsRefused(t *testing.T) {
	const twice = "family f { loops k; D1 = k^2 - 1; D2 = k^2 - 2"
	for script, want := range map[string]string{
		twice + " }; solve lambda for f":                                                     "D2 is linear in D1",
		twice + " }; baikov(f)":                                                              "D2 is linear in D1",
		twice + "; cut = 1..2 }; reduce(f(1,1))":                                             "cut lines of family f are dependent",
		twice + "; zero_sectors = [[1]] }; reduce(f(1,1))":                                   "cannot have zero sectors",
		twice + "; lines [1] }; reduce(f(1,1))":                                              "which is a numerator",
		twice + " }; apart(f(1,1000))":                                                       "120",
		twice + "; cut = [3] }":                                                              "D3 is cut but is no line",
		twice + "; cut = [1]; cut = [2] }":                                                   "cut is given twice",
		twice + "; top_sectors = [1, 2] }":                                                   "expected a list of sectors",
		twice + "; top_sectors = [] }":                                                       "at least one line",
		twice + "; top_sectors = [[1, 3]] }":                                                 "has no line 3",
		twice + "; top_sectors = [[1]]; lines 1..2 }":                                        "the top sectors have the lines [1], not [1, 2]",
		"family f { loops k; externals n; n^2 = 0; D1 = k^2 - 1; D2 = k.n }; reduce(f(1,1))": "D2 of family f is zero",
	} {
		in, _ := newInterpreter()
		if err := in.Run(t.Context(), "test", script); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot the error %v, want %q", script, err, want)
		}
	}
}
