package jupyter

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"ibp/lang"
)

const (
	howToTime  = "a cell that takes more than a second shows its time by itself"
	howToList  = "name? shows one of your values, and Tab lists the names that start alike"
	howToLeave = "choose Kernel > Shut Down Kernel"
	howToLoad  = `write import "file.ibp"`
)

// insteadOf has a notebook's way for the commands of ibp's prompt, and for those that IPython writes with a %.
var insteadOf = map[string]string{
	"save": "File > Save Notebook keeps the cells, and File > Save and Export Notebook As > Executable Script makes a script of them",
	"tour": "open examples/notebook/section-5.ipynb, which takes the same steps",
	"help": "write help, help reduce or reduce?",
	"time": howToTime, "timeit": howToTime,
	"vars": howToList, "who": howToList, "whos": howToList,
	"quit": howToLeave, "exit": howToLeave, "q": howToLeave,
	"run": howToLoad, "load": howToLoad,
}

// withNotebookFix rewords an error at the start of a line that was meant for another prompt.
func withNotebookFix(err error) error {
	placed, isPlaced := errors.AsType[*lang.Error](err)
	if !isPlaced || len(placed.Trace) > 0 {
		return err
	}
	text, offset := placed.Pos.Source.Text, placed.Pos.Offset
	if before := text[strings.LastIndexAny(text[:offset], "\n;")+1 : offset]; strings.TrimSpace(before) != "" {
		return err
	}
	// The prompt takes these few without their colon too.
	const marked, bare = `(:|%%?|!)(\pL+)`, `(?:(vars|tour|quit|exit)(?:\(\))?\s*$|(save) ")`
	match := regexp.MustCompile(`(?m)\A(?:` + marked + "|" + bare + ")").FindStringSubmatch(text[offset:])
	if match == nil {
		return err
	}
	mark, name := match[1], match[2]+match[3]+match[4]
	reworded := &lang.Error{Pos: placed.Pos, Fix: insteadOf[name]}
	switch {
	case mark == "!":
		reworded.Cause = errors.New("a cell runs no commands of the shell")
		reworded.Fix = "open a terminal with File > New > Terminal; the opposite of a condition is not x"
	case strings.HasPrefix(mark, "%"):
		reworded.Cause = fmt.Errorf("ibp has no commands such as IPython's %s%s; comments start with #", mark, name)
	case reworded.Fix == "":
		reworded.Cause = errors.New("a notebook has no commands with a colon")
	default:
		reworded.Cause = fmt.Errorf("%s%s is a command of ibp's prompt, which a notebook does not have", mark, name)
	}
	return reworded
}
