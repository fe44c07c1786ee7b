package sparse

import (
	"errors"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/modular"
	"ibp/internal/sampling/tape"
)

func TestSolverAgainstTheDenseInverse(t *testing.T) {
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
		wanted := all
		if regular {
			wanted = all[:1+random.IntN(n)]
		}
		if regular && random.IntN(2) == 0 {
			m, inverse = m.Transposed(), linalg.Transpose(inverse)
		}
		solver := NewSolver(b, m, wanted)
		for range 3 {
			rows := slices.Concat(all[:random.IntN(n)], all[random.IntN(n):])
			if !regular {
				rows = all
			}
			var constants []Entry
			sums := make([]uint64, n)
			for _, row := range rows {
				constants = append(constants, Entry{row, b.Constant(big.NewInt(1 + random.Int64N(99)))})
				sums[row] += b.Value(constants[len(constants)-1].Value)
			}
			x, err := solver.Solve(t.Context(), constants)
			if errors.Is(err, ErrSingular) == regular {
				t.Fatalf("%v: error %v", dense, err)
			}
			for i := 0; regular && i < len(wanted); i++ {
				if solved++; b.Value(x[i]) != field.Neg(linalg.Dot(field, inverse[i], sums)) {
					t.Fatalf("%v: unknown %d is wrong", dense, i)
				}
			}
		}
	}
	if solved < 1000 {
		t.Errorf("only %d entries were compared", solved)
	}
}

func TestEliminateSatisfiesItsRows(t *testing.T) {
	field, random := modular.Prime(0), rand.New(rand.NewPCG(6, 6))
	solved := 0
	for range 300 {
		n, parameters := 1+random.IntN(20), 1+random.IntN(3)
		rows, dense := make([][]Cell, n), linalg.Zeros(field, n, n+parameters)
		for i := range rows {
			for _, column := range random.Perm(n + parameters)[:min(n+parameters, 2+random.IntN(5))] {
				dense[i][column] = random.Uint64N(9)
				rows[i] = append(rows[i], Cell{uint32(column), dense[i][column]})
			}
		}
		values, err := Eliminate(field, rows, n+parameters, func(int) error { return nil })
		if _, regular := linalg.Inverse(field, linalg.Transpose(linalg.Transpose(dense)[:n])); errors.Is(err, ErrSingular) == regular {
			t.Fatalf("%v: error %v", dense, err)
		}
		for _, row := range dense[:len(values)] {
			rest := slices.Clone(row[n:])
			for unknown, value := range values {
				for _, c := range value {
					rest[int(c.Column)-n] = field.Add(rest[int(c.Column)-n], field.Mul(row[unknown], c.Value))
				}
			}
			if solved++; slices.Max(rest) != 0 {
				t.Fatalf("%v: the row %v is not satisfied", dense, row)
			}
		}
	}
	if solved < 500 {
		t.Errorf("only %d rows were checked", solved)
	}
}
