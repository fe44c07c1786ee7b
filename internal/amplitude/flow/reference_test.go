package flow_test

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/big"
	"os"
	"strconv"
	"strings"
	"testing"

	"ibp/internal/algebra/bigcomplex"
	"ibp/internal/algebra/scalar"
	"ibp/internal/amplitude/flow"
	"ibp/internal/feynman/family"
	"ibp/interp"
	"ibp/stdlib"
)

// A reference is a series that was computed by another method: see testdata/README.md.
type reference struct {
	Name, Family, Integral string
	D0                     json.Number
	Lowest, Digits         int
	Coefficients           [][2]string
}

func references(t testing.TB) (list []reference) {
	text, err := os.ReadFile("testdata/values.json")
	if err == nil {
		err = json.Unmarshal(text, &list)
	}
	if err != nil {
		t.Fatal(err)
	}
	return list
}

// parse returns the family f that a script defines, as a term without indices.
func parse(t testing.TB, script string) flow.Term {
	t.Helper()
	in := interp.New(stdlib.Library(), interp.PlainOutput{Results: io.Discard, Notes: io.Discard})
	if err := in.Run(context.Background(), "test", script); err != nil {
		t.Fatal(err)
	}
	value, _ := in.Lookup("f")
	if f, imaginary := family.RealAndImaginary(value.(*interp.Family).Symbolic); f != nil {
		return flow.Term{Family: f, Imaginary: imaginary}
	}
	f, err := value.(*interp.Family).Numeric()
	if err != nil {
		t.Fatal(err)
	}
	return flow.Term{Family: f}
}

func integral(t flow.Term, indices ...int) []flow.Term {
	t.Indices, t.Coefficient = append(indices, make([]int, t.Family.Size()-len(indices))...), scalar.Int(1)
	return []flow.Term{t}
}

func decimal(text string) *big.Float {
	x, _, _ := big.ParseFloat(text, 10, 400, big.ToNearestEven)
	return x
}

// check compares at most the digits that a reference has.
func (r reference) check(t testing.TB, digits int) {
	var indices []int
	for text := range strings.SplitSeq(strings.Trim(r.Integral, "f()"), ",") {
		n, _ := strconv.Atoi(text)
		indices = append(indices, n)
	}
	sums := [][]flow.Term{integral(parse(t, r.Family), indices...)}
	d, _ := new(big.Rat).SetString(r.D0.String())
	series, err := flow.New().Series(t.Context(), sums, d, r.Lowest+len(r.Coefficients)-1, flow.Options{Digits: digits})
	if err != nil {
		t.Fatal(err)
	}
	r.compare(t, series[0], digits)
}

func (r reference) compare(t testing.TB, s flow.Series, digits int) {
	for s.Lowest < r.Lowest && s.Coefficients[0].Value.IsZero() { // not proved to vanish
		s.Lowest, s.Coefficients = s.Lowest+1, s.Coefficients[1:]
	}
	if s.Lowest != r.Lowest || len(s.Coefficients) != len(r.Coefficients) {
		t.Fatalf("got %v", s)
	}
	for i, got := range s.Coefficients {
		want := bigcomplex.Complex{Re: decimal(r.Coefficients[i][0]), Im: decimal(r.Coefficients[i][1])}
		claimed := bigcomplex.Real(got.Error).Log2()
		if claimed > want.Log2()-float64(digits)*math.Log2(10) || got.Value.Sub(want).Log2() > max(claimed, want.Log2()-float64(cmp.Or(r.Digits, 35))*math.Log2(10)) {
			t.Errorf("eps^%d: got %v within %g, want %v", r.Lowest+i, got.Value, got.Error, want)
		}
	}
}

// slowTargets are the seconds that 30 digits may take on two cores. The other entries have 10, or 1 at one loop.
var slowTargets = map[string]float64{
	"double_box": 60, "propagator3_nonplanar": 60, "propagator4_zigzag": 120, "vacuum4_wheel": 120, "banana5_vacuum": 600,
}

func TestQuickReferences(t *testing.T) {
	for _, r := range references(t) {
		if slowTargets[r.Name] == 0 && (r.isOneLoop() || !testing.Short()) {
			t.Run(r.Name, func(t *testing.T) { r.check(t, cmp.Or(r.Digits, 30)) })
		}
	}
}

func (r reference) isOneLoop() bool { return strings.Contains(r.Family, "loops k\n") }

// BenchmarkReferences starts each entry with nothing remembered.
func BenchmarkReferences(b *testing.B) {
	for _, digits := range []int{30, 60} {
		for _, r := range references(b) {
			b.Run(fmt.Sprintf("digits=%d/%s", digits, r.Name), func(b *testing.B) {
				for b.Loop() {
					r.check(b, digits)
				}
				target := cmp.Or(slowTargets[r.Name], 10)
				if r.isOneLoop() {
					target = 1
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(b.Elapsed().Seconds()/float64(b.N), "wall-s")
				b.ReportMetric(target*math.Pow(float64(digits)/30, 3), "target-s")
			})
		}
	}
}
