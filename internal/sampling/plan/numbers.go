package plan

import (
	"context"
	"errors"
	"math/big"

	"ibp/internal/algebra/modular"
	"ibp/internal/support/job"
)

// SingularPrimes is at how many random primes a point must be singular, for that to be no chance.
const SingularPrimes = 2

// Numbers returns rational numbers from their residues, such as the entries of a plan at one point.
// Each thread takes one prime at a time. The seed is a hash of all that the numbers depend on.
func Numbers(ctx context.Context, seed uint64, residues func(modular.AnyField) ([]uint64, error)) ([]*big.Rat, error) {
	type image struct {
		residues []uint64
		err      error
	}
	images := map[uint64]image{}   // by prime
	next := modular.IndexFor(seed) // in the order in which Confirmed asks
	singular := 0
	return modular.Confirmed(seed, func(field modular.Field) ([]uint64, bool, error) {
		for _, ready := images[field.P]; !ready; _, ready = images[field.P] {
			job.Report(ctx, "lifting from primes", next-modular.IndexFor(seed), 0)
			round := make([]image, job.Threads(ctx))
			err := job.Each(ctx, len(round), func(i int) error {
				round[i].residues, round[i].err = residues(modular.AnyField{P: modular.Prime(next + i).P})
				return nil
			})
			if err != nil {
				return nil, false, err
			}
			for _, found := range round {
				images[modular.Prime(next).P] = found
				next++
			}
		}
		found := images[field.P]
		delete(images, field.P)
		if errors.Is(found.err, ErrSingularPoint) {
			if singular++; singular < SingularPrimes {
				return nil, false, nil
			}
		}
		return found.residues, true, found.err
	})
}
