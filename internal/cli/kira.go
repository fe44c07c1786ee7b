package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"ibp/internal/kirajob"
	"ibp/internal/reduce/multifamily"
	"ibp/internal/sampling/workdir"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
	"ibp/repl"
)

const kiraUsage = `ibp runs a Kira job in the current folder, and writes Kira's results. It needs no Fermat.

Usage:
  ibp kira [OPTIONS] jobs.yaml
  kira [OPTIONS] jobs.yaml              through a link to ibp that is named kira
  ibp slurm [OPTIONS] kira jobs.yaml    as Slurm jobs; ibp --help lists their options

Options:
  -p, --parallel[=N]          compute on N threads (default: every core)
  -s, --set_value=SYMBOL=X    give d or an invariant a value, as in -ss=3/7
  -i, --integral_ordering=N   choose the masters by Kira's ordering N, from 1 to 8
      --silent                print only notes and errors; kira.log still has all
  -l, --log_time_stamp        call the log kira_DATE_TIME.log
      --memory SIZE           stop work that needs more, such as 8G
      --workdir DIR           keep unfinished work there (default: tmp/ibp)
  -h, --help                  print this text
  -v, --version               print the version

Kira's options for its own work, such as --bunch_size, are accepted and ignored.
`

// kiraCall is what Kira's own options say.
type kiraCall struct {
	kirajob.Options
	silent    bool
	stampsLog bool
	notes     []string
}

// A kiraOption is one of Kira's command line. It becomes one of ours, or part of the call.
type kiraOption struct {
	name       string
	letter     byte
	needsValue bool
}

var kiraOptions = []kiraOption{
	{"help", 'h', false}, {"version", 'v', false}, {"silent", 0, false}, {"parallel", 'p', false}, {"log_time_stamp", 'l', false},
	{"set_value", 's', true}, {"integral_ordering", 'i', true}, {"set_sector", 'S', true}, {"trim", 't', true},
	{"bunch_size", 'b', true}, {"pyred_config", 'c', true}, {"force_database_format", 'd', true}, {"prime", 'P', true},
	{"prime_user", 0, true}, {"dir_num", 'w', true}, {"auxiliary_name", 'a', true},
}

// withoutKiraOptions returns the words for ibp's own flags. If they call a Kira job, v gets Kira's options.
func (v *invocation) withoutKiraOptions(program string, words []string) ([]string, error) {
	if strings.TrimSuffix(filepath.Base(program), ".exe") == "kira" {
		words = append([]string{"kira"}, words...)
	} else if script, err := os.Stat("kira"); slices.Equal(words, []string{"kira"}) && err == nil && !script.IsDir() {
		return words, nil
	}
	for i, word := range words {
		if word != "kira" {
			continue
		}
		flags := new(invocation).flags()
		if flags.Parse(words[:i]) == nil && (flags.NArg() == 0 || slices.Equal(flags.Args(), []string{"slurm"})) {
			v.kira = &kiraCall{}
			rest, err := v.kira.take(words[i+1:], func(name string) bool { return flags.Lookup(name) != nil })
			return slices.Concat(words[:i], rest), err
		}
	}
	return words, nil
}

// take reads options as Kira does: a long one may have one dash or be cut short, and a letter may have its value attached.
func (k *kiraCall) take(words []string, isOurs func(name string) bool) (rest []string, _ error) {
	for i := 0; i < len(words); i++ {
		word := words[i]
		if word == "--" {
			return append(rest, words[i:]...), nil
		}
		name, value, hasValue := strings.Cut(strings.TrimLeft(word, "-"), "=")
		isLong := strings.HasPrefix(word, "--")
		found := lists.Filter(kiraOptions, func(o kiraOption) bool { return o.name == name })
		switch {
		case !strings.HasPrefix(word, "-") || name == "" || len(found) == 0 && isLong && isOurs(name):
			rest = append(rest, word)
			continue
		case len(found) > 0:
		case isLong:
			found = startingWith(name)
		case isShortened(name, hasValue):
			found = startingWith(name)
			k.notes = append(k.notes, fmt.Sprintf("-%s is read as --%s, as in Kira", name, found[0].name))
		default:
			found = lists.Filter(kiraOptions, func(o kiraOption) bool { return o.letter == word[1] })
			value, hasValue = word[2:], len(word) > 2
		}
		if len(found) != 1 {
			return nil, fmt.Errorf("unknown option %s", word)
		}
		option := found[0]
		isCount := option.name == "parallel" && i+1 < len(words) && strings.Trim(words[i+1], "0123456789") == ""
		if (option.needsValue || isCount) && !hasValue {
			if i++; i == len(words) {
				return nil, fmt.Errorf("--%s needs a value", option.name)
			}
			value = words[i]
		}
		ours, err := k.set(option.name, value)
		rest = append(rest, ours...)
		if err != nil {
			return nil, err
		}
	}
	return rest, nil
}

func startingWith(start string) []kiraOption {
	return lists.Filter(kiraOptions, func(o kiraOption) bool { return strings.HasPrefix(o.name, start) })
}

// isShortened reports whether what follows one dash is the start of one long option, and no letter with its value.
func isShortened(name string, hasValue bool) bool {
	found := startingWith(name)
	return len(name) > 1 && len(found) == 1 && (!hasValue || found[0].needsValue || found[0].name == "parallel")
}

// set returns the flags of ours that stand for an option.
func (k *kiraCall) set(name, value string) (ours []string, _ error) {
	switch number, err := strconv.Atoi(value); name {
	case "help", "version":
		return []string{"--" + name}, nil
	case "silent":
		k.silent = true
	case "log_time_stamp":
		k.stampsLog = true
	case "set_value":
		k.Values = append(k.Values, value)
	case "parallel":
		if value == "" || value == "physical" || value == "logical" {
			return nil, nil
		}
		if err != nil || number < 1 {
			return nil, fmt.Errorf("--parallel takes a number of threads, physical or logical, not %q", value)
		}
		return []string{"--threads=" + value}, nil
	case "integral_ordering":
		k.Ordering = number
		if err != nil || number < 1 || number > multifamily.MaxOrdering {
			return nil, fmt.Errorf("--integral_ordering takes a number from 1 to %d, not %q", multifamily.MaxOrdering, value)
		}
	case "set_sector", "trim":
		return nil, fmt.Errorf("--%s is not supported: choose the sectors in the job file", name)
	}
	return nil, nil
}

// checkKiraCall takes the job file from the arguments that are left.
func (v *invocation) checkKiraCall(args []string) error {
	if len(args) != 1 || len(v.code) > 0 || v.interactive || v.options.JSON || v.latex {
		return wrongCallf("kira takes one job file: ibp kira jobs.yaml")
	}
	v.kira.JobFile, v.kira.Log = args[0], os.Stdout
	v.kira.Folder = v.options.WorkFolder
	if v.kira.silent {
		v.kira.Log = io.Discard
	}
	return nil
}

// kiraVersion starts as scripts expect it of the Kira whose files ibp follows.
func kiraVersion() string {
	return fmt.Sprintf("Kira version: 3.1\nThis is ibp %s, which runs Kira's jobs in its place.\n", buildVersion())
}

// openLog returns the file that gets a copy of all that is printed.
func (k *kiraCall) openLog(start time.Time) (*os.File, error) {
	if k.stampsLog {
		return os.Create(start.UTC().Format("kira_2006-01-02_15:04:05.log"))
	}
	return os.Create("kira.log")
}

// run does the jobs, and ends the log with one of the lines that scripts look for.
func (k *kiraCall) run(session *repl.Session) error {
	start, options := time.Now(), k.Options
	var file io.Writer = io.Discard
	if opened, err := k.openLog(start); err != nil {
		k.notes = append(k.notes, fmt.Sprintf("there is no log: %v", err))
	} else {
		defer opened.Close()
		file = opened
	}
	options.Log = io.MultiWriter(file, k.Log)
	fmt.Fprint(options.Log, kiraVersion())
	err := session.Do(func(ctx context.Context) error {
		ctx = job.WithCopyOfNotes(ctx, func(note string) { fmt.Fprintln(file, "note:", note) })
		for _, note := range k.notes {
			job.Note(ctx, "%s", note)
		}
		return runKiraJobs(ctx, options)
	})
	switch _, awaitsSamples := errors.AsType[*workdir.Lack](err); {
	case err == nil:
		fmt.Fprintf(options.Log, "Total time:\n( %.1f s )\n", time.Since(start).Seconds())
	case !awaitsSamples:
		fmt.Fprintln(file, "error:", err)
		fmt.Fprintln(options.Log, "Kira run aborted")
	}
	return err
}

func runKiraJobs(ctx context.Context, options kirajob.Options) (err error) {
	ctx, stop := job.GuardMemory(ctx)
	defer stop()
	defer job.Recover(&err)
	jobs, err := kirajob.Load(ctx, options)
	if err != nil {
		return err
	}
	return jobs.Do(ctx)
}
