package reduce

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/modular"
	"ibp/internal/reduce/identity"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/reconstruct"
	"ibp/internal/sampling/tape"
	"ibp/internal/support/job"
)

// errBasis starts the errors that blame a basis.
var errBasis = errors.New("the basis")

// probePrimes is how many primes are tried for one lucky point.
const probePrimes = 20

// A basisChange rewrites the results of a source whose targets are, in order:
// the real targets, the new basis, and sums that are known to vanish.
type basisChange struct {
	inner          *source
	targets, zeros int
	basis          [][]int
	pivots         []int // of the system at a general point
}

// changeBasis checks the basis at a random point.
func changeBasis(ctx context.Context, name string, inner *source, targets int, basis [][]int, zeros int) (*source, error) {
	c := &basisChange{inner: inner, targets: targets, zeros: zeros, basis: basis}
	field, sample, lane, err := inner.probe(ctx)
	if err != nil {
		return nil, err
	}
	var rows [][]uint64
	rows, c.pivots = c.solve(field, sample, lane)
	for j, indices := range basis {
		if slices.Contains(c.pivots, zeros+j) {
			continue
		}
		if slices.ContainsFunc(rows, func(row []uint64) bool { return row[zeros+j] != 0 }) {
			return nil, fmt.Errorf("%w is dependent: %s is a combination of the integrals before it", errBasis, identity.Name(name, indices))
		}
		return nil, fmt.Errorf("%w is dependent: %s reduces to zero", errBasis, identity.Name(name, indices))
	}
	if len(c.pivots) > 0 && slices.Max(c.pivots) >= zeros+len(basis) {
		return nil, fmt.Errorf("%w is too small: the result needs %s as well", errBasis, identity.Name(name, c.missing(field, sample, lane)))
	}
	outer := &source{Layout: plan.Layout{Masters: basis}, sample: c.samples, width: inner.width}
	for target := range targets {
		for master := range basis {
			outer.Entries = append(outer.Entries, plan.Entry{Target: target, Master: master})
		}
	}
	return outer, nil
}

// probe returns a sample and a lucky point in it.
func (s *source) probe(ctx context.Context) (field modular.Field, sample reconstruct.Sample, lane int, err error) {
	for prime := range probePrimes {
		batch := reconstruct.Batch{Prime: prime}
		samples, err := s.sample(ctx, []reconstruct.Batch{batch})
		if err != nil {
			return field, sample, 0, err
		}
		for lane := range tape.Lanes {
			if samples[0].Unlucky>>lane&1 == 0 {
				return batch.Field(), samples[0], lane, nil
			}
		}
	}
	return field, sample, 0, reconstruct.ErrSingular
}

// matrix has a row for each old master, and a column for each vanishing sum,
// basis integral and target, in that order.
func (c *basisChange) matrix(field modular.Field, sample reconstruct.Sample, lane int) [][]uint64 {
	known := c.zeros + len(c.basis)
	m := linalg.Zeros(field, len(c.inner.Masters), known+c.targets)
	for i, at := range c.inner.Entries {
		column := known + at.Target
		if j := at.Target - c.targets; j >= 0 {
			column = (c.zeros + j) % known
		}
		m[at.Master][column] = sample.Values[i][lane]
	}
	return m
}

func (c *basisChange) solve(field modular.Field, sample reconstruct.Sample, lane int) (rows [][]uint64, pivots []int) {
	return linalg.Echelon(field, c.matrix(field, sample, lane))
}

// missing returns an old master that a target holds and the basis does not span.
func (c *basisChange) missing(field modular.Field, sample reconstruct.Sample, lane int) []int {
	columns, known := linalg.Transpose(c.matrix(field, sample, lane)), c.zeros+len(c.basis)
	span := linalg.Span[uint64]{Field: field}
	for _, column := range columns[:known] {
		span.Add(column)
	}
	target := columns[slices.Max(c.pivots)]
	units := linalg.Identity(field, len(target))
	master := 0
	for target[master] == 0 || !span.Add(units[master]) {
		master++
	}
	return c.inner.Masters[master]
}

func (c *basisChange) samples(ctx context.Context, batches []reconstruct.Batch) ([]reconstruct.Sample, error) {
	samples, err := c.inner.sample(ctx, batches)
	if err != nil {
		return nil, err
	}
	changed := make([]reconstruct.Sample, len(samples))
	return changed, job.Each(ctx, len(samples), func(i int) error {
		changed[i] = reconstruct.Sample{Values: make([]tape.Vector, c.targets*len(c.basis)), Unlucky: samples[i].Unlucky}
		for lane := range tape.Lanes {
			rows, pivots := c.solve(batches[i].Field(), samples[i], lane)
			if !slices.Equal(pivots, c.pivots) {
				changed[i].Unlucky |= 1 << lane
				continue
			}
			for j, row := range rows[len(rows)-len(c.basis):] {
				for target, value := range row[c.zeros+len(c.basis):] {
					changed[i].Values[target*len(c.basis)+j][lane] = value
				}
			}
		}
		return nil
	})
}
