package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"ibp/internal/support/job"
)

// round lists the jobs of a round.
func (r *Run) round(number int) []Job {
	return []Job{{r.Name, Sample, number, r.Tasks}, {r.Name, Collect, number, r.Tasks}}
}

func (r *Run) firstJobs() []Job { return append([]Job{{r.Name, Collect, 0, r.Tasks}}, r.round(1)...) }

// Scripts returns the job scripts that Start would submit.
func (r *Run) Scripts() string {
	var scripts []string
	after := ""
	for _, j := range r.firstJobs() {
		scripts, after = append(scripts, r.submission(j, r.Tasks, after).script), "PREVIOUS_JOB"
	}
	return strings.Join(scripts, "\n")
}

// Start submits the first jobs, and returns their ids.
func (r *Run) Start(ctx context.Context) ([]string, error) {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return nil, errors.New("there is no sbatch on the PATH: run this where Slurm takes jobs, or add --dry-run")
	}
	for _, option := range r.extra(overridden) {
		job.Note(ctx, "%s has no effect, since ibp sets that option of sbatch itself", option)
	}
	if option := r.has(otherMemory); option != "" && r.Memory > 0 {
		job.Note(ctx, "Slurm gets %s, and --memory limits only ibp", option)
	}
	if most := r.largestArray(ctx); most < r.Tasks {
		job.Note(ctx, "this cluster limits the size of a job array, so %d tasks share the work of %d", most, r.Tasks)
		r.Tasks = most
	}
	if err := r.Folder.Prepare(); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(r.path(""), 0o777); err != nil {
		return nil, err
	}
	ids, err := r.start(ctx)
	if err != nil {
		_ = os.RemoveAll(r.path("")) // it holds nothing but the status
	}
	return ids, err
}

func (r *Run) start(ctx context.Context) ([]string, error) {
	// Better to hear of this now than after days.
	if info, err := os.Stat(filepath.Dir(r.OutputPath())); err != nil || !info.IsDir() {
		return nil, fmt.Errorf("cannot write %s: there is no such folder", r.OutputPath())
	}
	if info, err := os.Stat(r.OutputPath()); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("cannot write %s: it is not a regular file", r.OutputPath())
	}
	if err := r.setStatus(queued); err != nil {
		return nil, err
	}
	return r.submit(ctx, r.firstJobs(), r.Tasks)
}

// submit queues all of the jobs or none, each to start when the one before has ended.
func (r *Run) submit(ctx context.Context, jobs []Job, tasks int) (ids []string, err error) {
	after := ""
	for _, j := range jobs {
		if after, err = sbatch(ctx, r.submission(j, tasks, after)); err != nil {
			if len(ids) > 0 && r.command(ctx, "scancel", ids...).Run() != nil {
				err = fmt.Errorf("%w\nscancel failed too, so these jobs are still queued: %s", err, strings.Join(ids, " "))
			}
			return nil, err
		}
		ids = append(ids, after)
	}
	return ids, nil
}

// printedID matches the answer of sbatch --parsable, which a site's own messages may surround.
var printedID = regexp.MustCompile(`(?m)^(\d+)(?:;.*)?$`)

func sbatch(ctx context.Context, s submission) (id string, err error) {
	cmd := exec.CommandContext(ctx, "sbatch", s.arguments...)
	// These would make an array of a collecting job, or have it wait for the next round.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return strings.HasPrefix(setting, "SBATCH_ARRAY_INX=") || strings.HasPrefix(setting, "SBATCH_WAIT=")
	})
	var complaint strings.Builder
	cmd.Stdin, cmd.Stderr = strings.NewReader(s.script), &complaint
	answer, err := cmd.Output()
	match := printedID.FindSubmatch(answer)
	if err == nil && match != nil {
		return string(match[1]), nil
	}
	if err == nil {
		err = errors.New("it printed no job id")
	}
	return "", errors.New(strings.TrimSpace(fmt.Sprintf("sbatch did not take the job (%v)\n%s", err, &complaint)))
}

// A submission is a job as sbatch gets it.
type submission struct {
	arguments []string
	script    string
}

// submission describes a job that waits for another, unless `after` is empty.
// Only options that Check has reduced to plain words become #SBATCH lines,
// since those have quoting rules of their own.
func (r *Run) submission(j Job, tasks int, after string) submission {
	options := []string{"--job-name=" + r.Name, "--ntasks=1", fmt.Sprint("--cpus-per-task=", r.CPUs), "--open-mode=append"}
	add := func(wanted bool, format string, value any) {
		if wanted {
			options = append(options, fmt.Sprintf(format, value))
		}
	}
	add(j.Role == Sample && r.Tasks > 1, "--array=0-%s", fmt.Sprint(tasks-1, r.runningLimit()))
	add(after != "", "--dependency=afterany:%s", after)
	add(r.Time != "", "--time=%s", r.Time)
	add(r.Memory > 0 && r.has(otherMemory) == "", "--mem=%dM", r.Memory>>20)
	add(r.Partition != "", "--partition=%s", r.Partition)
	others := r.extra(everyJob)
	if j.Round == 0 {
		others = r.extra(everyJob, firstJob)
	}
	others = append(others, "--parsable", "--output="+strings.ReplaceAll(r.logPath(j.Role), "%", "%%"))

	var script strings.Builder
	script.WriteString("#!/bin/sh\n")
	for _, option := range options {
		fmt.Fprintln(&script, "#SBATCH", option)
	}
	fmt.Fprintf(&script, "# Round %d, %s. Submitted with: sbatch %s\n", j.Round, j.Role, quote(others...))
	// A node may start a job with a bare environment, in which it must still reach Slurm.
	if path, err := exec.LookPath("sbatch"); err == nil && j.Role == Collect {
		fmt.Fprintf(&script, "export PATH=%s:\"$PATH\"\n", quote(filepath.Dir(path)))
	}
	fmt.Fprintf(&script, "cd %s || exit\nexec %s", quote(r.Directory), quote(r.Command(j)...))
	if j.Role == Collect {
		fmt.Fprintf(&script, ` >%s"$%s"`, quote(r.printedPath("")), jobVariable)
	}
	script.WriteString("\n")
	// The SBATCH_ variables of the environment override the script, but not the command line.
	return submission{slices.Concat(others, options), script.String()}
}

var plainWord = regexp.MustCompile(`^[\w./:,=+@-]+$`)

// quote spells words so that the shell reads exactly them.
func quote(words ...string) string {
	quoted := slices.Clone(words)
	for i, word := range words {
		if !plainWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
