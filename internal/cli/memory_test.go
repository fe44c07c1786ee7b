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

// A long amplitude is held packed, and a scan frees each family after its use.
func TestWorkThatNeedsLittleMemoryFitsIt(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes seconds")
	}
	amplitude, err := filepath.Abs("testdata/memory/amplitude.txt.gz")
	if err != nil {
		t.Fatal(err)
	}
	for _, script := range []string{
		fmt.Sprintf(`symbols s, m
			family f { loops k; externals p, q; p^2 = 0; q^2 = 0; (p + q)^2 = s; D1 = k^2 - m; D2 = (k + p)^2 - m; D3 = (k + p + q)^2 - m }
			assert len(integrals(read_table(%q, f))) == 315`, amplitude),
		`symbols s, t
			family box {
				loops k1, k2; externals p1, p2, p3
				p1^2 = 0; p2^2 = 0; p3^2 = 0; (p1 + p2)^2 = s; (p2 + p3)^2 = t; (p1 + p3)^2 = -s - t
				D1 = k1^2; D2 = (k1 + p1)^2; D3 = (k1 + p1 + p2)^2; D4 = (k1 - k2)^2; D5 = (k2 + p1 + p2)^2; D6 = (k2 + p1 + p2 + p3)^2; D7 = k2^2
			}
			for i in 1..40 { family p = substitute [s -> 7, t -> i] in box; x = reduce(p(1,1,1,1,1,1,1,-2,-1)) }`,
	} {
		if _, stderr, status := outcome(ibp(t, "--memory", "64M", "-e", script)); status != 0 {
			t.Error(stderr)
		}
	}
}

func TestListsObeyTheMemory(t *testing.T) {
	for _, script := range []string{
		"x = identity(3000)", "x = 1..1000000", "x = [0]; for j in 1..23 { x = join(x, x) }",
		"x = [0]; for j in 1..21 { x = [x, x] }; y = flatten(x)", "x = [1]; for j in 1..21 { x = [x, x] }; y = x + 1",
	} {
		if _, stderr, status := outcome(ibp(t, "--memory", "32M", "-e", script)); status != 1 || !strings.Contains(stderr, "more than the 32 MiB") {
			t.Errorf("%s\nends with %d: %s", script, status, stderr)
		}
	}
}
