package flow

import (
	"context"
	"fmt"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/scalar"
	"ibp/internal/support/limit"
	"ibp/internal/support/lists"
)

// An average is one term of a product of pairs K_i.p_a, averaged over all rotations of the hard momenta K.
type average struct {
	coefficient scalar.Scalar
	hard, light []pair
}

// averages remembers those of the products that it has met.
//
// Let the K be Gaussian, with any covariance. That is blind to rotations, so a product and its
// average have the same mean. Wick's theorem gives both means, and they fix the average.
// Unlike the method of package amplitude, this divides by no Gram determinant: see BenchmarkAverage.
type averages struct {
	known    map[string][]average
	inverses map[string][][]scalar.Scalar
}

func comparePairs(a, b pair) int { return slices.Compare(a[:], b[:]) }

// matchings returns all ways to pair up some places.
func matchings(places []int) (all [][]pair) {
	if len(places) == 0 {
		return [][]pair{nil}
	}
	for i := 1; i < len(places); i++ {
		for _, rest := range matchings(slices.Concat(places[1:i], places[i+1:])) {
			all = append(all, append(rest, pair{places[0], places[i]}))
		}
	}
	return all
}

// contracted returns the sorted pairs that a matching makes of one side of some mixed pairs.
func contracted(mixed []pair, side int, matching []pair) (pairs []pair) {
	for _, m := range matching {
		pairs = append(pairs, pairOf(mixed[m[0]][side], mixed[m[1]][side]))
	}
	slices.SortFunc(pairs, comparePairs)
	return pairs
}

// cycles counts the closed chains that two matchings form together.
func cycles(a, b []pair) (count int) {
	end := make([]int, 2*len(a))
	for _, p := range a {
		end[p[0]], end[p[1]] = p[1], p[0]
	}
	for _, p := range b {
		if end[p[0]] == p[1] {
			count++
		}
		left, right := end[p[0]], end[p[1]]
		end[left], end[right] = right, left
	}
	return count
}

// of takes an even number of pairs, each of a hard and a light momentum.
func (a averages) of(ctx context.Context, mixed []pair) []average {
	slices.SortFunc(mixed, comparePairs)
	key := fmt.Sprint(mixed)
	if known, present := a.known[key]; present {
		return known
	}
	all := matchings(lists.UpTo(len(mixed)))
	var hard, light, examples [][]pair
	place := func(list *[][]pair, pairs []pair) int {
		at := slices.IndexFunc(*list, func(other []pair) bool { return slices.Equal(other, pairs) })
		if at < 0 {
			at, *list = len(*list), append(*list, pairs)
		}
		return at
	}
	kinds, counts := make([]int, len(all)), map[[2]int]int64{}
	for i, m := range all {
		kinds[i] = place(&hard, contracted(mixed, 0, m))
		if kinds[i] == len(examples) {
			examples = append(examples, m)
		}
		counts[[2]int{place(&light, contracted(mixed, 1, m)), kinds[i]}]++
	}
	inverse := a.inverses[fmt.Sprint(hard)]
	if inverse == nil {
		means := linalg.Zeros(scalars, len(hard), len(hard))
		for row, example := range examples {
			if ctx.Err() != nil {
				return nil
			}
			for i, m := range all {
				means[row][kinds[i]] = means[row][kinds[i]].Add(scalar.DPower(cycles(example, m)))
			}
		}
		field := scalar.Within(ctx)
		inverse, _ = linalg.Inverse(field, means)
		if ctx.Err() != nil {
			return nil
		}
		if field.Err() != nil {
			panic(limit.Error(field.Err().Error()))
		}
		a.inverses[fmt.Sprint(hard)] = inverse
	}
	var terms []average
	for l := range light {
		sums := make([]scalar.Scalar, len(hard))
		for kind, row := range inverse {
			linalg.AddMultiple(scalars, sums, scalar.Int(counts[[2]int{l, kind}]), row)
		}
		for h, c := range sums {
			if !c.IsZero() {
				terms = append(terms, average{c, hard[h], light[l]})
			}
		}
	}
	a.known[key] = terms
	return terms
}
