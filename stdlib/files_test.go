package stdlib

import (
	"os"
	"strings"
	"testing"
)

func TestWhatIsWrittenComesBackInAnotherSession(t *testing.T) {
	t.Chdir(t.TempDir())
	const start = `symbols s, m_t
		family f { loops k; externals q; q^2 = s; D1 = k^2 - m_t; D2 = (k + q)^2 }
		rules = [f(2,1) -> (d - 3)/(s - m_t) f(1,1) + 7^4000 f(1,0), f(0,1) -> 0]
		series = sqrt(2) alpha I+[2] f + O(alpha^3)
	`
	verifying(t, start+`write("rules.ibp", rules); write("series.ibp", series); write("rules.inc.gz", rules); write("none.ibp", [])`)
	verifying(t, `import "rules.ibp"; assert read_table("rules.ibp", f) == table; assert read_table("none.ibp", f) == []`)
	verifying(t, start+`import "rules.ibp"; import "series.ibp"
		assert table == rules and value == series and read_table("rules.inc.gz", f) == rules`)
}

func TestAScriptKeepsNamesThatOtherProgramsReserve(t *testing.T) {
	t.Chdir(t.TempDir())
	verifying(t, `symbols D
		family rat { loops k; D1 = k^2 - 1 }
		rules = [rat(2) -> D rat(1)]
		write("rules.ibp", rules)
		assert read_table("rules.ibp", rat) == rules`)
}

// A kiraJob is a family in Kira's words, and rules for it whose coefficients are known in closed form.
type kiraJob struct{ family, kinematics, table string }

func (j kiraJob) write(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"integralfamilies.yaml": "integralfamilies:\n  - {name: g, " + j.family + "}\n",
		"kinematics.yaml":       "kinematics: {kinematic_invariants: [[s, 2], [m2, 2]], " + j.kinematics + "}\n",
		"table.m":               "{" + j.table + "}\n",
	} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func TestKiraFamiliesGiveClosedForms(t *testing.T) {
	const oneLeg = "incoming_momenta: [q], scalarproduct_rules: [[[q, q], s]]"
	const lightlike = "incoming_momenta: [p1, p2, p3], momentum_conservation: [p3, -p1-p2], " +
		"scalarproduct_rules: [[[p1, p1], 0], [[p2, p2], 0], [[p3, p3], s]]"
	for name, job := range map[string]kiraJob{
		// A Gamma function each: the triangle goes as 1/eps^2, the bubble as 1/(eps (1 - 2 eps)).
		"triangle": {`loop_momenta: [k], propagators: [[k, 0], [k+p1, 0], [k-p3, 0]]`, lightlike,
			"g[1,1,1] -> 2*(d-3)/((4-d)*s)*g[1,0,1], g[1,1,0] -> 0"},
		// m2^(d-a-2b) Gamma(a+2b-d) Gamma(d/2-b)/(Gamma(a) Gamma(b))
		"linear": {`loop_momenta: [k], propagators: [{bilinear: [["-2*k", v], -m2]}, [-k^2, 0]]`,
			"incoming_momenta: [v], scalarproduct_rules: [[[v, v], 1]]",
			"g[2,1] -> (3-d)/m2*g[1,1], g[1,2] -> 2*(d-3)/m2^2*g[1,1], g[0,1] -> 0"},
		// The phase space of two particles goes as (s - m2)^(d-3).
		"cut": {`loop_momenta: [k], cut_propagators: [1, 2], propagators: [[k, m2], [q-k, 0]]`, oneLeg,
			"g[2,1] -> (3-d)/(s-m2)*g[1,1], g[1,0] -> 0"},
		// Two tadpoles, of k2^2 + m2 and m2 - k^2, each going as m2^(d/2-1).
		"signs": {`loop_momenta: [k, k2], top_level_sectors: [b110], propagators: [[k2, -m2], [-k^2, -m2], [k+k2, 0]]`,
			"scalarproduct_rules: []", "g[2,1,0] -> (2-d)/(2*m2)*g[1,1,0], g[2,2,0] -> ((2-d)/(2*m2))^2*g[1,1,0], g[1,1,-1] -> 0"},
		"zero sector": {`loop_momenta: [k], zero_sectors: [1], propagators: [[k, m2], [q-k, 0]]`, oneLeg,
			"g[2,1] -> (3-d)/(s-m2)*g[1,1], g[2,0] -> 0"},
	} {
		t.Run(name, func(t *testing.T) {
			job.write(t)
			verifying(t, `family g = read_family(".")
				table = read_table("table.m", g)
				assert verify(table, g).passed == table
				numbers = [s -> 7/3, m2 -> 5]
				family f = substitute numbers in g
				for rule in substitute numbers in read_table("table.m", f) {
					assert reduce(rule.left) == reduce(rule.right) and reduce(rule.left, method="laporta") == reduce(rule.right)
				}`)
		})
	}
}

func TestARefusedWriteLeavesTheOldFile(t *testing.T) {
	t.Chdir(t.TempDir())
	in, _ := newInterpreter()
	err := in.Run(t.Context(), "test", `functions f; symbols m_t; write("t.m", [f(2) -> d f(1)]); write("t.m", [f(2) -> m_t f(1)])`)
	if text, _ := os.ReadFile("t.m"); err == nil || !strings.Contains(err.Error(), "m_t") || string(text) != "{\nf[2] -> f[1]*(d)\n}\n" {
		t.Errorf("the error is %v, and the file holds %q", err, text)
	}
}

func TestKirasDoubleBoxReducesAtAPoint(t *testing.T) {
	needSamples(t)
	verifying(t, `family box = read_family("`+samples+`kira-dbox")
		family f = substitute [s -> 1, t -> 7/3, m11 -> 2/5, m22 -> 11] in box
		x = f(1,1,1,0,1,0,2,0,0)
		assert reduce(x) != x and reduce(x) == reduce(x, method="laporta")`)
}
