package tape

import (
	"math/big"
	"reflect"
	"slices"
	"testing"

	"ibp/internal/algebra/modular"
)

func TestRestoreAcceptsOnlySafePrograms(t *testing.T) {
	b := NewBuilder(modular.Prime(0), 5)
	sum := b.Polynomial([]*big.Int{big.NewInt(7), big.NewInt(-2), big.NewInt(3)})
	p, _ := b.Finish(t.Context(), []Slot{b.Dot(b.NegativeInverse(sum), D, D), sum})
	if restored, err := Restore(p.Registers, 0, p.Constants, p.Code, p.Outputs); err != nil || !reflect.DeepEqual(restored, p) {
		t.Fatalf("restored %v as %v: %v", p, restored, err)
	}
	refused := func(what string, registers int, code, outputs []Slot) {
		t.Helper()
		if _, err := Restore(registers, 0, p.Constants, code, outputs); err == nil {
			t.Errorf("accepted %s: %d registers, code %v, outputs %v", what, registers, code, outputs)
		}
	}
	for at := range p.Code {
		code := slices.Clone(p.Code)
		code[at] = Slot(max(p.Registers, len(code)))
		refused("a word out of range", p.Registers, code, p.Outputs)
	}
	refused("half an instruction", p.Registers, p.Code[:len(p.Code)-1], p.Outputs)
	refused("a write to an input", p.Registers, append([]Slot{One}, p.Code[1:]...), p.Outputs)
	refused("an output out of range", p.Registers, p.Code, []Slot{Slot(p.Registers)})
	refused("too few registers", int(firstFree), nil, nil)
	refused("too many registers", 1<<30, p.Code, p.Outputs)
	long := append([]Slot{Slot(p.Registers - 1), maxPairs + 1, One}, make([]Slot, 2*(maxPairs+1))...)
	refused("a sum that overflows", p.Registers, long, p.Outputs)
}
