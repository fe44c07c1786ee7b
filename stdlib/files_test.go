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
