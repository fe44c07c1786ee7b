package tape

import (
	"context"
	"slices"
	"testing"

	"ibp/internal/algebra/modular"
)

func TestLinkedProgramsFeedEachOther(t *testing.T) {
	field := modular.Prime(3)
	d := points(field)
	first, middle := randomTape(field, d[0], 150_000)
	second, want := randomTape(field, middle[0], 600)
	want = append(want, middle...)
	for name, ctx := range map[string]context.Context{"in the memory": t.Context(), "on the disk": tight(t)} {
		l := NewLinker(0)
		between := l.Call(first, l.Inputs())
		linked, err := l.Finish(ctx, append(l.Call(second, between), between...))
		if err != nil || linked.Check() != nil || (linked.Code == nil) != (name == "on the disk") {
			t.Fatalf("%s, the program is malformed: %v", name, err)
		}
		m, _ := NewMachine(t.Context(), linked)
		outputs, _, err := m.Replay(t.Context(), field, d)
		if err != nil || !slices.EqualFunc(outputs, want, func(v Vector, x uint64) bool { return v[0] == x }) {
			t.Errorf("%s, the values differ: %v", name, err)
		}
	}
}
