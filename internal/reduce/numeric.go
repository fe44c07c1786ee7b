package reduce

import (
	"context"

	"ibp/internal/algebra/linalg"
	"ibp/internal/reduce/identity"
	"ibp/internal/sampling/reconstruct"
)

// At returns the targets in master integrals at the first point of a batch: a
// row for each target, and a column for each of the masters that occur. The search for
// hidden relations can take longer than all the rest. Without it, some masters
// may depend on others.
func (r *Reducer) At(ctx context.Context, targets []identity.Target, batch reconstruct.Batch, hidden bool) (rows [][]uint64, masters [][]int, err error) {
	if r.singular {
		s, err := r.splitSource(ctx, targets, Options{})
		if err != nil {
			return nil, nil, err
		}
		return s.at(ctx, len(targets), batch)
	}
	cf, err := r.onCut(Options{})
	if err != nil {
		return nil, nil, err
	}
	if err := r.checkIntegrals(targets, nil); err != nil {
		return nil, nil, err
	}
	err = cf.untilLucky(func() (err error) {
		rows, masters, err = cf.at(ctx, targets, batch, hidden)
		return err
	})
	return rows, masters, err
}

func (cf *cutFamily) at(ctx context.Context, targets []identity.Target, batch reconstruct.Batch, hidden bool) (rows [][]uint64, masters [][]int, _ error) {
	if err := cf.sectors.PrepareBelow(ctx, sectorsOf(targets)); err != nil {
		return nil, nil, err
	}
	s, err := cf.localSource(ctx, targets)
	if err == nil && hidden {
		err = cf.examine(ctx, s.Masters)
	}
	if err != nil {
		return nil, nil, err
	}
	return cf.minimal(s).at(ctx, len(targets), batch)
}

func (s *source) at(ctx context.Context, targets int, batch reconstruct.Batch) (rows [][]uint64, masters [][]int, _ error) {
	samples, err := s.sample(ctx, []reconstruct.Batch{batch})
	if err != nil {
		return nil, nil, err
	}
	if samples[0].Unlucky&1 != 0 {
		return nil, nil, reconstruct.ErrSingular
	}
	rows = linalg.Zeros(batch.Field(), targets, len(s.Masters))
	for i, at := range s.Entries {
		rows[at.Target][at.Master] = samples[0].Values[i][0]
	}
	return rows, s.Masters, nil
}
