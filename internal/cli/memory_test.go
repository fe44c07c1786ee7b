package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestASymbolicJobThatOutgrowsItsMemoryKeepsItsWork(t *testing.T) {
	const start = `symbols s, t, m
		family f {
			loops k; externals p, q, r
			p^2 = 0; q^2 = 0; r^2 = 0; p.q = s; q.r = t; p.r = -s - t
			D1 = k^2 - m; D2 = (k + p)^2; D3 = (k + p + q)^2 - m; D4 = (k - r)^2
		}
		reduce(f(2,1,1,1))
		`
	folder := t.TempDir()
	run := func(args ...string) (stdout, stderr string, status int) {
		cmd := ibp(t, args...)
		cmd.Dir = folder
		return outcome(cmd)
	}
	files := func() map[string]os.FileInfo {
		found := map[string]os.FileInfo{}
		for _, pattern := range []string{"w/*/*.plan", "w/*/*.samples/*"} {
			paths, _ := filepath.Glob(filepath.Join(folder, pattern))
			for _, path := range paths {
				found[path], _ = os.Stat(path)
			}
		}
		return found
	}
	first, stderr, status := run("--workdir", "w", "--memory", "24M", "-e", start+"table(integrals(f, dots=30, numerators=10))")
	if status != 1 || !strings.HasPrefix(stderr, "<eval>:8:") || !strings.Contains(stderr, "more than the 24 MiB") || strings.Contains(stderr, "goroutine") {
		t.Fatalf("status %d\nstderr: %s", status, stderr)
	}
	before := files()
	again, stderr, _ := run("--workdir", "w", "-e", start)
	if want, _, _ := run("-e", start); !strings.Contains(want, "f(1,1,1,1)") || first != want || again != want || stderr != "" {
		t.Errorf("the results are\n%s%s%s%s", first, again, want, stderr)
	}
	after := files()
	for path, info := range after {
		if before[path] == nil || !os.SameFile(before[path], info) {
			t.Errorf("%s was not kept", path)
		}
	}
	if len(before) == 0 || len(after) != len(before) {
		t.Errorf("the folder held %d files, and then %d", len(before), len(after))
	}
}
