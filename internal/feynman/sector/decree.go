package sector

import (
	"context"
	"fmt"
)

// CheckDecree refuses a sector whose reduction is not unique. A sector that vanishes
// by decree breaks the relations that tie it to its subsectors. If a larger sector
// reaches one of those by another way, its coefficients depend on the way.
func (t *Table) CheckDecree(ctx context.Context, s Set) error {
	if len(t.dropped) == 0 {
		return nil
	}
	if err := t.PrepareBelow(ctx, []Set{s}); err != nil {
		return err
	}
	seen := map[Set]bool{}
	for queue := []Set{s}; len(queue) > 0 && ctx.Err() == nil; queue = queue[1:] {
		reached := queue[0]
		if t.Class(reached) == nil {
			continue
		}
		for _, zero := range t.dropped {
			if s.Contains(zero) && zero.Contains(reached) {
				return fmt.Errorf("the integrals of sector %v of %s have no unique reduction, since sector %v is listed as zero and its subsector %v is not; list both in zero_sectors, or neither",
					s, t.family.Name, zero, reached)
			}
		}
		for _, a := range reached.Lines() {
			if below := reached &^ (1 << a); !seen[below] {
				seen[below], queue = true, append(queue, below)
			}
		}
	}
	return context.Cause(ctx)
}
