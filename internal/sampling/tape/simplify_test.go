package tape

import (
	"math/big"
	"slices"
	"testing"

	"ibp/internal/algebra/modular"
)

func TestSimplifyingDropsOnlyZerosAndRepeats(t *testing.T) {
	field := modular.Prime(0)
	b := NewBuilder(field, 5, 7)
	x, minus, prime := Symbol(0), b.Constant(big.NewInt(-1)), b.Constant(new(big.Int).SetUint64(field.P))
	square := b.Dot(b.Dot(One, One, D, One, x), One, D, One, x)
	again := b.Dot(One, D, D, x, x, x, D, D, x)
	zero := b.Dot(One, One, square, minus, again)
	// The last vanishes modulo the builder's prime alone.
	p, _ := b.Finish(t.Context(), []Slot{again, b.Dot(One, zero, b.NegativeInverse(x), square, One), zero, b.Dot(One, prime, square)})
	simple, err := p.Simplified(t.Context())
	if err != nil || simple.Outputs[0] != simple.Outputs[1] || simple.Outputs[2] != Zero || len(simple.Code) >= len(p.Code)/2 {
		t.Fatalf("%v becomes %v: %v", p, simple, err)
	}
	other := modular.AnyField{P: modular.Prime(1).P}
	got, _, _ := simple.At(t.Context(), other, []uint64{2, 3})
	if want := []uint64{25, 25, 0, other.Mul(25, field.P%other.P)}; !slices.Equal(got, want) {
		t.Errorf("the values are %v, not %v", got, want)
	}
}

func TestSimplifyingKeepsTheValuesOfARandomTape(t *testing.T) {
	field := modular.Prime(9)
	p, want := randomTape(field, 77, 6000)
	simple, err := p.Simplified(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if got, _, _ := simple.At(t.Context(), modular.AnyField{P: field.P}, []uint64{77}); !slices.Equal(got, want) {
		t.Error("the values have changed")
	}
}
