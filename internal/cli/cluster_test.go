package cli

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"
)

// longScript has two families of one name, and a tape that is long enough for a round of Slurm jobs.
const longScript = `edges = [[1,2], [1,3], [1,4], [2,3], [2,4], [3,4]]
family t = graph(edges, massive=[1])
print "first", reduce(t(2,1,1,1,1,2))
family t = graph(edges, massive=1..6)
x = reduce(t(8,8,8,8,8,8))
write("x.txt", x)
x
`

// A longRun is a folder with longScript, and what that prints without a work folder.
type longRun struct {
	t            *testing.T
	folder, want string
}

func newLongRun(t *testing.T, folder string) longRun {
	r := longRun{t: t, folder: folder}
	writeFile(t, folder, "long.ibp", longScript)
	want, stderr, status := outcome(r.ibp("long.ibp"))
	if r.want = want; status != 0 {
		t.Fatal(stderr)
	}
	return r
}

func (r longRun) ibp(args ...string) *exec.Cmd {
	cmd := ibp(r.t, args...)
	cmd.Dir = r.folder
	return cmd
}

// finish runs the script to its end in the work folder w.
func (r longRun) finish() {
	if stdout, stderr, _ := outcome(r.ibp("--workdir", "w", "long.ibp")); stdout != r.want || stderr != "" {
		r.t.Errorf("stdout: %.200s\nstderr: %s", stdout, stderr)
	}
}

// samples returns the time of each finished sample's file.
func (r longRun) samples() map[string]time.Time {
	paths, _ := filepath.Glob(filepath.Join(r.folder, "w", "*", "*.samples", "[0-9a-f]*[0-9a-f]"))
	times := map[string]time.Time{}
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil {
			times[path] = info.ModTime()
		}
	}
	return times
}

// keeps checks that some work leaves the finished samples alone.
func (r longRun) keeps(work func()) {
	before := r.samples()
	work()
	after := r.samples()
	for path, written := range before {
		if !after[path].Equal(written) {
			r.t.Errorf("%s was lost or computed again", path)
		}
	}
}

func waitFor(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(4 * time.Minute); !happened(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for", what)
		}
	}
}

func TestKilledRunGoesOn(t *testing.T) {
	r := newLongRun(t, t.TempDir())
	for _, stored := range []int{1, 4, 9, 15} {
		r.keeps(func() {
			cmd := r.ibp("--workdir", "w", "long.ibp")
			if err := cmd.Start(); err != nil {
				t.Fatal(err)
			}
			waitFor(t, "samples", func() bool { return len(r.samples()) >= stored })
			_ = cmd.Process.Kill() // it may just have ended
			_ = cmd.Wait()
		})
	}
	r.keeps(r.finish)
}

func TestProcessesShareAFolder(t *testing.T) {
	r := newLongRun(t, t.TempDir())
	var both sync.WaitGroup
	both.Go(r.finish)
	both.Go(r.finish)
	both.Wait()
}

func TestFailedWriteLosesNothing(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("there is no ulimit")
	}
	r := newLongRun(t, t.TempDir())
	cmd := r.ibp("--workdir", "w", "long.ibp")
	// The limit lets the first plan through, and stops the second half-way.
	cmd.Path, cmd.Args = "/bin/sh", append([]string{"sh", "-c", `ulimit -f 1000 && exec "$@"`, "sh"}, cmd.Args...)
	_, stderr, status := outcome(cmd)
	litter, _ := filepath.Glob(filepath.Join(r.folder, "w", "*", ".*"))
	if status != 1 || !strings.Contains(stderr, "long.ibp:5:5: cannot write w/t-") || len(r.samples()) == 0 || litter != nil {
		t.Errorf("status %d, litter %v, stderr: %s", status, litter, stderr)
	}
	r.keeps(r.finish)
}

func TestClusterCallsAreChecked(t *testing.T) {
	for _, c := range []struct {
		args   string
		stderr string
		status int
	}{
		{"--workdir= good.ibp", "path of a folder", 2},
		{"--workdir good.ibp good.ibp", "cannot create the folder good.ibp", 1},
		{"--tasks 4 good.ibp", "--tasks goes with ibp slurm", 2},
		{"slurm good.ibp", "needs --workdir", 2},
		{"slurm --workdir w", "one script", 2},
		{"slurm --workdir w --tasks 0 good.ibp", "--tasks takes", 2},
		{"slurm --workdir w missing.ibp", "cannot read missing.ibp", 1},
		{"slurm --workdir w bad.ibp", "bad.ibp:1:4: ", 1},
		{"slurm --workdir w good.ibp", "no sbatch", 1},
	} {
		cmd := ibp(t, strings.Fields(c.args)...)
		writeFile(t, cmd.Dir, "good.ibp", "1")
		writeFile(t, cmd.Dir, "bad.ibp", "1 +* 2")
		if stdout, stderr, status := outcome(cmd); status != c.status || stdout != "" || !strings.Contains(stderr, c.stderr) {
			t.Errorf("%s: status %d\nstdout: %s\nstderr: %s", c.args, status, stdout, stderr)
		}
	}
}

func TestDryRunOnlyPrints(t *testing.T) {
	cmd := ibp(t, "slurm", "--dry-run", "--workdir", "w", "--tasks", "7", "--memory", "2G", "my script.ibp")
	writeFile(t, cmd.Dir, "my script.ibp", "1")
	stdout, stderr, _ := outcome(cmd)
	for _, want := range []string{"#SBATCH --array=0-6\n", "#SBATCH --dependency=afterany:", "#SBATCH --mem=2048M\n", " slurm --workdir w ", " 'my script.ibp'"} {
		if !strings.Contains(stdout, want) {
			t.Errorf("no %q in:\n%s%s", want, stdout, stderr)
		}
	}
	if files, _ := os.ReadDir(cmd.Dir); len(files) != 1 {
		t.Errorf("the folder holds %v", files)
	}
}

func needSlurm(t *testing.T) {
	// A cluster that people use is no place for a test, and its nodes do not see our temporary folder.
	if !strings.Contains(content(os.Getenv("SLURM_CONF")), "NodeAddr=127.0.0.1") {
		t.Skip("SLURM_CONF names no Slurm on this machine; .ci/slurm starts one")
	}
}

// throughSlurm submits a run, and returns its status and the log of its collecting jobs once they have all ended.
func (r longRun) throughSlurm(meddle func(firstArray string), args ...string) (status, log string) {
	cmd := r.ibp(args...)
	cmd.Env = append(cmd.Env, "PATH="+os.Getenv("PATH"), "SLURM_CONF="+os.Getenv("SLURM_CONF"))
	stdout, stderr, _ := outcome(cmd)
	report := regexp.MustCompile(`(?s)jobs: +\d+ (\d+).*?status: (.*?)\n.*--name (\S+)`).FindStringSubmatch(stdout)
	if report == nil {
		r.t.Fatalf("stdout: %s\nstderr: %s", stdout, stderr)
	}
	array, statusPath, name := report[1], report[2], report[3]
	if meddle != nil {
		meddle(array)
	}
	r.t.Cleanup(func() { _ = exec.Command("scancel", "--name", name).Run() })
	waitFor(r.t, "the jobs", func() bool {
		time.Sleep(300 * time.Millisecond)
		queue, err := exec.Command("squeue", "--noheader", "--name", name).Output()
		return err == nil && len(queue) == 0
	})
	if complaints := content(filepath.Dir(statusPath), "sample.log"); meddle == nil && complaints != "" {
		r.t.Errorf("the tasks say: %s", complaints)
	}
	return content(statusPath), content(filepath.Dir(statusPath), "collect.log")
}

func TestRealSlurm(t *testing.T) {
	needSlurm(t)
	folder := filepath.Join(t.TempDir(), `50%j of "$HOME" it's`)
	if err := os.Mkdir(folder, 0o777); err != nil {
		t.Fatal(err)
	}
	r := newLongRun(t, folder)
	written := content(folder, "x.txt")
	writeFile(t, folder, "x.txt", "stale")
	killTask := func(array string) { _ = exec.Command("scancel", array+"_0").Run() } // unless it has ended already
	status, log := r.throughSlurm(killTask, "slurm", "--workdir", "w %A`x`", "--tasks", "2", "--time", "10", "--sbatch=--comment=a b", "--output", "out;\nput", "long.ibp")
	if !strings.HasPrefix(status, "done") || !strings.Contains(log, "round 3: ") || content(folder, "out;\nput") != r.want || content(folder, "x.txt") != written {
		t.Errorf("status: %s\nlog: %s\noutput: %.200s", status, log, content(folder, "out;\nput"))
	}
}

func TestRealSlurmWithSymbols(t *testing.T) {
	needSlurm(t)
	r := longRun{t: t, folder: t.TempDir()}
	boxJob(t, r.folder, "")
	writeFile(t, r.folder, "box.ibp", `family box = read_family(".", name="box"); reduce(box(4,3,3,3))`)
	want, _, _ := outcome(r.ibp("box.ibp"))
	// The array is larger than .ci/slurm allows.
	status, log := r.throughSlurm(nil, "slurm", "--workdir", "w", "--tasks", "9", "--output", "out", "box.ibp")
	if !strings.HasPrefix(status, "done") || !strings.Contains(log, "round 1: ") || want == "" || content(r.folder, "out") != want {
		t.Errorf("status: %s\nlog: %s\noutput: %.200s", status, log, content(r.folder, "out"))
	}
}

func TestRealSlurmSpreadsTheLearning(t *testing.T) {
	needSlurm(t)
	if testing.Short() {
		t.Skip("this takes six loops")
	}
	r := longRun{t: t, folder: t.TempDir()}
	writeFile(t, r.folder, "six.ibp", `import "ladders"
		family f = prism(6)
		relation = relations(f)[2, 3](1,1,1,1,1,1,0,1,0,1,1,1,0,1,0,0,0,0,0,0,0)
		rules = table(integrals(relation))
		print len(rules) > 3, substitute rules in relation`)
	status, log := r.throughSlurm(nil, "slurm", "--workdir", "w", "--tasks", "2", "--output", "out", "six.ibp")
	if !strings.HasPrefix(status, "done") || !strings.Contains(log, "parts of the learning are ordered") || content(r.folder, "out") != "true 0\n" {
		t.Errorf("status: %s\nlog: %s\noutput: %.200s", status, log, content(r.folder, "out"))
	}
}
