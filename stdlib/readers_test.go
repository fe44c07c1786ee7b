package stdlib

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"ibp/internal/algebra/modular"
	"ibp/interp"
)

// inReadersData moves the test into a copy of testdata/readers, since some scripts write.
func inReadersData(t *testing.T) {
	t.Helper()
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS("testdata/readers")); err != nil {
		t.Fatal(err)
	}
	t.Chdir(folder)
}

func TestFamiliesAndTablesOfOtherPrograms(t *testing.T) {
	skipIfShort(t)
	inReadersData(t)
	scripts, _ := filepath.Glob("*.ibp")
	if len(scripts) == 0 {
		t.Fatal("there are no scripts")
	}
	for _, script := range scripts {
		in, _ := newInterpreter()
		switch err := in.RunFile(t.Context(), script); {
		case script == "sibling-table.refused.ibp":
			if err == nil || !strings.Contains(err.Error(), "is about heavy, not about light") {
				t.Errorf("%s: got the error %v", script, err)
			}
		case err != nil:
			t.Error(err)
		}
	}
}

const massiveBubble = "family f { loops k; externals q; q^2 = 3; D1 = k^2 - 2; D2 = (k + q)^2 - 5 }\n"

func TestWhatMayMisleadGetsANote(t *testing.T) {
	inReadersData(t)
	for script, want := range map[string]string{
		"symbols g, alpha": "belongs to the dimension",
		"symbols α":        "belongs to the dimension",
		massiveBubble + `verify(read_table("empty-table/table.m", f), f)`:            "no rules",
		massiveBubble + `verify(read_table("masters-only/masters.tables", f), f)`:    "no rules",
		`read_table("mixed-table/true.m", read_family("mixed-table", name="light"))`: "1 of its 2 entries are left out",
	} {
		var notes strings.Builder
		err := interp.New(Library(), interp.PlainOutput{Results: io.Discard, Notes: &notes}).Run(t.Context(), "test", script)
		if err != nil || !strings.Contains(notes.String(), want) {
			t.Errorf("%s\ngets the notes %q: %v", script, notes.String(), err)
		}
	}
}

func TestAFamilyThatAFunctionMakesIsNotedWhenItGetsAName(t *testing.T) {
	const script = `
		func eight() { return graph([[1,1], [1,1]], massive=[1, 2]) }
		for k in 1..3 { eight().size }
		f = eight()
		family g = f`
	var notes strings.Builder
	err := interp.New(Library(), interp.PlainOutput{Results: io.Discard, Notes: &notes}).Run(t.Context(), "test", script)
	if want := "note: family f is completed with 1 numerator: D3 = (p1 - p2)^2\n"; err != nil || notes.String() != want {
		t.Errorf("the notes are %q: %v", &notes, err)
	}
}

func TestMastersOfAnotherFamilyStayApart(t *testing.T) {
	inReadersData(t)
	verifying(t, `
		family f = read_family("mixed-table", name="light")
		write("mapped.txt", "{light[2,0] -> (d-2)/4 heavy[1,0]}")
		rules = read_table("mapped.txt", f)
		assert rules == [f(2,0) -> (d - 2)/4 heavy(1,0)]
		assert len(verify(rules, f).unchecked) == 1
		family heavy = read_family("mixed-table", name="heavy")
		assert read_table("mapped.txt", f) == [f(2,0) -> (d - 2)/4 heavy(1,0)]`)
}

// The sunrise of seeds-outside, with more denominators than verify tries as lines by itself.
func TestVerifyTakesSeedsFromTheJobFile(t *testing.T) {
	inReadersData(t)
	for name, content := range map[string]string{
		"kinematics.yaml": `kinematics: {incoming_momenta: [p, a, b, c], scalarproduct_rules: [[[p, p], 2], [[a, a], 1], [[b, b], 1], [[c, c], 1],
  [[p, a], 0], [[p, b], 0], [[p, c], 0], [[a, b], 0], [[a, c], 0], [[b, c], 0]]}`,
		"integralfamilies.yaml": `integralfamilies: [{name: sun, loop_momenta: [k, l], top_level_sectors: [7], cut_propagators: [1, 2, 3],
  propagators: [[k, 5], [l-k, 0], [l+p, 2], [l, 0], [k+p, 0], [k+a, 0], [k+b, 0], [k+c, 0], [l+a, 0], [l+b, 0], [l+c, 0]]}]`,
		"table.m": "{sun[1,1,2,0,0,0,0,0,0,0,0] -> -5/4 sun[2,1,1,0,0,0,0,0,0,0,0] + (3 d - 8)/8 sun[1,1,1,0,0,0,0,0,0,0,0]}",
	} {
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for job, want := range map[string]string{
		"reduce: [{topologies: [sun], sectors: [15], r: 6, s: 1}]":   "1 passed",
		"reduce: [{sectors: [b11110000000], r: 6, s: 1}]":            "1 passed",
		"sector_selection: {select_recursively: [[sun, 15]]}":        "1 passed",
		"reduce: [{topologies: [other], sectors: [15], r: 6, s: 1}]": "1 failed",
	} {
		if err := os.WriteFile("jobs.yaml", []byte("jobs: [{reduce_sectors: {"+job+"}}]"), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, printed := verifying(t, `family f = read_family("."); verify(read_table("table.m", f), f)`); !strings.Contains(printed, want) {
			t.Errorf("with %s the report is\n%s", job, printed)
		}
	}
}

func TestVerifyIsNotFooledByThePrimesInUse(t *testing.T) {
	product := "1"
	for i := range 40 {
		product += fmt.Sprint("*", modular.Prime(i).P)
	}
	_, printed := verifying(t, "P = "+product+`
		family f { loops k, l; D1 = k^2 - 1; D2 = l^2 - (1 + P); D3 = (k + l)^2 - 7 }
		verify([f(2,0,1) -> (d - 2)/2 f(1,0,1), f(1,0,1) -> f(0,1,1), f(2,0,1) -> ((d - 2)/2 + P) f(1,0,1), P f(1,0,1) -> 0], f)`)
	if !strings.HasSuffix(printed, "1 passed, 3 failed, 0 unchecked\n") || strings.Contains(printed, "rule 1,") {
		t.Errorf("the report is\n%s", printed)
	}
}

func TestContradictoryKinematicsWithSymbolsGetTheirPlace(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, content := range map[string]string{
		"integralfamilies.yaml": "integralfamilies: [{name: b, loop_momenta: [k], propagators: [[k, 0], [k+q, 0]]}]",
		"kinematics.yaml":       "kinematics:\n  incoming_momenta: [q]\n  kinematic_invariants: [[s, 2], [t, 2]]\n  scalarproduct_rules:\n    - [[q, q], s]\n    - [[q, 2*q], s+t]\n",
		"topology.m":            "FCTopology[b, {SFAD[k], SFAD[k + q]}, {k}, {q},\n{SPD[q] -> s, SPD[q] -> t}, {}]",
	} {
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for script, place := range map[string]string{
		"symbols s, t\nfamily f { loops k; externals q\nq^2 = s; q^2 = t; D1 = k^2 }":                              "test:3:10",
		"symbols s, t\nfamily f { loops k; externals p, q\np^2 = 0; q^2 = 0; p.q = s/t\n(p + q)^2 = s; D1 = k^2 }": "test:4:1",
		`read_family(".")`:          "kinematics.yaml:6:7",
		`read_family("topology.m")`: "topology.m:2:15",
	} {
		in, _ := newInterpreter()
		if err := in.Run(t.Context(), "test", script); err == nil || !strings.Contains(err.Error(), place+": the kinematics are contradictory") {
			t.Errorf("%s\ngets the error %v", script, err)
		}
	}
}
