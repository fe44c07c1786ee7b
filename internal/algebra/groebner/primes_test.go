package groebner

import (
	"math/big"
	"testing"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/modular"
)

// Modulo a divisor of n, the line x + (1 + n) y = c is parallel to x + y = 1, or is that line.
func TestCoefficientsBuiltFromThePrimesInUseLoseNoSolution(t *testing.T) {
	for _, c := range []int64{1, 2} {
		lines := func(n *big.Int) []Poly {
			slope := algebraic.FromRat(new(big.Rat).SetInt(new(big.Int).Add(n, big.NewInt(1))))
			return []Poly{{term(1, 1), term(1, 0, 1), term(-1)}, {term(1, 1), {slope, []int{0, 1}}, term(-c)}}
		}
		n, seed := big.NewInt(1), newBases(2, lines(new(big.Int))).seed
		for i := range 4 {
			n.Mul(n, new(big.Int).SetUint64(modular.Prime(i).P))
			n.Mul(n, new(big.Int).SetUint64(modular.PrimeFor(seed+uint64(i)).P))
		}
		if count, dimension, err := Count(t.Context(), 2, lines(n)); count != 1 || dimension != 0 || err != nil {
			t.Errorf("c = %d: Count gives %d in dimension %d: %v", c, count, dimension, err)
		}
		if points, err := Solve(t.Context(), 2, lines(n)); len(points) != 1 || err != nil {
			t.Errorf("c = %d: Solve gives %d points: %v", c, len(points), err)
		}
	}
}
