package cli

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"ibp/examples"
	"ibp/internal/cli/jupyter"
	"ibp/internal/cli/serve"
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
