package sector

import (
	"iter"
	"math/big"
	"slices"

	"ibp/internal/family"
	"ibp/internal/linalg"
)

var rationals linalg.Field[*big.Rat] = linalg.Rationals{}

// maxFlippedFactors bounds the search over the signs of a sector's factors.
const maxFlippedFactors = 4

// changesOfMomenta yields candidates for a matrix T such that q_i -> sum of
// T[i][k] q_k turns each line in `from` into the line at the same place in `to`.
// Each keeps the products of the external momenta; the caller checks the lines.
// There is none if a line is no propagator.
func changesOfMomenta(f *family.Family, from, to []int) iter.Seq[[][]*big.Rat] {
	return func(yield func([][]*big.Rat) bool) {
		before, ok := newRouting(f, from)
		after, okAfter := newRouting(f, to)
		if !ok || !okAfter || !slices.Equal(before.basis, after.basis) {
			return
		}
		signs, factors := relativeSigns(before, after)
		if len(f.Externals) == 0 {
			// Every choice works, and flipping all momenta changes nothing.
			factors = factors[1:min(len(factors), 2)]
		}
		factors = factors[:min(len(factors), maxFlippedFactors)]
		for choice := range 1 << len(factors) {
			signed := slices.Clone(signs)
			for _, i := range Set(choice).Lines() {
				for _, j := range factors[i] {
					signed[j] = -signed[j]
				}
			}
			if change, ok := connect(f, before, after, signed); ok && !yield(change) {
				return
			}
		}
	}
}

// A routing writes the momenta of some lines through the first independent ones.
type routing struct {
	momenta   [][]*big.Rat
	basis     []int        // positions of the independent lines
	through   [][]*big.Rat // through[i][j]: the share of basis line i in line j
	externals [][]*big.Rat // what is left of each line: an external momentum
}

func newRouting(f *family.Family, lines []int) (routing, bool) {
	var r routing
	loops := len(f.Loops)
	var loopParts [][]*big.Rat
	for _, a := range lines {
		p, ok := f.Propagator(a)
		if !ok {
			return r, false
		}
		length, ok := squareRoot(new(big.Rat).Abs(p.Scale))
		if !ok {
			return r, false
		}
		momentum := linalg.Scale(rationals, length, p.Momentum)
		r.momenta, loopParts = append(r.momenta, momentum), append(loopParts, momentum[:loops])
	}
	r.through, r.basis = linalg.Echelon(rationals, linalg.Transpose(loopParts))
	for j, momentum := range r.momenta {
		rest := slices.Clone(momentum[loops:])
		for i, b := range r.basis {
			linalg.AddMultiple(rationals, rest, new(big.Rat).Neg(r.through[i][j]), r.momenta[b][loops:])
		}
		r.externals = append(r.externals, rest)
	}
	return r, len(r.basis) == loops
}

func squareRoot(x *big.Rat) (*big.Rat, bool) {
	root := new(big.Rat).SetFrac(new(big.Int).Sqrt(x.Num()), new(big.Int).Sqrt(x.Denom()))
	return root, new(big.Rat).Mul(root, root).Cmp(x) == 0
}

// relativeSigns finds the sign that each momentum takes on. Lines that share a
// loop fix each other's signs; each factor of the sector is free to flip whole.
func relativeSigns(before, after routing) (signs []int, factors [][]int) {
	signs = make([]int, len(before.momenta))
	var factor []int
	var spread func(j, sign int)
	spread = func(j, sign int) {
		if signs[j] != 0 || sign == 0 {
			return
		}
		signs[j], factor = sign, append(factor, j)
		for i, b := range before.basis {
			spread(b, sign*before.through[i][j].Sign()*after.through[i][j].Sign())
			if b == j {
				for k := range signs {
					spread(k, sign*before.through[i][k].Sign()*after.through[i][k].Sign())
				}
			}
		}
	}
	for j := range signs {
		if signs[j] == 0 {
			factor = nil
			spread(j, 1)
			factors = append(factors, factor)
		}
	}
	return signs, factors
}

// connect builds the change of momenta for one choice of signs.
func connect(f *family.Family, before, after routing, signs []int) ([][]*big.Rat, bool) {
	loops := len(f.Loops)
	signed := func(j int, v []*big.Rat) []*big.Rat {
		return linalg.Scale(rationals, big.NewRat(int64(signs[j]), 1), v)
	}
	rotation := linalg.Identity(rationals, len(f.Externals))
	for j, rest := range before.externals {
		if len(rest) > 0 && !reflectOnto(f.Gram, rotation, rest, signed(j, after.externals[j])) {
			return nil, false
		}
	}
	var sources, images [][]*big.Rat
	for _, b := range before.basis {
		sources, images = append(sources, before.momenta[b]), append(images, signed(b, after.momenta[b]))
	}
	for i, unit := range linalg.Identity(rationals, f.Momenta())[loops:] {
		sources, images = append(sources, unit), append(images, slices.Concat(unit[:loops], rotation[i]))
	}
	return linalg.Solve(rationals, sources, images)
}

// reflectOnto follows the rotation by the reflection that makes it send `from`
// to `to`. Earlier pairs stay matched if the products agree (Witt's theorem).
func reflectOnto(gram, rotation [][]*big.Rat, from, to []*big.Rat) bool {
	normal := linalg.Mul(rationals, [][]*big.Rat{from}, rotation)[0]
	linalg.AddMultiple(rationals, normal, big.NewRat(-1, 1), to)
	dual := linalg.Mul(rationals, [][]*big.Rat{normal}, gram)[0]
	square := linalg.Dot(rationals, normal, dual)
	if square.Sign() == 0 {
		return !slices.ContainsFunc(normal, func(c *big.Rat) bool { return c.Sign() != 0 })
	}
	scale := new(big.Rat).Quo(big.NewRat(-2, 1), square)
	for _, row := range rotation {
		linalg.AddMultiple(rationals, row, rationals.Mul(scale, linalg.Dot(rationals, row, dual)), normal)
	}
	return true
}
