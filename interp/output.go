package interp

import (
	"fmt"
	"io"
	"strings"
)

// PlainOutput is the Output for pipes and files: one line for each value or print statement.
type PlainOutput struct{ Results, Notes io.Writer }

// Print implements Output.
func (o PlainOutput) Print(values ...Value) error {
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = Text(v)
	}
	_, err := fmt.Fprintln(o.Results, strings.Join(texts, " "))
	return err
}

// Note implements Output.
func (o PlainOutput) Note(text string) { fmt.Fprintln(o.Notes, "note:", text) }
