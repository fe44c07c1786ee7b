// Package cli is the command line: its flags and subcommands. It is the one part
// of internal/ that stands above the interpreter.
package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"ibp/interp"
	"ibp/repl"
	"ibp/stdlib"
)

const usage = `ibp solves the integration-by-parts relations of Feynman integrals, exactly.

Usage:
  ibp                        the REPL on a terminal; otherwise runs standard input
  ibp SCRIPT                 runs a script
  ibp -e CODE                runs the code
  ibp kira jobs.yaml         runs a Kira job; see ibp kira --help
  ibp verify FAMILY TABLE    checks another program's table; FAMILY is a Kira
                             folder, or an .ibp file with the families
  ibp slurm SCRIPT           runs a script as Slurm jobs; needs --workdir
  ibp slurm kira jobs.yaml   runs a Kira job as Slurm jobs
  ibp serve                  answers other programs, in lines of JSON
  ibp jupyter install        makes ibp a kernel for Jupyter's notebooks
  ibp examples [NAME]        lists the paper's examples, or runs one, or all
  ibp tour                   walks through section 5 of the paper
  ibp help [NAME]            explains the language, or one function

Options:
%s
Exit status: 0; 1 for an error; 2 for a wrong call; 130 after Ctrl-C.
`

// switchValues is what pflag prints after every switch.
const switchValues = "[=true|false]"

// version is set by the release script.
var version string

// A wrongCall is a mistake on the command line.
type wrongCall struct{ error }

func wrongCallf(format string, args ...any) error { return wrongCall{fmt.Errorf(format, args...)} }

// An invocation is the command line, parsed.
type invocation struct {
	options             repl.Options
	cluster             cluster
	kira                *kiraCall // nil unless a Kira job is called for
	code, args          []string
	family              string
	interactive, source bool
	latex               bool
	help, version       bool
}

func (v *invocation) flags() *pflag.FlagSet {
	flags := pflag.NewFlagSet("ibp", pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.SortFlags = false
	flags.StringArrayVarP(&v.code, "eval", "e", nil, "run `CODE`, after the script if there is one")
	flags.BoolVarP(&v.interactive, "interactive", "i", false, "stay in the REPL afterwards")
	flags.BoolVar(&v.options.JSON, "json", false, "print each value as a line of JSON")
	flags.BoolVar(&v.latex, "latex", false, "print the comments and results as a LaTeX document")
	flags.Func("threads", "compute on `N` threads (default: every core)", v.setThreads)
	flags.Func("memory", "stop work that needs more than `SIZE`, such as 8G", v.setMemory)
	v.addClusterFlags(flags)
	flags.StringVar(&v.family, "family", "", "with verify: check only the rules of family `NAME`")
	flags.BoolVar(&v.source, "source", false, "with examples NAME: print the script instead")
	flags.BoolVarP(&v.help, "help", "h", false, "print this text")
	flags.BoolVar(&v.version, "version", false, "print the version")
	return flags
}

// Main runs the command line of the process, and exits if that fails.
func Main() {
	var v invocation
	flags := v.flags()
	words, err := v.withoutKiraOptions(os.Args[0], os.Args[1:])
	if err == nil {
		err = flags.Parse(words)
	}
	v.args = flags.Args()
	session := repl.New(v.options)
	switch {
	case err != nil:
		err = wrongCall{err}
	case v.help && v.kira != nil:
		fmt.Print(kiraUsage)
	case v.help:
		fmt.Printf(usage, strings.ReplaceAll(flags.FlagUsages(), switchValues, strings.Repeat(" ", len(switchValues))))
	case v.version && v.kira != nil:
		fmt.Print(kiraVersion())
	case v.version:
		fmt.Println("ibp", buildVersion())
	case v.latex && v.kira == nil:
		err = v.runAsDocument()
	default:
		err = v.run(session)
	}
	if err == nil {
		return
	}
	session.Report(err)
	if _, wrong := errors.AsType[wrongCall](err); wrong {
		help := "ibp --help"
		if v.kira != nil {
			help = "ibp kira --help"
		}
		fmt.Fprintf(os.Stderr, "See %s.\n", help)
		os.Exit(2)
	}
	if errors.Is(err, repl.ErrInterrupted) {
		os.Exit(130)
	}
	os.Exit(1)
}

func (v *invocation) run(session *repl.Session) error {
	switch subcommand := strings.Join(v.args[:min(len(v.args), 1)], ""); {
	case v.source && subcommand != "examples":
		return wrongCallf("--source goes with ibp examples NAME")
	case v.family != "" && subcommand != "verify":
		return wrongCallf("--family goes with ibp verify")
	case subcommand == "slurm":
		return v.runOnCluster()
	}
	if err := v.cluster.prepareHere(); err != nil {
		return err
	}
	if v.kira != nil {
		if err := v.checkKiraCall(v.args); err != nil {
			return err
		}
		return v.kira.run(session)
	}
	if v.calls("jupyter") {
		return v.runJupyter()
	}
	if v.calls("serve") {
		return v.runServer()
	}
	if len(v.args) == 0 && len(v.code) == 0 {
		if v.interactive || repl.StdinIsTerminal() {
			return session.Interact(false)
		}
		if input, err := os.Stdin.Stat(); err == nil && !input.Mode().IsRegular() && !v.latex {
			return session.RunPipe(stdinName, os.Stdin)
		}
		v.args = []string{"-"}
	}
	err := v.runArguments(session)
	for i := 0; err == nil && i < len(v.code); i++ {
		err = session.Run("<eval>", v.code[i])
	}
	if _, wrong := errors.AsType[wrongCall](err); wrong || !v.interactive {
		return err
	}
	if err != nil {
		session.Report(err)
	}
	return session.Interact(false)
}

// calls reports whether the arguments start with a subcommand. A script of that name stays a script.
func (v *invocation) calls(subcommand string) bool {
	if len(v.args) == 0 || v.args[0] != subcommand {
		return false
	}
	file, err := os.Stat(subcommand)
	return len(v.args) > 1 || err != nil || file.IsDir()
}

const stdinName = "<stdin>"

func (v *invocation) runArguments(session *repl.Session) error {
	if len(v.args) == 0 {
		return nil
	}
	switch first, rest := v.args[0], v.args[1:]; {
	case first == "verify":
		return verifyTable(session, rest, v.family)
	case first == "examples":
		return runExample(session, rest, v.source)
	case first == "help" && len(rest) == 1:
		return session.Run("<help>", "help "+interp.String(rest[0]).String())
	case len(rest) > 0:
		return wrongCallf("unexpected %s after %s", rest[0], first)
	case first == "help":
		return session.Run("<help>", "help")
	case first == "tour":
		return session.Interact(true)
	case first == "-":
		code, err := interp.ReadScript(os.Stdin)
		if err != nil {
			return err
		}
		return session.Run(stdinName, code)
	default:
		return session.RunFile(first)
	}
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}

func (v *invocation) setThreads(text string) (err error) {
	v.options.Threads, err = strconv.Atoi(text)
	if err != nil || v.options.Threads < 1 || v.options.Threads > 4096 {
		return errors.New("expected a number from 1 to 4096")
	}
	runtime.GOMAXPROCS(min(v.options.Threads, runtime.GOMAXPROCS(0)))
	return nil
}

var memorySize = regexp.MustCompile(`^(\d{1,6}(?:\.\d+)?) *([MGT])(?:I?B)?$`)

func (v *invocation) setMemory(text string) error {
	parts := memorySize.FindStringSubmatch(strings.ToUpper(text))
	if parts == nil {
		return errors.New("expected a size such as 500M or 8G")
	}
	amount, _ := strconv.ParseFloat(parts[1], 64)
	unit := int64(1) << (20 + 10*strings.Index("MGT", parts[2]))
	v.options.Memory = int64(amount * float64(unit))
	if v.options.Memory < 16<<20 {
		return errors.New("ibp needs at least 16M")
	}
	return nil
}

// runAsDocument prints the LaTeX only if all has run, so that no document lacks its end unnoticed.
func (v *invocation) runAsDocument() error {
	runsNoScript := len(v.args) == 0 && len(v.code) == 0 && repl.StdinIsTerminal() ||
		slices.Equal(v.args, []string{"examples"}) ||
		len(v.args) > 0 && slices.Contains([]string{"tour", "help", "slurm", "kira", "jupyter"}, v.args[0]) || v.calls("serve")
	if runsNoScript || v.interactive || v.source || v.options.JSON {
		return wrongCallf("--latex goes with a script, -e or ibp examples NAME, and not with --json, --source or -i")
	}
	document := &stdlib.Document{Notes: func(text string) { fmt.Fprintln(os.Stderr, "note:", text) }}
	v.options.Output = document
	if err := v.run(repl.New(v.options)); err != nil {
		return err
	}
	_, err := fmt.Print(document)
	return err
}
