package slurm

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strconv"
	"strings"

	"ibp/internal/sampling/reconstruct"
	"ibp/internal/sampling/workdir"
	"ibp/internal/support/job"
	"ibp/internal/support/userfile"
)

// What Slurm tells a job about itself.
const (
	jobVariable  = "SLURM_JOB_ID"
	taskVariable = "SLURM_ARRAY_TASK_ID"
)

// The first words of the status of a run that has not begun, or has ended.
const (
	queued = "queued"
	done   = "done"
	failed = "failed"
)

// maxFruitless is how many rounds in a row may store nothing.
const maxFruitless = 3

// longWork is the number of words of a tape, or of equations, that is worth a round of waiting.
const longWork = 1 << 20

// Sample computes this task's share of a round's order.
func (r *Run) Sample(ctx context.Context, round int) error {
	task, err := strconv.Atoi(os.Getenv(taskVariable))
	if r.Tasks == 1 {
		task = 0 // the job is no array
	} else if err != nil {
		return fmt.Errorf("this is no task of a job array: %s is not set", taskVariable)
	}
	order, err := workdir.ReadOrder(ctx, r.orderPath(round))
	if order == nil {
		return err
	}
	if order.Parts > 0 {
		parts, err := r.Folder.OrderedParts(ctx, order, task, r.Tasks)
		if err != nil {
			return err
		}
		return r.Learn(ctx, parts)
	}
	// The tasks take turns, with a batch for each of their threads.
	var share []reconstruct.Batch
	for i, turn := range slices.Collect(slices.Chunk(order.Batches, r.CPUs)) {
		if i%r.Tasks == task {
			share = append(share, turn...)
		}
	}
	if len(share) == 0 {
		return nil
	}
	return r.Folder.Fill(ctx, order, share)
}

// Collect ends a round. The script must reduce in the run's folder, and print
// to the standard output that the job script has set up.
func (r *Run) Collect(ctx context.Context, round int, script func() error) error {
	id := os.Getenv(jobVariable)
	printed := r.printedPath(id)
	state := r.state()
	if state == done || state == failed || !r.mayCollect(round, id) {
		return os.Remove(printed)
	}
	if waits := r.extra(firstJob); state == queued && round > 0 && waits != nil {
		return errors.Join(r.setStatus("%s: the first job, with %s, was cancelled", failed, strings.Join(waits, " ")), os.Remove(printed))
	}
	if err := r.setStatus("round %d: job %s is running the script", round, id); err != nil {
		return err
	}
	// The first array is queued already, so it may as well take short work.
	r.Folder.Delegate = func(size int) bool { return round == 0 || size >= longWork }
	err := script()
	lack, lacking := errors.AsType[*workdir.Lack](err)
	switch {
	case lacking:
		err = r.orderMore(ctx, round, lack)
		if err == nil {
			_ = os.WriteFile(r.passedPath(round), nil, 0o666) // without it, a requeued job only repeats work
		}
		err = errors.Join(err, os.Remove(printed))
	case err == nil:
		err = r.publish(printed)
	}
	if err == nil {
		return nil
	}
	if info, statErr := os.Stat(printed); statErr == nil && info.Size() > 0 {
		return errors.Join(err, r.setStatus("%s: %v\nWhat the script printed is in %s", failed, err, printed))
	}
	return errors.Join(err, r.setStatus("%s: %v", failed, err))
}

// mayCollect reports whether a round is still to be collected, and by this job. Slurm may run a job again
// from its start. If it dies just after submitting a round, that round is queued twice, and the first collector wins.
func (r *Run) mayCollect(round int, id string) bool {
	if _, err := os.Stat(r.passedPath(round)); err == nil {
		return false
	}
	// A link appears in one step with its content, also on NFS.
	if err := os.Symlink(id, r.collectorPath(round)); errors.Is(err, fs.ErrExist) {
		owner, _ := os.Readlink(r.collectorPath(round))
		return owner == id
	}
	return true
}

// orderMore starts the next round.
func (r *Run) orderMore(ctx context.Context, round int, lack *workdir.Lack) error {
	previous, err := workdir.ReadOrder(ctx, r.orderPath(round))
	if err != nil {
		return err
	}
	order := lack.Order(previous, r.Tasks*r.CPUs)
	if order.Fruitless >= maxFruitless {
		return fmt.Errorf("the tasks of %d rounds in a row stored nothing, and may need more --time or --memory; see %s",
			order.Fruitless, r.logPath(Sample))
	}
	if err := order.Write(ctx, r.orderPath(round+1)); err != nil {
		return err
	}
	status := fmt.Sprintf("round %d: %v are ordered", round+1, order)
	if order.Estimate != "" {
		status += "\nThe reduction still needs about " + order.Estimate + "."
	}
	job.Note(ctx, "%s", status)
	if err := r.setStatus("%s", status); err != nil || round == 0 {
		return err
	}
	_, err = r.submit(ctx, r.round(round+1), min(r.Tasks, (order.Size()+r.CPUs-1)/r.CPUs))
	return err
}

// publish copies what the script has printed, since the output may be on another file system.
func (r *Run) publish(printed string) error {
	text, err := os.Open(printed)
	if err != nil {
		return err
	}
	defer text.Close()
	err = userfile.Write(r.OutputPath(), func(w io.Writer) error {
		_, err := io.Copy(w, text)
		return err
	})
	if err != nil {
		return err
	}
	return errors.Join(r.setStatus("%s: the output is in %s", done, r.OutputPath()), os.Remove(printed))
}

func (r *Run) setStatus(format string, args ...any) error {
	return userfile.WriteText(r.StatusPath(), fmt.Sprintf(format+"\n", args...))
}

// state returns the status up to its colon.
func (r *Run) state() string {
	status, _ := os.ReadFile(r.StatusPath()) // without one, the run goes on
	word, _, _ := strings.Cut(string(status), ":")
	return strings.TrimSpace(word)
}
