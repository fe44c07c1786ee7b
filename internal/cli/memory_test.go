package cli

import (
	"fmt"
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

func TestAPlanTooLargeForTheMemoryGoesToTheDisk(t *testing.T) {
	const script = `family t = graph([[1,2], [1,3], [1,4], [2,3], [2,4], [3,4]], massive=1..6); reduce(t(8,8,8,8,8,8))`
	folder := t.TempDir()
	want, _, _ := outcome(ibp(t, "--workdir", folder, "-e", script))
	plans, _ := filepath.Glob(filepath.Join(folder, "*", "*.plan"))
	samples, _ := filepath.Glob(filepath.Join(folder, "*", "*.samples"))
	if len(plans) != 1 || len(samples) != 1 || os.RemoveAll(samples[0]) != nil {
		t.Fatalf("the folder holds %v and %v", plans, samples)
	}
	// A plan may take a fifth of the memory.
	limit := fmt.Sprint(4*len(content(plans[0]))>>20, "M")
	got, stderr, _ := outcome(ibp(t, "--workdir", folder, "--memory", limit, "--threads", "1", "-e", script))
	if got != want || want == "" || stderr != "" {
		t.Errorf("in %s, the result is %.200s\n%s", limit, got, stderr)
	}
}
