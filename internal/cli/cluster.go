package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"ibp/internal/sampling/slurm"
	"ibp/internal/sampling/workdir"
	"ibp/internal/support/job"
	"ibp/interp"
	"ibp/lang"
	"ibp/repl"
)

// cluster holds the options of long runs.
type cluster struct {
	run    slurm.Run
	dryRun bool
	job    slurm.Job      // which this process is, if a job script has started it
	flags  *pflag.FlagSet // those that go with ibp slurm alone
}

const jobFlag = "job"

func (v *invocation) addClusterFlags(all *pflag.FlagSet) {
	c := &v.cluster
	all.Func("workdir", "keep plans and samples in `DIR`, and go on from there", func(path string) error {
		if path == "" {
			return errors.New("expected the path of a folder")
		}
		c.run.Folder = workdir.New(path)
		v.options.Context = workdir.With(context.Background(), c.run.Folder)
		return nil
	})
	c.flags = pflag.NewFlagSet("slurm", pflag.ContinueOnError)
	c.flags.SortFlags = false
	c.flags.IntVar(&c.run.Tasks, "tasks", 16, "with slurm: `N` tasks in a job array")
	c.flags.IntVar(&c.run.CPUs, "cpus", 1, "with slurm: `N` cores for each job")
	c.flags.StringVar(&c.run.Time, "time", "", "with slurm: each job's `LIMIT`, such as 2:00:00")
	c.flags.StringVar(&c.run.Partition, "partition", "", "with slurm: the partition's `NAME`")
	c.flags.StringArrayVar(&c.run.Extra, "sbatch", nil, "with slurm: one more `OPTION` for sbatch")
	c.flags.StringVar(&c.run.Output, "output", "", "with slurm: the `FILE` for what the script prints")
	c.flags.BoolVar(&c.dryRun, "dry-run", false, "with slurm: print the job scripts, and submit nothing")
	c.flags.Func(jobFlag, "", func(text string) (err error) {
		c.job, err = slurm.ParseJob(text)
		return err
	})
	c.flags.Lookup(jobFlag).Hidden = true
	all.AddFlagSet(c.flags)
}

// prepareHere readies a run that is not on a cluster.
func (c *cluster) prepareHere() (err error) {
	c.flags.VisitAll(func(f *pflag.Flag) {
		if f.Changed {
			err = wrongCallf("--%s goes with ibp slurm", f.Name)
		}
	})
	if err != nil || c.run.Folder == nil {
		return err
	}
	return c.run.Folder.Prepare()
}

// runOnCluster is ibp slurm. Its jobs repeat the user's command line, with --job before it.
func (v *invocation) runOnCluster() error {
	c, run := &v.cluster, &v.cluster.run
	switch {
	case len(v.args) != 2 || v.args[1] == "-" || len(v.code) > 0 || v.interactive:
		return wrongCallf("slurm takes one script's file: ibp slurm --workdir DIR SCRIPT")
	case run.Folder == nil:
		return wrongCallf("slurm needs --workdir DIR, a folder that all nodes share")
	}
	program, err := os.Executable()
	if err != nil {
		return err
	}
	if run.Directory, err = os.Getwd(); err != nil {
		return err
	}
	arguments := os.Args[1:]
	if c.job.Run != "" {
		arguments = arguments[1:]
	} else if c.dryRun {
		arguments = slices.DeleteFunc(slices.Clone(arguments), func(word string) bool { return word == "--dry-run" })
	}
	run.Name, run.Memory = cmp.Or(c.job.Run, slurm.NewName()), v.options.Memory
	run.Command = func(j slurm.Job) []string {
		return slices.Concat([]string{program, fmt.Sprintf("--%s=%s", jobFlag, j)}, arguments)
	}
	if err := run.Check(); err != nil {
		return wrongCall{err}
	}
	if c.job.Run == "" {
		return c.submit(v.args[1])
	}
	return c.work(v.args[1], v.options)
}

func (c *cluster) submit(script string) error {
	if err := checkSyntax(script); err != nil {
		return err
	}
	if c.dryRun {
		_, err := fmt.Print(c.run.Scripts())
		return err
	}
	ids, err := c.run.Start(context.Background())
	if err != nil {
		return err
	}
	_, err = fmt.Printf("jobs:   %s\nstatus: %s\noutput: %s\ncancel: scancel --name %s\n",
		strings.Join(ids, " "), c.run.StatusPath(), c.run.OutputPath(), c.run.Name)
	return err
}

// checkSyntax finds a slip before the script has waited in a queue.
func checkSyntax(script string) error {
	file, err := os.Open(script)
	if err != nil {
		return fmt.Errorf("cannot read %s: %w", script, errors.Unwrap(err))
	}
	defer file.Close()
	code, err := interp.ReadScript(file)
	if err == nil {
		_, err = lang.Parse(context.Background(), &lang.Source{Name: script, Text: code})
	}
	return err
}

// work carries out the job that this process is.
func (c *cluster) work(script string, options repl.Options) error {
	options.Threads = cmp.Or(options.Threads, c.run.CPUs)
	log := interp.PlainOutput{Notes: os.Stderr}
	ctx := job.With(context.Background(), job.Settings{Threads: options.Threads, Memory: options.Memory, Note: log.Note})
	if c.job.Role == slurm.Sample {
		return c.run.Sample(ctx, c.job.Round)
	}
	return c.run.Collect(ctx, c.job.Round, func() error { return repl.New(options).RunFile(script) })
}
