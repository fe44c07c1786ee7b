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
	staying        []int // the old masters that complete the basis
	pivots         []int // of the system at a general point
}

// changeBasis returns the source of the targets in a basis, and in the old masters that complete it.
func (cf *cutFamily) changeBasis(ctx context.Context, inner *source, targets int, basis [][]int, zeros int) (*source, error) {
	c := &basisChange{inner: inner, targets: targets, zeros: zeros, basis: basis}
	if err := c.complete(ctx, cf); err != nil {
		return nil, err
	}
	outer := &source{Layout: plan.Layout{Masters: c.masters()}, sample: c.samples, width: inner.width}
	for target := range targets {
		for master := range outer.Masters {
			outer.Entries = append(outer.Entries, plan.Entry{Target: target, Master: master})
		}
	}
	return outer, nil
}

func (c *basisChange) masters() [][]int {
	masters := slices.Clone(c.basis)
	for _, old := range c.staying {
		masters = append(masters, c.inner.Masters[old])
	}
	return masters
}

// complete finds the old masters that stay, the simplest first. One prime can prove
// the basis independent, but it takes several to call it dependent. The first prime's
// sample is needed anyway; a hash chooses the others, and all after an unlucky start.
func (c *basisChange) complete(ctx context.Context, cf *cutFamily) error {
	var dependent int
	for attempt := range maxAttempts {
		prime := 0
		if attempt+cf.prime > 0 {
			prime = modular.IndexFor(cf.seed(nil, c.basis) + uint64(attempt))
		}
		batch, sample, lane, err := c.inner.probeFrom(ctx, prime)
		if err != nil {
			return err
		}
		field := batch.Field()
		c.staying = nil
		columns, span := linalg.Transpose(c.matrix(field, sample, lane)), linalg.Span[uint64]{Field: field}
		dependent = -1
		for j := range c.zeros + len(c.basis) {
			if isNew := columns != nil && span.Add(columns[j]); !isNew && j >= c.zeros && dependent < 0 {
				dependent = j - c.zeros
			}
		}
		if dependent < 0 {
			c.staying = completion(&span, c.inner.Masters)
			_, c.pivots = c.solve(field, sample, lane)
			return nil
		}
	}
	return fmt.Errorf("%w is dependent: %s is a combination of the integrals before it, or zero", errBasis, identity.Name(cf.family.Name, c.basis[dependent]))
}

// completion extends a span of sums of masters to all of them, and returns those
// that it took, the simplest first.
func completion(span *linalg.Span[uint64], masters [][]int) (taken []int) {
	order := make([]int, len(masters))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return compareMasters(masters[a], masters[b]) })
	units := linalg.Identity(span.Field, len(masters))
	for _, i := range order {
		if span.Dimension() < len(masters) && span.Add(units[i]) {
			taken = append(taken, i)
		}
	}
	return taken
}

// probeFrom returns a sample and a lucky point in it, at the first lucky prime from a given one on.
func (s *source) probeFrom(ctx context.Context, first int) (batch reconstruct.Batch, sample reconstruct.Sample, lane int, err error) {
	for batch.Prime = first; batch.Prime < first+probePrimes; batch.Prime++ {
		samples, err := s.sample(ctx, []reconstruct.Batch{batch})
		if err != nil {
			return batch, sample, 0, err
		}
		for lane := range tape.Lanes {
			if samples[0].Unlucky>>lane&1 == 0 {
				return batch, samples[0], lane, nil
			}
		}
	}
	return batch, sample, 0, reconstruct.ErrSingular
}

// matrix has a row for each old master, and a column for each vanishing sum,
// basis integral, master that stays and target, in that order.
func (c *basisChange) matrix(field modular.Field, sample reconstruct.Sample, lane int) [][]uint64 {
	given := c.zeros + len(c.basis)
	m := linalg.Zeros(field, len(c.inner.Masters), given+len(c.staying)+c.targets)
	for i, at := range c.inner.Entries {
		column := given + len(c.staying) + at.Target
		if j := at.Target - c.targets; j >= 0 {
			column = (c.zeros + j) % given
		}
		m[at.Master][column] = sample.Values[i][lane]
	}
	for j, old := range c.staying {
		m[old][given+j] = 1
	}
	return m
}

func (c *basisChange) solve(field modular.Field, sample reconstruct.Sample, lane int) (rows [][]uint64, pivots []int) {
	return linalg.Echelon(field, c.matrix(field, sample, lane))
}

func (c *basisChange) samples(ctx context.Context, batches []reconstruct.Batch) ([]reconstruct.Sample, error) {
	samples, err := c.inner.sample(ctx, batches)
	if err != nil {
		return nil, err
	}
	changed, size := make([]reconstruct.Sample, len(samples)), len(c.basis)+len(c.staying)
	return changed, job.Each(ctx, len(samples), func(i int) error {
		changed[i] = reconstruct.Sample{Values: make([]tape.Vector, c.targets*size), Unlucky: samples[i].Unlucky}
		for lane := range tape.Lanes {
			rows, pivots := c.solve(batches[i].Field(), samples[i], lane)
			if !slices.Equal(pivots, c.pivots) {
				changed[i].Unlucky |= 1 << lane
				continue
			}
			for j, row := range rows[len(rows)-size:] {
				for target, value := range row[c.zeros+size:] {
					changed[i].Values[target*size+j][lane] = value
				}
			}
		}
		return nil
	})
}
