package groebner

import (
	"context"
	"slices"
)

// standardMonomials returns the monomials that no leading monomial divides,
// with 1 first: a basis of the quotient ring. It stops once it has too many.
func (b *basis) standardMonomials(most int) []monomial {
	if b.reducer(one) >= 0 {
		return nil
	}
	standard, met := []monomial{one}, map[monomial]bool{}
	for i := 0; i < len(standard) && len(standard) <= most; i++ {
		for v := range b.unknowns {
			if m := b.mul(standard[i], b.unknown(v)); !met[m] && b.reducer(m) < 0 {
				standard, met[m] = append(standard, m), true
			}
		}
	}
	return standard
}

// dimension is the largest number of unknowns that hold no leading monomial
// among them. The others are a least set that meets every leading monomial.
func (b *basis) dimension(ctx context.Context) (int, error) {
	var supports [][]int
	for _, i := range b.minimal {
		var support []int
		for v, e := range b.powers(b.polys[i].lead()) {
			if e > 0 {
				support = append(support, v)
			}
		}
		supports = append(supports, support)
	}
	slices.SortStableFunc(supports, func(x, y []int) int { return len(x) - len(y) })
	least := b.unknowns
	chosen, barred := make([]bool, b.unknowns), make([]bool, b.unknowns)
	var search func(supports [][]int, size int)
	search = func(supports [][]int, size int) {
		for len(supports) > 0 && slices.ContainsFunc(supports[0], func(v int) bool { return chosen[v] }) {
			supports = supports[1:]
		}
		if len(supports) == 0 {
			least = size
			return
		}
		open := slices.DeleteFunc(slices.Clone(supports[0]), func(v int) bool { return barred[v] })
		for _, v := range open {
			if size+1 < least && ctx.Err() == nil {
				chosen[v] = true
				search(supports[1:], size+1)
				chosen[v], barred[v] = false, true
			}
		}
		for _, v := range open {
			barred[v] = false
		}
	}
	search(supports, 0)
	return b.unknowns - least, context.Cause(ctx)
}
