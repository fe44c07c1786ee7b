package draw

import (
	"encoding/xml"
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/scalar"
	"ibp/internal/baikov/roots"
	"ibp/internal/baikov/roots/rootstest"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/family/familytest"
)

// randomMomenta routes a random graph without bridges, and hides the routing.
func randomMomenta(random *rand.Rand, loops int) [][]*big.Rat {
	edges, vertices := [][2]int{{0, 0}}, 1
	end := func() int {
		if random.IntN(4) == 0 {
			return random.IntN(vertices)
		}
		split := random.IntN(len(edges))
		edges = append(edges, [2]int{vertices, edges[split][1]})
		edges[split][1] = vertices
		vertices++
		return vertices - 1
	}
	for range loops - 1 {
		from, to := end(), end()
		edges = append(edges, [2]int{from, to})
	}
	random.Shuffle(len(edges), func(i, k int) { edges[i], edges[k] = edges[k], edges[i] })
	incidence := linalg.Zeros(rationals, vertices, len(edges))
	for line, edge := range edges {
		if edge[0] != edge[1] {
			incidence[edge[0]][line], incidence[edge[1]][line] = big.NewRat(1, 1), big.NewRat(-1, 1)
		}
	}
	cycles := linalg.Kernel(rationals, incidence, len(edges))
	for i := 1; i < loops; i++ {
		linalg.AddMultiple(rationals, cycles[i], big.NewRat(random.Int64N(5)-2, 1), cycles[random.IntN(i)])
	}
	return linalg.Transpose(cycles)
}

func TestRandomGraphsAreFoundAndTheirLabelsKeptApart(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for round := range 60 {
		loops := 1 + round%10
		momenta := randomMomenta(random, loops)
		graphs, err := Find(t.Context(), momenta, loops)
		if err != nil {
			t.Fatalf("%v: %v", momenta, err)
		}
		lines := slices.Repeat([]Line{{Label: "-15/2", Dots: round % 3}}, len(momenta))
		for _, g := range graphs {
			loops -= len(g.Edges) - g.Vertices + 1
			if round >= 20 {
				continue
			}
			labels := newFigure(g, lines, nil).labels
			for i, l := range labels {
				if slices.ContainsFunc(labels[:i], func(other label) bool { return other.gap(l.box) == 0 }) {
					t.Errorf("labels meet in %v", g)
				}
			}
		}
		if loops != 0 {
			t.Errorf("%v has the wrong number of loops", graphs)
		}
	}
}

func TestMomentaWithoutAGraph(t *testing.T) {
	for name, momenta := range map[string][][]int64{
		"four lines at two loops": {{1, 0}, {0, 1}, {1, 1}, {1, -1}},
		"Fano plane modulo 2":     {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 1, 0}, {1, 0, 1}, {0, 1, 1}, {1, 1, 1}},
		"dual of K5":              {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}, {1, -1, 0, 0}, {1, 0, -1, 0}, {1, 0, 0, -1}, {0, 1, -1, 0}, {0, 1, 0, -1}, {0, 0, 1, -1}},
	} {
		if graphs, err := Find(t.Context(), linalg.Map(momenta, rationals.FromInt), len(momenta[0])); !errors.Is(err, ErrNoGraph) {
			t.Errorf("%s: %v, %v", name, graphs, err)
		}
	}
}

func diagram(t *testing.T, f *family.Family) *Diagram {
	t.Helper()
	symbolic, err := family.Convert(f, scalar.Field{}, func(x *big.Rat) (scalar.Scalar, error) { return scalar.FromRat(x), nil })
	if err != nil {
		t.Fatal(err)
	}
	indices := make([]int, f.Size())
	for _, line := range f.Lines {
		indices[line] = 1
	}
	d, err := NewDiagram(t.Context(), symbolic, indices, "a<b")
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestEachExternalMomentumIsALeg(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 10 {
		box, _ := familytest.Reroute(familytest.DoubleBox(), random)
		d := diagram(t, box)
		var legs []string
		for _, leg := range d.Graphs[0].Legs {
			legs = append(legs, d.LegName(leg))
		}
		if slices.Sort(legs); fmt.Sprintf("%q", legs) != `["q1" "q1 + q2 + q3" "q2" "q3"]` {
			t.Errorf("legs = %q", legs)
		}
	}
}

func TestLettersOfALegendAreNoSymbols(t *testing.T) {
	a, c := scalar.Symbol("a"), scalar.Symbol("c")
	d := diagram(t, familytest.Banana(1, 1, 1))
	d.LabelWith([]scalar.Scalar{a.Add(c), a.Add(c), a.Sub(c)})
	if got := strings.Join(d.Caption, "; "); !strings.HasSuffix(got, "b = a + c; e = a − c") {
		t.Errorf("the legend is %s", got)
	}
}

func TestRootIsLabelledAsInThePaper(t *testing.T) {
	f := familytest.Moebius(6)
	found, err := roots.SolveSymbolic(t.Context(), rootstest.Exact(f), f.Lines)
	if err != nil {
		t.Fatal(err)
	}
	d := diagram(t, f)
	d.LabelWith(found[0].Lambda)
	svg, err := SVG(t.Context(), d.Picture)
	if err != nil {
		t.Fatal(err)
	}
	var parsed struct {
		Caption []string `xml:"text"`
		Labels  []string `xml:"g>g>text"`
	}
	if err := xml.Unmarshal([]byte(svg), &parsed); err != nil {
		t.Fatal(err)
	}
	if got := strings.Join(parsed.Labels, ""); got != "accccbeeebbeeeb" || !slices.Contains(parsed.Caption, "e = (57 − 3√41)/16") {
		t.Errorf("labels %s, caption %q", got, parsed.Caption)
	}
	if bold := strings.Count(svg, `stroke="black" stroke-width="4.5"`); bold != 1 {
		t.Errorf("%d lines are bold", bold)
	}
}
