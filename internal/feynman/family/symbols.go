package family

import (
	"slices"

	"ibp/internal/algebra/scalar"
)

// Symbols returns the sorted symbols in a family's masses and kinematics.
func Symbols(f *Of[scalar.Scalar]) []string {
	entries := slices.Concat(f.Gram...)
	for _, d := range f.Denominators {
		entries = append(append(entries, d.Constant), slices.Concat(d.Form...)...)
	}
	var symbols []string
	for _, entry := range entries {
		symbols = append(symbols, entry.Symbols()...)
	}
	slices.Sort(symbols)
	return slices.Compact(symbols)
}
