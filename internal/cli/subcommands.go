package cli

import (
	"fmt"
	"slices"
	"strings"

	"ibp/examples"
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
