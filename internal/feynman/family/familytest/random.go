package familytest

import (
	"math/big"
	"math/rand/v2"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/feynman/family"
)

// Random draws masses and invariants from so few values that equal masses,
// thresholds and light-like legs are common.
func Random(seed uint64, random *rand.Rand) *family.Family {
	masses := func(count int) []int64 {
		squares := []int64{1}
		for range count - 1 {
			squares = append(squares, []int64{0, 0, 0, 1, 1, 1, 4, 3}[random.IntN(8)])
		}
		random.Shuffle(count, func(i, j int) { squares[i], squares[j] = squares[j], squares[i] })
		return squares
	}
	propagators := func(name string, externals int, momenta ...[]int64) *family.Family {
		for a, mass := range masses(len(momenta)) {
			momenta[a] = append(momenta[a], mass)
		}
		gram := linalg.Zeros[*big.Rat](linalg.Rationals{}, externals, externals)
		for regular := false; !regular; {
			for i := range gram {
				for k := range i + 1 {
					gram[i][k] = big.NewRat([]int64{0, 0, 2, 2, -1, 8, 5}[random.IntN(7)], 2)
					gram[k][i] = gram[i][k]
				}
			}
			_, regular = linalg.Inverse[*big.Rat](linalg.Rationals{}, gram)
		}
		return FromMomenta(name, gram, momenta...)
	}
	switch seed % 6 {
	case 0:
		return Tetrahedron(masses(6)...)
	case 1:
		return Banana(masses(3 + random.IntN(2))...)
	case 2:
		return propagators("triangle", 2, []int64{1, 0, 0}, []int64{1, 1, 0}, []int64{1, 0, 1})
	case 3:
		return propagators("box", 3, []int64{1, 0, 0, 0}, []int64{1, 1, 0, 0}, []int64{1, 1, 1, 0}, []int64{1, 1, 1, 1})
	case 4:
		return propagators("kite", 1, []int64{1, 0, 0}, []int64{0, 1, 0}, []int64{1, 0, 1}, []int64{0, 1, 1}, []int64{1, -1, 0})
	}
	return propagators("vertex", 2, []int64{1, 0, 1, 0}, []int64{1, 0, 0, -1}, []int64{0, 1, 0, 0}, []int64{1, -1, 0, 0})
}

// RandomWithLegs returns a two-loop family with three or four legs, planar or not, with random masses and invariants.
func RandomWithLegs(random *rand.Rand) *family.Family {
	externals := 2 + random.IntN(2)
	gram := linalg.Zeros[*big.Rat](linalg.Rationals{}, externals, externals)
	for i := range gram {
		for k := range i {
			gram[i][k] = big.NewRat(int64(3+4*i+7*k+random.IntN(3)), 2)
			gram[k][i] = gram[i][k]
		}
	}
	gram[0][0] = big.NewRat(int64(-random.IntN(2)), 1)

	// Three chains of lines join two vertices. Each leg but the last enters one of them.
	chains := [][]int64{{1, 0}, {0, 1}, {1, 1}}
	var lines [][]int64
	add := func(chain int) {
		mass := []int64{0, 0, 0, 0, 0, 1}[random.IntN(6)]
		lines = append(lines, append(slices.Clone(chains[chain]), mass))
	}
	for chain := range chains {
		chains[chain] = append(chains[chain], make([]int64, externals)...)
		add(chain)
	}
	for leg := range externals {
		chain := (leg + random.IntN(2)) % len(chains)
		chains[chain][2+leg] = []int64{1, 1, -1}[chain]
		add(chain)
	}
	return FromMomenta("legs", gram, lines...)
}
