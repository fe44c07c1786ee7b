package roots

import (
	"context"
	"slices"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/groebner"
	"ibp/internal/feynman/family"
)

// MayVanish returns those of some soft lines whose lambda is zero at a root of
// (4.4), or all of them if the roots are not isolated. Elsewhere the series at a
// root solves the relations for positive indices too.
func MayVanish(ctx context.Context, f *family.Family, hard, soft []int) (lines []int, err error) {
	count, dimension, err := Count(ctx, f, hard)
	if err != nil || dimension > 0 || count == 0 {
		return soft, err
	}
	system := equations(f, hard, algebraic.FromRat)
	for _, line := range soft {
		powers := make([]int, line+1)
		powers[line] = 1
		lambda := groebner.Poly{{Coefficient: algebraic.FromInt(1), Powers: powers}}
		count, _, err := groebner.Count(ctx, f.Size(), append(slices.Clip(system), lambda))
		if err != nil {
			return nil, err
		}
		if count > 0 {
			lines = append(lines, line)
		}
	}
	return lines, nil
}
