package reduce

import (
	"slices"

	"ibp/internal/feynman/sector"
)

// AppendSector appends a sector's integrals with so many dots and at most so many numerator powers.
func AppendSector(list [][]int, s sector.Set, size, dots, numerators int) [][]int {
	for powers := range numerators + 1 {
		for indices := range withPowers(s, size, dots, powers) {
			list = append(list, slices.Clone(indices))
		}
	}
	return list
}
