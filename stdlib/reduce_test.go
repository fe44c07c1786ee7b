package stdlib

import (
	"fmt"
	"testing"
)

func TestReductionsMatchOtherPrograms(t *testing.T) {
	skipIfShort(t)
	for _, c := range []struct {
		family, table, options string
		masters                int
	}{
		{"tetra110010", "tetra110010.m", "", 6},
		{"tetra111111", "tetra111111.m", "", 5},
		{"tetra111111", "tetra111111.m", `, method="laporta"`, 5},
		{"k33", "k33.m", "", 5},
		{"fourX", "fourX.m", "", 15},
		{"cube5", "cube5.m", "", 18},
		{"prism6", "prism6.top.m", ", cut=1..15", 1},
		{"moebius6", "moebius6.top.m", ", cut=1..15", 2},
		{"moebius7", "moebius7.top.m", ", cut=1..18", 2},
	} {
		t.Run(c.family+c.options, func(t *testing.T) {
			t.Parallel()
			script := fmt.Sprintf(`import "testdata/reference/%[1]s.ibp"
				assert len(masters(%[1]s%[3]s)) == %[4]d
				table = read_table("testdata/reference/%[2]s", %[1]s)
				assert len(table) > 0
				for rule in table {
					sides = reduce([rule.left, rule.right]%[3]s)
					assert sides[1] == sides[2]
					assert (sides[1] == 0) == (rule.right == 0)
				}`, c.family, c.table, c.options, c.masters)
			in, _ := newInterpreter()
			if err := in.Run(t.Context(), "test", script); err != nil {
				t.Error(err)
			}
		})
	}
}
