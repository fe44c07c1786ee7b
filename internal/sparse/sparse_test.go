package sparse

import (
	"errors"
	"math/big"
	"math/rand/v2"
	"testing"

	"ibp/internal/linalg"
	"ibp/internal/modular"
	"ibp/internal/tape"
)

func TestResponseAgainstTheDenseInverse(t *testing.T) {
	field, random := modular.Prime(0), rand.New(rand.NewPCG(5, 5))
	solved := 0
	for range 400 {
		n := 2 + random.IntN(25)
		b, m, dense := tape.NewBuilder(field, 7), &Matrix{}, linalg.Zeros(field, n, n)
		for i := range n {
			// Some rows lack their diagonal, and some columns repeat.
			for k := random.IntN(8) / 7; k < 2+random.IntN(3); k++ {
				column := []int{i, random.IntN(n)}[min(k, 1)]
				value := b.Constant(big.NewInt(1 + random.Int64N(9)))
				m.Entries = append(m.Entries, Entry{uint32(column), value})
				dense[i][column] = field.Add(dense[i][column], b.Value(value))
			}
			m.EndRow()
		}
		all := make([]uint32, n)
		for i := range all {
			all[i] = uint32(i)
		}
		inverse, regular := linalg.Inverse(field, dense)
		outputs, inputs := all, all
		if regular {
			outputs, inputs = all[:1+random.IntN(n)], all[:1+random.IntN(n)]
		}
		x, err := Response(t.Context(), b, m, outputs, inputs)
		if errors.Is(err, ErrSingular) == regular {
			t.Fatalf("%v: error %v", dense, err)
		}
		for i, row := range x {
			for j, slot := range row {
				if solved++; b.Value(slot) != field.Neg(inverse[i][j]) {
					t.Fatalf("%v: entry %d, %d is wrong", dense, i, j)
				}
			}
		}
	}
	if solved < 1000 {
		t.Errorf("only %d entries were compared", solved)
	}
}
