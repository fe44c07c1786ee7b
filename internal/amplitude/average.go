package amplitude

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
)

// A spectator is an external momentum that no line carries. Its part u across the momenta that they do carry can be
// turned at will, so a numerator may be averaged over its directions. In the D dimensions across those momenta,
//
//	k_1.u ... k_2n.u  ->  (u^2)^n / (D (D + 2) ... (D + 2n - 2))  times the sum over all pairings of k_i.k_j ...,
//
// and an odd number of factors gives 0. Several spectators are made orthogonal, and then averaged one by one, each across
// all that come before it. So no system of equations is solved, at any rank. Package flow, which has low ranks and many
// directions with symbolic products, solves one instead: BenchmarkAverage shows that neither method serves the other.
type spectators struct {
	dimension scalar.Scalar     // across the carried momenta
	across    [][]scalar.Scalar // the products of the loop momenta there, in the variables of the lines
	shares    [][]scalar.Scalar // of each orthogonal direction in each spectator
	squares   []scalar.Scalar   // of the directions. Those that vanish are left out, since their average is 0
}

const spectatorPrefix = "&"

// spectatorVariable stands for the product of a loop momentum with the part of a spectator across the carried momenta.
func spectatorVariable(loop, spectator int) string {
	return fmt.Sprintf("%s%d,%d", spectatorPrefix, loop, spectator)
}

func directionVariable(loop, direction int) string { return fmt.Sprintf("@%d,%d", loop, direction) }

var errSingularGram = errors.New("the Gram determinant of the external momenta that the lines carry vanishes")

// newSpectators takes the external momenta of f that are carried, and the products of the spectators across them.
func newSpectators(f *Family, carried []int, gram [][]scalar.Scalar) (*spectators, error) {
	loops := len(f.Loops)
	externals := lists.Map(carried, func(e int) int { return loops + e })
	_, across, err := splitAlong(gramInLines(f), externals, lists.UpTo(loops))
	if err != nil {
		return nil, err
	}
	s := &spectators{dimension: scalar.D().Sub(scalar.Int(int64(len(carried)))), across: across}
	s.orthogonalise(gram)
	return s, nil
}

// orthogonalise is Gram and Schmidt's method, on the products alone. Among lightlike momenta it takes the sum of two.
func (s *spectators) orthogonalise(gram [][]scalar.Scalar) {
	field := scalar.Field{}
	gram = lists.Map(gram, slices.Clone)
	s.shares = make([][]scalar.Scalar, len(gram))
	for {
		var products []scalar.Scalar // of the next direction with each spectator
		var square scalar.Scalar
		for e, row := range gram {
			if k := slices.IndexFunc(row, func(c scalar.Scalar) bool { return !c.IsZero() }); !row[e].IsZero() {
				products, square = slices.Clone(row), row[e]
				break
			} else if k >= 0 {
				products, square = slices.Clone(row), row[k].Add(row[k]).Add(gram[k][k])
				linalg.AddMultiple(field, products, scalar.Int(1), gram[k])
			}
		}
		if products == nil {
			return
		}
		s.squares = append(s.squares, square)
		for e, row := range gram {
			share := products[e].Mul(field.Inv(square))
			s.shares[e] = append(s.shares[e], share)
			linalg.AddMultiple(field, row, share.Neg(), products)
		}
	}
}

// A multiple keeps a factor, such as one with d in its denominator, out of a long polynomial.
type multiple struct{ factor, polynomial scalar.Scalar }

// average takes a polynomial in the variables of the spectators, and returns a sum without them.
func (s *spectators) average(ctx context.Context, p scalar.Scalar) (sum []multiple, err error) {
	for i := range s.across {
		for e, shares := range s.shares {
			var value scalar.Scalar
			for j, share := range shares {
				value = value.Add(share.Mul(scalar.Symbol(directionVariable(i, j))))
			}
			if p, err = p.Substitute(ctx, spectatorVariable(i, e), value); err != nil {
				return nil, err
			}
		}
	}
	sum = []multiple{{scalar.Int(1), p}}
	for j := range slices.Backward(s.squares) {
		pairings := s.pairingsAcross(j)
		var averaged []multiple
		for _, m := range sum {
			byRank, err := pairings.replace(ctx, m.polynomial, j)
			if err != nil {
				return nil, err
			}
			for n, polynomial := range byRank {
				if !polynomial.IsZero() {
					averaged = append(averaged, multiple{m.factor, polynomial})
				}
				m.factor, _ = m.factor.Mul(s.squares[j]).Div(s.dimension.Add(scalar.Int(int64(2*n - j))))
			}
		}
		sum = averaged
	}
	return sum, nil
}

// pairings has the sums over all pairings of some loop momenta, by how often each occurs.
type pairings struct {
	products [][]scalar.Scalar
	known    map[expr.Key]scalar.Scalar
}

// pairingsAcross takes the products across the directions before j as well.
func (s *spectators) pairingsAcross(j int) pairings {
	products := lists.Map(s.across, slices.Clone)
	for earlier, square := range s.squares[:j] {
		for i, row := range products {
			for k := range row {
				along, _ := scalar.Symbol(directionVariable(i, earlier)).Mul(scalar.Symbol(directionVariable(k, earlier))).Div(square)
				row[k] = row[k].Sub(along)
			}
		}
	}
	return pairings{products, map[expr.Key]scalar.Scalar{}}
}

// replace puts pairings for the products with direction j. Entry n of the result has the terms that had 2n of those.
func (p pairings) replace(ctx context.Context, x scalar.Scalar, j int) (byRank []scalar.Scalar, _ error) {
	var terms [][]scalar.Scalar
	variables := lists.Map(lists.UpTo(len(p.products)), func(i int) string { return directionVariable(i, j) })
	for _, t := range x.Numerator().Collect(variables) {
		rank := lists.Sum(t.Exponents)
		if rank%2 == 1 {
			continue
		}
		sum, err := p.of(ctx, t.Exponents)
		if err == nil {
			sum, err = scalar.Product(ctx, sum, scalar.FromPoly(t.Coefficient))
		}
		if err != nil {
			return nil, err
		}
		for len(terms) <= rank/2 {
			terms = append(terms, nil)
		}
		terms[rank/2] = append(terms[rank/2], sum)
	}
	inverse := scalar.Field{}.Inv(scalar.FromPoly(x.Denominator()))
	for _, summands := range terms {
		total, err := scalar.Total(ctx, summands)
		if err != nil {
			return nil, err
		}
		byRank = append(byRank, total.Mul(inverse))
	}
	return byRank, nil
}

// of pairs the first momentum with each other one, and recurs.
func (p pairings) of(ctx context.Context, powers []int) (sum scalar.Scalar, _ error) {
	first := slices.IndexFunc(powers, func(n int) bool { return n > 0 })
	if first < 0 {
		return scalar.Int(1), nil
	}
	key := expr.Integral{Indices: powers}.Key()
	if known, isKnown := p.known[key]; isKnown {
		return known, nil
	}
	for other := range powers {
		rest := slices.Clone(powers)
		rest[first]--
		ways := rest[other]
		if ways == 0 {
			continue
		}
		rest[other]--
		term, err := p.of(ctx, rest)
		if err == nil {
			term, err = scalar.Product(ctx, term, p.products[first][other].Mul(scalar.Int(int64(ways))))
		}
		if err != nil {
			return sum, err
		}
		sum = sum.Add(term)
	}
	p.known[key] = sum
	return sum, nil
}

// inVariables writes a denominator whose external block is zero, given the product of each loop momentum with each momentum.
func inVariables(d family.Denominator[scalar.Scalar], products [][]scalar.Scalar) scalar.Scalar {
	terms := []scalar.Scalar{d.Constant}
	for i, row := range products {
		for k := i; k < len(row); k++ {
			if c := d.Form[i][k]; k == i {
				terms = append(terms, c.Mul(row[k]))
			} else {
				terms = append(terms, c.Add(c).Mul(row[k]))
			}
		}
	}
	return scalar.Sum(terms)
}
