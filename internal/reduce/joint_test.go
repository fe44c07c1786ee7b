package reduce

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"ibp/internal/feynman/family"
	"ibp/internal/feynman/family/familytest"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/bylaporta"
	"ibp/internal/reduce/identity"
	"ibp/internal/support/job"
)

// jointly reduces by a joint elimination, which the default takes only for large families.
func jointly(t *testing.T, r *Reducer, targets []identity.Target, o Options) {
	t.Helper()
	cf, err := r.onCut(o)
	if err == nil {
		err = cf.prepare(t.Context())
	}
	var scope *bylaporta.Scope
	if err == nil {
		scope, err = cf.joint.Scope(t.Context(), targets, 0, math.Inf(1))
	}
	if err == nil {
		err = cf.joint.Eliminate(t.Context(), scope)
	}
	if err != nil || !cf.joint.Knows(targets) {
		t.Fatalf("the targets are not reduced: %v", err)
	}
}

func TestAJointEliminationAgreesWithTheRules(t *testing.T) {
	eachFamily(t, func(t *testing.T, f *family.Family, random *rand.Rand) {
		o, r := Options{NoSymmetries: random.IntN(3) == 0}, New(f)
		targets := integrals([][]int{randomIntegral(f, random, 0, 1), randomIntegral(f, random, 1, 2), randomIntegral(f, random, 0, 0)})
		corner := randomIntegral(f, random, 0, 0)
		targets = append(targets, rawIdentity(identity.Relations(f)[0], corner))
		jointly(t, r, targets, o)
		// The later targets find the tape of the earlier ones.
		for i := range targets {
			compare(t, "joint", mustReduce(t, r, targets[i:i+1], o), mustReduce(t, New(f), targets[i:i+1], Options{NoSymmetries: o.NoSymmetries, Method: Rules}))
		}
	})
}

func TestAJointEliminationFindsHiddenRelations(t *testing.T) {
	f, o := familytest.Tetrahedron(1, 1, 0, 0, 1, 0), Options{NoSymmetries: true}
	r := New(f)
	cf, _ := r.onCut(o)
	want := mustMasters(t, r, o)
	sectors, _ := cf.irregularAmong(t.Context(), cf.classes())
	sum, _ := cf.randomRelation(t.Context(), sectors, 0)
	jointly(t, r, []identity.Target{sum}, o)
	surplus := len(cf.surplus)
	cf.search = search{}
	if got := mustMasters(t, r, o); surplus == 0 || !reflect.DeepEqual(got, want) {
		t.Errorf("the masters are %v instead of %v, with %d surplus ones", got, want, surplus)
	}
}

func TestTargetsThatOutgrowOneTapeLeaveTheEliminationWhole(t *testing.T) {
	f := familytest.Moebius(4)
	var list [][]int
	for indices := range identity.Spread(sector.SetOf(f.Lines).Corner(f.Size()), identity.AllLines(f.Size()).Lines(), 1) {
		list = append(list, slices.Clone(indices))
	}
	r, targets := New(f), integrals(list)
	jointly(t, r, targets, Options{})
	cf, _ := r.onCut(Options{})
	small := job.With(t.Context(), job.Settings{Memory: 1 << 16})
	if _, err := cf.joint.Plan(small, targets); !errors.Is(err, bylaporta.ErrManyTargets) {
		t.Fatalf("one tape takes them all: %v", err)
	}
	compare(t, "after the refusal", mustReduce(t, r, targets, Options{}), mustReduce(t, New(f), targets, Options{Method: Rules}))
}
