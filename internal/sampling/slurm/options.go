package slurm

import (
	"context"
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A treatment says what becomes of a user's option of sbatch.
type treatment int

const (
	everyJob   treatment = iota
	firstJob             // it delays the run's start, and would stall a later round
	throttle             // --array, of which only the limit after % is the user's
	overridden           // the run depends on its own value
	refused
)

// special lists the options that do not go to every job. sbatch takes any unambiguous start of a
// name, so each has the length of the shortest one.
var special = []struct {
	name     string
	shortest int
	treatment
}{
	{"dependency", 3, firstJob}, {"begin", 2, firstJob}, {"hold", 2, firstJob}, {"array", 2, throttle},
	{"job-name", 3, overridden}, {"output", 2, overridden}, {"open-mode", 2, overridden}, {"ntasks", 6, overridden}, {"cpus-per-task", 10, overridden},
	{"wrap", 2, refused}, {"wait", 4, refused}, {"test-only", 2, refused}, {"quiet", 2, refused}, {"help", 3, refused}, {"usage", 3, refused}, {"version", 4, refused},
}

func treatmentOf(option string) treatment {
	name, _, _ := strings.Cut(strings.TrimPrefix(option, "--"), "=")
	for _, s := range special {
		if len(name) >= s.shortest && strings.HasPrefix(s.name, name) {
			return s.treatment
		}
	}
	return everyJob
}

// extra returns the user's options that get some treatments.
func (r *Run) extra(wanted ...treatment) []string {
	return slices.DeleteFunc(slices.Clone(r.Extra), func(option string) bool { return !slices.Contains(wanted, treatmentOf(option)) })
}

var (
	arrayLimit      = regexp.MustCompile(`=[\d,:-]*(%[1-9]\d*)$`)
	severalClusters = regexp.MustCompile(`^--clusters=(all$|.*,)`)
	otherMemory     = regexp.MustCompile(`^--mem-per-`)
)

func checkExtra(option string) error {
	switch {
	case !longOption.MatchString(option):
		return fmt.Errorf("--sbatch takes one long option of sbatch, such as --account=theory, not %q", option)
	case treatmentOf(option) == throttle && !arrayLimit.MatchString(option):
		return fmt.Errorf("ibp makes the job arrays itself, so it cannot take %s: --tasks sets their size, and --sbatch=--array=%%4 lets only 4 tasks run at once", option)
	case treatmentOf(option) == refused:
		return fmt.Errorf("ibp cannot take %s, since each job must be queued and give its id at once; --dry-run shows the jobs", option)
	case severalClusters.MatchString(option):
		return fmt.Errorf("the jobs wait for each other, so they need one cluster, not %s", option)
	}
	return nil
}

// runningLimit returns what follows the indices of an array.
func (r *Run) runningLimit() (limit string) {
	for _, option := range r.extra(throttle) {
		limit = arrayLimit.FindStringSubmatch(option)[1]
	}
	return limit
}

var arraySizes = regexp.MustCompile(`(?i)(?:MaxArraySize *= *|max_array_tasks=)(\d+)`)

// largestArray returns how many of some tasks the cluster takes in one array. It is 1 where it has no arrays.
func largestArray(ctx context.Context, tasks int) int {
	configuration, _ := exec.CommandContext(ctx, "scontrol", "show", "config").Output() // if that is forbidden, sbatch will tell
	for _, match := range arraySizes.FindAllSubmatch(configuration, -1) {
		if size, err := strconv.Atoi(string(match[1])); err == nil {
			tasks = min(tasks, max(size, 1))
		}
	}
	return tasks
}
