package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"ibp/examples"
	"ibp/internal/cli/jupyter"
	"ibp/internal/cli/serve"
	"ibp/internal/format/familyfile"
	"ibp/internal/format/table"
	"ibp/interp"
	"ibp/lang"
	"ibp/repl"
)

func runExample(session *repl.Session, args []string, printSource bool) error {
	if len(args) == 0 {
		for _, script := range examples.Paper() {
			fmt.Printf("%-14s %s\n", script.Name, script.Title)
		}
		fmt.Println("\nRun one with: ibp examples NAME. Add --source to read it.\nThe whole paper as a document: ibp examples all --latex > paper.tex")
		return nil
	}
	scripts := slices.DeleteFunc(examples.Paper(), func(s examples.Script) bool { return args[0] != "all" && !s.IsNamed(args[0]) })
	if len(scripts) == 0 || len(args) > 1 {
		return wrongCallf("there is no example %s; ibp examples lists them", strings.Join(args, " "))
	}
	for _, script := range scripts {
		if printSource {
			fmt.Print(script.Code)
		} else if err := session.Run(script.Name+".ibp", script.Code); err != nil {
			return err
		}
	}
	return nil
}

func (v *invocation) runServer() error {
	if len(v.args) > 1 || len(v.code) > 0 || v.interactive {
		return wrongCallf(`ibp serve takes its code on standard input, in lines such as {"code": "1 + 1"}`)
	}
	return serve.Run(context.Background(), os.Stdin, os.Stdout, v.options)
}

// runJupyter is ibp jupyter install, and the call by which Jupyter then starts the kernel.
func (v *invocation) runJupyter() error {
	switch args := v.args[1:]; {
	case len(v.code) > 0 || v.interactive || v.options.JSON:
		return wrongCallf("-e, -i and --json do not go with ibp jupyter")
	case len(args) == 1 && args[0] == "install":
		return v.installKernel()
	case len(args) == 2 && args[0] == "kernel":
		return jupyter.Serve(context.Background(), args[1], buildVersion(), v.options)
	}
	return wrongCallf("to use ibp in notebooks, run: ibp jupyter install")
}

// installKernel passes its own limits on to every kernel.
func (v *invocation) installKernel() error {
	if v.cluster.run.Folder != nil {
		return wrongCallf("--workdir does not go with ibp jupyter install, since all notebooks would share it")
	}
	program, err := os.Executable()
	if err != nil {
		return err
	}
	command := []string{program}
	if v.options.Threads > 0 {
		command = append(command, "--threads", strconv.Itoa(v.options.Threads))
	}
	if v.options.Memory > 0 {
		command = append(command, "--memory", strconv.FormatFloat(float64(v.options.Memory)/(1<<30), 'f', -1, 64)+"G")
	}
	kernel, extension, err := jupyter.Install(append(command, "jupyter", "kernel"))
	if err != nil {
		return err
	}
	fmt.Printf("Wrote %s, and %s for the colours in JupyterLab.\n", kernel, extension)
	fmt.Printf("In Jupyter, choose the kernel named ibp. It runs %s.\n", program)
	if strings.Contains(program, "go-build") {
		fmt.Fprintln(os.Stderr, "note: go run made that program, and Go may delete it; run go install . and then ibp jupyter install")
	}
	return nil
}

// verifyTable succeeds only if the table has rules, and all have passed.
func verifyTable(session *repl.Session, args []string, wanted string) error {
	if len(args) != 2 {
		return wrongCallf("verify takes a family and a table: ibp verify FAMILY TABLE")
	}
	load := loadOtherProgramsFamilies
	if strings.EqualFold(filepath.Ext(args[0]), ".ibp") {
		load = loadScriptsFamilies
	}
	variables, err := load(session, args[0], args[1], wanted)
	if err != nil {
		return err
	}
	families, choice := variables[0], ""
	if len(variables) > 1 {
		families, choice = "["+strings.Join(variables, ", ")+"]", nameOption(wanted)
	}
	if err := runOwn(session, "report = verify(read_table(%s, %s%s), %[2]s)", interp.String(args[1]), families, choice); err != nil {
		return err
	}
	report, _ := session.Interpreter().Lookup("report")
	for _, field := range interp.Fields(report) {
		if rules, _ := field.Value.(interp.List); (len(rules.Items()) > 0) != (field.Name == "passed") {
			return fmt.Errorf("%s is not verified", args[1])
		}
	}
	return nil
}

func nameOption(name string) string {
	if name == "" {
		return ""
	}
	return ", name=" + interp.String(name).String()
}

// inTable returns those of several families that a table needs. If it names none, or not the wanted one, that is just the wanted name.
func inTable(session *repl.Session, path string, names []string, wanted string) (needed []string, err error) {
	if len(names) > 1 {
		err = session.Do(func(ctx context.Context) (err error) {
			needed, err = table.Mentioned(ctx, path, names)
			return err
		})
	}
	if err == nil && (len(needed) == 0 || wanted != "" && !slices.Contains(needed, wanted)) {
		return []string{wanted}, nil
	}
	return needed, err
}

// loadOtherProgramsFamilies binds those that a table needs, and returns their variables.
func loadOtherProgramsFamilies(session *repl.Session, path, tablePath, wanted string) (variables []string, _ error) {
	names, _ := familyfile.Names(context.Background(), path) // read_family says what is wrong, if it matters
	needed, err := inTable(session, tablePath, names, wanted)
	if err != nil {
		return nil, err
	}
	for i, name := range needed {
		variable := "verified_family"
		if i > 0 {
			variable += fmt.Sprint(i + 1)
		}
		if err := runOwn(session, "family %s = read_family(%s%s)", variable, interp.String(path), nameOption(name)); err != nil {
			return nil, err
		}
		session.Interpreter().UseOriginalName(variable)
		variables = append(variables, variable)
	}
	return variables, nil
}

// loadScriptsFamilies is the same for a script.
func loadScriptsFamilies(session *repl.Session, path, tablePath, wanted string) ([]string, error) {
	if err := session.RunFile(path); err != nil {
		return nil, err
	}
	var names []string
	for _, name := range session.Interpreter().Bindings() {
		if v, _ := session.Interpreter().Lookup(name); v.Type() == "family" && v.String() == name {
			names = append(names, name)
		}
	}
	switch {
	case len(names) == 0 || wanted != "" && !slices.Contains(names, wanted):
		return nil, errors.New(strings.TrimSpace(path + " defines no family " + wanted))
	case len(names) == 1:
		return names, nil
	}
	needed, err := inTable(session, tablePath, names, wanted)
	if err == nil && needed[0] == "" {
		err = fmt.Errorf("%s defines the families %s: choose one with --family", path, strings.Join(names, ", "))
	}
	return needed, err
}

// runOwn runs code that the user never saw, so its errors do not show it.
func runOwn(session *repl.Session, format string, args ...any) error {
	const name = "<verify>"
	err := session.Run(name, fmt.Sprintf(format, args...))
	if e, ok := errors.AsType[*lang.Error](err); ok && e.Pos.Source.Name == name {
		return e.Cause
	}
	return err
}
