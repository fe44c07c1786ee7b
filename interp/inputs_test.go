package interp

import (
	"io"
	"testing"
)

func TestInputsFollowTheCodeAndTheTablesRead(t *testing.T) {
	inputs := func(code string, table byte) (hash string) {
		probe := &Builtin{Name: "probe", Params: []string{"family"}, Run: func(c *Call) (Value, error) {
			c.NoteTable([32]byte{table})
			hash = string(c.Inputs())
			return Int(0), nil
		}}
		in := New(Library{Builtins: []*Builtin{probe}}, PlainOutput{io.Discard, io.Discard})
		if err := in.Run(t.Context(), "test", "family f { loops k; D1 = k^2 - 1 }\n"+code+"\nprobe(f)"); err != nil {
			t.Fatal(err)
		}
		return hash
	}
	if first := inputs("1", 1); first != inputs("1", 1) || first == inputs("2", 1) || first == inputs("1", 2) {
		t.Error("the hash must change with the code and with the table, and with nothing else")
	}
}
