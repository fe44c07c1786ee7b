package reduce

import (
	"context"
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"ibp/internal/feynman/family"
	"ibp/internal/feynman/family/familytest"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/identity"
	"ibp/internal/reduce/joint"
	"ibp/internal/sampling/workdir"
	"ibp/internal/support/job"
)

// jointly reduces by a joint elimination, which the default takes only for large families.
func jointly(t *testing.T, r *Reducer, targets []identity.Target, o Options) {
	t.Helper()
	if err := eliminateJointly(t.Context(), r, targets, o, nil); err != nil {
		t.Fatal(err)
	}
}

// eliminateJointly keeps its parts in a folder, unless that is nil.
func eliminateJointly(ctx context.Context, r *Reducer, targets []identity.Target, o Options, folder *workdir.Folder) error {
	cf, err := r.onCut(o)
	if err != nil {
		return err
	}
	if err := cf.prepare(ctx); err != nil {
		return err
	}
	scope, err := cf.joint.Scope(ctx, targets, 0, math.Inf(1))
	if err != nil {
		return err
	}
	var stored *workdir.Learning
	if folder != nil {
		stored = folder.Learning(cf.key(scope.String(), nil))
	}
	if err := cf.joint.Eliminate(ctx, scope, stored); err != nil || cf.joint.Knows(targets) {
		return err
	}
	return errors.New("the targets are not reduced")
}

// The image of two numerators can lack two lines, in a sector that no relation meets.
func TestAJointEliminationMapsProductsOfNumerators(t *testing.T) {
	for seed, f := range []*family.Family{familytest.Moebius(4), familytest.Prism(4), familytest.Graph("k33", k33, 1, 1, 1, 1, 1, 1, 1, 1, 1)} {
		random := rand.New(rand.NewPCG(uint64(seed), 5))
		f, _ := familytest.Reroute(f, random)
		top := sector.SetOf(f.Lines)
		targets := integrals([][]int{withNumerators(f, top, random, 2), withNumerators(f, top&^(1<<f.Lines[1]), random, 2)})
		r := New(f)
		jointly(t, r, targets, Options{})
		compare(t, f.Name, mustReduce(t, r, targets, Options{}), mustReduce(t, New(f), targets, Options{Method: Rules}))
	}
}

func TestAJointEliminationTakesSymbols(t *testing.T) {
	f := withSymbolicMasses(t, familytest.Tetrahedron(5, 5, 7, 0, 5, 1))
	targets := integrals([][]int{{2, 1, 1, 1, 1, 1}, {1, 1, -2, 1, 1, 1}, {-1, 2, 1, 1, 0, 1}})
	r, _ := NewWithSymbols(f)
	other, _ := NewWithSymbols(f)
	jointly(t, r, targets, Options{})
	compare(t, "joint", mustReduce(t, r, targets, Options{}), mustReduce(t, other, targets, Options{Method: Rules}))
}

var k33 = [][2]int{{1, 4}, {1, 5}, {1, 6}, {2, 4}, {2, 5}, {2, 6}, {3, 4}, {3, 5}, {3, 6}}

// storedParts returns the content of each finished part.
func storedParts(t *testing.T, folder string) map[string]string {
	paths, _ := filepath.Glob(filepath.Join(folder, "*", "*.parts", "*-*[0-9]"))
	parts := map[string]string{}
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		parts[strings.TrimPrefix(path, folder)] = string(content)
	}
	return parts
}

func TestOthersComputeThePartsOfAJointElimination(t *testing.T) {
	f := familytest.Moebius(4)
	targets := integrals([][]int{{1, 2, 1, 1, 1, 1, 1, 1, 1, -1}})
	alone, shared := workdir.New(t.TempDir()), workdir.New(t.TempDir())
	if err := eliminateJointly(job.With(t.Context(), job.Settings{Threads: 1}), New(f), targets, Options{}, alone); err != nil {
		t.Fatal(err)
	}
	want := storedParts(t, alone.Path())

	shared.Delegate = func(int) bool { return true }
	order := func(previous *workdir.Order) *workdir.Order {
		lack, lacking := errors.AsType[*workdir.Lack](eliminateJointly(t.Context(), New(f), targets, Options{}, shared))
		if !lacking {
			t.Fatal("nothing is lacking")
		}
		return lack.Order(previous, 3)
	}
	help := func(ctx context.Context, o *workdir.Order, helper int) error {
		parts, err := shared.OrderedParts(ctx, o, helper, 3)
		if err != nil {
			return err
		}
		return joint.Help(ctx, parts)
	}
	first := order(nil)
	if again := order(first); first.Parts != len(want) || first.Parts < 5 || again.Fruitless != 1 {
		t.Fatalf("%d of %d parts are ordered, and then %+v", first.Parts, len(want), again)
	}

	// The first helper dies on its way up.
	dying, die := context.WithCancel(t.Context())
	defer die()
	err := help(job.With(dying, job.Settings{Report: func(p job.Progress) {
		if strings.HasSuffix(p.Phase, "8 lines") {
			die()
		}
	}}), first, 0)
	second := order(first)
	if err == nil || second.Parts >= first.Parts || second.Fruitless != 0 {
		t.Fatalf("after %v, the order is %+v", err, second)
	}
	if err := job.Each(job.With(t.Context(), job.Settings{Threads: 3}), 3, func(i int) error { return help(t.Context(), second, i) }); err != nil {
		t.Fatal(err)
	}
	if !maps.Equal(storedParts(t, shared.Path()), want) {
		t.Error("the parts depend on who has computed them")
	}
	r := New(f)
	if err := eliminateJointly(t.Context(), r, targets, Options{}, shared); err != nil {
		t.Fatal(err)
	}
	compare(t, "from parts", mustReduce(t, r, targets, Options{}), mustReduce(t, New(f), targets, Options{Method: Rules}))
}

func TestAJointEliminationAgreesWithTheRules(t *testing.T) {
	eachFamily(t, func(t *testing.T, f *family.Family, random *rand.Rand) {
		o, r := Options{NoSymmetries: random.IntN(3) == 0}, New(f)
		if random.IntN(3) == 0 {
			o.Cut = []int{f.Lines[random.IntN(len(f.Lines))]}
		}
		targets := integrals([][]int{randomIntegral(f, random, 0, 1), randomIntegral(f, random, 1, 2), randomIntegral(f, random, 0, 0)})
		corner := randomIntegral(f, random, 0, 0)
		targets = append(targets, rawIdentity(identity.Relations(f)[0], corner))
		jointly(t, r, targets, o)
		// The later targets find the tape of the earlier ones.
		for i := range targets {
			compare(t, "joint", mustReduce(t, r, targets[i:i+1], o), mustReduce(t, New(f), targets[i:i+1], Options{Cut: o.Cut, NoSymmetries: o.NoSymmetries, Method: Rules}))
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
	if _, err := cf.joint.Plan(small, targets, true); !errors.Is(err, joint.ErrManyTargets) {
		t.Fatalf("one tape takes them all: %v", err)
	}
	want := mustReduce(t, New(f), targets, Options{Method: Rules})
	onDisk, err := cf.joint.Plan(small, targets, false)
	if err != nil || onDisk.Program.Code != nil {
		t.Fatalf("targets that cannot be split are not on the disk: %v", err)
	}
	got, err := cf.minimal(planSource(t.Context(), onDisk)).reconstruct(t.Context(), len(targets), 1)
	if err != nil {
		t.Fatal(err)
	}
	compare(t, "on the disk", got, want)
	compare(t, "after the refusal", mustReduce(t, r, targets, Options{}), want)
}
