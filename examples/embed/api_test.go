package main

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"ibp/interp"
	"ibp/lang"
	"ibp/stdlib"
)

// A collector is an interp.Output of the embedding program's own.
type collector struct{ values []interp.Value }

func (c *collector) Print(values ...interp.Value) error {
	c.values = append(c.values, values...)
	return nil
}

func (*collector) Note(string) {}

// With main.go, this uses every name that docs/running.md promises to keep.
func TestTheSupportedAPI(t *testing.T) {
	path := filepath.Join(t.TempDir(), "script.ibp")
	if err := os.WriteFile(path, []byte("x = d/2\n[d -> x, \"text\"]\n1 + lenn(x)"), 0o600); err != nil {
		t.Fatal(err)
	}
	var printed collector
	in := interp.New(stdlib.Library(), &printed)
	failure, ok := errors.AsType[*lang.Error](in.RunFile(t.Context(), path))
	if !ok {
		t.Fatal("the error has no place")
	}
	if line, column := failure.Pos.LineColumn(); line != 3 || column != 5 || failure.Cause.Error() != "unknown name lenn" || failure.Fix == "" {
		t.Errorf("got %v", failure)
	}
	x, _ := in.Lookup("x")
	items := printed.values[0].(interp.List).Items()
	right := interp.Fields(items[0])[1]
	if right.Name != "right" || !interp.Equal(right.Value, x) || interp.Text(items[1]) != "text" || !slices.Equal(in.Bindings(), []string{"x"}) {
		t.Errorf("got %v and the bindings %v", items, in.Bindings())
	}
}
