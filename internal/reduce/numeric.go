package reduce

import (
	"context"

	"ibp/internal/linalg"
	"ibp/internal/reconstruct"
	"ibp/internal/reduce/plan"
)

// At returns the targets in master integrals at the first point of a batch: a
// row for each target, and a column for each master that occurs.
func (r *Reducer) At(ctx context.Context, targets []plan.Target, batch reconstruct.Batch) (rows [][]uint64, err error) {
	v, err := r.view(Options{})
	if err != nil {
		return nil, err
	}
	if err := r.checkIntegrals(targets, nil); err != nil {
		return nil, err
	}
	err = v.untilLucky(func() error {
		if err := v.prepare(ctx); err != nil {
			return err
		}
		s, err := v.localSource(ctx, targets)
		if err != nil {
			return err
		}
		s = v.minimal(s)
		samples, err := s.sample(ctx, []reconstruct.Batch{batch})
		if err != nil {
			return err
		}
		if samples[0].Unlucky&1 != 0 {
			return reconstruct.ErrSingular
		}
		rows = linalg.Zeros(batch.Field(), len(targets), len(s.Masters))
		for i, at := range s.Entries {
			rows[at.Target][at.Master] = samples[0].Values[i][0]
		}
		return nil
	})
	return rows, err
}
