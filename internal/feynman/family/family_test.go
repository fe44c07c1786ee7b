package family_test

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

func TestTwoLoopRelationIsThePapers(t *testing.T) {
	f := familytest.FromMomenta("f", nil, []int64{1, 0, 0}, []int64{0, 1, 0}, []int64{1, 1, 1})
	// R11 of (5.1), with lines counted from 0.
	const want = "1/1 [{-1/1 0 0} {-1/2 -1 2} {-1/2 0 2} {1/2 1 2} {-1/2 2 2}]"
	relation := f.Relations()[0][0]
	var terms []string
	for _, term := range relation.Terms {
		terms = append(terms, fmt.Sprintf("{%v %d %d}", term.Coefficient, term.Lower, term.Raise))
	}
	if got := fmt.Sprint(relation.Trace, terms); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestEachDenominatorExpressesAsItself(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for _, original := range []*family.Family{familytest.Prism(5), familytest.Banana(1, 2, 3, 4), familytest.DoubleBox()} {
		f, _ := familytest.Reroute(original, random)
		unit := linalg.Identity(f.Field, f.Size())
		for a, d := range f.Denominators {
			got := f.Express(d)
			if got.Constant.Sign() != 0 || !slices.EqualFunc(got.Coefficients, unit[a], func(x, y *big.Rat) bool { return x.Cmp(y) == 0 }) {
				t.Errorf("%s: D%d is %v", f.Name, a+1, got)
			}
			if _, ok := f.Propagator(a); !ok {
				t.Errorf("%s: D%d is not seen as a propagator", f.Name, a+1)
			}
		}
	}
}

func TestBadGraphsAreRefusedByName(t *testing.T) {
	for want, edges := range map[string][][2]int{
		"the graph has no loop": {{1, 2}},
		"line 2 of the graph lies in no loop, so it carries no momentum": {{1, 1}, {1, 2}, {2, 2}},
		"the denominators are dependent: D4 is linear in D3":             {{1, 2}, {1, 2}, {1, 3}, {3, 2}},
	} {
		definition, err := family.FromGraph(linalg.Rationals{}, "g", edges, slices.Repeat([]*big.Rat{new(big.Rat)}, len(edges)))
		if err == nil {
			err = familytest.Must(definition).Dependence()
		}
		if err == nil || err.Error() != want {
			t.Errorf("%v: got %v, want %s", edges, err, want)
		}
	}
}
