package groebner

import (
	"context"
	"slices"
)

// MayVanish returns those of some unknowns that are zero at a solution of a system with rational
// coefficients, or all of them if it has no solution or infinitely many. Two primes must agree on that.
func MayVanish(ctx context.Context, unknowns int, system []Poly, asked []int) ([]int, error) {
	marks, err := agreed(ctx, newBases(unknowns, system), func(b *basis) (string, error) {
		marks := make([]byte, unknowns)
		count, _, err := b.count(ctx)
		if count == 0 || err != nil {
			return string(marks), err
		}
		for _, v := range asked {
			// Going on from the basis costs far less than starting from the system.
			narrower, err := b.groebnerBasis(ctx, append(slices.Clip(b.polys), b.single(b.unknown(v))))
			if err != nil {
				return "", err
			}
			if narrower.reducer(one) >= 0 {
				marks[v] = neverZero
			}
		}
		return string(marks), nil
	})
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(slices.Clone(asked), func(v int) bool { return marks[v] == neverZero }), nil
}

const neverZero = 1
