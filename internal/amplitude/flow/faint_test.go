package flow_test

import (
	"errors"
	"flag"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"ibp/internal/algebra/bigcomplex"
	"ibp/internal/algebra/scalar"
	"ibp/internal/amplitude/flow"
	"ibp/internal/support/job"
)

var integrals = flag.Int("integrals", 16, "the number of random integrals whose poles are counted")

func tenTo(n int) *big.Rat {
	x, _ := new(big.Rat).SetString(fmt.Sprint("1e", n))
	return x
}

func toPower(x *big.Rat, n int) *big.Rat {
	power, _ := scalar.FromRat(x).Pow(n)
	r, _ := power.Rat()
	return r
}

func scaled(c scalar.Scalar, terms []flow.Term) []flow.Term {
	terms[0].Coefficient = c
	return terms
}

// hasPole checks the residue in a series, and that no number is given at d itself.
func hasPole(t *testing.T, name string, sum []flow.Term, d *big.Rat, residue bigcomplex.Complex) {
	t.Helper()
	e, o := flow.New(), flow.Options{Digits: digits}
	series, err := e.Series(t.Context(), [][]flow.Term{sum}, d, 0, o)
	if err != nil || series[0].Lowest > -1 || !agrees(series[0].Coefficients[-1-series[0].Lowest], residue) {
		t.Errorf("%s: got %v, %v; want the residue %v", name, series, err, residue)
	}
	values, err := e.Values(t.Context(), [][]flow.Term{sum}, d, o)
	if pole, ok := errors.AsType[*flow.PoleError](err); !ok || pole.Order != 1 {
		t.Errorf("%s: got %v, %v; want a simple pole", name, values, err)
	}
}

// Near k = -q the integrand is 1/((q^2 - 1)^n ((k + q)^2)^2), whose pole is -1/(eps (q^2 - 1)^n).
func TestFaintInfraredPoles(t *testing.T) {
	skipIfShort(t)
	for _, c := range []struct{ sign, decades, n int }{{-1, 0, 60}, {-1, 1, 30}, {-1, 4, 9}, {-1, 8, 5}, {1, 8, 4}, {-1, 14, 4}, {1, -8, 3}} {
		square := new(big.Rat).Mul(big.NewRat(int64(c.sign), 1), tenTo(c.decades))
		text := fmt.Sprintf("family f { loops k; externals q; q^2 = %s; D1 = k^2 - 1; D2 = (k + q)^2 }", square)
		residue := toPower(square.Sub(square, big.NewRat(1, 1)), -c.n)
		hasPole(t, text, integral(parse(t, text), c.n, 2), four, bigcomplex.FromRat(residue, 200).Neg())
	}
}

// A tadpole with two powers is 1/eps + ..., and the bubble at threshold is -sqrt(pi)/(2 eps) + ... around d = 3.
// Power counting does not see that pole.
func TestFaintPolesInSums(t *testing.T) {
	skipIfShort(t)
	light, heavy := parse(t, "family f { loops k; D1 = k^2 - 1 }"), parse(t, "family f { loops k; D1 = k^2 - 2 }")
	threshold := parse(t, "family f { loops k; externals q; q^2 = 4; D1 = k^2 - 1; D2 = (k + q)^2 - 1 }")
	for _, decades := range []int{-5, -20, -45, -150} {
		tiny, name := scalar.FromRat(tenTo(decades)), fmt.Sprint("10^", decades)
		size := bigcomplex.FromRat(tenTo(decades), 200)
		hasPole(t, "beside "+name, slices.Concat(integral(light, 3), scaled(tiny, integral(heavy, 2))), four, size)
		hasPole(t, "cancelling to "+name, slices.Concat(integral(light, 2), scaled(tiny.Sub(scalar.Int(1)), integral(heavy, 2))), four, size)
		root := bigcomplex.Real(bigcomplex.Pi(200)).Pow(big.NewRat(1, 2))
		hasPole(t, "threshold "+name, slices.Concat(integral(heavy, 1), scaled(tiny, integral(threshold, 1, 1))), big.NewRat(3, 1), size.Mul(root).Shift(-1).Neg())
	}
}

// At d = 4 the second term vanishes, and a tadpole with n powers is (-1)^n/((n - 1) (n - 2) m^(2 n - 4)).
func TestFaintValuesBesideAZero(t *testing.T) {
	vanishing := scaled(scalar.D().Sub(scalar.Int(4)), integral(parse(t, "family f { loops k; D1 = k^2 - 1 }"), 3))
	for _, c := range []struct{ decades, n int }{{-12, 5}, {2, 4}, {6, 3}, {12, 5}, {30, 6}, {3, 40}} {
		heavy := parse(t, fmt.Sprintf("family f { loops k; D1 = k^2 - 10^(%d) }", c.decades))
		want := new(big.Rat).Mul(tenTo(c.decades*(2-c.n)), big.NewRat(int64(1-c.n%2*2), int64((c.n-1)*(c.n-2))))
		got, err := flow.New().Values(t.Context(), [][]flow.Term{slices.Concat(integral(heavy, c.n), vanishing)}, four, flow.Options{Digits: digits})
		if err != nil || !agrees(got[0], bigcomplex.FromRat(want, 200)) {
			t.Errorf("%v: got %v, %v", c, got, err)
		}
	}
}

func TestAPoleThatCancelsGetsANote(t *testing.T) {
	light, heavy := parse(t, "family f { loops k; D1 = k^2 - 1 }"), parse(t, "family f { loops k; D1 = k^2 - 2 }")
	for _, c := range []struct {
		powers int
		noted  bool
	}{{2, true}, {3, false}} {
		var notes string
		ctx := job.With(t.Context(), job.Settings{Note: func(text string) { notes += text }})
		sum := slices.Concat(integral(light, c.powers), scaled(scalar.Int(-1), integral(heavy, c.powers)))
		_, err := flow.New().Values(ctx, [][]flow.Term{sum}, four, flow.Options{Digits: digits})
		if err != nil || strings.Contains(notes, "a pole at d = 4 is not proved absent") != c.noted {
			t.Errorf("%d powers: got the notes %q, %v", c.powers, notes, err)
		}
	}
}

// Without power counting, every order that the number of lines allows is computed.
func TestPowerCountingMissesNoPole(t *testing.T) {
	skipIfShort(t)
	random, sharp := rand.New(rand.NewPCG(11, 12)), 0
	counted, plain := flow.New(), flow.NewUncounted()
	shapes := []struct {
		text        string
		lines, size int
	}{
		{"loops k; externals a, b; a^2 = #; b^2 = -#; (a + b)^2 = -7; D1 = k^2 - #; D2 = (k + a)^2 - #; D3 = (k - b)^2 - #", 3, 3},
		{"loops k; externals a, b; a^2 = #; b^2 = #; (a + b)^2 = 7; D1 = k^2 - #; D2 = (k + a)^2 - #; D3 = k.b", 2, 3},
		{"loops k, l; D1 = k^2 - 1; D2 = (k + l)^2 - #; D3 = l^2 - #", 3, 3},
		{"loops k, l; externals q; q^2 = 1 - 2*#; D1 = k^2; D2 = (k + l + q)^2 - #; D3 = l^2", 3, 5},
	}
	for trial := range *integrals {
		shape := shapes[trial%len(shapes)]
		for strings.Contains(shape.text, "#") {
			shape.text = strings.Replace(shape.text, "#", fmt.Sprint(random.IntN(2)), 1)
		}
		indices := make([]int, shape.size)
		for a := range indices {
			indices[a] = -random.IntN(3)
			if a < shape.lines {
				indices[a] += 3
			}
		}
		sums, d := [][]flow.Term{integral(parse(t, "family f {"+shape.text+"}"), indices...)}, big.NewRat([]int64{2, 3, 4, 4, 6}[random.IntN(5)], 1)
		got, err := counted.Series(t.Context(), sums, d, 0, flow.Options{Digits: 3})
		want, other := plain.Series(t.Context(), sums, d, 0, flow.Options{Digits: 3})
		if err != nil || other != nil {
			t.Fatalf("%s, %v: %v, %v", shape.text, indices, err, other)
		}
		start := 1
		if first := slices.IndexFunc(want[0].Coefficients, func(n flow.Number) bool { return !n.Value.IsZero() }); first >= 0 {
			start = want[0].Lowest + first
		}
		if bound := counted.Proved(t.Context(), sums[0], d); bound > start && start < 1 || got[0].Lowest > start {
			t.Errorf("%s, %v at d = %v: starts at eps^%d, but the bound is %d and the series %v", shape.text, indices, d, start, bound, got)
		}
		if got[0].Lowest == start {
			sharp++
		}
	}
	if sharp < *integrals*3/4 {
		t.Errorf("only %d of %d series start with a coefficient other than 0", sharp, *integrals)
	}
	t.Log(sharp)
}
