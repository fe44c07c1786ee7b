package cli

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"ibp/examples"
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

// verifyTable succeeds only if the table has rules, and all have passed.
func verifyTable(session *repl.Session, args []string, familyName string) error {
	if len(args) != 2 {
		return wrongCallf("verify takes a family and a table: ibp verify FAMILY TABLE")
	}
	name, err := loadFamily(session, args[0], familyName)
	if err != nil {
		return err
	}
	if err := runOwn(session, "report = verify(read_table(%s, %s), %[2]s)", interp.String(args[1]), name); err != nil {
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

// loadFamily binds the family in a script or in another program's files, and returns the variable.
func loadFamily(session *repl.Session, path, wanted string) (name string, err error) {
	if !strings.EqualFold(filepath.Ext(path), ".ibp") {
		choice := ""
		if wanted != "" {
			choice = ", name=" + interp.String(wanted).String()
		}
		const variable = "verified_family"
		err := runOwn(session, "family %s = read_family(%s%s)", variable, interp.String(path), choice)
		session.Interpreter().UseOriginalName(variable)
		return variable, err
	}
	if err := session.RunFile(path); err != nil {
		return "", err
	}
	var names []string
	for _, name := range session.Interpreter().Bindings() {
		if v, _ := session.Interpreter().Lookup(name); v.Type() == "family" && v.String() == name && (wanted == "" || wanted == name) {
			names = append(names, name)
		}
	}
	switch len(names) {
	case 0:
		return "", errors.New(strings.TrimSpace(path + " defines no family " + wanted))
	case 1:
		return names[0], nil
	}
	return "", fmt.Errorf("%s defines the families %s: choose one with --family", path, strings.Join(names, ", "))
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
