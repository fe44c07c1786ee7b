// Package reconstruct finds exact rational functions of d from their values
// modulo primes.
//
// The first prime shows each function's degrees and its linear factors a d - b.
// Later primes need only as many points as the rest has coefficients. A function
// is done when its lift to the rationals predicts a whole batch of values at a
// prime that had no part in it.
package reconstruct

import (
	"context"

	"ibp/internal/algebra/modular"
	"ibp/internal/sampling/tape"
)

// Batch names tape.Lanes values of d modulo a prime. They are the same in every run.
type Batch struct {
	Prime, Number int
}

// Field returns the batch's field.
func (b Batch) Field() modular.Field { return modular.Prime(b.Prime) }

// Points returns the values of d.
func (b Batch) Points() (d tape.Vector) {
	field := b.Field()
	for lane := range d {
		d[lane] = field.Point(uint64(b.Number*tape.Lanes + lane))
	}
	return d
}

// Symbol returns values for a numbered symbol, where only one point is looked at.
func (b Batch) Symbol(i int) (x tape.Vector) {
	field := b.Field()
	for lane := range x {
		x[lane] = field.Point(uint64(i+1)<<40 + uint64(b.Number*tape.Lanes+lane))
	}
	return x
}

// Sample holds the values of all functions at a batch.
type Sample struct {
	Values []tape.Vector
	// Unlucky has a bit for each point at which the values mean nothing.
	Unlucky uint32
}

// AllUnlucky marks every point of a sample.
const AllUnlucky = 1<<tape.Lanes - 1

// Sampler returns the samples at the batches.
type Sampler func(ctx context.Context, batches []Batch) ([]Sample, error)

// supply asks a sampler for at least `width` batches at a time, so that all its
// workers are busy, and keeps what is not needed yet.
type supply struct {
	sampler Sampler
	width   int
	ready   map[Batch]Sample
}

// take returns the first batches of a prime. Spare workers compute those that
// `next` lists, which the caller expects to need.
func (s *supply) take(ctx context.Context, prime, batches int, next func(i int) Batch) (*table, error) {
	var missing []Batch
	for number := range batches {
		if _, known := s.ready[Batch{prime, number}]; !known {
			missing = append(missing, Batch{prime, number})
		}
	}
	if len(missing) > 0 {
		for i := 0; len(missing)%s.width != 0; i++ {
			if _, known := s.ready[next(i)]; !known {
				missing = append(missing, next(i))
			}
		}
		samples, err := s.sampler(ctx, missing)
		if err != nil {
			return nil, err
		}
		for i, b := range missing {
			s.ready[b] = samples[i]
		}
	}
	t := &table{field: modular.Prime(prime)}
	for number := range batches {
		t.add(Batch{prime, number}.Points(), s.ready[Batch{prime, number}])
	}
	return t, nil
}

// release forgets the samples of a prime.
func (s *supply) release(prime int) {
	for b := range s.ready {
		if b.Prime == prime {
			delete(s.ready, b)
		}
	}
}
