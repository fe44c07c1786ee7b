package multivariate

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"ibp/internal/algebra/modular"
	"ibp/internal/sampling/reconstruct"
	"ibp/internal/sampling/tape"
)

// BenchmarkRemainders shows why long polynomials have a Chinese remainder of their own, in words, beside modular.Lift.
func BenchmarkRemainders(b *testing.B) {
	const terms = 100_000
	fields := []modular.Field{modular.Prime(0), modular.Prime(1), modular.Prime(2)}
	residues := make([][]uint64, len(fields))
	random := rand.New(rand.NewPCG(1, 1))
	for range terms {
		x := new(big.Int).Lsh(big.NewInt(random.Int64()), 40)
		for i, f := range fields {
			residues[i] = append(residues[i], f.FromBig(x))
		}
	}
	b.Run("words", func(b *testing.B) {
		for b.Loop() {
			r := newRemainders(fields)
			l := lifter{remainders: r, images: images{residues: residues}, scales: r.inverses, ys: make([]uint64, len(fields))}
			words := make([]uint64, len(r.negatedWords))
			for place := range int32(terms) {
				l.toWords(place, words)
			}
		}
	})
	b.Run("modular.Lift", func(b *testing.B) {
		for b.Loop() {
			var l modular.Lift
			for i, f := range fields {
				l.Add(f, residues[i])
			}
		}
	})
}

// BenchmarkNewton shows why a grid has an interpolation of its own, in the vector kernels, beside modular.Newton.
func BenchmarkNewton(b *testing.B) {
	const degree = 30
	f := modular.Prime(0)
	g, err := boundedGrid(b.Context(), degree, []int{degree})
	if err != nil {
		b.Fatal(err)
	}
	values := make([]tape.Vector, g.size())
	for i := range values {
		values[i] = reconstruct.Batch{Number: i}.Points()
	}
	b.Run("grid", func(b *testing.B) {
		n, monomials := newInterpolator(g, f), firstPoints(g.size())
		var scratch workspace
		for b.Loop() {
			n.toDifferences(monomials, values, &scratch)
			n.toPowers(monomials, values, &scratch)
		}
	})
	b.Run("modular.Newton", func(b *testing.B) {
		for b.Loop() {
			var n modular.Newton
			for i, x := range gridNodes(f, 0, degree) {
				n.Add(f, x, values[i][:]...)
			}
		}
	})
}
