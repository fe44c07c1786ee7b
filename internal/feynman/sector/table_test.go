package sector

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"ibp/internal/algebra/linalg"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/family/familytest"
)

var rationals linalg.Field[*big.Rat] = linalg.Rationals{}

func classesOf(t *testing.T, f *family.Family, cut Set, symmetries bool) (table *Table, classes []*Class) {
	t.Helper()
	table, err := NewTable(f, cut, symmetries)
	if err == nil {
		err = table.Prepare(t.Context(), len(f.Lines))
	}
	if err != nil {
		t.Fatal(err)
	}
	for lines := range len(f.Lines) + 1 {
		classes = append(classes, table.Level(lines)...)
	}
	return table, classes
}

// partition spells the classes with their lines renumbered, in an order of its own.
func partition(classes []*Class, place []int) string {
	var texts []string
	for _, class := range classes {
		var members []Set
		for _, s := range class.Members {
			lines := s.Lines()
			for j := range lines {
				if place != nil {
					lines[j] = place[lines[j]]
				}
			}
			members = append(members, SetOf(lines))
		}
		slices.Sort(members)
		texts = append(texts, fmt.Sprint(members))
	}
	slices.Sort(texts)
	return fmt.Sprint(texts)
}

func changed(f *family.Family, change func(*family.Definition[*big.Rat])) *family.Family {
	definition := f.Definition
	change(&definition)
	return familytest.Must(definition)
}

// kite is the two-loop propagator with equal masses.
func kite(mass int64) *family.Family {
	return familytest.FromMomenta("kite", [][]*big.Rat{{big.NewRat(7, 3)}},
		[]int64{1, 0, 0, mass}, []int64{0, 1, 0, mass}, []int64{1, 0, 1, mass}, []int64{0, 1, 1, mass}, []int64{1, -1, 0, mass})
}

// euclidean is the sunrise whose first denominator is 1 - k^2.
func euclidean() *family.Family {
	return changed(familytest.Banana(1, 1, 1), func(d *family.Definition[*big.Rat]) {
		d.Denominators = slices.Clone(d.Denominators)
		first := &d.Denominators[0]
		first.Form, first.Constant = linalg.Map(first.Form, func(x *big.Rat) *big.Rat { return new(big.Rat).Neg(x) }), big.NewRat(1, 1)
	})
}

func someFamilies() []*family.Family {
	return []*family.Family{
		familytest.Tetrahedron(1), familytest.Tetrahedron(1, 1, 1, 1, 1, 1), familytest.Tetrahedron(1, 2, 0, 0, 2, 1),
		familytest.Banana(1, 1, 1, 2), familytest.Moebius(4), kite(0), kite(1), familytest.DoubleBox(), euclidean(),
	}
}

func TestClassesOfKnownGraphs(t *testing.T) {
	sunrise := familytest.Banana(1, 1, 1)
	for _, c := range []struct {
		family     *family.Family
		cut        Set
		symmetries bool
		want       string
	}{
		{familytest.Tetrahedron(), 0, true, "[]"},
		{familytest.Banana(0, 0, 1), 0, true, "[[[1, 2, 3]]]"},
		{familytest.Banana(0, 1, 1), 0, true, "[[[1, 2, 3]] [[2, 3]]]"},
		{familytest.Banana(1, 1, 2), 0, true, "[[[1, 2, 3]] [[1, 2]] [[1, 3] [2, 3]]]"},
		{euclidean(), 0, true, "[[[1, 2, 3]] [[1, 2] [1, 3] [2, 3]]]"},
		{sunrise, 0, false, "[[[1, 2, 3]] [[1, 2]] [[1, 3]] [[2, 3]]]"},
		{sunrise, SetOf([]int{2}), false, "[[[1, 2, 3]] [[1, 3]] [[2, 3]]]"},
		{changed(sunrise, func(d *family.Definition[*big.Rat]) { d.Cut = []int{2} }), 0, true, "[[[1, 2, 3]] [[1, 3] [2, 3]]]"},
		{changed(sunrise, func(d *family.Definition[*big.Rat]) { d.ZeroSectors = [][]int{{0, 1}} }), 0, false, "[[[1, 2, 3]] [[1, 3]] [[2, 3]]]"},
		// The kite, two bubbles, a bubble in a bubble four times, and the sunrise twice.
		{kite(0), 0, true, "[[[1, 2, 3, 4, 5]] [[1, 2, 3, 4]] [[1, 2, 3, 5] [1, 2, 4, 5] [1, 3, 4, 5] [2, 3, 4, 5]] [[2, 3, 5] [1, 4, 5]]]"},
	} {
		if _, classes := classesOf(t, c.family, c.cut, c.symmetries); partition(classes, nil) != c.want {
			t.Errorf("%s has the classes %s, not %s", c.family.Name, partition(classes, nil), c.want)
		}
	}
}

// Its 16 spanning trees leave three tadpoles; four lines make a banana or a sunrise times a tadpole.
func TestClassesOfTheMassiveTetrahedron(t *testing.T) {
	_, classes := classesOf(t, familytest.Tetrahedron(1, 1, 1, 1, 1, 1), 0, true)
	var sizes []int
	for _, class := range classes {
		sizes = append(sizes, len(class.Members))
	}
	if slices.Sort(sizes); !slices.Equal(sizes, []int{1, 3, 6, 12, 16}) {
		t.Errorf("the classes have %v members", sizes)
	}
}

func TestClassesSurviveRerouting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, f := range someFamilies() {
		for _, symmetries := range []bool{true, false} {
			rerouted, place := familytest.Reroute(f, random)
			_, before := classesOf(t, f, 0, symmetries)
			_, after := classesOf(t, rerouted, 0, symmetries)
			if want, got := partition(before, place), partition(after, nil); got != want || len(before) == 0 {
				t.Errorf("%s has the classes\n%s\nand rerouted\n%s", f.Name, want, got)
			}
		}
	}
}

// symanzik returns U and F/U of the sum of weights[a] D_a, in rational numbers.
func symanzik(f *family.Family, weights []int64) string {
	loops := len(f.Loops)
	form, ratio := linalg.Zeros(rationals, f.Momenta(), f.Momenta()), new(big.Rat)
	for a, d := range f.Denominators {
		weight := big.NewRat(weights[a], 1)
		for i, row := range d.Form {
			linalg.AddMultiple(rationals, form[i], weight, row)
		}
		ratio.Add(ratio, rationals.Mul(weight, d.Constant))
	}
	minor := func(rows, columns []int) *big.Rat {
		m := linalg.Zeros(rationals, len(rows), len(rows))
		for i, row := range rows {
			for k, column := range columns {
				m[i][k] = form[row][column]
			}
		}
		return linalg.Det(rationals, m)
	}
	inner := (Set(1)<<loops - 1).Lines()
	u := minor(inner, inner)
	for i, row := range f.Gram {
		for k, product := range row {
			bordered := minor(slices.Concat(inner, []int{loops + i}), slices.Concat(inner, []int{loops + k}))
			ratio.Add(ratio, rationals.Mul(product, new(big.Rat).Quo(bordered, u)))
		}
	}
	return fmt.Sprint(u, ratio)
}

// checkSymmetry compares the Symanzik polynomials at a random point. Where there is
// a change of momenta, they must agree with a weight on every numerator too.
func checkSymmetry(t *testing.T, f *family.Family, s *Symmetry, random *rand.Rand) (hasImages bool) {
	t.Helper()
	weights, moved := make([]int64, f.Size()), make([]int64, f.Size())
	var reached Set
	for _, a := range s.From.Lines() {
		weights[a], reached = 1+random.Int64N(1<<30), reached|1<<s.Place[a]
		moved[s.Place[a]] = int64(s.Sign[a]) * weights[a]
	}
	if reached != s.To || symanzik(f, weights) != symanzik(f, moved) {
		t.Errorf("%s: %v is not %v under %v", f.Name, s.From, s.To, s.Place)
	}
	if s.Images() == nil {
		return false
	}
	image := changed(f, func(d *family.Definition[*big.Rat]) { d.Denominators = nil })
	image.Denominators = nil
	for a, linear := range s.Images() {
		d := family.Denominator[*big.Rat]{Form: linalg.Zeros(rationals, f.Momenta(), f.Momenta()), Constant: linear.Constant}
		for b, c := range linear.Coefficients {
			for i, row := range f.Denominators[b].Form {
				linalg.AddMultiple(rationals, d.Form[i], c, row)
			}
			d.Constant = rationals.Add(d.Constant, rationals.Mul(c, f.Denominators[b].Constant))
		}
		image.Denominators, weights[a] = append(image.Denominators, d), 1+random.Int64N(1<<30)
	}
	if symanzik(f, weights) != symanzik(image, weights) {
		t.Errorf("%s: the numerators of %v are not those of %v", f.Name, s.From, s.To)
	}
	return true
}

func TestSymmetriesKeepTheSymanzikPolynomials(t *testing.T) {
	if testing.Short() {
		t.Skip("shorter tests run the same concurrent code")
	}
	random := rand.New(rand.NewPCG(2, 2))
	for _, f := range someFamilies() {
		f, _ = familytest.Reroute(f, random)
		table, classes := classesOf(t, f, 0, true)
		withImages := 0
		for _, class := range classes {
			symmetries := table.Automorphisms(class)
			for _, s := range class.Members[1:] {
				symmetries = append(symmetries, table.ToRepresentative(s))
			}
			for _, s := range symmetries {
				if s.To != class.Representative() {
					t.Errorf("%s: %v goes to %v, not to %v", f.Name, s.From, s.To, class.Representative())
				}
				if checkSymmetry(t, f, s, random) {
					withImages++
				} else if len(f.Externals) == 0 {
					t.Errorf("%s: no change of momenta takes %v to %v", f.Name, s.From, s.To)
				}
			}
		}
		if withImages == 0 {
			t.Errorf("%s has no symmetry with a change of momenta", f.Name)
		}
	}
}

func TestAutomorphismsGenerateTheWholeGroup(t *testing.T) {
	for f, want := range map[*family.Family]int{
		familytest.Tetrahedron(1, 1, 1, 1, 1, 1): 24, familytest.Tetrahedron(1): 4, familytest.Banana(1, 1, 1, 1, 2): 24,
		familytest.Moebius(4): 8, familytest.DoubleBox(): 4, kite(0): 4,
	} {
		table, _ := classesOf(t, f, 0, true)
		generators := table.Automorphisms(table.Class(SetOf(f.Lines)))
		group := [][]int{f.Lines}
		for i := 0; i < len(group); i++ {
			for _, s := range generators {
				next := slices.Clone(group[i])
				for j, a := range next {
					next[j] = s.Place[a]
				}
				if !slices.ContainsFunc(group, func(known []int) bool { return slices.Equal(known, next) }) {
					group = append(group, next)
				}
			}
		}
		if len(group) != want {
			t.Errorf("%s has %d symmetries, not %d", f.Name, len(group), want)
		}
	}
}
