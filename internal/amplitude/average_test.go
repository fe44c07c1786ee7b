package amplitude

import (
	"fmt"
	"testing"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/scalar"
	"ibp/internal/support/lists"
)

// BenchmarkAverage has the same cases here and in package flow, and shows why each has its own method.
// The product of k_i.p_i over some momenta is raised to a power, and the products p_i.p_j are symbols.
func BenchmarkAverage(b *testing.B) {
	for _, c := range []struct{ momenta, power int }{{1, 14}, {2, 2}, {2, 6}, {3, 2}, {4, 1}, {4, 2}} {
		gram := func(name string) [][]scalar.Scalar {
			products := linalg.Zeros(scalar.Field{}, c.momenta, c.momenta)
			for i, row := range products {
				for j := range row {
					row[j] = scalar.Symbol(fmt.Sprint(name, min(i, j), max(i, j)))
				}
			}
			return products
		}
		product := scalar.Int(1)
		for i := range c.momenta * c.power {
			product = product.Mul(scalar.Symbol(spectatorVariable(i%c.momenta, i%c.momenta)))
		}
		b.Run(fmt.Sprintf("momenta=%d/power=%d", c.momenta, c.power), func(b *testing.B) {
			for b.Loop() {
				s := &spectators{dimension: scalar.D(), across: gram("k")}
				s.orthogonalise(gram("p"))
				sum, err := s.average(b.Context(), product)
				if err != nil {
					b.Fatal(err)
				}
				// A flow needs the coefficient of each monomial, so the Gram determinants must cancel.
				scalar.Sum(lists.Map(sum, func(m multiple) scalar.Scalar { return m.factor.Mul(m.polynomial) })).Numerator()
			}
		})
	}
}
