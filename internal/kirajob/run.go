// Package kirajob runs the jobs of Kira's job files, and writes Kira's results.
//
// Load reads and checks everything that the jobs name, so that a mistake costs no work. A reduction
// (reduce.go) hands its targets to package multifamily, and keeps the rules as text in a database
// beside the results (database.go). An export (export.go) copies rules from there. The database also
// has the settings that made them (settings.go), so an export reduces whatever it finds lacking.
//
// A user-defined system (system.go) goes to package equations (solve.go), and has one database for all its
// families. Jobs also write such systems (input.go, weights.go), and the sectors (sectors.go).
package kirajob

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"ibp/internal/format/familyfile"
	"ibp/internal/reduce/multifamily"
	"ibp/internal/sampling/workdir"
	"ibp/internal/support/job"
	"ibp/internal/support/message"
	"ibp/internal/support/userfile"
)

// Options are what Kira's command line says. Paths start at the working directory.
type Options struct {
	JobFile  string
	Values   []string // as in s=3/7
	Ordering int      // 0 if it names none
	Log      io.Writer
	Folder   *workdir.Folder // nil for tmp/ibp in the folder of each job
}

// A Run is the jobs of one file.
type Run struct {
	Options
	*folder
	steps     []*step
	values    []assignment
	databases map[string]*database // by their paths
}

// A step is a job with the contents of its files.
type step struct {
	familyfile.Job
	selected []multifamily.Integral   // by the lists of a reduction
	outputs  [][]multifamily.Integral // of an export
	files    []familyfile.Output      // that get those
	isLoaded bool
	settings settings
	points   []pointSet
}

// Load reads the jobs and all their files, and refuses what cannot be done.
func Load(ctx context.Context, o Options) (*Run, error) {
	if _, err := os.Stat(o.JobFile); err != nil {
		return nil, fmt.Errorf("there is no job file %s", o.JobFile)
	}
	read := familyfile.ReadKinematics
	if familyfile.HasFamilies("config") {
		read = familyfile.ReadConfig
	}
	config, err := read(ctx, "config")
	if err != nil {
		return nil, err
	}
	jobs, notes, err := config.ReadJobs(ctx, o.JobFile)
	if err != nil {
		return nil, err
	}
	r := &Run{Options: o, folder: newFolder(config), databases: map[string]*database{}}
	hasSystem := slices.ContainsFunc(jobs, func(j familyfile.Job) bool { return (&step{Job: j}).isSystem() })
	if r.values, err = r.parseValues(ctx, hasSystem); err != nil {
		return nil, err
	}
	for _, j := range inOrder(jobs, hasSystem) {
		j.Folder = filepath.Clean(j.Folder)
		s := &step{Job: j}
		if j.Export != nil {
			err = r.loadExport(ctx, s)
		} else {
			err = r.loadReduction(ctx, s)
		}
		if err != nil {
			return nil, err
		}
		r.steps = append(r.steps, s)
	}
	for _, note := range slices.Concat(config.Notes(), notes) {
		job.Note(ctx, "%s", note)
	}
	return r, nil
}

// inOrder sorts the jobs for running. Kira takes reduce_sectors first, then the user-defined systems, and then the
// exports, so people may write them in any order. Among plain reductions, an export stays with the one before it.
func inOrder(jobs []familyfile.Job, hasSystem bool) []familyfile.Job {
	if !hasSystem {
		first := max(0, slices.IndexFunc(jobs, func(j familyfile.Job) bool { return j.Reduction != nil }))
		return slices.Concat(jobs[first:], jobs[:first])
	}
	turn := func(j familyfile.Job) int {
		switch {
		case j.Export != nil:
			return 2
		case j.Reduction.System != nil:
			return 1
		}
		return 0
	}
	return slices.SortedStableFunc(slices.Values(jobs), func(a, b familyfile.Job) int { return turn(a) - turn(b) })
}

func (s *step) isSystem() bool { return s.Reduction != nil && s.Reduction.System != nil }

func (o Options) lackOfConfig() error {
	return fmt.Errorf("there is no config/integralfamilies.yaml here: run %s from the folder that holds config, as with Kira", o.JobFile)
}

// WorkFolder returns where the first job keeps its work, unless the options name a work folder.
func (r *Run) WorkFolder() string {
	if len(r.steps) == 0 {
		return workFolder(".")
	}
	return workFolder(r.steps[0].Folder)
}

func workFolder(parent string) string { return filepath.Join(parent, "tmp", "ibp") }

// Do runs the jobs in order.
func (r *Run) Do(ctx context.Context) error {
	mastersOnly := false
	for i, s := range r.steps {
		r.work = r.Folder
		if r.work == nil {
			r.work = workdir.New(workFolder(s.Folder))
			if err := r.work.Prepare(); err != nil {
				return err
			}
		}
		var err error
		switch {
		case s.isSystem():
			mastersOnly = s.Reduction.MastersOnly || s.Reduction.WritesInput()
			err = r.solveSystem(ctx, s, r.exportsAfter(i))
		case s.Reduction != nil:
			mastersOnly = s.Reduction.MastersOnly || s.Reduction.WritesInput()
			err = r.reduce(ctx, s, r.exportsAfter(i))
		case mastersOnly:
			fmt.Fprintf(r.Log, "%s is skipped, since the job before it makes no table\n", s.Export.Format)
		default:
			err = r.export(ctx, s)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// exportsAfter lists those that read the results of a reduction, before another one replaces them.
func (r *Run) exportsAfter(i int) (exports []*step) {
	own := r.steps[i]
	for _, s := range r.steps[i+1:] {
		switch {
		case s.Folder != own.Folder:
		case s.Export != nil:
			exports = append(exports, s)
		case s.isSystem(), slices.ContainsFunc(reducedFamilies(s), func(place int) bool { return slices.Contains(reducedFamilies(own), place) }):
			return exports
		}
	}
	return exports
}

// logWritten says how many of some things a result holds.
func (r *Run) logWritten(path string, count int, thing string) {
	fmt.Fprintf(r.Log, "%s: %s\n", path, message.Counted(count, thing, thing+"s"))
}

// result returns the path of one of a family's results.
func (r *Run) result(s *step, family int, name string) string {
	return filepath.Join(s.Folder, "results", r.Names[family], name)
}

// write replaces a result in one step.
func write(path string, fill func(io.Writer) error) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return userfile.Write(path, fill)
}
