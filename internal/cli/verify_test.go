package cli

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestVerifyWithAKiraFolder(t *testing.T) {
	data, err := filepath.Abs("../../stdlib/testdata/readers")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		folder, table, name, want string
		status                    int
	}{
		{"formats", "formats/fire.tables", "", "4 rules of bubble: 4 passed", 0},
		{"mixed-table", "mixed-table/false.m", "heavy", "wrong: rule 1, for heavy(0,2)", 1},
		{"sibling-table", "sibling-table/heavy.m", "light", "is about heavy, not about light", 1},
		{"formats", "empty-table/table.m", "", "no rules", 1},
		{"formats", "masters-only/masters.tables", "", "no rules", 1},
	} {
		cmd := ibp(t, "verify", filepath.Join(data, c.folder), filepath.Join(data, c.table), "--family="+c.name)
		if stdout, stderr, status := outcome(cmd); status != c.status || !strings.Contains(stdout+stderr, c.want) {
			t.Errorf("%s: status %d, want %q in:\n%s%s", c.table, status, c.want, stdout, stderr)
		}
	}
}
